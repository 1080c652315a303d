// Normalized texel coordinate operations, up to the choice of a layer.
#pragma once

#include "sampler/context.hpp"

namespace extrema::sampler {

using Vector = std::array<Float, 3>;

struct Position {
    Vector coordinates; ///< (s, t, r); on a cube, within the face.
    UInt layer;         ///< Absent for a view with no layers. It includes the face.
    UInt face;
};

/// The coordinate operands other than the layer. For a cube they are a direction.
Vector coordinateOperands(const Context& context);

Position normalizedPosition(const Context& context);

} // namespace extrema::sampler
