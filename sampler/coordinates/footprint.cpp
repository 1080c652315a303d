#include "sampler/coordinates/footprint.hpp"

#include "device/description.hpp"
#include "sampler/general.hpp"

namespace extrema::sampler {
namespace {

constexpr auto unit = static_cast<float>(texelUnit);

/// Further out than any image's edge, yet within 16 bits. Clamping to it changes no texel.
constexpr float farthest = 32000 * unit;

Mask hasMode(const Context& context, uint32_t axis, VkSamplerAddressMode mode) {
    if (context.state.isGeneral || context.isSeamlessCube())
        return addressModeOf(context, axis) == uint32_t{mode};
    return context.state.addressMode(axis) == uint32_t{mode};
}

Mask mirrors(const Context& context, uint32_t axis) {
    return hasMode(context, axis, VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) |
           hasMode(context, axis, VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE);
}

/// As isClampedEarly(), which a general routine can answer only as it runs.
Mask clampsEarly(const Context& context, uint32_t axis) {
    if (!context.state.isGeneral)
        return isClampedEarly(context, axis);
    const Mask isSymmetric = magnifiesLinearly(context) & minifiesLinearly(context) & !context.hasOffset();
    return hasMode(context, axis, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE) | (mirrors(context, axis) & isSymmetric);
}

// Whole periods are removed before scaling, so that distant coordinates neither overflow nor need a division.
Float reducePeriod(const Context& context, uint32_t axis, Float coordinate) {
    if (context.isCube())
        coordinate = clamp(coordinate, 0.0F, 1.0F);
    const auto unchanged = [&] { return coordinate; };
    coordinate = choose(
        hasMode(context, axis, VK_SAMPLER_ADDRESS_MODE_REPEAT), [&] { return coordinate - floor(coordinate); },
        unchanged);
    coordinate = choose(
        hasMode(context, axis, VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT),
        [&] { return fma(roundEven(coordinate * 0.5F), -2.0F, coordinate); }, unchanged);
    return choose(
        mirrors(context, axis) & clampsEarly(context, axis), [&] { return abs(coordinate); }, unchanged);
}

/// A stand-in may have fewer steps between two texels.
Float inSubTexelSteps(Float fixedPoint) {
    const auto step =
        static_cast<float>(texelUnit >> device::description().properties.core.limits.subTexelPrecisionBits);
    return step == 1 ? fixedPoint : roundEven(fixedPoint * (1 / step)) * step;
}

Int toFixedPoint(const Context& context, const Level& level, uint32_t axis, Float coordinate, Mask linear) {
    const Float reduced = reducePeriod(context, axis, coordinate);
    const Float scale = context.state.unnormalized ? Float(unit) : level.scale(axis);
    const Float offset = context.hasOffset() ? ir::to<Float>(context.operands.offset[axis]) * unit : Float(0.0F);

    // Rounding to the nearest step, rather than down, makes a texel's centre exact from either side.
    const Float betweenCentres = inSubTexelSteps(fma(reduced, scale, offset - unit / 2));
    const Float atCentre = floor(fma(reduced, scale * (1 / unit), offset * (1 / unit))) * unit;
    const Float texels = select(linear, betweenCentres, atCentre);
    if (context.isSeamlessCube())
        return ir::roundToInt(min(texels, level.scale(axis) - select(linear, Float(unit / 2), Float(unit))));

    const Mask early = clampsEarly(context, axis);
    const Mask repeats = hasMode(context, axis, VK_SAMPLER_ADDRESS_MODE_REPEAT) |
                         hasMode(context, axis, VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT);
    const auto clamped = [&] {
        const Float highest = choose(
            early, [&] { return level.scale(axis) - unit; }, [] { return Float(farthest); });
        return clamp(texels, select(early, Float(0.0F), Float(-farthest)), highest);
    };
    return ir::roundToInt(choose(early | !repeats, clamped, [&] { return texels; }));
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
    if (isClampedEarly(context, axis))
        return {min(ir::as<UInt>(index), ir::as<UInt>(last)), false};
    const auto inMode = [&](VkSamplerAddressMode mode, const auto& wrapped) {
        index = choose(hasMode(context, axis, mode), wrapped, [&] { return index; });
    };
    // With no offset, a reduced coordinate is less than a period outside the image. As an unsigned number, -1 is
    // clamped to the last texel below.
    inMode(VK_SAMPLER_ADDRESS_MODE_REPEAT,
           [&] { return context.hasOffset() ? modulo(index, size) : select(index == size, Int(0), index); });
    inMode(VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT,
           [&] { return context.hasOffset() ? last - mirror(modulo(index, size + size) - size) : mirror(index); });
    inMode(VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE, [&] { return mirror(index); });
    inMode(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, [&] { return max(index, 0); });
    const Mask isBorder = choose(
        hasMode(context, axis, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER),
        [&] { return ir::as<UInt>(index) > ir::as<UInt>(last); }, [] { return Mask(false); });
    return {min(ir::as<UInt>(index), ir::as<UInt>(last)), isBorder};
}

} // namespace extrema::sampler
