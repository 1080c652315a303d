// The fixed-function tessellator.
#pragma once

#include <array>
#include <vector>

#include "shader/shader.hpp"

namespace extrema::raster {

struct GraphicsState;

struct TessellationModes {
    shader::Primitive domain = shader::Primitive::Triangles;
    shader::Spacing spacing = shader::Spacing::Equal;
    bool positiveArea = false; ///< Of each triangle, in (u, v).
    bool pointMode = false;
    uint32_t controlPoints = 1;

    uint32_t corners() const { return pointMode ? 1 : domain == shader::Primitive::Isolines ? 2 : 3; }
    bool operator==(const TessellationModes&) const = default;
};

/// Either shader may state each mode.
TessellationModes tessellationModes(const GraphicsState& graphics);

class Tessellator {
public:
    using Levels = std::array<float, 6>; ///< The outer four, then the inner two.

    /// The result is kept, since neighbouring patches often have the same levels.
    void run(const TessellationModes& modes, const Levels& levels);

    uint32_t pointCount() const { return pointCount_; }

    /// Padded to a multiple of the lanes.
    const std::vector<float>& u() const { return u_; }
    const std::vector<float>& v() const { return v_; }

    /// The points of each primitive.
    const std::vector<uint32_t>& primitives() const { return primitives_; }

private:
    /// Coordinates are fixed point, so that x and 1 - x are both exact.
    using Positions = std::vector<int32_t>;
    using Edge = std::vector<uint32_t>;

    uint32_t addPoint(int32_t u, int32_t v);
    void addTriangle(uint32_t a, uint32_t b, uint32_t c);
    void stitch(const Edge& outer, const Edge& inner);
    Positions subdivideInner(float level, std::span<const Positions> outer, float otherLevel) const;
    std::vector<Edge> addRing(uint32_t sides, FunctionRef<uint32_t(uint32_t side)> segments,
                              FunctionRef<uint32_t(uint32_t side, uint32_t step)> point);
    void tessellateTriangle();
    void tessellateQuad();
    void tessellateIsolines();

    TessellationModes modes_;
    Levels levels_{};
    uint32_t pointCount_ = 0;
    std::vector<float> u_;
    std::vector<float> v_;
    std::vector<uint32_t> primitives_;
};

} // namespace extrema::raster
