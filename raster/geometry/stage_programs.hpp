// The programs of the shader stages before rasterization.
#pragma once

#include "raster/draw/draw_state.hpp"
#include "raster/geometry/tessellator.hpp"

namespace extrema::raster {

/// Shared by the four stages; each reads the members that concern it. Arrays are padded to a multiple of the lanes.
struct StageArguments {
    const Draw* draw = nullptr;
    const std::byte* inputs = nullptr;       ///< The store of the vertices that come in.
    const uint32_t* inputVertices = nullptr; ///< Their offsets, by primitive; for a vertex shader, their indices.
    std::byte* outputs = nullptr;            ///< The first group that is written.
    uint32_t count = 0;                      ///< Of vertices, domain points or primitives.
    uint32_t needsClipping = 0;              ///< Set if an output does.

    const uint32_t* instances = nullptr; ///< Vertex: from the draw's first, for each vertex or once for all.

    const uint32_t* undefinedInputs = nullptr; ///< Vertex, under the checks: see checkFetches().
    const uint32_t* primitiveIds = nullptr;
    const float* domain[2] = {};

    /// Geometry: for each invocation, a count for each lane, and then a marker for each lane of each vertex.
    uint32_t* emitted = nullptr;
};

/// A geometry shader's marker is the vertex's stream, with this bit if it begins a strip.
constexpr uint32_t beginsStrip = 0x100;

execution::SharedProgram vertexProgram(const DrawState& state, bool instancePerLane);

/// One patch, with an instance for each 16 control points. Its own outputs lie with those of control point 0.
execution::SharedProgram controlProgram(const DrawState& state);

execution::SharedProgram evaluationProgram(const DrawState& state);

/// A primitive in each lane, and an instance for each invocation. Each vertex that a lane emits goes to the next group.
execution::SharedProgram geometryProgram(const DrawState& state);

} // namespace extrema::raster
