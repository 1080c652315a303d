// Texel cubic filtering: the Catmull-Rom average, the minimum or the maximum of four texels along each axis.
#pragma once

#include "sampler/coordinates/position.hpp"

namespace extrema::sampler {

inline bool isEverCubic(const State& state) {
    return state.cubicMagnification || state.cubicMinification;
}

/// As filterTexels(), for a sampler with a cubic filter. Its other filter may be of any kind.
Texel filterCubic(const Context& context, const Position& position);

} // namespace extrema::sampler
