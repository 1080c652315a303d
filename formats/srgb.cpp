#include "formats/srgb.hpp"

namespace extrema::formats {
namespace {

using ir::Float;

/// A polynomial in x / `end`. Its coefficients run from the highest power down to the first, and its constant term is
/// the one that gives exactly 1 at `end`.
template <size_t Degree>
Float polynomial(Float x, double end, const double (&coefficients)[Degree]) {
    double divisor = 1;
    for (size_t power = 0; power < Degree; ++power)
        divisor *= end;
    Float sum;
    float sumAtEnd = 0;
    for (const double coefficient : coefficients) {
        const auto scaled = static_cast<float>(coefficient / divisor);
        sum = sum.present() ? fma(sum, x, scaled) : scaled;
        sumAtEnd = static_cast<float>(sumAtEnd * end + scaled);
        divisor /= end;
    }
    return fma(sum, x, static_cast<float>(1 - sumAtEnd * end));
}

} // namespace

Float srgbCodeToLinear(Float code) {
    // Within 0.004 of a code.
    constexpr double curve[] = {-0.083534265, 0.31320387, -0.53194597, 0.76813491, 0.49882060, 0.034447942};
    const Float curved = polynomial(code, 255, curve);
    const Float straight = code * (1 / (255 * 12.92F));
    return select(code <= 0.04045F * 255, straight, curved);
}

Float linearToSrgb(Float linear) {
    // In the square root, where the curve is nearly straight. Within 0.011 of an 8-bit code.
    constexpr double curve[] = {-3.5656587, 16.533826, -32.414368, 35.128449,
                                -23.207144, 9.8621027, -2.9572374, 1.6649642};
    const Float curved = polynomial(sqrt(linear), 1, curve);
    const Float straight = linear * 12.92F;
    return select(linear <= 0.0031308F, straight, curved);
}

} // namespace extrema::formats
