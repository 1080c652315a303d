#include "sampler/coordinates/footprint.hpp"

namespace extrema::sampler {
namespace {

constexpr auto unit = static_cast<float>(texelUnit);

/// Further out than any image's edge, yet within 16 bits. Clamping to it changes no texel.
constexpr float farthest = 32000 * unit;

uint32_t addressMode(const Context& context, uint32_t axis) {
    return context.isSeamlessCube() ? uint32_t{VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE} : context.state.addressMode(axis);
}

bool repeats(uint32_t mode) {
    return mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
}

// Whole periods are removed before scaling, so that distant coordinates neither overflow nor need a division.
Float reducePeriod(const Context& context, uint32_t axis, Float coordinate) {
    const uint32_t mode = addressMode(context, axis);
    if (context.isCube())
        coordinate = clamp(coordinate, 0.0F, 1.0F);
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT)
        return coordinate - floor(coordinate);
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        coordinate = fma(roundEven(coordinate * 0.5F), -2.0F, coordinate);
    const bool mirrored = mode != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    return mirrored && isClampedEarly(context, axis) ? abs(coordinate) : coordinate;
}

Int toFixedPoint(const Context& context, const Level& level, uint32_t axis, Float coordinate, Mask linear) {
    const Float reduced = reducePeriod(context, axis, coordinate);
    const Float scale = context.state.unnormalized ? Float(unit) : level.scale(axis);
    const Float offset = context.hasOffset() ? ir::to<Float>(context.operands.offset[axis]) * unit : Float(0.0F);

    // Rounding to the nearest step, rather than down, makes a texel's centre exact from either side.
    const Float betweenCentres = fma(reduced, scale, offset - unit / 2);
    const Float atCentre = floor(fma(reduced, scale * (1 / unit), offset * (1 / unit))) * unit;
    Float texels = select(linear, betweenCentres, atCentre);

    if (isClampedEarly(context, axis))
        texels = clamp(texels, 0.0F, level.scale(axis) - unit);
    else if (context.isSeamlessCube())
        texels = min(texels, level.scale(axis) - select(linear, Float(unit / 2), Float(unit)));
    else if (!repeats(addressMode(context, axis)))
        texels = clamp(texels, -farthest, farthest);
    return ir::roundToInt(texels);
}

Int mirror(Int index) {
    return index ^ (index >> 31);
}

Int modulo(Int index, Int size) {
    const Float periods = floor((ir::to<Float>(index) + 0.5F) / ir::to<Float>(size));
    return index - ir::roundToInt(periods) * size;
}

} // namespace

Footprint locateTexels(const Context& context, const Position& position, const Level& level, Mask linear) {
    Footprint footprint{level, {0, 0, 0}, position.layer, position.face};
    for (uint32_t axis = 0; axis < context.axes(); ++axis)
        footprint.fixedPoint[axis] = toFixedPoint(context, level, axis, position.coordinates[axis], linear);
    return footprint;
}

// A window sees 16 bits of each coordinate. Taking the same ones here makes even a NaN read one texel either way.
Int firstTexel(Int fixedPoint) {
    return (fixedPoint << static_cast<int32_t>(16 - subTexelPrecisionBits)) >> 16;
}

bool isClampedEarly(const Context& context, uint32_t axis) {
    if (context.operation.method == Method::Gather || context.isSeamlessCube())
        return false;
    switch (context.state.addressMode(axis)) {
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return true;
    // A linear filter is symmetric, so the coordinate can be mirrored in place of its texels.
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        return context.state.linearMagnification && context.state.linearMinification && !context.hasOffset();
    default: return false;
    }
}

Wrapped wrap(const Context& context, const Level& level, uint32_t axis, Int index) {
    const Int last = level.last(axis);
    const Int size = last + 1;
    Mask isBorder = false;
    if (!isClampedEarly(context, axis)) {
        // With no offset, a reduced coordinate is less than a period outside the image.
        switch (addressMode(context, axis)) {
        case VK_SAMPLER_ADDRESS_MODE_REPEAT:
            // As an unsigned number, -1 is clamped to the last texel below.
            index = context.hasOffset() ? modulo(index, size) : select(index == size, Int(0), index);
            break;
        case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
            index = context.hasOffset() ? last - mirror(modulo(index, size + size) - size) : mirror(index);
            break;
        case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER: isBorder = ir::as<UInt>(index) > ir::as<UInt>(last); break;
        case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE: index = mirror(index); break;
        default: index = max(index, 0); break;
        }
    }
    return {min(ir::as<UInt>(index), ir::as<UInt>(last)), isBorder};
}

} // namespace extrema::sampler
