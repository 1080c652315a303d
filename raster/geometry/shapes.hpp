// Turns primitives that are not plain triangles inside the guard band into ones that are.
#pragma once

#include "raster/geometry/clipper.hpp"
#include "raster/geometry/vertex_store.hpp"

namespace extrema::raster {

class ShapeMaker {
public:
    ShapeMaker(VertexAllocator& vertices, std::vector<Triangle>& triangles)
        : vertices_(vertices), triangles_(triangles) {}

    void setState(const DrawState& state);

    /// Appends the triangles that draw a primitive. False if clipping leaves nothing of it. `isInside` is
    /// whether its vertices are all in the UnclippedArea.
    bool add(const Triangle& primitive, bool isInside, bool continuesStrip);

private:
    using Polygon = std::span<LooseVertex* const>;

    uint32_t addCorner(LooseVertex& vertex, double x, double y, double generatedS, double generatedT);
    void addFan(std::span<const uint32_t> corners);
    void addPoint(const LooseVertex& vertex);
    void addLine(const LooseVertex& start, const LooseVertex& end);
    void addOutline(Polygon polygon);
    void applyDepthBias(Polygon polygon) const;

    VertexAllocator& vertices_;
    std::vector<Triangle>& triangles_;
    Clipper clipper_;
    const DrawState* state_ = nullptr;
    uint32_t generatedWord_ = 0; ///< Zero if nothing reads the generated words.
    Triangle current_{};
    double stippleDistance_ = 0;
    std::vector<uint32_t> corners_;
};

} // namespace extrema::raster
