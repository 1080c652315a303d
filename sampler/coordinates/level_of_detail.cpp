#include "sampler/coordinates/level_of_detail.hpp"

#include "ir/math.hpp"
#include "sampler/coordinates/cube_map.hpp"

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

} // namespace

ScaleFactor scaleFactor(const Context& context) {
    if (context.operands.lod.present())
        return {ir::as<Float>(context.operands.lod)};

    const Derivatives derivative = derivatives(context);
    const Float squaredX = squaredLength(context, derivative.x);
    const Float squaredY = squaredLength(context, derivative.y);
    const Float squaredMajor = max(squaredX, squaredY);
    if (!context.state.anisotropic)
        return {ir::log2OfNormal(squaredMajor) * 0.5F};

    // A footprint narrower than a texel counts as one texel wide: closer taps would add nothing.
    const Float squaredMinor = max(min(squaredX, squaredY), 1.0F);
    const auto limit = context.samplerField<Float>(offsetof(Sampler, maxAnisotropy));
    const Float squaredRatio = clamp(squaredMajor / squaredMinor, 1.0F, limit * limit);
    ScaleFactor factor{ir::log2OfNormal(squaredMajor / squaredRatio) * 0.5F};
    factor.anisotropy.taps = ceil(sqrt(squaredRatio) - tapTolerance);
    for (uint32_t axis = 0; axis < context.axes(); ++axis)
        factor.anisotropy.majorAxis[axis] = select(squaredX > squaredY, derivative.x[axis], derivative.y[axis]);
    return factor;
}

Float biasedLod(const Context& context, const ScaleFactor& factor) {
    auto bias = context.samplerField<Float>(offsetof(Sampler, mipLodBias));
    if (context.operands.bias.present())
        bias = clamp(bias + context.operands.bias, -maxLodBias, maxLodBias);
    return factor.baseLod + bias;
}

Float clampLod(const Context& context, Float biased) {
    auto minLod = context.samplerField<Float>(offsetof(Sampler, minLod));
    if (context.operands.minLod.present())
        minLod = max(context.operands.minLod, minLod);
    return clamp(biased, minLod, context.samplerField<Float>(offsetof(Sampler, maxLod)));
}

Float levelParameter(const Context& context, Float lod) {
    if (!context.state.hasLevels)
        return 0.0F;
    const auto minLod = context.viewField<Float>(offsetof(View, minLod));
    const Float level = clamp(lod, minLod, context.viewField<Float>(offsetof(View, maxLod)));
    return context.state.linearMipmaps ? level : ceil(level + 0.5F) - 1.0F;
}

LevelOfDetail selectLevels(const Context& context) {
    const State& state = context.state;
    LevelOfDetail detail{0U, {}, state.linearMagnification != 0};
    const bool filtersDiffer = state.linearMagnification != state.linearMinification;
    if (state.unnormalized || !(state.hasLevels || state.anisotropic || filtersDiffer))
        return detail;

    const ScaleFactor factor = scaleFactor(context);
    const Float lod = clampLod(context, biasedLod(context, factor));
    detail.anisotropy = factor.anisotropy;
    if (filtersDiffer)
        detail.linear = state.linearMinification ? lod > 0.0F : lod <= 0.0F;
    if (state.linearMipmaps) {
        constexpr auto steps = static_cast<float>(1U << mipmapPrecisionBits);
        detail.fraction = ir::as<UInt>(ir::roundToInt(levelParameter(context, lod) * steps));
        detail.level = detail.fraction >> mipmapPrecisionBits;
    } else if (state.hasLevels) {
        detail.level = ir::as<UInt>(ir::roundToInt(levelParameter(context, lod)));
    }
    return detail;
}

} // namespace extrema::sampler
