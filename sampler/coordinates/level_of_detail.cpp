#include "sampler/coordinates/level_of_detail.hpp"

#include "device/description.hpp"
#include "sampler/coordinates/cube_map.hpp"
#include "sampler/general.hpp"

namespace extrema::sampler {
namespace {

/// How far the ratio of anisotropy may pass a whole number before it costs another tap. Without this, rounding would
/// give two taps to footprints that are round.
constexpr float tapTolerance = 1.0F / 16;

struct Derivatives {
    Vector x;
    Vector y;
};

Float fromLaneOfQuad(Float value, uint32_t corner) {
    return shuffle(value, ir::laneConstant([&](uint32_t lane) { return (lane & ~3U) + corner; }));
}

Derivatives derivatives(const Context& context) {
    const Vector coordinates = coordinateOperands(context);
    Derivatives result{context.operands.gradientX, context.operands.gradientY};
    if (!result.x[0].present()) {
        for (uint32_t axis = 0; axis < 3 && coordinates[axis].present(); ++axis) {
            const Float origin = fromLaneOfQuad(coordinates[axis], 0);
            result.x[axis] = fromLaneOfQuad(coordinates[axis], 1) - origin;
            result.y[axis] = fromLaneOfQuad(coordinates[axis], 2) - origin;
        }
    }
    if (!context.isCube())
        return result;
    const CubeFace face(coordinates);
    return {face.transformDerivative(result.x), face.transformDerivative(result.y)};
}

/// In texels of the base level.
Float squaredLength(const Context& context, const Vector& derivative) {
    Float sum;
    for (uint32_t axis = 0; axis < context.axes(); ++axis) {
        const Float texels = derivative[axis] * (Level(context).scale(axis) * (1.0F / texelUnit));
        sum = axis == 0 ? texels * texels : fma(texels, texels, sum);
    }
    return sum;
}

// Every texel address waits for this, so it is no more precise than it must be: within 1/2000, and exact for powers of
// two. The bits of a float are a piecewise linear logarithm, to which a cubic adds the bulge.
Float log2OfRoot(Float square) {
    const Float fraction = ir::as<Float>((ir::as<UInt>(square) & 0x7fffffU) | 0x3f800000U) - 1.0F;
    const Float straight = fma(ir::to<Float>(ir::as<Int>(square)), 0x1p-24F, -63.5F);
    return fma(fma(-fraction, fraction, fraction), fma(fraction, -0.0796F, 0.21143F), straight);
}

struct Range {
    Float low;
    Float high;
};

Range lodRange(const Context& context) {
    const auto minLod = context.samplerField<Float>(EXTREMA_FIELD(Sampler, minLod));
    return {context.operands.minLod.present() ? max(context.operands.minLod, minLod) : minLod,
            context.samplerField<Float>(EXTREMA_FIELD(Sampler, maxLod))};
}

} // namespace

ScaleFactor scaleFactor(const Context& context) {
    if (context.operands.lod.present())
        return {ir::as<Float>(context.operands.lod)};

    const Derivatives derivative = derivatives(context);
    const Float squaredX = squaredLength(context, derivative.x);
    const Float squaredY = squaredLength(context, derivative.y);
    const Float squaredMajor = max(squaredX, squaredY);
    if (!context.state.anisotropic)
        return {log2OfRoot(squaredMajor)};

    // A footprint narrower than a texel counts as one texel wide: closer taps would add nothing.
    const auto limit = context.samplerField<Float>(EXTREMA_FIELD(Sampler, maxAnisotropy));
    const Float narrowest = max(squaredMajor * (1.0F / (limit * limit)), 1.0F);
    const Float squaredWidth = min(max(min(squaredX, squaredY), narrowest), squaredMajor);
    ScaleFactor factor{log2OfRoot(squaredWidth)};
    factor.anisotropy.taps = ceil(clamp(sqrt(squaredMajor / squaredWidth), 1.0F, limit) - tapTolerance);
    factor.anisotropy.length = sqrt(squaredMajor);
    for (uint32_t axis = 0; axis < context.axes(); ++axis)
        factor.anisotropy.majorAxis[axis] = select(squaredX > squaredY, derivative.x[axis], derivative.y[axis]);
    return factor;
}

Float biasedLod(const Context& context, const ScaleFactor& factor) {
    auto bias = context.samplerField<Float>(EXTREMA_FIELD(Sampler, mipLodBias));
    if (context.operands.bias.present())
        bias = clamp(bias + context.operands.bias, -maxLodBias, maxLodBias);
    return factor.baseLod + bias;
}

Float clampLod(const Context& context, Float biased) {
    const Range range = lodRange(context);
    return clamp(biased, range.low, range.high);
}

// The sampler's clamp and then the view's are one clamp, whose bounds seldom differ between lanes.
Float levelParameter(const Context& context, Float biased) {
    if (!context.state.hasLevels)
        return 0.0F;
    const Range sampler = lodRange(context);
    const auto low = context.viewField<Float>(EXTREMA_FIELD(View, minLod));
    const auto high = context.viewField<Float>(EXTREMA_FIELD(View, maxLod));
    const Float level = clamp(biased, clamp(sampler.low, low, high), clamp(sampler.high, low, high));
    return choose(
        hasFlag(context, {.linearMipmaps = 1}), [&] { return level; }, [&] { return ceil(level + 0.5F) - 1.0F; });
}

LevelOfDetail selectLevels(const Context& context) {
    const State& state = context.state;
    LevelOfDetail detail{0U, {}, state.linearMagnification != 0};
    const bool filtersDiffer = state.linearMagnification != state.linearMinification;
    if (state.unnormalized || !(state.hasLevels || state.anisotropic || filtersDiffer))
        return detail;

    const ScaleFactor factor = scaleFactor(context);
    const Float biased = biasedLod(context, factor);
    detail.anisotropy = factor.anisotropy;
    if (state.isGeneral)
        detail.linear = select(clampLod(context, biased) > 0.0F, minifiesLinearly(context), magnifiesLinearly(context));
    else if (filtersDiffer)
        detail.linear = state.linearMinification ? clampLod(context, biased) > 0.0F : clampLod(context, biased) <= 0.0F;
    if (state.linearMipmaps) {
        // A stand-in may have fewer bits.
        const uint32_t bits = device::description().properties.core.limits.mipmapPrecisionBits;
        const auto steps = static_cast<float>(1U << bits);
        detail.fraction = ir::as<UInt>(ir::roundToInt(levelParameter(context, biased) * steps));
        if (bits != mipmapPrecisionBits)
            detail.fraction = detail.fraction << (mipmapPrecisionBits - bits);
        detail.level = detail.fraction >> mipmapPrecisionBits;
    } else if (state.hasLevels) {
        detail.level = ir::as<UInt>(ir::roundToInt(levelParameter(context, biased)));
    }
    return detail;
}

} // namespace extrema::sampler
