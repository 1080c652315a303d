// From (s, t, r) to (u, v, w) and on to (i, j, k); and the wrapping operation.
#pragma once

#include "sampler/coordinates/position.hpp"

namespace extrema::sampler {

/// Where one level is read.
struct Footprint {
    Level level;

    /// In units of the sub-texel precision, from the centre of texel 0, and not yet wrapped. The whole part is the
    /// first texel, and the fraction is the weight of the second.
    std::array<Int, 3> fixedPoint;

    UInt layer; ///< Or slice. Absent for a view that has neither.
    UInt face;
    Mask sliceIsBorder = false;
    bool isPrefetched = false; ///< Or lies beside what is.
};

/// `linear` says which lanes want the texels of a linear filter. The others get the nearest, with no fraction.
Footprint locateTexels(const Context& context, const Position& position, const Level& level, Mask linear);

/// The whole part of a fixed-point coordinate.
Int firstTexel(Int fixedPoint);

/// Whether the axis is clamped so that its first texel is inside the image, and its second too unless that has no
/// weight. Then no wrapping is left to do.
bool isClampedEarly(const Context& context, uint32_t axis);

struct Wrapped {
    UInt index; ///< Inside the image, even for a border texel.
    Mask isBorder;
};

Wrapped wrap(const Context& context, const Level& level, uint32_t axis, Int index);

} // namespace extrema::sampler
