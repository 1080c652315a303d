// Reads a graphics pipeline's state. A pointer that the specification says is ignored may be anything, so each is
// followed only if the pipeline sets something behind it.
#include "icd/pipeline/fixed_function.hpp"

#include "icd/core/chain.hpp"
#include "icd/pipeline/render_pass.hpp"

namespace extrema::icd {
namespace {

template <class Element, size_t size>
void copySome(const Element* source, uint32_t count, std::array<Element, size>& destination) {
    if (source)
        std::copy_n(source, std::min<size_t>(count, size), destination.begin());
}

void readVertexInput(const VkPipelineVertexInputStateCreateInfo& info, BoundState& state) {
    raster::VertexInput& input = state.graphics.vertexInput;
    for (const auto& binding : std::span(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount)) {
        state.strides.at(binding.binding) = binding.stride;
        if (binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE) {
            input.instanceRateBindings |= 1U << binding.binding;
            input.divisors[binding.binding] = 1;
        }
    }
    for (const auto& attribute : std::span(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount))
        input.attributes.at(attribute.location) = {attribute.format, attribute.binding % raster::maxVertexBindings,
                                                   attribute.offset};
    if (const auto* divisors = findInChain<VkPipelineVertexInputDivisorStateCreateInfo>(info.pNext))
        for (const auto& divisor : std::span(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount))
            input.divisors.at(divisor.binding) = divisor.divisor;
}

void readVertexInputPart(const VkGraphicsPipelineCreateInfo& info, StaticState& state) {
    raster::GraphicsState& graphics = state.values.graphics;
    if (state.sets(&graphics.vertexInput) && info.pVertexInputState)
        readVertexInput(*info.pVertexInputState, state.values);
    if ((state.sets(&graphics.topology) || state.sets(&graphics.primitiveRestart)) && info.pInputAssemblyState) {
        graphics.topology = info.pInputAssemblyState->topology;
        graphics.primitiveRestart = info.pInputAssemblyState->primitiveRestartEnable;
    }
}

void readRasterization(const VkPipelineRasterizationStateCreateInfo& info, BoundState& state) {
    raster::Rasterization& raster = state.graphics.rasterization;
    raster.discard = info.rasterizerDiscardEnable;
    raster.depthClamp = info.depthClampEnable;
    raster.polygonMode = info.polygonMode;
    raster.cullMode = info.cullMode;
    raster.frontFace = info.frontFace;
    raster.depthBias = info.depthBiasEnable;
    raster.depthBiasConstant = info.depthBiasConstantFactor;
    raster.depthBiasClamp = info.depthBiasClamp;
    raster.depthBiasSlope = info.depthBiasSlopeFactor;
    raster.lineWidth = info.lineWidth;
    if (const auto* clip = findInChain<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(info.pNext))
        state.depthClip = clip->depthClipEnable ? DepthClip::Enabled : DepthClip::Disabled;
    if (const auto* provoking = findInChain<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(info.pNext))
        raster.provokingVertexLast = provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    if (const auto* stream = findInChain<VkPipelineRasterizationStateStreamCreateInfoEXT>(info.pNext))
        raster.stream = stream->rasterizationStream;
    if (const auto* unit = findInChain<VkDepthBiasRepresentationInfoEXT>(info.pNext)) {
        raster.depthBiasUnit = static_cast<raster::DepthBiasUnit>(unit->depthBiasRepresentation);
        raster.depthBiasExact = unit->depthBiasExact;
    }
    if (const auto* conservative = findInChain<VkPipelineRasterizationConservativeStateCreateInfoEXT>(info.pNext)) {
        raster.conservativeMode = conservative->conservativeRasterizationMode;
        raster.extraOverestimation = conservative->extraPrimitiveOverestimationSize;
    }
    if (const auto* line = findInChain<VkPipelineRasterizationLineStateCreateInfo>(info.pNext)) {
        raster.lineMode = toLineMode(line->lineRasterizationMode);
        raster.lineStipple = line->stippledLineEnable;
        raster.lineStippleFactor = line->lineStippleFactor;
        raster.lineStipplePattern = line->lineStipplePattern;
    }
}

void readViewports(const VkPipelineViewportStateCreateInfo& info, StaticState& state) {
    raster::GraphicsState& graphics = state.values.graphics;
    graphics.viewportCount = std::clamp(info.viewportCount, 1U, raster::maxViewports);
    if (state.sets(&graphics.viewports))
        copySome(info.pViewports, info.viewportCount, graphics.viewports);
    if (state.sets(&graphics.scissors))
        copySome(info.pScissors, info.scissorCount, graphics.scissors);
    if (const auto* control = findInChain<VkPipelineViewportDepthClipControlCreateInfoEXT>(info.pNext))
        graphics.rasterization.negativeOneToOne = control->negativeOneToOne;
}

bool alwaysDiscards(const StaticState& state) {
    const bool& discard = state.values.graphics.rasterization.discard;
    return state.sets(&discard) && discard;
}

bool hasStage(const VkGraphicsPipelineCreateInfo& info, VkShaderStageFlagBits stage) {
    return std::any_of(info.pStages, info.pStages + info.stageCount,
                       [&](const auto& each) { return each.stage == stage; });
}

void readPreRasterizationPart(const VkGraphicsPipelineCreateInfo& info, StaticState& state) {
    if (info.pRasterizationState)
        readRasterization(*info.pRasterizationState, state.values);
    if (!alwaysDiscards(state) && info.pViewportState)
        readViewports(*info.pViewportState, state);
    if (const auto* rate = findInChain<VkPipelineFragmentShadingRateStateCreateInfoKHR>(info.pNext))
        state.values.graphics.shadingRate = {rate->fragmentSize, {rate->combinerOps[0], rate->combinerOps[1]}};

    if (hasStage(info, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) && info.pTessellationState) {
        raster::GraphicsState& graphics = state.values.graphics;
        graphics.patchControlPoints = info.pTessellationState->patchControlPoints;
        const auto* domain =
            findInChain<VkPipelineTessellationDomainOriginStateCreateInfo>(info.pTessellationState->pNext);
        graphics.lowerLeftDomainOrigin = domain && domain->domainOrigin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
    }
}

struct UsedAttachments {
    uint32_t colors = 0;
    bool depth = false;
    bool stencil = false;
};

UsedAttachments usedAttachments(const VkGraphicsPipelineCreateInfo& info, bool hasOutputPart) {
    UsedAttachments used;
    if (const RenderPass* pass = from<RenderPass>(info.renderPass)) {
        const RenderPass::Subpass& subpass = pass->subpasses.at(info.subpass);
        for (size_t i = 0; i < subpass.colors.size(); i++)
            used.colors |= subpass.colors[i] != VK_ATTACHMENT_UNUSED ? 1U << i : 0;
        used.depth = used.stencil = subpass.depthStencil != VK_ATTACHMENT_UNUSED;
    } else if (!hasOutputPart) {
        used.depth = used.stencil = true;
    } else if (const auto* rendering = findInChain<VkPipelineRenderingCreateInfo>(info.pNext)) {
        for (uint32_t i = 0; i < std::min(rendering->colorAttachmentCount, raster::maxColorAttachments); i++)
            used.colors |= rendering->pColorAttachmentFormats[i] != VK_FORMAT_UNDEFINED ? 1U << i : 0;
        used.depth = rendering->depthAttachmentFormat != VK_FORMAT_UNDEFINED;
        used.stencil = rendering->stencilAttachmentFormat != VK_FORMAT_UNDEFINED;
    }
    return used;
}

void readDepthStencil(const VkPipelineDepthStencilStateCreateInfo& info, const UsedAttachments& used,
                      raster::DepthStencil& tests) {
    tests.depthTest = used.depth && info.depthTestEnable;
    tests.depthWrite = info.depthWriteEnable;
    tests.depthCompare = info.depthCompareOp;
    tests.depthBoundsTest = used.depth && info.depthBoundsTestEnable;
    tests.minDepthBounds = info.minDepthBounds;
    tests.maxDepthBounds = info.maxDepthBounds;
    tests.stencilTest = used.stencil && info.stencilTestEnable;
    tests.readsInOrder =
        info.flags & (VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT |
                      VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT);
    tests.front = info.front;
    tests.back = info.back;
}

void readMultisample(const VkPipelineMultisampleStateCreateInfo& info, StaticState& state) {
    raster::Multisample& multisample = state.values.graphics.multisample;
    multisample.samples = info.rasterizationSamples;
    if (state.sets(&multisample.sampleMask) && info.pSampleMask)
        multisample.sampleMask = *info.pSampleMask;
    multisample.sampleShading = info.sampleShadingEnable;
    multisample.minSampleShading = info.minSampleShading;
    multisample.alphaToCoverage = info.alphaToCoverageEnable;
    multisample.alphaToOne = info.alphaToOneEnable;
    if (const auto* custom = findInChain<VkPipelineSampleLocationsStateCreateInfoEXT>(info.pNext)) {
        multisample.hasCustomLocations = custom->sampleLocationsEnable;
        const bool mayBeEnabled = multisample.hasCustomLocations || !state.sets(&multisample.hasCustomLocations);
        if (mayBeEnabled && state.sets(&multisample.customLocations))
            multisample.customLocations = toSamplePattern(custom->sampleLocationsInfo);
    }
}

void readColorBlend(const VkPipelineColorBlendStateCreateInfo& info, StaticState& state) {
    raster::ColorBlend& blend = state.values.graphics.blend;
    blend.logicOpEnable = info.logicOpEnable;
    blend.logicOp = info.logicOp;
    blend.readsInOrder =
        info.flags & VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT;
    if (const auto* advanced = findInChain<VkPipelineColorBlendAdvancedStateCreateInfoEXT>(info.pNext))
        blend.advanced.fill({advanced->srcPremultiplied != VK_FALSE, advanced->dstPremultiplied != VK_FALSE,
                             static_cast<uint8_t>(advanced->blendOverlap)});
    copySome(info.blendConstants, 4, blend.constants);
    const VkPipelineColorBlendAttachmentState& first = blend.attachments[0];
    if (state.sets(&first.blendEnable) || state.sets(&first.srcColorBlendFactor) || state.sets(&first.colorWriteMask))
        copySome(info.pAttachments, info.attachmentCount, blend.attachments);
    const auto* writes = findInChain<VkPipelineColorWriteCreateInfoEXT>(info.pNext);
    if (writes && writes->attachmentCount > 0 && state.sets(&state.values.colorWriteEnables))
        state.values.colorWriteEnables = toBits({writes->pColorWriteEnables, writes->attachmentCount});
}

} // namespace

VkShaderStageFlags readFixedFunction(const VkGraphicsPipelineCreateInfo& info, VkGraphicsPipelineLibraryFlagsEXT parts,
                                     StaticState& state) {
    std::span<const VkDynamicState> dynamicStates;
    if (parts && info.pDynamicState)
        dynamicStates = {info.pDynamicState->pDynamicStates, info.pDynamicState->dynamicStateCount};
    const auto includes = [&](VkGraphicsPipelineLibraryFlagsEXT part) {
        state.include(parts & part, dynamicStates);
        return (parts & part) != 0;
    };

    VkShaderStageFlags stages = 0;
    if (parts & VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT)
        state.hasMeshShader = hasStage(info, VK_SHADER_STAGE_MESH_BIT_EXT);
    if (!state.hasMeshShader && includes(VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT))
        readVertexInputPart(info, state);
    if (includes(VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT)) {
        readPreRasterizationPart(info, state);
        stages |= allGraphicsStages & ~VK_SHADER_STAGE_FRAGMENT_BIT;
    }
    if (alwaysDiscards(state))
        return stages;

    const bool hasFragmentPart = includes(VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT);
    const bool hasOutputPart = includes(VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT);
    if (!hasFragmentPart && !hasOutputPart)
        return stages;
    const UsedAttachments used = usedAttachments(info, hasOutputPart);
    if (hasFragmentPart && (used.depth || used.stencil) && info.pDepthStencilState)
        readDepthStencil(*info.pDepthStencilState, used, state.values.graphics.depthStencil);
    if (hasOutputPart) {
        state.values.colorsWithFormat = used.colors;
        if (info.pMultisampleState)
            readMultisample(*info.pMultisampleState, state);
        if (used.colors && info.pColorBlendState)
            readColorBlend(*info.pColorBlendState, state);
    }
    return hasFragmentPart ? stages | VK_SHADER_STAGE_FRAGMENT_BIT : stages;
}

} // namespace extrema::icd
