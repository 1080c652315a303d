// The fixed functions of graphics pipelines against a stand-in's features, formats and limits.
#include "icd/core/chain.hpp"
#include "icd/stand_in/interposition.hpp"
#include "icd/stand_in/report.hpp"

namespace extrema::icd {
namespace {

/// A pipeline's pointers to state that it does not use may hold anything, so each is followed only when it must be
/// valid.
class PipelineChecker {
public:
    explicit PipelineChecker(const VkGraphicsPipelineCreateInfo& info) : info_(info) {}

    void run() const {
        if (!isWhole())
            return;
        if (hasStage(VK_SHADER_STAGE_VERTEX_BIT) && !isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) &&
            info_.pVertexInputState)
            checkVertexInput(*info_.pVertexInputState);
        if (hasStage(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) &&
            !isDynamic(VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT) && info_.pTessellationState)
            check_.atMost("patchControlPoints", info_.pTessellationState->patchControlPoints,
                          "maxTessellationPatchSize");
        if (info_.pRasterizationState == nullptr)
            return;
        checkRasterization(*info_.pRasterizationState);
        if (info_.pRasterizationState->rasterizerDiscardEnable &&
            !isDynamic(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE))
            return;
        if (info_.pViewportState)
            check_.atMost("viewportCount", info_.pViewportState->viewportCount, "maxViewports");
        if (info_.pMultisampleState) {
            check_.needs(info_.pMultisampleState->sampleShadingEnable, "sampleShadingEnable", "sampleRateShading");
            check_.needs(info_.pMultisampleState->alphaToOneEnable, "alphaToOneEnable", "alphaToOne");
        }
        if (const auto* rendering = findInChain<VkPipelineRenderingCreateInfo>(info_.pNext);
            rendering && !info_.renderPass)
            checkAttachments(*rendering);
    }

private:
    /// Neither a library nor made from any.
    bool isWhole() const {
        const auto* flags = findInChain<VkPipelineCreateFlags2CreateInfo>(info_.pNext);
        return !((flags ? flags->flags : info_.flags) & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) &&
               !findInChain<VkPipelineLibraryCreateInfoKHR>(info_.pNext) &&
               !findInChain<VkGraphicsPipelineLibraryCreateInfoEXT>(info_.pNext);
    }

    bool hasStage(VkShaderStageFlagBits stage) const {
        return std::ranges::count(std::span(info_.pStages, info_.stageCount), stage,
                                  &VkPipelineShaderStageCreateInfo::stage) != 0;
    }

    bool isDynamic(VkDynamicState state) const {
        const VkPipelineDynamicStateCreateInfo* dynamic = info_.pDynamicState;
        return dynamic &&
               std::ranges::count(std::span(dynamic->pDynamicStates, dynamic->dynamicStateCount), state) != 0;
    }

    void checkVertexInput(const VkPipelineVertexInputStateCreateInfo& input) const {
        for (const auto& binding : std::span(input.pVertexBindingDescriptions, input.vertexBindingDescriptionCount)) {
            check_.atMost("the number of vertex bindings", binding.binding + 1.0, "maxVertexInputBindings");
            check_.atMost("a vertex binding's stride", binding.stride, "maxVertexInputBindingStride");
        }
        for (const auto& attribute :
             std::span(input.pVertexAttributeDescriptions, input.vertexAttributeDescriptionCount)) {
            check_.atMost("the number of vertex attributes", attribute.location + 1.0, "maxVertexInputAttributes");
            check_.atMost("a vertex attribute's offset", attribute.offset, "maxVertexInputAttributeOffset");
            check_.formatHas(attribute.format, &formats::Features::buffer, VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT);
        }
    }

    void checkRasterization(const VkPipelineRasterizationStateCreateInfo& state) const {
        check_.needs(state.depthClampEnable, "depthClampEnable", "depthClamp");
        check_.needs(state.polygonMode != VK_POLYGON_MODE_FILL, "polygonMode", "fillModeNonSolid");
        check_.needs(state.lineWidth != 1 && !isDynamic(VK_DYNAMIC_STATE_LINE_WIDTH), "lineWidth", "wideLines");
        check_.needs(state.depthBiasEnable && state.depthBiasClamp != 0 && !isDynamic(VK_DYNAMIC_STATE_DEPTH_BIAS),
                     "depthBiasClamp", "depthBiasClamp");
    }

    void checkAttachments(const VkPipelineRenderingCreateInfo& rendering) const {
        check_.atMost("colorAttachmentCount", rendering.colorAttachmentCount, "maxColorAttachments");
        if (rendering.depthAttachmentFormat != VK_FORMAT_UNDEFINED && info_.pDepthStencilState)
            check_.needs(info_.pDepthStencilState->depthBoundsTestEnable, "depthBoundsTestEnable", "depthBounds");
        const std::span formats(rendering.pColorAttachmentFormats, rendering.colorAttachmentCount);
        const VkPipelineColorBlendStateCreateInfo* blend = info_.pColorBlendState;
        for (size_t i = 0; i < formats.size(); i++) {
            if (formats[i] == VK_FORMAT_UNDEFINED || blend == nullptr ||
                isDynamic(VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT))
                continue;
            check_.needs(blend->logicOpEnable, "logicOpEnable", "logicOp");
            if (i < blend->attachmentCount && blend->pAttachments[i].blendEnable)
                check_.formatHas(formats[i], &formats::Features::optimalTiling,
                                 VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT);
        }
    }

    const VkGraphicsPipelineCreateInfo& info_;
    const Checker check_{"vkCreateGraphicsPipelines"};
};

void checkGraphicsPipelines(VkDevice, VkPipelineCache, uint32_t count, const VkGraphicsPipelineCreateInfo* infos,
                            const VkAllocationCallbacks*, VkPipeline*) {
    for (const VkGraphicsPipelineCreateInfo& info : std::span(infos, count))
        PipelineChecker(info).run();
}

} // namespace

Interposers pipelineInterposers() {
    return {checking<checkGraphicsPipelines, vkCreateGraphicsPipelines>("vkCreateGraphicsPipelines")};
}

} // namespace extrema::icd
