// The arithmetic of rays. Each emitter gives the same bits whether its lanes are rays, triangles, or all the same.
#pragma once

#include "rays/trace/rows.hpp"

namespace extrema::rays {

/// An element of a matrix of three rows and four columns.
using MatrixReader = FunctionRef<ir::Float(uint32_t row, uint32_t column)>;

Vector3 transformPoint(MatrixReader matrix, const Vector3& point);
Vector3 transformDirection(MatrixReader matrix, const Vector3& direction);

/// The map after which a ray runs from the origin along z, so that a triangle test is a test in the plane. Every
/// triangle maps a shared vertex to the same point, which makes the test watertight (Woop, Benthin and Wald, 2013).
struct Shear {
    static Shear of(const Vector3& origin, const Vector3& direction, const Vector3& inverseDirection);

    std::array<ir::UInt, 3> axes; ///< The last is the one that the ray runs most along.
    Vector3 origin;               ///< In that order, as are the vertices.
    Vector3 factors;
};

class TriangleTest {
public:
    /// A coordinate of a vertex, on the axis of the shear that has this index.
    using VertexReader = FunctionRef<ir::Float(uint32_t vertex, uint32_t axis)>;

    TriangleTest(const Shear& shear, VertexReader coordinate);

    /// Whether the ray's line passes through the triangle, or meets an edge as far as rounding can tell.
    ir::Mask mayHit() const;
    ir::Mask isNearEdge() const;

    /// Decides what mayHit() leaves open. Of the triangles around an edge or a vertex, exactly one is hit.
    ir::Mask hitsExactly() const;

    ir::Mask isFrontFacing;
    std::array<ir::Float, 2> barycentrics;
    ir::Float t;

private:
    Vector3 x_;
    Vector3 y_;
    Vector3 edges_; ///< Twice the area between the ray and the edge opposite each vertex.
};

} // namespace extrema::rays
