// Emitters for what culling and setup both need of 16 triangles.
#pragma once

#include "raster/draw/draw_state.hpp"
#include "raster/draw/lanes.hpp"

namespace extrema::raster {

struct ScreenTriangles {
    /// What the emitters are specialised on.
    struct Key {
        explicit Key(const DrawState& state)
            : arePoints(state.drawsPoints ? 1 : 0), perViewport(state.graphics.viewportCount > 1 ? 1 : 0) {}

        uint16_t arePoints;
        uint16_t perViewport;
    };

    /// Pixels along an axis.
    struct Range {
        ir::Int first;
        ir::Int last;
    };

    /// A small triangle is less than this wide and high, in sub-pixels. Its arithmetic fits fewer bits.
    static constexpr int32_t smallExtent = 1 << 14;

    /// `triangles` is the uniform address of 16 of them; spare ones must have readable vertices.
    ScreenTriangles(Key key, ir::Pointer state, ir::Pointer vertexStore, ir::Pointer triangles);

    /// Uniform: whether all are small.
    ir::Mask areSmall() const;

    /// Twice the signed area, in square sub-pixels, correctly rounded.
    ir::Float area() const;

    /// The pixels whose samples the triangle may cover. `spread` is how far samples lie from a pixel's centre, in
    /// sub-pixels.
    Range touched(uint32_t axis, ir::Int spread) const;

    /// The pixels that the scissor allows.
    Range allowed(uint32_t axis) const;

    /// Of a point, these are its top left, top right and bottom left corners.
    std::array<ir::Int, 3> position[2];
    std::array<ir::Float, 3> depth;
    std::array<ir::Float, 3> inverseW;

private:
    void widenPoints(ir::Pointer vertexStore, ir::Pointer triangles);
    Range extent(uint32_t axis) const;

    ir::Pointer state_;
    ir::UInt viewport_; ///< Absent if there is only one.
};

} // namespace extrema::raster
