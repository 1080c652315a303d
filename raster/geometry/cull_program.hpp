#pragma once

#include "raster/draw/draw_state.hpp"

namespace extrema::raster {

struct CullArguments {
    const DrawState* state;
    const std::byte* vertexStore;
    const Triangle* triangles;
    uint32_t count;
    uint32_t hasFacing; ///< Zero if they stand for points or lines.

    // For each triangle that is kept: its index times two, plus one if it faces back; and its first and last tiles, as
    // the bytes x0, y0, x1, y1.
    uint32_t* kept;
    uint32_t* tiles;
    uint32_t keptCount;
};

/// Drops the triangles that are culled, have no area, or lie between samples or outside the scissor.
execution::SharedProgram cullProgram(const DrawState& state);

} // namespace extrema::raster
