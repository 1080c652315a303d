// These take the place of MinGW's, which would give other bits than a processor's instructions do: its fused
// multiply-add rounds more than once, and the rest follow the x87 unit's mode, which FloatModeScope does not set.
// They serve code that is built for the baseline instruction set, where the mode is always to round to nearest.
#include <emmintrin.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

namespace {

using Wide = unsigned __int128;

constexpr int fractionBits = 52;
constexpr int smallestExponent = -1074;
constexpr uint64_t infinityBits = uint64_t{0x7ff} << fractionBits;

/// magnitude * 2^exponent
struct Number {
    bool isNegative;
    Wide magnitude;
    int exponent;
};

int widthOf(Wide value) {
    const auto high = static_cast<uint64_t>(value >> 64);
    return static_cast<int>(high != 0 ? 64 + std::bit_width(high) : std::bit_width(static_cast<uint64_t>(value)));
}

Number split(double value) {
    const auto bits = std::bit_cast<uint64_t>(value);
    const int biased = static_cast<int>(bits >> fractionBits & 0x7ff);
    const uint64_t hidden = uint64_t{1} << fractionBits;
    return {bits >> 63 != 0, (bits & (hidden - 1)) | (biased != 0 ? hidden : 0),
            smallestExponent + std::max(biased - 1, 0)};
}

/// Leaves room above for a carry, and at least 20 zeros below.
Number atTop(Number number) {
    const int shift = 126 - widthOf(number.magnitude);
    return {number.isNegative, number.magnitude << shift, number.exponent - shift};
}

/// The lowest bit says whether anything was lost, which is all that rounding needs to know of it.
Wide shiftSticky(Wide value, int shift) {
    if (shift >= 128)
        return value != 0;
    return value >> shift | ((value >> shift) << shift != value);
}

double rounded(Number number) {
    const int exponent = std::max(number.exponent + widthOf(number.magnitude) - 1 - fractionBits, smallestExponent);
    const int shift = exponent - number.exponent - 2;
    const auto quarters =
        static_cast<uint64_t>(shift >= 0 ? shiftSticky(number.magnitude, shift) : number.magnitude << -shift);
    const uint64_t mantissa = (quarters + 1 + (quarters >> 2 & 1)) >> 2;
    // The hidden bit, and a carry out of the mantissa, add to the exponent.
    const uint64_t biased = std::min(exponent - smallestExponent, 0x7ff);
    return std::bit_cast<double>(uint64_t{number.isNegative} << 63 |
                                 std::min((biased << fractionBits) + mantissa, infinityBits));
}

/// From `whole` upwards a number has no fraction, so adding that rounds.
template <class Real>
Real roundToEven(Real value, Real whole) {
    const auto magnitude = static_cast<Real>(__builtin_fabs(value));
    return magnitude < whole ? static_cast<Real>(__builtin_copysign(magnitude + whole - whole, value)) : value + 0;
}

} // namespace

extern "C" {

double fma(double a, double b, double c) {
    if (!__builtin_isfinite(a) || !__builtin_isfinite(b) || a == 0 || b == 0)
        return a * b + c;
    if (!__builtin_isfinite(c))
        return c + c;
    if (c == 0)
        return a * b;
    const Number x = split(a);
    const Number y = split(b);
    Number larger = atTop({x.isNegative != y.isNegative, x.magnitude * y.magnitude, x.exponent + y.exponent});
    Number smaller = atTop(split(c));
    if (std::pair(larger.exponent, larger.magnitude) < std::pair(smaller.exponent, smaller.magnitude))
        std::swap(larger, smaller);
    const Wide aligned = shiftSticky(smaller.magnitude, larger.exponent - smaller.exponent);
    larger.magnitude += larger.isNegative == smaller.isNegative ? aligned : -aligned;
    return larger.magnitude != 0 ? rounded(larger) : 0;
}

// The product is exact in double precision. The sum is rounded to odd, after which a second rounding does no harm.
float fmaf(float a, float b, float c) {
    const double product = double{a} * b;
    const double sum = product + c;
    const double part = sum - product;
    const double error = (product - (sum - part)) + (c - part);
    auto bits = std::bit_cast<uint64_t>(sum);
    if (__builtin_isfinite(sum) && error != 0 && bits % 2 == 0)
        bits += (error > 0) == (sum > 0) ? 1 : -1;
    return static_cast<float>(std::bit_cast<double>(bits));
}

double rint(double value) {
    return roundToEven(value, 0x1p52);
}

float rintf(float value) {
    return roundToEven(value, 0x1p23F);
}

double nearbyint(double value) {
    return roundToEven(value, 0x1p52);
}

float nearbyintf(float value) {
    return roundToEven(value, 0x1p23F);
}

double sqrt(double value) {
    return _mm_cvtsd_f64(_mm_sqrt_pd(_mm_set_sd(value)));
}

float sqrtf(float value) {
    return _mm_cvtss_f32(_mm_sqrt_ss(_mm_set_ss(value)));
}
}
