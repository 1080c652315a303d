// Draws and dispatches, and the commands that govern them: conditional rendering and transform feedback.
#include "icd/command/draw.hpp"

#include <cstring>

#include "icd/checks/declare.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/resource/buffer.hpp"

namespace extrema::icd {
namespace {

template <class Value>
Value read(const void* source) {
    Value value;
    std::memcpy(&value, source, sizeof value);
    return value;
}

template <class Parameters>
void recordDraw(VkCommandBuffer commands, const Parameters& parameters, uint32_t drawIndex = 0) {
    declare(commands);
    record(commands, [=](Executor& executor) { draw(executor, parameters, drawIndex); });
}

/// `count` is null, or the address of a count that lowers `maxCount`. Draws past the buffer's end are dropped.
template <class Parameters>
void recordIndirect(VkCommandBuffer commands, std::span<const std::byte> bytes, const std::byte* count,
                    uint32_t maxCount, uint64_t stride) {
    declare(commands);
    record(commands, [=](Executor& executor) {
        if (count)
            noteParameters(executor, count, sizeof(uint32_t));
        const uint32_t draws = count ? std::min(read<uint32_t>(count), maxCount) : maxCount;
        for (uint32_t i = 0; i < draws && i * stride + sizeof(Parameters) <= bytes.size(); i++) {
            noteParameters(executor, bytes.data() + i * stride, sizeof(Parameters));
            draw(executor, read<Parameters>(bytes.data() + i * stride), i);
        }
    });
}

template <class Element>
Element strided(const Element* array, uint32_t index, uint32_t stride) {
    return read<Element>(reinterpret_cast<const std::byte*>(array) + size_t{index} * stride);
}

using FeedbackCounters = std::array<std::byte*, raster::maxFeedbackBuffers>;

FeedbackCounters feedbackCounters(uint32_t first, uint32_t count, const VkBuffer* buffers,
                                  const VkDeviceSize* offsets) {
    FeedbackCounters counters{};
    for (uint32_t i = 0; buffers && i < count; i++)
        if (buffers[i])
            counters.at(first + i) = bufferBytes(buffers[i], offsets ? offsets[i] : 0, 4, "transform feedback counter");
    return counters;
}

constexpr VkPipelineStageFlags2 counterStages =
    VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT | VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT;

void declareCounters(VkCommandBuffer commands, const FeedbackCounters& counters, checks::Use use) {
    for (const std::byte* counter : counters)
        if (counter)
            declare(commands, [=](checks::QueueChecks& checks) {
                checks.access(use, "transform feedback counter", checks::Region::of(0, counter, 4));
            });
}

} // namespace

void draw(Executor& executor, const VkDrawIndirectCommand& command, uint32_t drawIndex) {
    executor.draw({command.vertexCount, command.firstVertex, command.instanceCount, command.firstInstance, drawIndex});
}

void draw(Executor& executor, const VkDrawIndexedIndirectCommand& command, uint32_t drawIndex) {
    const IndexBuffer& indices = executor.indexBuffer;
    executor.draw({command.indexCount, command.firstIndex, command.instanceCount, command.firstInstance, drawIndex,
                   command.vertexOffset, indices.indexBytes, indices.bytes.data(), indices.bytes.size(),
                   indices.restartIndex});
}

void draw(Executor& executor, const VkDrawMeshTasksIndirectCommandEXT& command, uint32_t drawIndex) {
    const std::array workgroups{command.groupCountX, command.groupCountY, command.groupCountZ};
    executor.draw({.count = raster::countWorkgroups(workgroups), .drawIndex = drawIndex, .workgroups = workgroups});
}

void vkCmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instanceCount, uint32_t first,
               uint32_t firstInstance) {
    recordDraw(commands, VkDrawIndirectCommand{count, instanceCount, first, firstInstance});
}

void vkCmdDrawIndexed(VkCommandBuffer commands, uint32_t count, uint32_t instanceCount, uint32_t first,
                      int32_t vertexOffset, uint32_t firstInstance) {
    recordDraw(commands, VkDrawIndexedIndirectCommand{count, instanceCount, first, vertexOffset, firstInstance});
}

void vkCmdDrawMultiEXT(VkCommandBuffer commands, uint32_t count, const VkMultiDrawInfoEXT* draws,
                       uint32_t instanceCount, uint32_t firstInstance, uint32_t stride) {
    for (uint32_t i = 0; i < count; i++) {
        const VkMultiDrawInfoEXT info = strided(draws, i, stride);
        recordDraw(commands, VkDrawIndirectCommand{info.vertexCount, instanceCount, info.firstVertex, firstInstance},
                   i);
    }
}

void vkCmdDrawMultiIndexedEXT(VkCommandBuffer commands, uint32_t count, const VkMultiDrawIndexedInfoEXT* draws,
                              uint32_t instanceCount, uint32_t firstInstance, uint32_t stride,
                              const int32_t* vertexOffset) {
    for (uint32_t i = 0; i < count; i++) {
        const VkMultiDrawIndexedInfoEXT info = strided(draws, i, stride);
        const int32_t offset = vertexOffset ? *vertexOffset : info.vertexOffset;
        recordDraw(commands,
                   VkDrawIndexedIndirectCommand{info.indexCount, instanceCount, info.firstIndex, offset, firstInstance},
                   i);
    }
}

void vkCmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                       uint32_t stride) {
    recordIndirect<VkDrawIndirectCommand>(commands, bufferRange(buffer, offset), nullptr, count, stride);
}

void vkCmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                              uint32_t stride) {
    recordIndirect<VkDrawIndexedIndirectCommand>(commands, bufferRange(buffer, offset), nullptr, count, stride);
}

void vkCmdDrawIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkBuffer countBuffer,
                            VkDeviceSize countOffset, uint32_t maxCount, uint32_t stride) {
    recordIndirect<VkDrawIndirectCommand>(commands, bufferRange(buffer, offset),
                                          bufferBytes(countBuffer, countOffset, 4, __func__), maxCount, stride);
}

void vkCmdDrawIndexedIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkBuffer countBuffer,
                                   VkDeviceSize countOffset, uint32_t maxCount, uint32_t stride) {
    recordIndirect<VkDrawIndexedIndirectCommand>(commands, bufferRange(buffer, offset),
                                                 bufferBytes(countBuffer, countOffset, 4, __func__), maxCount, stride);
}

void vkCmdDrawIndirectByteCountEXT(VkCommandBuffer commands, uint32_t instanceCount, uint32_t firstInstance,
                                   VkBuffer buffer, VkDeviceSize offset, uint32_t counterOffset, uint32_t stride) {
    std::byte* counter = bufferBytes(buffer, offset, 4, __func__);
    declareCounters(commands, {counter},
                    checks::Use::reading(counterStages, VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT |
                                                            VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT));
    record(commands, [=](Executor& executor) {
        const auto bytes = read<uint32_t>(counter);
        const uint32_t count = bytes > counterOffset && stride != 0 ? (bytes - counterOffset) / stride : 0;
        draw(executor, VkDrawIndirectCommand{count, instanceCount, 0, firstInstance}, 0);
    });
}

void vkCmdSetPrimitiveRestartIndexEXT(VkCommandBuffer commands, uint32_t index) {
    record(commands, [=](Executor& executor) { executor.indexBuffer.restartIndex = index; });
}

void vkCmdDrawMeshTasksEXT(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
    recordDraw(commands, VkDrawMeshTasksIndirectCommandEXT{x, y, z});
}

void vkCmdDrawMeshTasksIndirectEXT(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                                   uint32_t stride) {
    recordIndirect<VkDrawMeshTasksIndirectCommandEXT>(commands, bufferRange(buffer, offset), nullptr, count, stride);
}

void vkCmdDrawMeshTasksIndirectCountEXT(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                        VkBuffer countBuffer, VkDeviceSize countOffset, uint32_t maxCount,
                                        uint32_t stride) {
    recordIndirect<VkDrawMeshTasksIndirectCommandEXT>(
        commands, bufferRange(buffer, offset), bufferBytes(countBuffer, countOffset, 4, __func__), maxCount, stride);
}

void vkCmdDispatchBase(VkCommandBuffer commands, uint32_t baseX, uint32_t baseY, uint32_t baseZ, uint32_t x, uint32_t y,
                       uint32_t z) {
    declare(commands);
    record(commands, [=](Executor& executor) { executor.dispatch({baseX, baseY, baseZ}, {x, y, z}); });
}

void vkCmdDispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
    vkCmdDispatchBase(commands, 0, 0, 0, x, y, z);
}

void vkCmdDispatchIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset) {
    const std::byte* counts = bufferBytes(buffer, offset, sizeof(VkDispatchIndirectCommand), __func__);
    declare(commands);
    record(commands, [=](Executor& executor) {
        noteParameters(executor, counts, sizeof(VkDispatchIndirectCommand));
        executor.dispatch({}, read<std::array<uint32_t, 3>>(counts));
    });
}

void vkCmdBeginConditionalRenderingEXT(VkCommandBuffer commands, const VkConditionalRenderingBeginInfoEXT* info) {
    const std::byte* predicate = bufferBytes(info->buffer, info->offset, 4, __func__);
    const bool inverted = info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT;
    declare(commands, [region = regionOf(info->buffer, predicate, 4)](checks::QueueChecks& checks) {
        checks.consume(checks::Use::reading(VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT,
                                            VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT),
                       "read of the predicate", region);
    });
    record(commands,
           [=](Executor& executor) { executor.conditionHolds = (read<uint32_t>(predicate) != 0) != inverted; });
}

void vkCmdEndConditionalRenderingEXT(VkCommandBuffer commands) {
    record(commands, [](Executor& executor) { executor.conditionHolds = true; });
}

void vkCmdBindTransformFeedbackBuffersEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                          const VkBuffer* buffers, const VkDeviceSize* offsets,
                                          const VkDeviceSize* sizes) {
    for (uint32_t i = 0; i < count; i++) {
        const std::span<std::byte> bytes = bufferRange(buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE);
        record(commands, [=](Executor& executor) {
            executor.feedbackBuffers.at(first + i) = {bytes.data(), bytes.size()};
        });
    }
}

void vkCmdBeginTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                                    const VkDeviceSize* offsets) {
    const FeedbackCounters counters = feedbackCounters(first, count, buffers, offsets);
    declareCounters(commands, counters,
                    checks::Use::reading(counterStages, VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT));
    record(commands, [=](Executor& executor) {
        for (size_t i = 0; i < counters.size(); i++)
            executor.feedbackBuffers[i].offset = counters[i] ? read<uint32_t>(counters[i]) : 0;
        executor.renderer.setFeedback(&executor.feedbackBuffers);
    });
}

void vkCmdEndTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                                  const VkDeviceSize* offsets) {
    const FeedbackCounters counters = feedbackCounters(first, count, buffers, offsets);
    declareCounters(commands, counters,
                    checks::Use::writing(counterStages, VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT));
    record(commands, [=](Executor& executor) {
        executor.renderer.setFeedback(nullptr);
        for (size_t i = 0; i < counters.size(); i++)
            if (const auto offset = static_cast<uint32_t>(executor.feedbackBuffers[i].offset); counters[i])
                std::memcpy(counters[i], &offset, sizeof offset);
    });
}

} // namespace extrema::icd
