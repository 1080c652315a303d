#include "icd/command/commands_layout.hpp"

#include <algorithm>
#include <bit>
#include <span>

#include "device/limits.hpp"

namespace extrema::icd {
namespace {

Token readExecutionSetToken(const VkIndirectCommandsExecutionSetTokenEXT& info) {
    if (info.type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT)
        return {.type = Token::Type::Pipeline, .size = 4};
    const auto stages = static_cast<uint32_t>(std::popcount(info.shaderStages));
    return {.type = Token::Type::Shaders, .size = 4 * stages, .target = info.shaderStages};
}

Token readPushToken(const VkPushConstantRange& range, bool isSequenceIndex) {
    const uint32_t size = isSequenceIndex ? 4 : range.size;
    if (uint64_t{range.offset} + size > device::maxPushConstantBytes)
        throw Error(formatText("a token pushes %u bytes at offset %u, past the limit of %u", size, range.offset,
                               device::maxPushConstantBytes));
    if (isSequenceIndex)
        return {.type = Token::Type::SequenceIndex, .target = range.offset};
    return {.type = Token::Type::Push, .size = size, .target = range.offset};
}

Token readVertexBufferToken(uint32_t binding) {
    if (binding >= device::maxVertexBindings)
        throw Error(
            formatText("a token's vertex binding %u is past the limit of %u", binding, device::maxVertexBindings));
    return {.type = Token::Type::VertexBuffer, .size = sizeof(VkBindVertexBufferIndirectCommandEXT), .target = binding};
}

Token readToken(VkIndirectCommandsTokenTypeEXT type, const VkIndirectCommandsTokenDataEXT& data) {
    using enum Token::Type;
    const auto plain = [](Token::Type as, uint32_t size) { return Token{.type = as, .size = size}; };
    const auto counted = [](Token::Type as) {
        return Token{.type = as, .size = sizeof(VkDrawIndirectCountIndirectCommandEXT), .isCounted = true};
    };
    switch (static_cast<uint32_t>(type)) {
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT: return readExecutionSetToken(*data.pExecutionSet);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_EXT: return readPushToken(data.pPushConstant->updateRange, false);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_SEQUENCE_INDEX_EXT:
        return readPushToken(data.pPushConstant->updateRange, true);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT:
        return plain(data.pIndexBuffer->mode == VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT ? DxgiIndexBuffer
                                                                                                      : IndexBuffer,
                     sizeof(VkBindIndexBufferIndirectCommandEXT));
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT:
        return readVertexBufferToken(data.pVertexBuffer->vertexBindingUnit);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT: return plain(Draw, sizeof(VkDrawIndirectCommand));
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT:
        return plain(DrawIndexed, sizeof(VkDrawIndexedIndirectCommand));
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT:
        return plain(DrawMeshTasks, sizeof(VkDrawMeshTasksIndirectCommandEXT));
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT: return counted(Draw);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT: return counted(DrawIndexed);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT: return counted(DrawMeshTasks);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT: return plain(Dispatch, sizeof(VkDispatchIndirectCommand));
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT:
        return plain(TraceRays, sizeof(VkTraceRaysIndirectCommand2KHR));
    default: throw Error(formatText("a layout of generated commands has a token of the unknown type %d", type));
    }
}

} // namespace

CommandsLayout::CommandsLayout(const VkIndirectCommandsLayoutCreateInfoEXT& info) : stride(info.indirectStride) {
    for (const VkIndirectCommandsLayoutTokenEXT& each : std::span(info.pTokens, info.tokenCount)) {
        Token& token = tokens.emplace_back(readToken(each.type, each.data));
        token.offset = token.size != 0 ? each.offset : 0;
        sequenceBytes = std::max(sequenceBytes, uint64_t{token.offset} + token.size);
        pushes |= token.type == Token::Type::Push || token.type == Token::Type::SequenceIndex;
    }
    const auto isAction = [](const Token& token) { return token.type >= Token::Type::Draw; };
    if (std::ranges::count_if(tokens, isAction) != 1 || !isAction(tokens.back()))
        throw Error("a layout of generated commands must have one draw, dispatch or trace, as its last token");
}

VkResult vkCreateIndirectCommandsLayoutEXT(VkDevice device, const VkIndirectCommandsLayoutCreateInfoEXT* info,
                                           const VkAllocationCallbacks* callbacks,
                                           VkIndirectCommandsLayoutEXT* layout) {
    return create<CommandsLayout>(device, callbacks, layout, *info);
}

void vkDestroyIndirectCommandsLayoutEXT(VkDevice device, VkIndirectCommandsLayoutEXT layout,
                                        const VkAllocationCallbacks* callbacks) {
    destroy<CommandsLayout>(device, layout, callbacks);
}

} // namespace extrema::icd
