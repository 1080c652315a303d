// Elementary functions as polynomials in the IR, so that they give the same bits on every machine. Each meets Vulkan's
// precision table, and treats zeros, infinities and NaN as C does unless its comment says otherwise. Subnormal operands
// count as zero in logarithms and inverseSqrt, and exponentials give no subnormal results.
#pragma once

#include "ir/typed.hpp"

namespace extrema::ir {

/// Exact for whole numbers.
Float exp2(Float x);

/// Exact for powers of two.
Float log2(Float x);

/// A cheaper log2 for a positive, normal `x`. Zero gives -127, and infinity 128.
Float log2OfNormal(Float x);

Float exp(Float x);
Float log(Float x);

/// exp2(y * log2(x)), as Vulkan defines it: NaN for a negative `x`, and for 0 to the power of 0. A small
/// whole constant `y` becomes a product instead.
Float pow(Float x, Float y);

Float inverseSqrt(Float x);

/// A cheaper inverseSqrt for a positive, normal `x`. Zero gives a large finite number.
Float inverseSqrtOfNormal(Float x);

Float sin(Float x);
Float cos(Float x);
Float tan(Float x);
Float asin(Float x);
Float acos(Float x);
Float atan(Float x);
Float atan2(Float y, Float x);

Float sinh(Float x);
Float cosh(Float x);
Float tanh(Float x);
Float asinh(Float x);
Float acosh(Float x);
Float atanh(Float x);

Float copySign(Float magnitude, Float sign);

Float ldexp(Float x, Int exponent);
Double ldexp(Double x, Int exponent);

/// The significand, with a magnitude in [0.5, 1). Zero, infinity and NaN come back as they are, with an exponent of 0.
Float frexp(Float x, Int& exponent);
Double frexp(Double x, Int& exponent);

} // namespace extrema::ir
