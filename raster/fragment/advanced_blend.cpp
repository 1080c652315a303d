// The names are those of "Advanced Blend Operations": `s` is the source and `d` the destination.

#include "raster/fragment/advanced_blend.hpp"

namespace extrema::raster {
namespace {

using namespace ir;

/// Applies a function to red, green and blue. Alpha stays.
template <class Function>
Color mapRgb(Color color, const Function& function) {
    for (uint32_t i = 0; i < 3; ++i)
        color[i] = function(color[i]);
    return color;
}

Color premultiply(const Color& color) {
    return mapRgb(color, [&](Float value) { return value * color[3]; });
}

Color unpremultiply(const Color& color) {
    return mapRgb(color, [&](Float value) { return select(color[3] == 0.0F, Float(0), value / color[3]); });
}

Float hardLight(Float s, Float d) {
    return select(s <= 0.5F, 2.0F * s * d, 1.0F - 2.0F * (1.0F - s) * (1.0F - d));
}

Float softLight(Float s, Float d) {
    const Float lighter = select(d <= 0.25F, d * ((16.0F * d - 12.0F) * d + 3.0F), sqrt(d) - d);
    return d + (2.0F * s - 1.0F) * select(s <= 0.5F, d * (1.0F - d), lighter);
}

Float dodge(Float s, Float d) {
    return select(s < 1.0F, min(d / (1.0F - s), 1.0F), Float(1));
}

Float burn(Float s, Float d) {
    return select(s > 0.0F, 1.0F - min((1.0F - d) / s, 1.0F), Float(0));
}

Float pinLight(Float s, Float d) {
    const Float low = 2.0F * s - 1.0F;
    return select(low > d, max(low, 0.0F), min(2.0F * s, d));
}

/// The function f, for the operations that treat each component alone.
Float blendComponent(VkBlendOp op, Float s, Float d) {
    switch (op) {
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_SRC_OVER_EXT:
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT: return s;
    case VK_BLEND_OP_MULTIPLY_EXT: return s * d;
    case VK_BLEND_OP_SCREEN_EXT: return s + d - s * d;
    case VK_BLEND_OP_OVERLAY_EXT: return hardLight(/*s=*/d, /*d=*/s);
    case VK_BLEND_OP_DARKEN_EXT: return min(s, d);
    case VK_BLEND_OP_LIGHTEN_EXT: return max(s, d);
    case VK_BLEND_OP_COLORDODGE_EXT: return select(d <= 0.0F, Float(0), dodge(s, d));
    case VK_BLEND_OP_COLORBURN_EXT: return select(d >= 1.0F, Float(1), burn(s, d));
    case VK_BLEND_OP_HARDLIGHT_EXT: return hardLight(s, d);
    case VK_BLEND_OP_SOFTLIGHT_EXT: return softLight(s, d);
    case VK_BLEND_OP_DIFFERENCE_EXT: return abs(d - s);
    case VK_BLEND_OP_EXCLUSION_EXT: return s + d - 2.0F * s * d;
    case VK_BLEND_OP_INVERT_EXT: return 1.0F - d;
    case VK_BLEND_OP_INVERT_RGB_EXT: return s * (1.0F - d);
    case VK_BLEND_OP_LINEARDODGE_EXT: return min(s + d, 1.0F);
    case VK_BLEND_OP_LINEARBURN_EXT: return max(s + d - 1.0F, 0.0F);
    case VK_BLEND_OP_VIVIDLIGHT_EXT: return select(s < 0.5F, burn(2.0F * s, d), dodge(2.0F * s - 1.0F, d));
    case VK_BLEND_OP_LINEARLIGHT_EXT: return clamp(2.0F * s + d - 1.0F, 0.0F, 1.0F);
    case VK_BLEND_OP_PINLIGHT_EXT: return pinLight(s, d);
    default: return d; // The operations named DST, and those whose X is zero.
    }
}

Float least(const Color& color) {
    return min(min(color[0], color[1]), color[2]);
}

Float greatest(const Color& color) {
    return max(max(color[0], color[1]), color[2]);
}

Float luminosity(const Color& color) {
    return 0.30F * color[0] + 0.59F * color[1] + 0.11F * color[2];
}

Color withLuminosity(const Color& base, const Color& model) {
    const Float difference = luminosity(model) - luminosity(base);
    const Color color = mapRgb(base, [&](Float value) { return value + difference; });
    const Float middle = luminosity(color);
    const Float low = least(color);
    const Float high = greatest(color);
    // A grey that rounding has taken out of range has nothing to scale.
    return mapRgb(color, [&](Float value) {
        value = select((low < 0.0F) & (low < middle), middle + (value - middle) * middle / (middle - low), value);
        return select((high > 1.0F) & (high > middle), middle + (value - middle) * (1.0F - middle) / (high - middle),
                      value);
    });
}

Color withSaturation(const Color& base, const Color& model) {
    const Float own = greatest(base) - least(base);
    return mapRgb(base, [&](Float value) {
        return select(own > 0.0F, (value - least(base)) * (greatest(model) - least(model)) / own, Float(0));
    });
}

/// The function f.
Color blendColor(VkBlendOp op, const Color& s, const Color& d, float rounding) {
    const auto hardMix = [&](uint32_t i) { return select(s[i] + d[i] < 1.0F - rounding, Float(0), Float(1)); };
    switch (op) {
    // It jumps where the sum is 1, which 0.25 and a stored 0.75 must still reach.
    case VK_BLEND_OP_HARDMIX_EXT: return {hardMix(0), hardMix(1), hardMix(2)};
    case VK_BLEND_OP_HSL_HUE_EXT: return withLuminosity(withSaturation(s, d), d);
    case VK_BLEND_OP_HSL_SATURATION_EXT: return withLuminosity(withSaturation(d, s), d);
    case VK_BLEND_OP_HSL_COLOR_EXT: return withLuminosity(s, d);
    case VK_BLEND_OP_HSL_LUMINOSITY_EXT: return withLuminosity(d, s);
    default: return {blendComponent(op, s[0], d[0]), blendComponent(op, s[1], d[1]), blendComponent(op, s[2], d[2])};
    }
}

/// X, Y and Z, from the highest bit: whether to keep the part of the pixel that both cover, that the source alone
/// does, and that the destination alone does.
uint32_t keptRegions(VkBlendOp op) {
    switch (op) {
    case VK_BLEND_OP_ZERO_EXT: return 0b000;
    case VK_BLEND_OP_DST_OUT_EXT: return 0b001;
    case VK_BLEND_OP_SRC_OUT_EXT: return 0b010;
    case VK_BLEND_OP_XOR_EXT: return 0b011;
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_DST_IN_EXT: return 0b100;
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT:
    case VK_BLEND_OP_INVERT_EXT:
    case VK_BLEND_OP_INVERT_RGB_EXT: return 0b101;
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT: return 0b110;
    default: return 0b111;
    }
}

/// The weights p0, p1 and p2 of those parts.
std::array<Float, 3> regionWeights(uint32_t overlap, Float s, Float d) {
    switch (overlap) {
    case VK_BLEND_OVERLAP_CONJOINT_EXT: return {min(s, d), max(s - d, 0.0F), max(d - s, 0.0F)};
    case VK_BLEND_OVERLAP_DISJOINT_EXT: return {max(s + d - 1.0F, 0.0F), min(s, 1.0F - d), min(d, 1.0F - s)};
    default: return {s * d, s * (1.0F - d), d * (1.0F - s)};
    }
}

/// From colours that are not premultiplied.
Color blendRegions(VkBlendOp op, uint32_t overlap, const Color& s, const Color& d, float rounding) {
    const std::array<Float, 3> weights = regionWeights(overlap, s[3], d[3]);
    const Color colors[] = {blendColor(op, s, d, rounding), s, d};
    Color result{0.0F, 0.0F, 0.0F, 0.0F};
    for (uint32_t region = 0; region < 3; ++region)
        for (uint32_t i = 0; i < 4 && (keptRegions(op) & 0b100U >> region) != 0; ++i)
            result[i] = fma(i < 3 ? colors[region][i] : Float(1), weights[region], result[i]);
    return result;
}

/// A component of one of the "Additional RGB Blend Operations", from premultiplied colours.
Float blendAdditional(VkBlendOp op, const Color& s, const Color& d, uint32_t i) {
    const bool isAlpha = i == 3;
    const Float alphaSum = min(s[3] + d[3], 1.0F);
    switch (op) {
    case VK_BLEND_OP_PLUS_EXT: return s[i] + d[i];
    case VK_BLEND_OP_PLUS_CLAMPED_EXT: return min(s[i] + d[i], 1.0F);
    case VK_BLEND_OP_PLUS_CLAMPED_ALPHA_EXT: return min(s[i] + d[i], alphaSum);
    case VK_BLEND_OP_PLUS_DARKER_EXT: return isAlpha ? alphaSum : max(alphaSum - ((s[3] - s[i]) + (d[3] - d[i])), 0.0F);
    case VK_BLEND_OP_MINUS_EXT: return d[i] - s[i];
    case VK_BLEND_OP_MINUS_CLAMPED_EXT: return max(d[i] - s[i], 0.0F);
    case VK_BLEND_OP_CONTRAST_EXT:
        return isAlpha ? d[3] : 0.5F * d[3] + 2.0F * (d[i] - 0.5F * d[3]) * (s[i] - 0.5F * s[3]);
    case VK_BLEND_OP_INVERT_OVG_EXT:
        return isAlpha ? s[3] + d[3] - s[3] * d[3] : s[3] * (1.0F - d[i]) + (1.0F - s[3]) * d[i];
    default: return static_cast<uint32_t>(op - VK_BLEND_OP_RED_EXT) == i ? s[i] : d[i];
    }
}

} // namespace

Color emitAdvancedBlend(VkBlendOp op, const AdvancedBlend& parameters, const Color& source, const Color& destination,
                        float rounding) {
    const bool isAdditional = op >= VK_BLEND_OP_PLUS_EXT;
    const auto prepare = [&](const Color& color, bool isPremultiplied) {
        return isPremultiplied == isAdditional ? color : isAdditional ? premultiply(color) : unpremultiply(color);
    };
    const Color s = prepare(source, parameters.sourcePremultiplied != 0);
    const Color d = prepare(destination, parameters.destinationPremultiplied != 0);
    Color result = isAdditional ? Color() : blendRegions(op, parameters.overlap, s, d, rounding);
    for (uint32_t i = 0; isAdditional && i < 4; ++i)
        result[i] = blendAdditional(op, s, d, i);
    if (parameters.destinationPremultiplied == 0)
        result = unpremultiply(result);
    for (uint32_t i = 0; parameters.clampsResults != 0 && i < 4; ++i)
        result[i] = clamp(result[i], 0.0F, 1.0F);
    return result;
}

} // namespace extrema::raster
