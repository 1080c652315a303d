#include "sampler/sampling.hpp"

#include "device/description.hpp"
#include "sampler/coordinates/level_of_detail.hpp"
#include "sampler/filtering/cubic.hpp"
#include "sampler/filtering/texel_filtering.hpp"
#include "sampler/filtering/ycbcr.hpp"
#include "sampler/texels/texel_input.hpp"

namespace extrema::sampler {
namespace {

/// What G, B and A hold after MIN or MAX filtering, when the device leaves them undefined.
constexpr float undefinedComponent = 12345.0F;

} // namespace

Texel sample(const Context& context) {
    const Position position = normalizedPosition(context);
    const LevelOfDetail detail = selectLevels(context);
    if (context.state.convertsYcbcr)
        return convertYcbcr(context, swizzleComponents(context, reconstructChroma(context, position, detail)));

    // The specification swizzles each texel. Filters treat components alike, so swizzling once gives the same.
    Texel color = swizzleComponents(context, isEverCubic(context.state) ? filterCubic(context, position)
                                                                        : filterTexels(context, position, detail));
    if (!context.averages() && !device::description().properties.filterMinmaxImageComponentMapping)
        color[1] = color[2] = color[3] = ir::as<UInt>(Float(undefinedComponent));
    return color;
}

Texel gather(const Context& context) {
    const uint32_t component = context.operation.gatherComponent;
    if (context.state.baseLevelIsHidden) {
        const UInt zero = swizzleComponents(context, {0U, 0U, 0U, 0U})[component];
        return {zero, zero, zero, zero};
    }
    if (context.axes() != 2 || context.state.convertsYcbcr)
        return {};

    const Level base(context);
    const Footprint footprint = locateTexels(context, normalizedPosition(context), base, true);
    const std::array<Texel, 4> texels = decodeSquare(context, readSquare(context, footprint));
    const auto pick = [&](uint32_t i, uint32_t j) { return swizzleComponents(context, texels[j * 2 + i])[component]; };
    return {pick(0, 1), pick(1, 1), pick(1, 0), pick(0, 0)};
}

Texel queryLod(const Context& context) {
    const Float lambda = biasedLod(context, scaleFactor(context));
    return {ir::as<UInt>(levelParameter(context, lambda)), ir::as<UInt>(lambda)};
}

} // namespace extrema::sampler
