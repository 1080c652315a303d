#pragma once

#include <array>

#include "raster/draw/vertex_layout.hpp"
#include "shader/shader.hpp"

namespace extrema::raster {

/// Where a mesh workgroup leaves its outputs: a row of words for each slot, so that neighbouring invocations store
/// neighbouring words. The rows of the vertices come first, in the order of their VertexLayout.
struct MeshLayout {
    MeshLayout() = default;

    /// It leaves out the outputs that nothing reads.
    MeshLayout(const shader::Interface& mesh, const VertexLayout& vertices);

    bool has(uint32_t slot) const { return perPrimitive.holds(slot) || perVertex.has(slot); }
    uint32_t rowBytes(uint32_t slot) const { return perPrimitive.holds(slot) ? primitiveRowBytes : vertexRowBytes; }
    uint32_t rowOffset(uint32_t slot) const;

    VertexLayout perVertex; ///< That of the draw. Its words for per-primitive slots stay zero.
    VertexLayout perPrimitive;
    uint32_t vertexRowBytes = 0;
    uint32_t primitiveRowBytes = 0;
    uint32_t firstPrimitiveRow = 0; ///< In bytes.
    uint32_t bytes = 0;
};

/// What one task asks for, or a draw without a task shader.
struct MeshTask {
    std::array<uint32_t, 3> workgroups;
    std::byte* payload;
};

} // namespace extrema::raster
