#include "tests/features/helpers.hpp"

namespace features {

TEST_CASE("An event orders a copy after a fill, and is reset by a command or by the host", "[synchronization2]") {
    const auto makeEvent = [] {
        return create(device(), VkEventCreateInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, vkCreateEvent, vkDestroyEvent);
    };
    const Owned<VkEvent> events[] = {makeEvent(), makeEvent()};
    const Buffer buffer(device(), Words(2));
    const VkMemoryBarrier2 memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr,
                                  VK_PIPELINE_STAGE_2_TRANSFER_BIT,   VK_ACCESS_2_TRANSFER_WRITE_BIT,
                                  VK_PIPELINE_STAGE_2_TRANSFER_BIT,   VK_ACCESS_2_TRANSFER_READ_BIT};
    const VkDependencyInfo dependency{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, nullptr, 0, 1, &memory};
    check(vkSetEvent(device(), events[1]));
    run(device(), [&](Commands& commands) {
        const VkBufferCopy region{0, 4, 4};
        vkCmdFillBuffer(commands, buffer, 0, 4, 7);
        vkCmdSetEvent2(commands, events[0], &dependency);
        vkCmdWaitEvents2(commands, 1, events[0].address(), &dependency);
        vkCmdCopyBuffer(commands, buffer, buffer, 1, &region);
        vkCmdResetEvent2(commands, events[1], VK_PIPELINE_STAGE_2_TRANSFER_BIT);
    });
    CHECK(buffer.read<uint32_t>() == Words{7, 7});
    CHECK(vkGetEventStatus(device(), events[0]) == VK_EVENT_SET);
    CHECK(vkGetEventStatus(device(), events[1]) == VK_EVENT_RESET);
    check(vkResetEvent(device(), events[0]));
    CHECK(vkGetEventStatus(device(), events[0]) == VK_EVENT_RESET);
}

} // namespace features
