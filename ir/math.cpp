// The coefficients are minimax fits, lowest power first, over the range that each reduction leaves.
#include "ir/math.hpp"

#include <initializer_list>
#include <limits>
#include <numbers>

namespace extrema::ir {

namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();
constexpr float notANumber = std::numeric_limits<float>::quiet_NaN();
constexpr float smallestNormal = std::numeric_limits<float>::min();
constexpr float pi = std::numbers::pi_v<float>;
constexpr float log2OfE = std::numbers::log2e_v<float>;
constexpr uint32_t signBit = 0x80000000;

/// Adding this rounds a small number to a whole one, which the low bits of the sum then hold.
constexpr float rounder = 0x1.8p23F;

Float polynomial(Float x, std::initializer_list<float> coefficients) {
    const float* coefficient = coefficients.end() - 1;
    Float sum = *coefficient;
    while (coefficient != coefficients.begin())
        sum = fma(sum, x, *--coefficient);
    return sum;
}

Float flipSign(Float value, UInt sign) {
    return as<Float>(as<UInt>(value) ^ sign);
}

/// `result` where `x` is positive and normal, and otherwise what the function gives at the ends of its domain.
Float withEndsOfDomain(Float x, Float result, float atZero, float atInfinity) {
    const Float high = select(x == infinity, atInfinity, result);
    const Float low = select(x >= 0.0F, Float(atZero), notANumber);
    return select(x >= smallestNormal, high, low);
}

Float wholePower(Float x, uint32_t exponent) {
    if (exponent == 1)
        return x;
    const Float root = wholePower(x, exponent / 2);
    const Float square = root * root;
    return exponent % 2 != 0 ? square * x : square;
}

/// An angle as `rest` plus a whole number of half turns.
struct ReducedAngle {
    Float rest; ///< In [-pi/2, pi/2].
    UInt sign;  ///< The sign bit, for an odd number of half turns.

    explicit ReducedAngle(Float angle) {
        const Float biased = fma(angle, std::numbers::inv_pi_v<float>, rounder);
        const Float halfTurns = biased - rounder;
        rest = fma(halfTurns, -pi, angle);
        rest = fma(halfTurns, static_cast<float>(pi - std::numbers::pi), rest);
        sign = as<UInt>(biased) << 31U;
    }

    Float sine() const {
        const Float square = rest * rest;
        const Float tail = polynomial(square, {-0.166666597F, 0.00833306462F, -0.000198094756F, 2.60548177e-06F});
        return fma(rest * square, tail, rest);
    }

    Float cosine() const {
        return polynomial(rest * rest, {1.0F, -0.499999315F, 0.0416639745F, -0.00138557982F, 2.31912709e-05F});
    }

    /// The reduction loses all precision for huge angles; the result still stays in range.
    Float restore(Float value) const { return flipSign(min(1.0F, max(-1.0F, value)), sign); }
};

/// For `x` in [0, 1].
Float reducedAtan(Float x) {
    const Float square = x * x;
    const Float tail = polynomial(square, {-0.333323926F, 0.199742138F, -0.140413284F, 0.0996847451F, -0.0602031536F,
                                           0.0247340817F, -0.0048225401F});
    return fma(x * square, tail, x);
}

/// asin(|x|) up to a half; and beyond that, acos(|x|) / 2.
Float reducedAsin(Float magnitude, Mask beyondHalf) {
    const Float folded = fma(magnitude, -0.5F, 0.5F);
    const Float square = select(beyondHalf, folded, magnitude * magnitude);
    const Float root = select(beyondHalf, sqrt(folded), magnitude);
    const Float tail = polynomial(square, {0.16665563F, 0.0754093602F, 0.0400071777F, 0.0500108674F});
    return fma(root * square, tail, root);
}

/// It overflows when exp does, as in the formulas by which Vulkan defines sinh and cosh.
Float halfExp(Float x) {
    return exp(abs(x)) * 0.5F;
}

/// Near zero an odd function is its Taylor series, where the closed form would cancel.
Float oddFunction(Float x, Float magnitude, float third, float fifth) {
    const Float square = x * x;
    const Float tail = fma(square, fifth, third);
    const Float series = fma(x * square, tail, x);
    const Float closed = copySign(magnitude, x);
    return select(square < 0x1p-8F, series, closed);
}

/// log(x + sqrt(x * x + addend)), without overflow in the square.
Float inverseHyperbolic(Float x, float addend) {
    const Mask huge = x > 0x1p24F;
    const Float sum = x + sqrt(fma(x, x, addend));
    const Float logarithm = log(select(huge, x, sum));
    return logarithm + select(huge, Float(std::numbers::ln2_v<float>), 0.0F);
}

template <class Scalar>
struct Encoding {
    using Word = std::conditional_t<sizeof(Scalar) == 8, uint64_t, uint32_t>;
    static constexpr Word fractionBits = std::numeric_limits<Scalar>::digits - 1;
    static constexpr int32_t bias = std::numeric_limits<Scalar>::max_exponent - 1;
    static constexpr Word exponentMask = Word{2 * bias + 1} << fractionBits;

    static Typed<Scalar> powerOfTwo(Int exponent) {
        return as<Typed<Scalar>>(to<Typed<Word>>(exponent + bias) << fractionBits);
    }

    /// The largest factor comes last, so that only that step can round.
    static Typed<Scalar> scale(Typed<Scalar> x, Int exponent) {
        const Int whole = clamp(exponent, 3 * (1 - bias), 3 * bias);
        const Int last = clamp(whole, 1 - bias, bias);
        const Int second = clamp(whole - last, 1 - bias, bias);
        for (const Int part : {whole - last - second, second, last})
            x = x * powerOfTwo(part);
        return x;
    }

    static Typed<Scalar> split(Typed<Scalar> x, Int& exponent) {
        const Typed<Scalar> magnitude = abs(x);
        const Mask subnormal = magnitude < std::numeric_limits<Scalar>::min();
        const Typed<Word> bits = as<Typed<Word>>(x * select(subnormal, Typed<Scalar>(Scalar{0x1p60}), Scalar{1}));
        const Int biased = to<Int>((bits & exponentMask) >> fractionBits);
        const Mask nonZero = magnitude > Scalar{0};
        const Mask ordinary = nonZero & (magnitude < std::numeric_limits<Scalar>::infinity());
        exponent = select(ordinary, biased - select(subnormal, Int(bias + 59), bias - 1), 0);
        return select(ordinary, as<Typed<Scalar>>((bits & ~exponentMask) | (Word{bias - 1} << fractionBits)), x);
    }
};

} // namespace

Float exp2(Float x) {
    const Float bounded = min(128.0F, max(-127.0F, x));
    const Float whole = floor(bounded);
    const Float scale = as<Float>(as<UInt>(whole + (rounder + 127.0F)) << 23U);
    const Float fraction =
        polynomial(bounded - whole, {1.0F, 0.693152338F, 0.240153395F, 0.0558366114F, 0.00896959068F, 0.00188806502F});
    return fraction * scale;
}

Float log2OfNormal(Float x) {
    constexpr int32_t rootHalfBits = 0x3f3504f3;
    const Int shifted = as<Int>(x) - rootHalfBits;
    const Float rest = as<Float>((shifted & 0x7fffff) + rootHalfBits) - 1.0F;
    const Float slope = polynomial(rest, {1.4426949F, -0.721352816F, 0.480923235F, -0.360239655F, 0.287098706F,
                                          -0.24887684F, 0.234042376F, -0.145811796F});
    return fma(rest, slope, to<Float>(shifted >> 23));
}

Float log2(Float x) {
    return withEndsOfDomain(x, log2OfNormal(x), -infinity, infinity);
}

Float exp(Float x) {
    return exp2(x * log2OfE);
}

Float log(Float x) {
    return log2(x) * std::numbers::ln2_v<float>;
}

Float pow(Float x, Float y) {
    if (const auto bits = Builder::current().constantBits(y.value)) {
        const auto exponent = std::bit_cast<float>(static_cast<uint32_t>(*bits));
        if (exponent >= 1 && exponent <= 8 && exponent == static_cast<float>(static_cast<uint32_t>(exponent)))
            return wholePower(x, static_cast<uint32_t>(exponent));
    }
    return exp2(y * log2(x));
}

// A first guess from the bits, a tuned Newton step, and a cubic step: several times the throughput of the divider.
Float inverseSqrtOfNormal(Float x) {
    const Float guess = as<Float>(0x5f1ffff9U - (as<UInt>(x) >> 1U));
    const Float correction = fma(x * guess * guess, -0.703952253F, 1.68191409F);
    const Float close = guess * correction;
    const Float excess = fma(x * close, close, -1.0F);
    const Float slope = fma(excess, 0.375F, -0.5F);
    return fma(close * excess, slope, close);
}

Float inverseSqrt(Float x) {
    const Float result = withEndsOfDomain(x, inverseSqrtOfNormal(x), infinity, 0.0F);
    return copySign(result, x);
}

Float sin(Float x) {
    const ReducedAngle angle(x);
    return angle.restore(angle.sine());
}

Float cos(Float x) {
    const ReducedAngle angle(x);
    return angle.restore(angle.cosine());
}

Float tan(Float x) {
    const ReducedAngle angle(x);
    const Float sine = angle.sine();
    return sine / angle.cosine();
}

Float asin(Float x) {
    const Mask beyondHalf = abs(x) > 0.5F;
    const Float reduced = reducedAsin(abs(x), beyondHalf);
    return copySign(select(beyondHalf, fma(reduced, -2.0F, pi / 2), reduced), x);
}

Float acos(Float x) {
    const Mask beyondHalf = abs(x) > 0.5F;
    const Float reduced = copySign(reducedAsin(abs(x), beyondHalf), x);
    const Float outer = fma(reduced, 2.0F, select(x < 0.0F, Float(pi), 0.0F));
    return select(beyondHalf, outer, pi / 2 - reduced);
}

Float atan(Float x) {
    const Float magnitude = abs(x);
    const Mask steep = magnitude > 1.0F;
    const Float reduced = reducedAtan(select(steep, 1.0F / magnitude, magnitude));
    return copySign(select(steep, pi / 2 - reduced, reduced), x);
}

Float atan2(Float y, Float x) {
    const Float rise = abs(y);
    const Float run = abs(x);
    const Mask steep = rise > run;
    const Float smaller = select(steep, run, rise);
    const Float larger = select(steep, rise, run);
    // Two zeros, or two infinities, have no quotient.
    const Float diagonal = select(larger == 0.0F, Float(0.0F), 1.0F);
    const Float quotient = smaller / larger;
    Float angle = reducedAtan(select(smaller == larger, diagonal, quotient));
    angle = select(steep, pi / 2 - angle, angle);
    const Mask leftward = as<Int>(x) < 0;
    return copySign(select(leftward, pi - angle, angle), y);
}

Float sinh(Float x) {
    const Float half = halfExp(x);
    return oddFunction(x, half - 0.25F / half, 1.0F / 6, 1.0F / 120);
}

Float cosh(Float x) {
    const Float half = halfExp(x);
    return half + 0.25F / half;
}

Float tanh(Float x) {
    const Float grown = exp2(abs(x) * (2 * log2OfE));
    return oddFunction(x, 1.0F - 2.0F / (grown + 1.0F), -1.0F / 3, 2.0F / 15);
}

Float asinh(Float x) {
    return oddFunction(x, inverseHyperbolic(abs(x), 1.0F), -1.0F / 6, 3.0F / 40);
}

Float acosh(Float x) {
    return inverseHyperbolic(x, -1.0F);
}

Float atanh(Float x) {
    const Float above = 1.0F + abs(x);
    return oddFunction(x, log2(above / (1.0F - abs(x))) * (std::numbers::ln2_v<float> / 2), 1.0F / 3, 1.0F / 5);
}

Float copySign(Float magnitude, Float sign) {
    const Float positive = abs(magnitude);
    return flipSign(positive, as<UInt>(sign) & signBit);
}

Float ldexp(Float x, Int exponent) {
    return Encoding<float>::scale(x, exponent);
}

Double ldexp(Double x, Int exponent) {
    return Encoding<double>::scale(x, exponent);
}

Float frexp(Float x, Int& exponent) {
    return Encoding<float>::split(x, exponent);
}

Double frexp(Double x, Int& exponent) {
    return Encoding<double>::split(x, exponent);
}

} // namespace extrema::ir
