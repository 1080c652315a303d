// The fixed-function programs that find a tile's fragments. They take TileArguments.
#pragma once

#include "raster/tile/tile_data.hpp"

namespace extrema::raster {

/// Sets up 16 triangles at a time, and lists the blocks that each may touch.
execution::SharedProgram setupProgram(const DrawState& state, const Rendering& rendering);

/// Finds the covered samples of each listed block, and makes the early depth and stencil tests.
execution::SharedProgram coverageProgram(const DrawState& state, const Rendering& rendering);

} // namespace extrema::raster
