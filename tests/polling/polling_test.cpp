// A thread that spins on a fence leaves its core to the work.

#include <atomic>
#include <chrono>

#include "icd/sync/polling.hpp"
#include "tests/support/support.hpp"

using namespace client;
using extrema::icd::SpinDetector;

TEST_CASE("Only a thread that polls one object without a pause is put to sleep, for no longer than it has spun") {
    const int objects[2] = {};
    const auto longestSleep = [&](uint64_t gap, uint32_t objectCount, uint32_t polls) {
        SpinDetector detector;
        uint64_t longest = 0;
        for (uint32_t poll = 0; poll < polls; ++poll)
            longest = std::max(longest, detector.sleepAllowed(&objects[poll % objectCount], poll * gap));
        return longest;
    };
    CHECK(longestSleep(1000, 1, 100) == 0);
    CHECK(longestSleep(1000, 1, 301) == 300'000);
    CHECK(longestSleep(1000, 1, 5000) == 1'000'000);
    CHECK(longestSleep(1000, 2, 5000) == 0);
    CHECK(longestSleep(101'000, 1, 5000) == 0);
}

TEST_CASE("A thread that spins on a fence sleeps while the queue works, and still gets each answer", "[threads]") {
    const Device& device = test::device();
    const Buffer released(device, std::vector<uint32_t>(1));
    const DescriptorSet set(device, {storageBuffer(released)});
    const Pipeline pipeline =
        makeComputePipeline(device, {.shader = "layout(binding = 0) buffer B { uint released; };"
                                               "void main() { while (atomicAdd(released, 0) == 0) {} }",
                                     .layouts = {set.layout()}});
    const VkEventCreateInfo eventInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    const VkFenceCreateInfo fenceInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkEvent begun = VK_NULL_HANDLE;
    VkFence fence = VK_NULL_HANDLE;
    check(vkCreateEvent(device, &eventInfo, nullptr, &begun));
    check(vkCreateFence(device, &fenceInfo, nullptr, &fence));
    Commands commands(device);
    vkCmdSetEvent(commands, begun, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    commands.bind(pipeline, {set});
    commands.dispatch(1);
    check(vkEndCommandBuffer(commands));
    VkCommandBuffer buffer = commands;
    const VkSubmitInfo submission{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &buffer};
    check(vkQueueSubmit(device.queue(), 1, &submission, fence));
    while (vkGetEventStatus(device, begun) == VK_EVENT_RESET) {
    }

    // Without sleep there would be millions, and a slower machine only makes them fewer.
    uint32_t polls = 0;
    const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(200);
    while (std::chrono::steady_clock::now() < end && vkGetFenceStatus(device, fence) == VK_NOT_READY)
        ++polls;
    CHECK(polls < 100'000);
    CHECK(vkGetFenceStatus(device, fence) == VK_NOT_READY);

    std::atomic_ref(*reinterpret_cast<uint32_t*>(released.data())) = 1;
    while (vkGetFenceStatus(device, fence) == VK_NOT_READY) {
    }
    CHECK(vkGetFenceStatus(device, fence) == VK_SUCCESS);
    vkDestroyFence(device, fence, nullptr);
    vkDestroyEvent(device, begun, nullptr);
}
