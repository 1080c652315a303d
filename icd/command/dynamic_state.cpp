// The vkCmdSet* commands. Each records new bytes for a member of the executor's BoundState.
#include "base/log.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/core/chain.hpp"

namespace extrema::icd {
namespace {

/// Stands for the executor's state, so that a command can name a member of it before there is an executor.
constexpr BoundState state;
constexpr const raster::GraphicsState& graphics = state.graphics;
constexpr const raster::Rasterization& rasterization = graphics.rasterization;
constexpr const raster::DepthStencil& depthStencil = graphics.depthStencil;

uint32_t offsetOf(const void* member) {
    return static_cast<uint32_t>(static_cast<const std::byte*>(member) - reinterpret_cast<const std::byte*>(&state));
}

template <class Value>
void set(VkCommandBuffer commands, const Value& member, const std::type_identity_t<Value>& value) {
    record(commands, [offset = offsetOf(&member), value](Executor& executor) {
        executor.setBytes(reinterpret_cast<std::byte*>(&executor.state) + offset, &value, sizeof value);
    });
}

template <class Element, size_t size>
const Element& element(const std::array<Element, size>& array, uint32_t index, const char* kind) {
    if (index >= size)
        throw Error(formatText("%s %u is past the limit of %zu", kind, index, size));
    return array[index];
}

const VkPipelineColorBlendAttachmentState& blendAttachment(uint32_t index) {
    return element(graphics.blend.attachments, index, "colour attachment");
}

template <class Value>
void setStencil(VkCommandBuffer commands, VkStencilFaceFlags faces, Value VkStencilOpState::*member, Value value) {
    if (faces & VK_STENCIL_FACE_FRONT_BIT)
        set(commands, depthStencil.front.*member, value);
    if (faces & VK_STENCIL_FACE_BACK_BIT)
        set(commands, depthStencil.back.*member, value);
}

} // namespace

void vkCmdSetVertexInputEXT(VkCommandBuffer commands, uint32_t bindingCount,
                            const VkVertexInputBindingDescription2EXT* bindings, uint32_t attributeCount,
                            const VkVertexInputAttributeDescription2EXT* attributes) {
    raster::VertexInput input;
    for (const VkVertexInputBindingDescription2EXT& binding : std::span(bindings, bindingCount)) {
        set(commands, element(state.strides, binding.binding, "vertex binding"), binding.stride);
        if (binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE) {
            input.instanceRateBindings |= 1U << binding.binding;
            input.divisors[binding.binding] = binding.divisor;
        }
    }
    for (const VkVertexInputAttributeDescription2EXT& attribute : std::span(attributes, attributeCount))
        input.attributes.at(attribute.location) = {attribute.format, attribute.binding % raster::maxVertexBindings,
                                                   attribute.offset};
    set(commands, graphics.vertexInput, input);
}

void vkCmdSetPrimitiveTopology(VkCommandBuffer commands, VkPrimitiveTopology topology) {
    set(commands, graphics.topology, topology);
}

void vkCmdSetPrimitiveRestartEnable(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, graphics.primitiveRestart, enable);
}

void vkCmdSetPatchControlPointsEXT(VkCommandBuffer commands, uint32_t count) {
    set(commands, graphics.patchControlPoints, count);
}

void vkCmdSetTessellationDomainOriginEXT(VkCommandBuffer commands, VkTessellationDomainOrigin origin) {
    set(commands, graphics.lowerLeftDomainOrigin, origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT);
}

void vkCmdSetViewport(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkViewport* viewports) {
    for (uint32_t i = 0; i < count; i++)
        set(commands, element(graphics.viewports, first + i, "viewport"), viewports[i]);
}

void vkCmdSetViewportWithCount(VkCommandBuffer commands, uint32_t count, const VkViewport* viewports) {
    vkCmdSetViewport(commands, 0, count, viewports);
    set(commands, graphics.viewportCount, std::max(count, 1U));
}

void vkCmdSetScissor(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkRect2D* scissors) {
    for (uint32_t i = 0; i < count; i++)
        set(commands, element(graphics.scissors, first + i, "scissor"), scissors[i]);
}

void vkCmdSetScissorWithCount(VkCommandBuffer commands, uint32_t count, const VkRect2D* scissors) {
    vkCmdSetScissor(commands, 0, count, scissors);
}

void vkCmdSetRasterizerDiscardEnable(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, rasterization.discard, enable);
}

void vkCmdSetDepthClampEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, rasterization.depthClamp, enable);
}

void vkCmdSetDepthClipEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, state.depthClip, enable ? DepthClip::Enabled : DepthClip::Disabled);
}

void vkCmdSetDepthClipNegativeOneToOneEXT(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, rasterization.negativeOneToOne, enable);
}

void vkCmdSetProvokingVertexModeEXT(VkCommandBuffer commands, VkProvokingVertexModeEXT mode) {
    set(commands, rasterization.provokingVertexLast, mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT);
}

void vkCmdSetRasterizationStreamEXT(VkCommandBuffer commands, uint32_t stream) {
    set(commands, rasterization.stream, stream);
}

void vkCmdSetPolygonModeEXT(VkCommandBuffer commands, VkPolygonMode mode) {
    set(commands, rasterization.polygonMode, mode);
}

void vkCmdSetCullMode(VkCommandBuffer commands, VkCullModeFlags mode) {
    set(commands, rasterization.cullMode, mode);
}

void vkCmdSetFrontFace(VkCommandBuffer commands, VkFrontFace face) {
    set(commands, rasterization.frontFace, face);
}

void vkCmdSetDepthBiasEnable(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, rasterization.depthBias, enable);
}

void vkCmdSetDepthBias(VkCommandBuffer commands, float constant, float clamp, float slope) {
    set(commands, rasterization.depthBiasConstant, constant);
    set(commands, rasterization.depthBiasClamp, clamp);
    set(commands, rasterization.depthBiasSlope, slope);
    set(commands, rasterization.depthBiasUnit, raster::DepthBiasUnit::OfFormat);
    set(commands, rasterization.depthBiasExact, false);
}

void vkCmdSetDepthBias2EXT(VkCommandBuffer commands, const VkDepthBiasInfoEXT* info) {
    vkCmdSetDepthBias(commands, info->depthBiasConstantFactor, info->depthBiasClamp, info->depthBiasSlopeFactor);
    if (const auto* unit = findInChain<VkDepthBiasRepresentationInfoEXT>(info->pNext)) {
        set(commands, rasterization.depthBiasUnit, static_cast<raster::DepthBiasUnit>(unit->depthBiasRepresentation));
        set(commands, rasterization.depthBiasExact, unit->depthBiasExact);
    }
}

void vkCmdSetConservativeRasterizationModeEXT(VkCommandBuffer commands, VkConservativeRasterizationModeEXT mode) {
    set(commands, rasterization.conservativeMode, mode);
}

void vkCmdSetExtraPrimitiveOverestimationSizeEXT(VkCommandBuffer commands, float size) {
    set(commands, rasterization.extraOverestimation, size);
}

void vkCmdSetFragmentShadingRateKHR(VkCommandBuffer commands, const VkExtent2D* size,
                                    const VkFragmentShadingRateCombinerOpKHR combiners[2]) {
    set(commands, graphics.shadingRate, {*size, {combiners[0], combiners[1]}});
}

void vkCmdSetLineWidth(VkCommandBuffer commands, float width) {
    set(commands, rasterization.lineWidth, width);
}

void vkCmdSetLineRasterizationModeEXT(VkCommandBuffer commands, VkLineRasterizationModeEXT mode) {
    set(commands, rasterization.lineMode, toLineMode(mode));
}

void vkCmdSetLineStippleEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, rasterization.lineStipple, enable);
}

void vkCmdSetLineStipple(VkCommandBuffer commands, uint32_t factor, uint16_t pattern) {
    set(commands, rasterization.lineStippleFactor, factor);
    set(commands, rasterization.lineStipplePattern, pattern);
}

void vkCmdSetRasterizationSamplesEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples) {
    set(commands, graphics.multisample.samples, samples);
}

void vkCmdSetSampleMaskEXT(VkCommandBuffer commands, VkSampleCountFlagBits, const VkSampleMask* mask) {
    set(commands, graphics.multisample.sampleMask, mask ? *mask : ~0U);
}

void vkCmdSetSampleLocationsEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, graphics.multisample.hasCustomLocations, enable);
}

void vkCmdSetSampleLocationsEXT(VkCommandBuffer commands, const VkSampleLocationsInfoEXT* info) {
    set(commands, graphics.multisample.customLocations, toSamplePattern(*info));
}

void vkCmdSetAlphaToCoverageEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, graphics.multisample.alphaToCoverage, enable);
}

void vkCmdSetAlphaToOneEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, graphics.multisample.alphaToOne, enable);
}

void vkCmdSetDepthTestEnable(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, depthStencil.depthTest, enable);
}

void vkCmdSetDepthWriteEnable(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, depthStencil.depthWrite, enable);
}

void vkCmdSetDepthCompareOp(VkCommandBuffer commands, VkCompareOp compare) {
    set(commands, depthStencil.depthCompare, compare);
}

void vkCmdSetDepthBoundsTestEnable(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, depthStencil.depthBoundsTest, enable);
}

void vkCmdSetDepthBounds(VkCommandBuffer commands, float minimum, float maximum) {
    set(commands, depthStencil.minDepthBounds, minimum);
    set(commands, depthStencil.maxDepthBounds, maximum);
}

void vkCmdSetStencilTestEnable(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, depthStencil.stencilTest, enable);
}

void vkCmdSetStencilOp(VkCommandBuffer commands, VkStencilFaceFlags faces, VkStencilOp fail, VkStencilOp pass,
                       VkStencilOp depthFail, VkCompareOp compare) {
    setStencil(commands, faces, &VkStencilOpState::failOp, fail);
    setStencil(commands, faces, &VkStencilOpState::passOp, pass);
    setStencil(commands, faces, &VkStencilOpState::depthFailOp, depthFail);
    setStencil(commands, faces, &VkStencilOpState::compareOp, compare);
}

void vkCmdSetStencilCompareMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t mask) {
    setStencil(commands, faces, &VkStencilOpState::compareMask, mask);
}

void vkCmdSetStencilWriteMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t mask) {
    setStencil(commands, faces, &VkStencilOpState::writeMask, mask);
}

void vkCmdSetStencilReference(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t reference) {
    setStencil(commands, faces, &VkStencilOpState::reference, reference);
}

void vkCmdSetLogicOpEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
    set(commands, graphics.blend.logicOpEnable, enable);
}

void vkCmdSetLogicOpEXT(VkCommandBuffer commands, VkLogicOp operation) {
    set(commands, graphics.blend.logicOp, operation);
}

void vkCmdSetBlendConstants(VkCommandBuffer commands, const float constants[4]) {
    set(commands, graphics.blend.constants, {constants[0], constants[1], constants[2], constants[3]});
}

void vkCmdSetColorBlendEnableEXT(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBool32* enables) {
    for (uint32_t i = 0; i < count; i++)
        set(commands, blendAttachment(first + i).blendEnable, enables[i]);
}

void vkCmdSetColorBlendEquationEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                   const VkColorBlendEquationEXT* equations) {
    for (uint32_t i = 0; i < count; i++) {
        const VkPipelineColorBlendAttachmentState& attachment = blendAttachment(first + i);
        set(commands, attachment.srcColorBlendFactor, equations[i].srcColorBlendFactor);
        set(commands, attachment.dstColorBlendFactor, equations[i].dstColorBlendFactor);
        set(commands, attachment.colorBlendOp, equations[i].colorBlendOp);
        set(commands, attachment.srcAlphaBlendFactor, equations[i].srcAlphaBlendFactor);
        set(commands, attachment.dstAlphaBlendFactor, equations[i].dstAlphaBlendFactor);
        set(commands, attachment.alphaBlendOp, equations[i].alphaBlendOp);
    }
}

void vkCmdSetColorBlendAdvancedEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                   const VkColorBlendAdvancedEXT* blends) {
    for (uint32_t i = 0; i < count; i++) {
        const VkColorBlendAdvancedEXT& blend = blends[i];
        set(commands, blendAttachment(first + i).colorBlendOp, blend.advancedBlendOp);
        set(commands, graphics.blend.advanced[first + i],
            {blend.srcPremultiplied != VK_FALSE, blend.dstPremultiplied != VK_FALSE,
             static_cast<uint8_t>(blend.blendOverlap), blend.clampResults != VK_FALSE});
    }
}

void vkCmdSetColorWriteMaskEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                               const VkColorComponentFlags* masks) {
    for (uint32_t i = 0; i < count; i++)
        set(commands, blendAttachment(first + i).colorWriteMask, masks[i]);
}

void vkCmdSetColorWriteEnableEXT(VkCommandBuffer commands, uint32_t count, const VkBool32* enables) {
    set(commands, state.colorWriteEnables, toBits({enables, count}));
}

void vkCmdSetAttachmentFeedbackLoopEnableEXT(VkCommandBuffer commands, VkImageAspectFlags aspects) {
    set(commands, state.feedbackLoopByCommand, aspects);
}

void vkCmdSetRenderingAttachmentLocations(VkCommandBuffer commands, const VkRenderingAttachmentLocationInfo* info) {
    auto locations = graphics.blend.locations;
    if (info->pColorAttachmentLocations)
        for (uint32_t i = 0; i < locations.size(); i++)
            locations[i] = i < info->colorAttachmentCount ? info->pColorAttachmentLocations[i] : VK_ATTACHMENT_UNUSED;
    set(commands, graphics.blend.locations, locations);
}

} // namespace extrema::icd
