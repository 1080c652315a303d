// Events and barriers. A queue completes each command before the next, apart from the draws of a render pass, so a
// dependency has little left to do, other than to tell the checks its masks.
#include "icd/checks/barriers.hpp"
#include "icd/checks/declare.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/resource/image.hpp"
#include "icd/sync/polling.hpp"
#include "transfer/transfer.hpp"

namespace extrema::icd {
namespace {

struct Event : ObjectOf<VkEvent> {
    bool signaled = false; ///< This and the next are under the device's mutex.
    checks::SharedSignal signal;
};

void setEvent(Device& device, VkEvent event, bool signaled, const checks::SharedSignal& signal = nullptr) {
    device.signal([&] {
        from<Event>(event)->signaled = signaled;
        from<Event>(event)->signal = signal;
    });
}

void recordSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2 stages) {
    record(commands, [=](Executor& executor) {
        setEvent(executor.device, event, true, executor.checks ? executor.checks->setEvent(stages) : nullptr);
    });
}

void recordResetEvent(VkCommandBuffer commands, VkEvent event) {
    record(commands, [=](Executor& executor) { setEvent(executor.device, event, false); });
}

void declareBarriers(VkCommandBuffer commands, std::span<const checks::Barrier> barriers) {
    declare(commands, [=](checks::QueueChecks& checks) { checks.barrier(barriers); });
}

void declareWait(VkCommandBuffer commands, std::span<const VkEvent> handles,
                 std::span<const checks::Barrier> barriers) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    if (!buffer.isChecked)
        return;
    declare(commands);
    buffer.record([barriers, events = buffer.keep(handles.data(), handles.size())](Executor& executor) {
        std::vector<checks::SharedSignal> signals;
        std::unique_lock lock(executor.device.mutex);
        for (VkEvent event : events)
            signals.push_back(from<Event>(event)->signal);
        lock.unlock();
        executor.checks->waitEvents(signals, barriers);
    });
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
    const VkResult result = pollObject(*from<Device>(device), from<Event>(event), [&] {
        from<Device>(device)->observe(from<Event>(event)->signal);
        return from<Event>(event)->signaled;
    });
    return result == VK_SUCCESS ? VK_EVENT_SET : result == VK_NOT_READY ? VK_EVENT_RESET : result;
}

VkResult vkSetEvent(VkDevice device, VkEvent event) {
    Device& own = *from<Device>(device);
    setEvent(own, event, true, own.checker ? own.checker->hostSignal() : nullptr);
    return VK_SUCCESS;
}

VkResult vkResetEvent(VkDevice device, VkEvent event) {
    setEvent(*from<Device>(device), event, false);
    return VK_SUCCESS;
}

void vkCmdSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags stages) {
    recordSetEvent(commands, event, stages);
}

void vkCmdSetEvent2(VkCommandBuffer commands, VkEvent event, const VkDependencyInfo* info) {
    VkPipelineStageFlags2 stages = 0;
    for (const checks::Barrier& barrier : keepBarriers(commands, *info))
        stages |= barrier.masks.sourceStages;
    recordSetEvent(commands, event, stages);
}

void vkCmdResetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags) {
    recordResetEvent(commands, event);
}

void vkCmdResetEvent2(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2) {
    recordResetEvent(commands, event);
}

void vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags sourceStages,
                          VkPipelineStageFlags destinationStages, VkDependencyFlags, uint32_t memoryCount,
                          const VkMemoryBarrier* memory, uint32_t bufferCount, const VkBufferMemoryBarrier* buffers,
                          uint32_t imageCount, const VkImageMemoryBarrier* images) {
    recordBarrier(commands, std::span(images, imageCount));
    declareBarriers(commands, keepBarriers(commands, sourceStages, destinationStages, {memory, memoryCount},
                                           {buffers, bufferCount}, {images, imageCount}));
}

void vkCmdPipelineBarrier2(VkCommandBuffer commands, const VkDependencyInfo* info) {
    recordBarrier(commands, std::span(info->pImageMemoryBarriers, info->imageMemoryBarrierCount));
    declareBarriers(commands, keepBarriers(commands, *info));
}

void vkCmdWaitEvents(VkCommandBuffer commands, uint32_t count, const VkEvent* events, VkPipelineStageFlags sourceStages,
                     VkPipelineStageFlags destinationStages, uint32_t memoryCount, const VkMemoryBarrier* memory,
                     uint32_t bufferCount, const VkBufferMemoryBarrier* buffers, uint32_t imageCount,
                     const VkImageMemoryBarrier* images) {
    if (sourceStages & VK_PIPELINE_STAGE_HOST_BIT)
        for (VkEvent event : std::span(events, count))
            recordHostWait(commands, event);
    recordBarrier(commands, std::span(images, imageCount));
    declareWait(commands, {events, count},
                keepBarriers(commands, sourceStages, destinationStages, {memory, memoryCount}, {buffers, bufferCount},
                             {images, imageCount}));
}

void vkCmdWaitEvents2(VkCommandBuffer commands, uint32_t count, const VkEvent* events, const VkDependencyInfo* infos) {
    for (uint32_t i = 0; i < count; i++) {
        if (dependsOnHost(infos[i]))
            recordHostWait(commands, events[i]);
        recordBarrier(commands, std::span(infos[i].pImageMemoryBarriers, infos[i].imageMemoryBarrierCount));
        declareWait(commands, {&events[i], 1}, keepBarriers(commands, infos[i]));
    }
}

} // namespace extrema::icd
