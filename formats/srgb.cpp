// The sRGB transfer functions, as minimax polynomials that are exact at 0 and 1.
#include "formats/texel.hpp"

namespace extrema::formats {
namespace {

using ir::Float;

/// `coefficients` run from the highest power down to the first. The constant term is the one that takes 1 to 1.
template <size_t Degree>
Float polynomial(Float x, const float (&coefficients)[Degree]) {
    Float sum = coefficients[0];
    float sumAtOne = coefficients[0];
    for (size_t index = 1; index < Degree; ++index) {
        sum = fma(sum, x, coefficients[index]);
        sumAtOne += coefficients[index];
    }
    return fma(sum, x, 1 - sumAtOne);
}

} // namespace

Float srgbToLinear(Float encoded) {
    // Within 0.004 of an 8-bit code.
    constexpr float curve[] = {-0.083534265F, 0.31320387F, -0.53194597F, 0.76813491F, 0.49882060F, 0.034447942F};
    const Float curved = polynomial(encoded, curve);
    const Float straight = encoded * (1 / 12.92F);
    return select(encoded <= 0.04045F, straight, curved);
}

Float linearToSrgb(Float linear) {
    // In the square root, where the curve is nearly straight. Within 0.011 of an 8-bit code.
    constexpr float curve[] = {-3.5656587F, 16.533826F, -32.414368F, 35.128449F,
                               -23.207144F, 9.8621027F, -2.9572374F, 1.6649642F};
    const Float curved = polynomial(sqrt(linear), curve);
    const Float straight = linear * 12.92F;
    return select(linear <= 0.0031308F, straight, curved);
}

} // namespace extrema::formats
