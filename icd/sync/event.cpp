// Events and barriers. A queue completes each command before the next, apart from the draws of a render pass, so a
// dependency has little left to do.
#include "icd/command/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/resource/image.hpp"
#include "icd/sync/polling.hpp"
#include "transfer/transfer.hpp"

namespace extrema::icd {
namespace {

struct Event : ObjectOf<VkEvent> {
    bool signaled = false; ///< Under the device's mutex.
};

void setEvent(Device& device, VkEvent event, bool signaled) {
    device.signal([&] { from<Event>(event)->signaled = signaled; });
}

void recordSetEvent(VkCommandBuffer commands, VkEvent event, bool signaled) {
    record(commands, [=](Executor& executor) { setEvent(executor.device, event, signaled); });
}

void recordHostWait(VkCommandBuffer commands, VkEvent event) {
    record(commands, [=](Executor& executor) {
        executor.waitUntil([&] { return from<Event>(event)->signaled; }, "it waited for an event that was not set");
    });
}

/// `Barrier` is VkImageMemoryBarrier or its second form.
template <class Barrier>
void recordBarrier(VkCommandBuffer commands, std::span<const Barrier> imageBarriers) {
    record(commands, [](Executor& executor) { executor.makeWritesVisible(); });
    for (const Barrier& barrier : imageBarriers) {
        const Image* image = from<Image>(barrier.image);
        if (image->needsDecodingAfter(barrier.oldLayout))
            record(commands, [image, range = barrier.subresourceRange](Executor& executor) {
                transfer::decodeImage(executor.pool, image->storage, range);
            });
    }
}

bool dependsOnHost(const VkDependencyInfo& info) {
    const auto anyOf = [](const auto* barriers, uint32_t count) {
        return std::any_of(barriers, barriers + count,
                           [](const auto& barrier) { return barrier.srcStageMask & VK_PIPELINE_STAGE_2_HOST_BIT; });
    };
    return anyOf(info.pMemoryBarriers, info.memoryBarrierCount) ||
           anyOf(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount) ||
           anyOf(info.pImageMemoryBarriers, info.imageMemoryBarrierCount);
}

} // namespace

VkResult vkCreateEvent(VkDevice device, const VkEventCreateInfo*, const VkAllocationCallbacks* callbacks,
                       VkEvent* event) {
    return create<Event>(device, callbacks, event);
}

void vkDestroyEvent(VkDevice device, VkEvent event, const VkAllocationCallbacks* callbacks) {
    destroy<Event>(device, event, callbacks);
}

VkResult vkGetEventStatus(VkDevice device, VkEvent event) {
    const VkResult result =
        pollObject(*from<Device>(device), from<Event>(event), [&] { return from<Event>(event)->signaled; });
    return result == VK_SUCCESS ? VK_EVENT_SET : result == VK_NOT_READY ? VK_EVENT_RESET : result;
}

VkResult vkSetEvent(VkDevice device, VkEvent event) {
    setEvent(*from<Device>(device), event, true);
    return VK_SUCCESS;
}

VkResult vkResetEvent(VkDevice device, VkEvent event) {
    setEvent(*from<Device>(device), event, false);
    return VK_SUCCESS;
}

void vkCmdSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags) {
    recordSetEvent(commands, event, true);
}

void vkCmdSetEvent2(VkCommandBuffer commands, VkEvent event, const VkDependencyInfo*) {
    recordSetEvent(commands, event, true);
}

void vkCmdResetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags) {
    recordSetEvent(commands, event, false);
}

void vkCmdResetEvent2(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2) {
    recordSetEvent(commands, event, false);
}

void vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags, VkPipelineStageFlags, VkDependencyFlags,
                          uint32_t, const VkMemoryBarrier*, uint32_t, const VkBufferMemoryBarrier*, uint32_t imageCount,
                          const VkImageMemoryBarrier* imageBarriers) {
    recordBarrier(commands, std::span(imageBarriers, imageCount));
}

void vkCmdPipelineBarrier2(VkCommandBuffer commands, const VkDependencyInfo* info) {
    recordBarrier(commands, std::span(info->pImageMemoryBarriers, info->imageMemoryBarrierCount));
}

void vkCmdWaitEvents(VkCommandBuffer commands, uint32_t count, const VkEvent* events, VkPipelineStageFlags sourceStages,
                     VkPipelineStageFlags, uint32_t, const VkMemoryBarrier*, uint32_t, const VkBufferMemoryBarrier*,
                     uint32_t imageCount, const VkImageMemoryBarrier* imageBarriers) {
    if (sourceStages & VK_PIPELINE_STAGE_HOST_BIT)
        for (VkEvent event : std::span(events, count))
            recordHostWait(commands, event);
    recordBarrier(commands, std::span(imageBarriers, imageCount));
}

void vkCmdWaitEvents2(VkCommandBuffer commands, uint32_t count, const VkEvent* events, const VkDependencyInfo* infos) {
    for (uint32_t i = 0; i < count; i++) {
        if (dependsOnHost(infos[i]))
            recordHostWait(commands, events[i]);
        vkCmdPipelineBarrier2(commands, &infos[i]);
    }
}

} // namespace extrema::icd
