// Emitters for what culling and setup both need of 16 triangles.
#pragma once

#include "raster/draw/draw_state.hpp"
#include "raster/draw/lanes.hpp"

namespace extrema::raster {

struct ScreenTriangles {
    /// `triangles` is the uniform address of 16 of them; spare ones must have readable vertices.
    ScreenTriangles(ir::Pointer vertexStore, ir::Pointer triangles);

    /// Twice the signed area, in square sub-pixels. Exact.
    ir::Double area() const;

    /// The first and last pixel along an axis that the scissor allows and whose samples the triangle may cover.
    /// `spread` is how far samples lie from a pixel's centre, in sub-pixels.
    std::array<ir::Int, 2> pixelRange(uint32_t axis, ir::Pointer state, ir::Int spread) const;

    std::array<ir::Int, 3> position[2];
    std::array<ir::Float, 3> depth;
    std::array<ir::Float, 3> inverseW;
    ir::UInt flags;
};

/// For ScreenTriangles::pixelRange.
int32_t sampleSpread(const DrawState& state);

} // namespace extrema::raster
