// Where a draw samples its primitives, and how finely it shades them.
#pragma once

#include "raster/draw/draw_state.hpp"

namespace extrema::raster {

/// Derives the sample pattern, conservative rasterization, the shading rate and the unit of the depth bias. The state
/// already knows what shapes it draws.
void deriveSamplingRules(DrawState& state, const Rendering& rendering);

} // namespace extrema::raster
