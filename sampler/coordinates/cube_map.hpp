// Cube map face selection, the coordinate and derivative transformations, and edge handling.
#pragma once

#include "sampler/coordinates/position.hpp"

namespace extrema::sampler {

constexpr uint32_t cubeFaces = 6;

/// The face that a direction selects. In a tie z wins over y, and y over x.
class CubeFace {
public:
    explicit CubeFace(const Vector& direction);

    UInt index() const;

    /// (s, t) within the face, from 0 to 1.
    Vector coordinates() const;

    /// The derivative of those coordinates, from the derivative of the direction.
    Vector transformDerivative(const Vector& derivative) const;

private:
    Float major(const Vector& vector) const;
    Vector selectCoordinates(const Vector& vector) const;

    Mask zIsMajor_;
    Mask yExceedsX_;
    UInt sign_;        ///< The sign bit of the major coordinate.
    Float reciprocal_; ///< Of its magnitude.
    Float s_;          ///< From -1 to 1.
    Float t_;
};

struct CubeTexel {
    Int i;
    Int j;
    UInt face;
    Mask isCorner;
};

/// Takes a texel that is up to one step beyond its face to the neighbouring face. There is no texel beyond a corner:
/// the face's own corner texel stands in for it.
CubeTexel crossCubeEdge(Int i, Int j, UInt face, Int last);

} // namespace extrema::sampler
