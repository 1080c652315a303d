// Layouts, execution sets and streams of generated commands.
#pragma once

#include "tests/binding/helpers.hpp"

namespace binding {

using TokenType = VkIndirectCommandsTokenTypeEXT;

constexpr auto dispatchToken = VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT;
constexpr auto pushToken = VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT;
constexpr auto choiceToken = VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT;

/// Its data follows that of the token before. `detail` is the offset to push at, the vertex binding, the mode of an
/// index buffer or the type of an execution set.
struct Step {
    TokenType type;
    uint32_t words;
    uint32_t detail = 0;
};

struct Generator {
    const Device& owner;
    VkShaderStageFlags stages;
    std::vector<Step> steps;
    VkPipeline pipeline = VK_NULL_HANDLE;
    VkPipelineLayout pipelineLayout = VK_NULL_HANDLE;
    VkIndirectExecutionSetEXT set = VK_NULL_HANDLE;
    const void* layoutNext = nullptr;
    uint32_t maxDraws = 0;
    std::optional<uint32_t> maxSequences;
    VkDeviceAddress count = 0;
    bool preprocesses = false;

    uint32_t sequenceWords() const {
        uint32_t words = 0;
        for (const Step& step : steps)
            words += step.words;
        return words;
    }

    Owned<VkIndirectCommandsLayoutEXT> makeLayout() const {
        union Detail {
            VkIndirectCommandsPushConstantTokenEXT push;
            VkIndirectCommandsVertexBufferTokenEXT vertices;
            VkIndirectCommandsIndexBufferTokenEXT indices;
            VkIndirectCommandsExecutionSetTokenEXT choice;
        };
        std::vector<Detail> details(steps.size());
        std::vector<VkIndirectCommandsLayoutTokenEXT> tokens;
        uint32_t offset = 0;
        for (const Step& step : steps) {
            Detail& detail = details[tokens.size()];
            if (step.type == choiceToken)
                detail.choice = {static_cast<VkIndirectExecutionSetInfoTypeEXT>(step.detail), stages};
            else if (step.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT)
                detail.vertices = {step.detail};
            else if (step.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT)
                detail.indices = {static_cast<VkIndirectCommandsInputModeFlagBitsEXT>(step.detail)};
            else
                detail.push = {{VK_SHADER_STAGE_ALL, step.detail, step.words * 4}};
            tokens.push_back(
                {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, nullptr, step.type, {&detail.push}, offset});
            offset += step.words * 4;
        }
        const VkIndirectCommandsLayoutCreateInfoEXT info{
            VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT,
            layoutNext,
            preprocesses ? VkFlags{VK_INDIRECT_COMMANDS_LAYOUT_USAGE_EXPLICIT_PREPROCESS_BIT_EXT} : 0,
            stages,
            offset,
            pipelineLayout,
            static_cast<uint32_t>(tokens.size()),
            tokens.data()};
        return create(owner, info, CLIENT_FUNCTION(owner, vkCreateIndirectCommandsLayoutEXT),
                      CLIENT_FUNCTION(owner, vkDestroyIndirectCommandsLayoutEXT));
    }

    /// Runs the stream between `before` and `after`.
    void execute(
        const Memory& stream, const Record& before, const Record& after = [](Commands&) {}) const {
        const auto layout = makeLayout();
        const uint32_t sequences = maxSequences.value_or(static_cast<uint32_t>(stream.size() / 4 / sequenceWords()));
        const VkGeneratedCommandsPipelineInfoEXT bound{VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT, nullptr,
                                                       pipeline};
        const void* next = set ? nullptr : &bound;
        const VkGeneratedCommandsMemoryRequirementsInfoEXT needs{
            VK_STRUCTURE_TYPE_GENERATED_COMMANDS_MEMORY_REQUIREMENTS_INFO_EXT, next, set, layout, sequences, maxDraws};
        VkMemoryRequirements2 requirements{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
        CALL_ON(owner, vkGetGeneratedCommandsMemoryRequirementsEXT, owner, &needs, &requirements);
        const VkDeviceSize size = requirements.memoryRequirements.size;
        const Memory scratch(Words(size / 4 + 1), owner);
        const VkGeneratedCommandsInfoEXT info{VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
                                              next,
                                              stages,
                                              set,
                                              layout,
                                              stream.deviceAddress(),
                                              stream.size(),
                                              size != 0 ? scratch.deviceAddress() : 0,
                                              size,
                                              sequences,
                                              count,
                                              maxDraws};
        run(owner, [&](Commands& commands) {
            before(commands);
            if (preprocesses) {
                CALL_ON(owner, vkCmdPreprocessGeneratedCommandsEXT, commands, &info, commands);
                commands.barrier();
            }
            CALL_ON(owner, vkCmdExecuteGeneratedCommandsEXT, commands, preprocesses, &info);
            after(commands);
        });
    }
};

inline Owned<VkIndirectExecutionSetEXT> makeExecutionSet(const Device& owner, VkIndirectExecutionSetInfoTypeEXT type,
                                                         VkIndirectExecutionSetInfoEXT contents) {
    const VkIndirectExecutionSetCreateInfoEXT info{VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_CREATE_INFO_EXT, nullptr,
                                                   type, contents};
    return create(owner, info, CLIENT_FUNCTION(owner, vkCreateIndirectExecutionSetEXT),
                  CLIENT_FUNCTION(owner, vkDestroyIndirectExecutionSetEXT));
}

/// Of four entries: the first pipeline at 0, and the second at 2.
inline Owned<VkIndirectExecutionSetEXT> makePipelineSet(const Device& owner, VkPipeline first, VkPipeline second) {
    const VkIndirectExecutionSetPipelineInfoEXT info{VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_PIPELINE_INFO_EXT,
                                                     nullptr, first, 4};
    auto set = makeExecutionSet(owner, VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT, {.pPipelineInfo = &info});
    const VkWriteIndirectExecutionSetPipelineEXT write{VK_STRUCTURE_TYPE_WRITE_INDIRECT_EXECUTION_SET_PIPELINE_EXT,
                                                       nullptr, 2, second};
    CALL_ON(owner, vkUpdateIndirectExecutionSetPipelineEXT, owner, set, 1, &write);
    return set;
}

} // namespace binding
