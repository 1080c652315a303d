// Commands that bind pipelines, shaders, descriptors, push constants and buffers.
#include "icd/command/binding.hpp"

#include <cstring>

#include "base/log.hpp"
#include "icd/core/chain.hpp"
#include "icd/descriptor/descriptor_set.hpp"
#include "icd/descriptor/pipeline_layout.hpp"
#include "icd/pipeline/pipeline.hpp"
#include "icd/pipeline/shader_object.hpp"
#include "icd/resource/buffer.hpp"

namespace extrema::icd {
namespace {

void recordSlot(CommandBuffer& buffer, VkShaderStageFlags stages, shader::SetKind kind, uint32_t slot, const void* set,
                const uint32_t* words) {
    if (slot >= shader::maxDescriptorSets)
        throw Error(formatText("descriptor set %u is past the limit of %u sets", slot, shader::maxDescriptorSets));
    buffer.record(
        [stages, kind, slot, set, words](Executor& executor) { executor.bindSet(stages, kind, slot, set, words); });
}

void bindSets(CommandBuffer& buffer, VkShaderStageFlags stages, uint32_t first, std::span<const VkDescriptorSet> sets,
              std::span<const uint32_t> dynamicOffsets) {
    size_t nextOffset = 0;
    for (uint32_t i = 0; i < sets.size(); i++) {
        if (!sets[i])
            continue;
        const SetContents& contents = from<DescriptorSet>(sets[i])->contents;
        const std::span<const uint32_t> limits = contents.dynamicLimits();
        const std::span<uint32_t> offsets = buffer.allocateArray<uint32_t>(limits.size());
        // Shaders check an access against the descriptor's range, so the range itself must stay within the buffer.
        for (size_t j = 0; j < limits.size(); j++, nextOffset++)
            offsets[j] = nextOffset < dynamicOffsets.size() ? std::min(dynamicOffsets[nextOffset], limits[j]) : 0;
        recordSet(buffer, stages, first + i, contents, offsets.data());
    }
}

/// Earlier draws still read the earlier descriptors, so each push makes a new set.
void pushSet(CommandBuffer& buffer, VkShaderStageFlags stages, VkPipelineLayout layoutHandle, uint32_t index,
             FunctionRef<void(SetContents&)> update) {
    const SetLayout& layout = keepSetLayout(buffer, layoutHandle, index);
    for (size_t point = 0; point < bindPointStages.size(); point++) {
        if (!(stages & bindPointStages[point]))
            continue;
        SetContents contents = makeRecordedSet(buffer, layout);
        contents.inherit(buffer.recording.pushedSets[point]);
        update(contents);
        buffer.recording.pushedSets[point] = contents;
        recordSet(buffer, bindPointStages[point], index, contents, nullptr);
    }
}

/// A copy of the push constants as far as they were written, with a whole block's worth readable from its start.
const std::byte* copyPushConstants(CommandBuffer& buffer) {
    constexpr size_t roomBytes = 15 * shader::maxPushConstantBytes;
    RecordingState& recording = buffer.recording;
    if (recording.pushConstantRoom.size() < shader::maxPushConstantBytes)
        recording.pushConstantRoom = {static_cast<std::byte*>(buffer.allocate(roomBytes)), roomBytes};
    std::byte* copy = recording.pushConstantRoom.data();
    std::memcpy(copy, recording.pushConstants.data(), recording.pushConstantBytes);
    recording.pushConstantRoom = recording.pushConstantRoom.subspan(recording.pushConstantBytes);
    return copy;
}

} // namespace

const SetLayout& keepSetLayout(CommandBuffer& buffer, VkPipelineLayout layout, uint32_t index) {
    const auto& sets = from<PipelineLayout>(layout)->sets;
    if (index >= sets.size() || !sets[index])
        throw Error(formatText("descriptors are pushed to set %u, which the pipeline layout lacks", index));
    auto& kept = buffer.recording.pushedLayouts;
    if (kept.empty() || kept.back() != sets[index])
        kept.push_back(sets[index]);
    return *sets[index];
}

SetContents makeRecordedSet(CommandBuffer& buffer, const SetLayout& layout) {
    return {layout, buffer.allocate(SetContents::footprint(layout, layout.size())), layout.size()};
}

void recordSet(CommandBuffer& buffer, VkShaderStageFlags stages, uint32_t index, const SetContents& contents,
               const uint32_t* dynamicOffsets) {
    recordSlot(buffer, stages, shader::SetKind::Pooled, index, contents.header(), dynamicOffsets);
}

void recordRegion(CommandBuffer& buffer, VkShaderStageFlags stages, shader::SetKind kind, uint32_t slot,
                  std::span<const std::byte> bytes) {
    const auto size = static_cast<uint32_t>(std::min<size_t>(bytes.size(), INT32_MAX));
    recordSlot(buffer, stages, kind, slot, bytes.data(), buffer.keep(&size, 1).data());
}

void pushBytes(CommandBuffer& buffer, uint32_t offset, size_t size, const void* values, const char* command) {
    if (offset > shader::maxPushConstantBytes || size > shader::maxPushConstantBytes - offset)
        throw Error(formatText("%s: %zu bytes at offset %u are past the limit of %u", command, size, offset,
                               shader::maxPushConstantBytes));
    RecordingState& recording = buffer.recording;
    std::memcpy(recording.pushConstants.data() + offset, values, size);
    const uint32_t end = offset + static_cast<uint32_t>(size);
    recording.pushConstantBytes = std::max(recording.pushConstantBytes, alignUp(end, 16));
    buffer.record([copy = copyPushConstants(buffer)](Executor& executor) { executor.setPushConstants(copy); });
    if (!buffer.isChecked)
        return;
    for (uint32_t word = offset / 4; 4 * word < end; ++word)
        recording.pushedWords |= uint64_t{1} << word;
    buffer.record([unpushed = ~recording.pushedWords](Executor& executor) { executor.setUnpushedWords(unpushed); });
}

void vkCmdBindPipeline(VkCommandBuffer commands, VkPipelineBindPoint bindPoint, VkPipeline handle) {
    Pipeline* pipeline = from<Pipeline>(handle);
    if (!pipeline)
        throw Error("vkCmdBindPipeline: the pipeline is VK_NULL_HANDLE");
    record(commands, [=](Executor& executor) { executor.bindPipeline(bindPoint, *pipeline); });
}

void vkCmdBindShadersEXT(VkCommandBuffer commands, uint32_t count, const VkShaderStageFlagBits* stages,
                         const VkShaderEXT* shaders) {
    for (uint32_t i = 0; i < count; i++) {
        const execution::BoundShader* shader =
            shaders && shaders[i] ? from<ShaderObject>(shaders[i])->shader.get() : nullptr;
        record(commands, [=, stage = stages[i]](Executor& executor) { executor.bindShader(stage, shader); });
    }
}

void vkCmdBindDescriptorSets(VkCommandBuffer commands, VkPipelineBindPoint bindPoint, VkPipelineLayout, uint32_t first,
                             uint32_t count, const VkDescriptorSet* sets, uint32_t offsetCount,
                             const uint32_t* offsets) {
    bindSets(*from<CommandBuffer>(commands), stagesOf(bindPoint), first, {sets, count}, {offsets, offsetCount});
}

void vkCmdBindDescriptorSets2(VkCommandBuffer commands, const VkBindDescriptorSetsInfo* info) {
    bindSets(*from<CommandBuffer>(commands), info->stageFlags, info->firstSet,
             {info->pDescriptorSets, info->descriptorSetCount}, {info->pDynamicOffsets, info->dynamicOffsetCount});
}

void vkCmdPushDescriptorSet2(VkCommandBuffer commands, const VkPushDescriptorSetInfo* info) {
    pushSet(*from<CommandBuffer>(commands), info->stageFlags, info->layout, info->set, [&](SetContents& contents) {
        for (const VkWriteDescriptorSet& write : std::span(info->pDescriptorWrites, info->descriptorWriteCount))
            contents.write(write);
    });
}

void vkCmdPushDescriptorSet(VkCommandBuffer commands, VkPipelineBindPoint bindPoint, VkPipelineLayout layout,
                            uint32_t set, uint32_t count, const VkWriteDescriptorSet* writes) {
    const VkPushDescriptorSetInfo info{{}, nullptr, stagesOf(bindPoint), layout, set, count, writes};
    vkCmdPushDescriptorSet2(commands, &info);
}

void vkCmdPushDescriptorSetWithTemplate(VkCommandBuffer commands, VkDescriptorUpdateTemplate handle,
                                        VkPipelineLayout layout, uint32_t set, const void* data) {
    const DescriptorUpdateTemplate& updateTemplate = *from<DescriptorUpdateTemplate>(handle);
    pushSet(*from<CommandBuffer>(commands), stagesOf(updateTemplate.bindPoint), layout, set,
            [&](SetContents& contents) { updateTemplate.apply(contents, data); });
}

void vkCmdPushDescriptorSetWithTemplate2(VkCommandBuffer commands, const VkPushDescriptorSetWithTemplateInfo* info) {
    vkCmdPushDescriptorSetWithTemplate(commands, info->descriptorUpdateTemplate, info->layout, info->set, info->pData);
}

void vkCmdPushConstants(VkCommandBuffer commands, VkPipelineLayout, VkShaderStageFlags, uint32_t offset, uint32_t size,
                        const void* values) {
    pushBytes(*from<CommandBuffer>(commands), offset, size, values, __func__);
}

void vkCmdPushConstants2(VkCommandBuffer commands, const VkPushConstantsInfo* info) {
    vkCmdPushConstants(commands, info->layout, info->stageFlags, info->offset, info->size, info->pValues);
}

void vkCmdBindIndexBuffer2(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                           VkIndexType type) {
    const IndexBuffer binding{bufferRange(buffer, offset, size), indexBytesOf(type)};
    record(commands, [=](Executor& executor) { executor.indexBuffer = binding; });
}

void vkCmdBindIndexBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkIndexType type) {
    vkCmdBindIndexBuffer2(commands, buffer, offset, VK_WHOLE_SIZE, type);
}

void vkCmdBindVertexBuffers2(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                             const VkDeviceSize* offsets, const VkDeviceSize* sizes, const VkDeviceSize* strides) {
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t binding = first + i;
        const std::span<const std::byte> bytes = bufferRange(buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE);
        record(commands, [=](Executor& executor) { executor.bindVertexBuffer(binding, bytes); });
        if (strides)
            record(commands, [=, stride = static_cast<uint32_t>(strides[i])](Executor& executor) {
                executor.setVertexStride(binding, stride);
            });
    }
}

void vkCmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                            const VkDeviceSize* offsets) {
    vkCmdBindVertexBuffers2(commands, first, count, buffers, offsets, nullptr, nullptr);
}

} // namespace extrema::icd
