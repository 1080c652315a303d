// What the commands that bind sets, descriptor buffers and heaps have in common.
#pragma once

#include "icd/command/command_buffer.hpp"

namespace extrema::icd {

/// The layout of one set, which then lasts as long as the recording.
const SetLayout& keepSetLayout(CommandBuffer& buffer, VkPipelineLayout layout, uint32_t index);

/// A set in the command buffer's own memory, with null descriptors and the layout's immutable samplers.
SetContents makeRecordedSet(CommandBuffer& buffer, const SetLayout& layout);

void recordSet(CommandBuffer& buffer, VkShaderStageFlags stages, uint32_t index, const SetContents& contents,
               const uint32_t* dynamicOffsets);

/// Binds memory of the application's: a set in a descriptor buffer, or a heap.
void recordRegion(CommandBuffer& buffer, VkShaderStageFlags stages, shader::SetKind kind, uint32_t slot,
                  std::span<const std::byte> bytes);

/// Push constants and push data are the same bytes.
void pushBytes(CommandBuffer& buffer, uint32_t offset, size_t size, const void* values, const char* command);

} // namespace extrema::icd
