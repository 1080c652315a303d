#include "icd/pipeline/bound_state.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/log.hpp"

namespace extrema::icd {
namespace {

constexpr auto vertexInput = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT;
constexpr auto preRasterization = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
constexpr auto fragmentShader = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
constexpr auto fragmentOutput = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;
constexpr auto never = VK_DYNAMIC_STATE_MAX_ENUM;

/// Calls `field(part, member, dynamic states...)` for each member: the part of a pipeline that it belongs to, and the
/// dynamic states any of which takes it from the pipeline.
template <class Visit>
void visitGeometryFields(const BoundState& state, Visit field) {
    const raster::GraphicsState& graphics = state.graphics;
    field(vertexInput, graphics.vertexInput, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
    field(vertexInput, state.strides, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
    field(vertexInput, graphics.topology, VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY);
    field(vertexInput, graphics.primitiveRestart, VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE);

    field(preRasterization, graphics.patchControlPoints, VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT);
    field(preRasterization, graphics.lowerLeftDomainOrigin, VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT);
    field(preRasterization, graphics.viewportCount, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT);
    field(preRasterization, graphics.viewports, VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT);
    field(preRasterization, graphics.scissors, VK_DYNAMIC_STATE_SCISSOR, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT);
    field(preRasterization, state.depthClip, VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT);
    field(preRasterization, graphics.shadingRate, VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR);

    const raster::Rasterization& raster = graphics.rasterization;
    field(preRasterization, raster.discard, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE);
    field(preRasterization, raster.depthClamp, VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT);
    field(preRasterization, raster.negativeOneToOne, VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT);
    field(preRasterization, raster.provokingVertexLast, VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT);
    field(preRasterization, raster.stream, VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT);
    field(preRasterization, raster.polygonMode, VK_DYNAMIC_STATE_POLYGON_MODE_EXT);
    field(preRasterization, raster.cullMode, VK_DYNAMIC_STATE_CULL_MODE);
    field(preRasterization, raster.frontFace, VK_DYNAMIC_STATE_FRONT_FACE);
    field(preRasterization, raster.depthBias, VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE);
    field(preRasterization, raster.depthBiasConstant, VK_DYNAMIC_STATE_DEPTH_BIAS);
    field(preRasterization, raster.depthBiasClamp, VK_DYNAMIC_STATE_DEPTH_BIAS);
    field(preRasterization, raster.depthBiasSlope, VK_DYNAMIC_STATE_DEPTH_BIAS);
    field(preRasterization, raster.depthBiasUnit, VK_DYNAMIC_STATE_DEPTH_BIAS);
    field(preRasterization, raster.depthBiasExact, VK_DYNAMIC_STATE_DEPTH_BIAS);
    field(preRasterization, raster.conservativeMode, VK_DYNAMIC_STATE_CONSERVATIVE_RASTERIZATION_MODE_EXT);
    field(preRasterization, raster.extraOverestimation, VK_DYNAMIC_STATE_EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT);
    field(preRasterization, raster.lineWidth, VK_DYNAMIC_STATE_LINE_WIDTH);
    field(preRasterization, raster.lineMode, VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT);
    field(preRasterization, raster.lineStipple, VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT);
    field(preRasterization, raster.lineStippleFactor, VK_DYNAMIC_STATE_LINE_STIPPLE);
    field(preRasterization, raster.lineStipplePattern, VK_DYNAMIC_STATE_LINE_STIPPLE);
}

template <class Visit>
void visitFragmentFields(const BoundState& state, Visit field) {
    const raster::DepthStencil& tests = state.graphics.depthStencil;
    field(fragmentShader, tests.depthTest, VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE);
    field(fragmentShader, tests.depthWrite, VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE);
    field(fragmentShader, tests.depthCompare, VK_DYNAMIC_STATE_DEPTH_COMPARE_OP);
    field(fragmentShader, tests.depthBoundsTest, VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE);
    field(fragmentShader, tests.minDepthBounds, VK_DYNAMIC_STATE_DEPTH_BOUNDS);
    field(fragmentShader, tests.maxDepthBounds, VK_DYNAMIC_STATE_DEPTH_BOUNDS);
    field(fragmentShader, tests.stencilTest, VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE);
    field(fragmentShader, tests.readsInOrder, never);
    for (const VkStencilOpState* face : {&tests.front, &tests.back}) {
        for (const VkStencilOp* operation : {&face->failOp, &face->passOp, &face->depthFailOp})
            field(fragmentShader, *operation, VK_DYNAMIC_STATE_STENCIL_OP);
        field(fragmentShader, face->compareOp, VK_DYNAMIC_STATE_STENCIL_OP);
        field(fragmentShader, face->compareMask, VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK);
        field(fragmentShader, face->writeMask, VK_DYNAMIC_STATE_STENCIL_WRITE_MASK);
        field(fragmentShader, face->reference, VK_DYNAMIC_STATE_STENCIL_REFERENCE);
    }

    // The fragment shader part may repeat the multisample state, but only the output part always has it.
    const raster::Multisample& multisample = state.graphics.multisample;
    field(fragmentOutput, multisample.samples, VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT);
    field(fragmentOutput, multisample.sampleMask, VK_DYNAMIC_STATE_SAMPLE_MASK_EXT);
    field(fragmentOutput, multisample.sampleShading, never);
    field(fragmentOutput, multisample.minSampleShading, never);
    field(fragmentOutput, multisample.alphaToCoverage, VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT);
    field(fragmentOutput, multisample.alphaToOne, VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT);
    field(fragmentOutput, multisample.hasCustomLocations, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT);
    field(fragmentOutput, multisample.customLocations, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT);

    const raster::ColorBlend& blend = state.graphics.blend;
    field(fragmentOutput, blend.logicOpEnable, VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT);
    field(fragmentOutput, blend.logicOp, VK_DYNAMIC_STATE_LOGIC_OP_EXT);
    field(fragmentOutput, blend.readsInOrder, never);
    field(fragmentOutput, blend.advanced, VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT);
    field(fragmentOutput, blend.constants, VK_DYNAMIC_STATE_BLEND_CONSTANTS);
    field(fragmentOutput, state.colorWriteEnables, VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT);
    field(fragmentOutput, state.colorsWithFormat, never);
    for (const VkPipelineColorBlendAttachmentState& target : blend.attachments) {
        field(fragmentOutput, target.blendEnable, VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT);
        field(fragmentOutput, target.colorWriteMask, VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT);
        for (const VkBlendFactor* factor : {&target.srcColorBlendFactor, &target.dstColorBlendFactor,
                                            &target.srcAlphaBlendFactor, &target.dstAlphaBlendFactor})
            field(fragmentOutput, *factor, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT);
        for (const VkBlendOp* operation : {&target.colorBlendOp, &target.alphaBlendOp})
            field(fragmentOutput, *operation, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,
                  VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT);
    }
}

size_t offsetIn(const BoundState& state, const void* member) {
    return static_cast<size_t>(static_cast<const std::byte*>(member) - reinterpret_cast<const std::byte*>(&state));
}

} // namespace

void BoundState::derive() {
    graphics.rasterization.depthClip =
        depthClip == DepthClip::UnlessClamped ? !graphics.rasterization.depthClamp : depthClip == DepthClip::Enabled;
    graphics.blend.writeEnables = colorWriteEnables & colorsWithFormat;
    graphics.feedbackLoopAspects = feedbackLoopByPipeline | feedbackLoopByCommand;
}

const execution::BoundShader*& BoundState::shader(VkShaderStageFlagBits stage) {
    switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return graphics.vertex;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return graphics.tessellationControl;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return graphics.tessellationEvaluation;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return graphics.geometry;
    case VK_SHADER_STAGE_TASK_BIT_EXT: return graphics.task;
    case VK_SHADER_STAGE_MESH_BIT_EXT: return graphics.mesh;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return graphics.fragment;
    default: throw Error(formatText("shader stage 0x%x is not a graphics stage of this device", stage));
    }
}

void StaticState::include(VkGraphicsPipelineLibraryFlagsEXT parts, std::span<const VkDynamicState> dynamicStates) {
    const auto mark = [&](VkFlags part, const void* member, size_t size, VkDynamicState first, VkDynamicState second) {
        const auto takes = [&](VkDynamicState state) { return state == first || state == second; };
        if ((parts & part) && std::none_of(dynamicStates.begin(), dynamicStates.end(), takes))
            std::fill_n(mask_.data() + offsetIn(values, member), size, 0xff);
    };
    const auto field = [&](VkFlags part, const auto& member, VkDynamicState first, VkDynamicState second = never) {
        mark(part, &member, sizeof member, first, second);
    };
    visitGeometryFields(values, field);
    visitFragmentFields(values, field);
}

void StaticState::includeShaders() {
    for (const VkShaderStageFlagBits stage : graphicsStages)
        std::fill_n(mask_.data() + offsetIn(values, &values.shader(stage)), sizeof(void*), 0xff);
}

void StaticState::includeFeedbackLoop(VkImageAspectFlags aspects, bool isDynamic) {
    values.feedbackLoopByPipeline = aspects;
    std::fill_n(mask_.data() + offsetIn(values, &values.feedbackLoopByPipeline), sizeof aspects, 0xff);
    std::fill_n(mask_.data() + offsetIn(values, &values.feedbackLoopByCommand), sizeof aspects, isDynamic ? 0 : 0xff);
}

void StaticState::merge(const StaticState& library) {
    library.applyTo(values);
    hasMeshShader = hasMeshShader || library.hasMeshShader;
    for (size_t i = 0; i < mask_.size(); i++)
        mask_[i] |= library.mask_[i];
}

bool StaticState::applyTo(BoundState& state) const {
    using Chunk [[gnu::vector_size(16), gnu::may_alias]] = uint64_t;
    auto* target = reinterpret_cast<Chunk*>(&state);
    const auto* source = reinterpret_cast<const Chunk*>(&values);
    const auto* mask = reinterpret_cast<const Chunk*>(mask_.data());
    Chunk changes{};
    for (size_t i = 0; i < sizeof state / sizeof(Chunk); i++) {
        const Chunk change = (target[i] ^ source[i]) & mask[i];
        target[i] ^= change;
        changes |= change;
    }
    return (changes[0] | changes[1]) != 0;
}

bool StaticState::sets(const void* member) const {
    return mask_[offsetIn(values, member)] != 0;
}

raster::LineMode toLineMode(VkLineRasterizationMode mode) {
    if (mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM)
        return raster::LineMode::Bresenham;
    return mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH ? raster::LineMode::Smooth
                                                                 : raster::LineMode::Rectangular;
}

raster::SamplePattern toSamplePattern(const VkSampleLocationsInfoEXT& info) {
    const auto sixteenths = [](float coordinate) {
        return static_cast<uint8_t>(coordinate > 0 ? std::lround(std::min(coordinate * 16, 15.0F)) : 0);
    };
    raster::SamplePattern pattern{};
    for (uint32_t i = 0; info.pSampleLocations && i < std::min(info.sampleLocationsCount, raster::maxSamples); i++)
        pattern[i] = {sixteenths(info.pSampleLocations[i].x), sixteenths(info.pSampleLocations[i].y)};
    return pattern;
}

uint32_t toBits(std::span<const VkBool32> values) {
    uint32_t bits = 0;
    for (size_t i = 0; i < std::min<size_t>(values.size(), 32); i++)
        bits |= values[i] ? 1U << i : 0;
    return bits;
}

} // namespace extrema::icd
