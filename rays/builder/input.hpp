// What a structure is built from, and how its primitives are read. The caller has checked that all of it is readable.
#pragma once

#include <optional>
#include <vector>

#include "formats/format.hpp"
#include "rays/builder/bounds.hpp"
#include "rays/structure.hpp"

namespace extrema::rays {

struct Geometry {
    uint32_t count = 0;
    bool isOpaque = false;
    const std::byte* data = nullptr; ///< Vertices, boxes, instances, or the addresses of instances.
    uint64_t stride = 0;

    // Triangles.
    const formats::Format* format = nullptr;
    const std::byte* indices = nullptr;
    uint32_t indexBytes = 0; ///< Zero without indices.
    uint32_t firstVertex = 0;
    const std::byte* transform = nullptr;

    // Instances.
    bool hasAddresses = false;
    uint64_t (*addressOfReference)(uint64_t) = nullptr; ///< Null where a reference is an address already.

    uint32_t vertexOf(uint64_t corner) const;

    /// The lowest and the highest that the triangles use. There is at least one triangle.
    std::pair<uint32_t, uint32_t> vertexRange() const;

    /// How much of a vertex is read.
    uint32_t vertexBytes() const;

    const std::byte* instanceAt(uint32_t index) const;
};

struct Input {
    Contents contents = Contents::Triangles;
    std::vector<Geometry> geometries;

    uint64_t primitiveCount() const;
};

bool isVertexFormat(const formats::Format& format);

/// Where a primitive is. Nothing if it is inactive; empty if it is active and yet no ray can hit it.
using Extent = std::optional<Bounds>;

using Triangle = std::array<Point, 3>;

Extent readTriangle(const Geometry& geometry, uint32_t index, Triangle& triangle);
Extent readBox(const Geometry& geometry, uint32_t index);

/// Throws if the instance does not refer to a bottom level that has been built.
Extent readInstance(const Geometry& geometry, uint32_t index, InstanceLeaf& leaf);

} // namespace extrema::rays
