#include "raster/draw/sampling_rules.hpp"

#include <algorithm>
#include <cmath>

namespace extrema::raster {
namespace {

void deriveSamplePattern(DrawState& state) {
    const Multisample& multisample = state.graphics.multisample;
    for (uint32_t sample = 0; sample < multisample.samples; ++sample) {
        const SampleLocation location = state.coversWholePixels          ? sampleLocation(1, 0)
                                        : multisample.hasCustomLocations ? multisample.customLocations[sample]
                                                                         : sampleLocation(multisample.samples, sample);
        state.samplePattern[sample] = location;
        const int32_t sixteenths = std::max(std::abs(location.x - 8), std::abs(location.y - 8));
        state.sampleSpread = std::max(state.sampleSpread, sixteenths * subPixels / 16);
    }
}

/// An edge that has moved by half a pixel in x and y passes the centre when the edge itself passes a corner. One more
/// sub-pixel makes up for the snapping of the vertices.
void deriveConservativeEdges(DrawState& state) {
    const Rasterization& rasterization = state.graphics.rasterization;
    if (rasterization.conservativeMode == VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT || state.drawsLines ||
        state.drawsPoints)
        return;
    const float extra = rasterization.extraOverestimation > 0 ? std::min(rasterization.extraOverestimation, 1.0F) : 0;
    state.edgeOffset = rasterization.conservativeMode == VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT
                           ? subPixels / 2 + 1 + static_cast<int32_t>(std::lround(extra * subPixels))
                           : -subPixels / 2;
    state.sampleSpread = std::max(state.edgeOffset, 0);
}

/// The cases of "Combining the Fragment Shading Rates" in which the rate is 1x1.
bool mustShadeEachPixel(const GraphicsState& graphics) {
    namespace slot = shader::slot;
    const shader::Interface& shader = graphics.fragment->interface();
    const Multisample& multisample = graphics.multisample;
    return multisample.sampleShading || shader.perSample || multisample.hasCustomLocations ||
           (~multisample.sampleMask & ((1U << multisample.samples) - 1)) != 0 || shader.interlocks ||
           shader.uses(shader::SystemValue::SampleMask) || shader.outputs[slot::sampleMask] ||
           shader.outputs[slot::fragDepth] || shader.outputs[slot::stencilReference] ||
           graphics.rasterization.conservativeMode != VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT;
}

void deriveShadingRate(DrawState& state, const Rendering& rendering) {
    const ShadingRate& rate = state.graphics.shadingRate;
    constexpr auto keep = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR;
    const bool byPrimitive =
        rate.combiners[0] != keep && state.lastShader->interface().outputs[shader::slot::shadingRate];
    if (rate.combiners[1] != keep && rendering.shadingRate.surface.data != nullptr)
        state.rateAttachment = &rendering.shadingRate;
    const bool byPipeline = rate.fragmentSize.width > 1 || rate.fragmentSize.height > 1;
    state.shadesCoarsely = (byPipeline || byPrimitive || state.rateAttachment != nullptr) &&
                           state.graphics.fragment != nullptr && !mustShadeEachPixel(state.graphics);
}

float depthBiasUnitOf(const Rasterization& rasterization, VkFormat format) {
    if (rasterization.depthBiasUnit == DepthBiasUnit::One)
        return 1;
    if (format == VK_FORMAT_D32_SFLOAT && rasterization.depthBiasUnit == DepthBiasUnit::OfFormat)
        return 0;
    if (rasterization.depthBiasExact || format == VK_FORMAT_D32_SFLOAT)
        return format == VK_FORMAT_D16_UNORM ? 0x1p-16F : 0x1p-24F;
    // The least difference that is sure to stay distinct.
    return format == VK_FORMAT_D16_UNORM ? 1.0F / 65535 : 0x1p-23F;
}

} // namespace

void deriveSamplingRules(DrawState& state, const Rendering& rendering) {
    deriveSamplePattern(state);
    deriveConservativeEdges(state);
    deriveShadingRate(state, rendering);
    state.depthBiasUnit = depthBiasUnitOf(state.graphics.rasterization, rendering.depth.surface.format);
}

} // namespace extrema::raster
