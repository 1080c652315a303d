#pragma once

#include <array>
#include <vector>

#include "base/arena.hpp"
#include "raster/draw/draw_state.hpp"
#include "raster/geometry/primitives.hpp"
#include "raster/geometry/vertex_store.hpp"

namespace extrema::raster {

/// One thread's way from a batch of mesh workgroups to primitives for the binner.
class MeshAssembler {
public:
    explicit MeshAssembler(VertexAllocator& vertices) : vertices_(vertices) {}

    /// The batch's `firstInstance` is its task, and its primitives are that task's workgroups. The vertices go into the
    /// store, which is not drained meanwhile.
    void run(const Batch& batch, Primitives& primitives);

private:
    /// A per-primitive output that later stages read from the provoking vertex.
    struct Attribute {
        const uint32_t* row;
        uint32_t offset; ///< From a vertex's address.
    };

    void prepare(const DrawState& state);
    const uint32_t* rowOf(uint32_t slot) const;
    void assemble(uint32_t firstVertex, uint32_t vertexCount, uint32_t count, Primitives& primitives);
    uint32_t withAttributes(uint32_t vertex, uint32_t primitive);

    VertexAllocator& vertices_;
    const DrawState* state_ = nullptr;
    AlignedBytes sharedMemory_;
    AlignedBytes outputMemory_;
    std::byte* outputs_ = nullptr;
    std::array<const uint32_t*, 3> indices_{};
    const uint32_t* ids_ = nullptr; ///< Null if the shader writes none, as is `culled_`.
    const uint32_t* culled_ = nullptr;
    std::vector<Attribute> attributes_;
};

} // namespace extrema::raster
