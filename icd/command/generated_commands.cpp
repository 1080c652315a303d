// VK_EXT_device_generated_commands. The executor can read the stream as it is, so nothing is preprocessed: each token
// does what the command of the same name does when it runs. A shader wrote the stream, so all of it is checked.
#include <cstring>

#include "base/assert.hpp"
#include "device/description.hpp"
#include "execution/timeout.hpp"
#include "icd/checks/declare.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/command/commands_layout.hpp"
#include "icd/command/draw.hpp"
#include "icd/command/execution_set.hpp"
#include "icd/rays/trace.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/memory.hpp"

namespace extrema::icd {
namespace {

constexpr const char* executeGenerated = "vkCmdExecuteGeneratedCommandsEXT";

struct Stream {
    const CommandsLayout* layout;
    const ExecutionSet* set;
    std::span<const std::byte> bytes;
    const std::byte* count; ///< Null, or the address of a count that lowers maxSequences.
    uint32_t maxSequences;
    uint32_t maxDraws;
};

VkIndexType fromDxgiFormat(uint32_t format) {
    switch (format) {
    case 42: return VK_INDEX_TYPE_UINT32; // DXGI_FORMAT_R32_UINT
    case 57: return VK_INDEX_TYPE_UINT16; // DXGI_FORMAT_R16_UINT
    case 62: return VK_INDEX_TYPE_UINT8;  // DXGI_FORMAT_R8_UINT
    default: throw Error(formatText("DXGI format %u is not one for indices", format));
    }
}

/// Its first word stands for a token. The application may have ordered the stream before preprocessing alone.
void noteStream(Executor& executor, const std::byte* data) {
    if (executor.checks)
        executor.checks->access(
            checks::Use::reading(VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_2_COMMAND_PREPROCESS_BIT_EXT,
                                 VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT | VK_ACCESS_2_COMMAND_PREPROCESS_READ_BIT_EXT),
            "read of generated commands", checks::Region::of(0, data, 4));
}

class Sequence {
public:
    Sequence(Executor& executor, const Stream& stream, uint32_t index)
        : executor_(executor), stream_(stream), index_(index) {}

    void run() {
        const CommandsLayout& layout = *stream_.layout;
        const uint64_t start = uint64_t{index_} * layout.stride;
        if (start + layout.sequenceBytes > stream_.bytes.size())
            throw Error(formatText("it ends past the %zu bytes of the stream", stream_.bytes.size()));
        pushConstants_ = layout.pushes ? executor_.editPushConstants() : nullptr;
        for (const Token& token : layout.tokens) {
            const std::byte* data = stream_.bytes.data() + start + token.offset;
            if (token.type != Token::Type::SequenceIndex)
                noteStream(executor_, data);
            run(token, data);
        }
    }

private:
    void run(const Token& token, const std::byte* data) {
        switch (token.type) {
        case Token::Type::Pipeline: return bindPipeline(readUnaligned<uint32_t>(data));
        case Token::Type::Shaders: return bindShaders(token.target, data);
        case Token::Type::Push: return push(token, data, token.size);
        case Token::Type::SequenceIndex: return push(token, &index_, sizeof index_);
        case Token::Type::IndexBuffer:
        case Token::Type::DxgiIndexBuffer: return bindIndices(data, token.type == Token::Type::DxgiIndexBuffer);
        case Token::Type::VertexBuffer: return bindVertices(token.target, data);
        case Token::Type::Draw: return draws<VkDrawIndirectCommand>(token, data);
        case Token::Type::DrawIndexed: return draws<VkDrawIndexedIndirectCommand>(token, data);
        case Token::Type::DrawMeshTasks: return draws<VkDrawMeshTasksIndirectCommandEXT>(token, data);
        case Token::Type::Dispatch: return dispatch(readUnaligned<std::array<uint32_t, 3>>(data));
        case Token::Type::TraceRays: return traceRays(executor_, readUnaligned<VkTraceRaysIndirectCommand2KHR>(data));
        }
    }

    void bindPipeline(uint32_t index) {
        const Token::Type action = stream_.layout->tokens.back().type;
        const VkPipelineBindPoint bindPoint = action == Token::Type::Dispatch ? VK_PIPELINE_BIND_POINT_COMPUTE
                                              : action == Token::Type::TraceRays
                                                  ? VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR
                                                  : VK_PIPELINE_BIND_POINT_GRAPHICS;
        executor_.bindPipeline(bindPoint, stream_.set->pipeline(index));
    }

    void bindShaders(VkShaderStageFlags stages, const std::byte* indices) {
        for (; stages != 0; stages &= stages - 1, indices += sizeof(uint32_t)) {
            const auto stage = static_cast<VkShaderStageFlagBits>(stages & (0U - stages));
            executor_.bindShader(stage, &stream_.set->shader(readUnaligned<uint32_t>(indices), stage));
        }
    }

    void push(const Token& token, const void* values, size_t size) {
        EXTREMA_ASSERT(pushConstants_ != nullptr);
        std::memcpy(pushConstants_ + token.target, values, size);
    }

    void bindIndices(const std::byte* data, bool isDxgi) {
        // The same bytes as VkBindIndexBufferIndirectCommandEXT, but the type may be any word.
        struct View {
            VkDeviceAddress address;
            uint32_t size;
            uint32_t type;
        };
        const auto view = readUnaligned<View>(data);
        if (view.address == 0 || view.size == 0) {
            executor_.indexBuffer = {};
            return;
        }
        const uint32_t type = isDxgi ? static_cast<uint32_t>(fromDxgiFormat(view.type)) : view.type;
        executor_.indexBuffer = {addressRange(view.address, view.size, "the index buffer"), indexBytesOf(type)};
    }

    void bindVertices(uint32_t binding, const std::byte* data) {
        const auto view = readUnaligned<VkBindVertexBufferIndirectCommandEXT>(data);
        const uint32_t size = view.bufferAddress != 0 ? view.size : 0;
        executor_.bindVertexBuffer(binding, addressRange(view.bufferAddress, size, "the vertex buffer"));
        executor_.setVertexStride(binding, view.stride);
    }

    template <class Parameters>
    void draws(const Token& token, const std::byte* data) {
        if (!token.isCounted)
            return draw(executor_, readUnaligned<Parameters>(data), 0);
        const auto list = readUnaligned<VkDrawIndirectCountIndirectCommandEXT>(data);
        const uint32_t count = std::min(list.commandCount, stream_.maxDraws);
        if (count == 0)
            return;
        const uint64_t stride = list.stride;
        const std::byte* first =
            addressBytes(list.bufferAddress, (count - 1) * stride + sizeof(Parameters), "the draws");
        for (uint32_t i = 0; i < count; i++)
            draw(executor_, readUnaligned<Parameters>(first + i * stride), i);
    }

    void dispatch(std::array<uint32_t, 3> count) {
        const VkPhysicalDeviceLimits& limits = device::description().properties.core.limits;
        const bool isEmpty = count[0] == 0 || count[1] == 0 || count[2] == 0;
        for (uint32_t axis = 0; axis < 3 && !isEmpty; axis++)
            if (count[axis] > limits.maxComputeWorkGroupCount[axis])
                throw Error(formatText("%u x %u x %u workgroups are over the limit of %u on an axis", count[0],
                                       count[1], count[2], limits.maxComputeWorkGroupCount[axis]));
        executor_.dispatch({}, count);
    }

    Executor& executor_;
    const Stream& stream_;
    const uint32_t index_;
    std::byte* pushConstants_ = nullptr;
};

void runStream(Executor& executor, const Stream& stream) {
    if (!executor.conditionHolds)
        return;
    if (stream.count)
        noteStream(executor, stream.count);
    const uint32_t count = std::min(stream.count ? readUnaligned<uint32_t>(stream.count) : ~0U, stream.maxSequences);
    const std::byte* recorded = executor.pushConstants();
    for (uint32_t index = 0; index < count; index++) {
        executor.checkTimeout();
        try {
            Sequence(executor, stream, index).run();
        } catch (const execution::Timeout&) {
            throw;
        } catch (const Error& error) {
            throw Error(formatText("%s, sequence %u: %s", executeGenerated, index, error.what()));
        }
    }
    executor.setPushConstants(recorded);
}

} // namespace

void vkGetGeneratedCommandsMemoryRequirementsEXT(VkDevice, const VkGeneratedCommandsMemoryRequirementsInfoEXT*,
                                                 VkMemoryRequirements2* requirements) {
    describeRequirements(0, *requirements);
}

void vkCmdExecuteGeneratedCommandsEXT(VkCommandBuffer commands, VkBool32 /*isPreprocessed*/,
                                      const VkGeneratedCommandsInfoEXT* info) {
    const CommandsLayout* layout = from<CommandsLayout>(info->indirectCommandsLayout);
    const auto choosesShaders = [](const Token& token) { return token.type <= Token::Type::Shaders; };
    if (!info->indirectExecutionSet && std::ranges::any_of(layout->tokens, choosesShaders))
        throw Error(formatText("%s: the layout chooses from an execution set, and none is given", executeGenerated));
    const Stream stream{layout,
                        from<ExecutionSet>(info->indirectExecutionSet),
                        addressRange(info->indirectAddress, info->indirectAddressSize, executeGenerated),
                        info->sequenceCountAddress ? addressBytes(info->sequenceCountAddress, 4, executeGenerated)
                                                   : nullptr,
                        info->maxSequenceCount,
                        info->maxDrawCount};
    declare(commands);
    record(commands, [=](Executor& executor) { runStream(executor, stream); });
}

} // namespace extrema::icd
