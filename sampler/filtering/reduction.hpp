// The arithmetic that combines texels, levels and anisotropic taps: a weighted average, a minimum or a maximum.
#pragma once

#include "sampler/texels/texel_input.hpp"

namespace extrema::sampler {

/// The share of the second of two values: a fraction below one, in the low `precision` bits, which are 8 or 16.
struct Weight {
    UInt bits;
    uint32_t precision = subTexelPrecisionBits;

    UInt numerator() const { return bits & ((1U << precision) - 1); }
    Mask isZero() const { return numerator() == 0U; }
};

/// A value on its way through the filters. It holds floats, or, for averages of 8-bit UNORM texels, two words of
/// 16-bit numbers in which 255 * 256 is one: first the even bytes of the texel, then the odd ones.
using Partial = Texel;

/// A value of zero weight has no effect on any result, whatever its bits.
class Reduction {
public:
    explicit Reduction(const Context& context);

    bool isFixedPoint() const { return isFixedPoint_; }

    Partial ofTexel(const TexelRead& read) const;
    Partial ofSquare(const Square& square, Weight horizontal, Weight vertical) const;
    Partial ofPair(const Partial& first, const Partial& second, Weight weight) const;

    /// These two emit `value` once, in a loop that ends as soon as no lane needs more.
    Partial ofNeighbours(FunctionRef<Partial(UInt index)> value, Weight weight) const;
    /// From 1 to 16 values of equal weight.
    Partial ofTaps(FunctionRef<Partial(UInt index)> value, UInt count) const;

    Texel finish(const Partial& partial) const;

private:
    Partial ofSequence(FunctionRef<Partial(UInt index)> value, FunctionRef<Weight(UInt index)> weight,
                       FunctionRef<Mask(UInt index)> isNeeded) const;
    UInt combineFloats(UInt first, UInt second, Weight weight) const;
    Partial averageBytes(UInt left, UInt right, Weight weight) const;

    const Context& context_;
    bool isFixedPoint_;
    std::array<bool, 2> usesWord_{};
};

} // namespace extrema::sampler
