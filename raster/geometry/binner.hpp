#pragma once

#include "raster/geometry/bins.hpp"
#include "raster/geometry/primitives.hpp"
#include "raster/geometry/shapes.hpp"

namespace extrema::raster {

/// Takes the last stage's primitives through clipping and culling into one worker's bins.
class Binner {
public:
    explicit Binner(VertexAllocator& vertices)
        : vertices_(vertices), bins_(vertices.store()), shapes_(vertices, triangles_) {}

    /// Empties the bins, and forgets the states that it has seen.
    void reset(const TileGrid& grid);

    /// Returns how many primitives come through clipping.
    uint32_t add(const Draw& draw, uint32_t batch, const Primitives& primitives);

    const Bins& bins() const { return bins_; }

private:
    void collectPlainTriangles(const Primitives& primitives, uint32_t flags, uint32_t batch);
    uint32_t collectShapes(const Draw& draw, const Primitives& primitives, uint32_t batch);
    void cullAndBin(const DrawState& state);

    VertexAllocator& vertices_;
    Bins bins_;
    std::vector<Triangle> triangles_;
    std::vector<uint32_t> kept_;
    ShapeMaker shapes_;
    const DrawState* shapesState_ = nullptr;
};

} // namespace extrema::raster
