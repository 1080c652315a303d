#include "rays/trace/geometry.hpp"

namespace extrema::rays {

using ir::Float;
using ir::Mask;
using ir::UInt;

Vector3 transformDirection(MatrixReader matrix, const Vector3& direction) {
    Vector3 result;
    for (uint32_t row = 0; row < 3; ++row) {
        result[row] = matrix(row, 0) * direction[0];
        for (uint32_t column = 1; column < 3; ++column)
            result[row] = fma(matrix(row, column), direction[column], result[row]);
    }
    return result;
}

Vector3 transformPoint(MatrixReader matrix, const Vector3& point) {
    Vector3 result = transformDirection(matrix, point);
    for (uint32_t row = 0; row < 3; ++row)
        result[row] = result[row] + matrix(row, 3);
    return result;
}

Shear Shear::of(const Vector3& origin, const Vector3& direction, const Vector3& inverseDirection) {
    const Vector3 sizes{abs(direction[0]), abs(direction[1]), abs(direction[2])};
    const Mask alongX = sizes[0] > max(sizes[1], sizes[2]);
    const Mask alongY = sizes[1] > sizes[2];
    // The axes are rotated, never swapped, so that they stay right-handed.
    const auto rotated = [&](const auto& vector, uint32_t axis) {
        return select(alongX, vector[(axis + 1) % 3], select(alongY, vector[(axis + 2) % 3], vector[axis]));
    };
    const Float scale = rotated(inverseDirection, 2);
    Shear shear;
    for (uint32_t axis = 0; axis < 3; ++axis) {
        shear.axes[axis] = rotated(std::array<UInt, 3>{0U, 1U, 2U}, axis);
        shear.origin[axis] = rotated(origin, axis);
        shear.factors[axis] = axis == 2 ? scale : -rotated(direction, axis) * scale;
    }
    return shear;
}

TriangleTest::TriangleTest(const Shear& shear, VertexReader coordinate) {
    Vector3 z;
    for (uint32_t vertex = 0; vertex < 3; ++vertex) {
        z[vertex] = coordinate(vertex, 2) - shear.origin[2];
        x_[vertex] = fma(shear.factors[0], z[vertex], coordinate(vertex, 0) - shear.origin[0]);
        y_[vertex] = fma(shear.factors[1], z[vertex], coordinate(vertex, 1) - shear.origin[1]);
    }
    // The products are not fused, so a neighbour gets exactly the opposite number for a shared edge.
    for (uint32_t vertex = 0; vertex < 3; ++vertex) {
        const Float first = x_[(vertex + 1) % 3] * y_[(vertex + 2) % 3];
        edges_[vertex] = first - y_[(vertex + 1) % 3] * x_[(vertex + 2) % 3];
    }
    const Float area = edges_[0] + edges_[1] + edges_[2];
    const Float scale = Float(1.0F) / area;
    barycentrics = {edges_[1] * scale, edges_[2] * scale};
    const Float part = fma(barycentrics[0], z[1] - z[0], z[0]);
    t = fma(barycentrics[1], z[2] - z[0], part) * shear.factors[2];
    isFrontFacing = (ir::as<ir::Int>(area) ^ ir::as<ir::Int>(shear.factors[2])) < 0;
}

Mask TriangleTest::mayHit() const {
    const Mask allAbove = min(min(edges_[0], edges_[1]), edges_[2]) >= 0.0F;
    return allAbove | (max(max(edges_[0], edges_[1]), edges_[2]) <= 0.0F);
}

Mask TriangleTest::isNearEdge() const {
    return min(min(abs(edges_[0]), abs(edges_[1])), abs(edges_[2])) == 0.0F;
}

// Rounding never gives an edge the wrong sign, but it may give it none. Then the products' rounding errors decide. If
// the ray is truly on the edge, it counts as moved a little along x, and far less along y.
Mask TriangleTest::hitsExactly() const {
    Mask allAbove = true;
    Mask allBelow = true;
    for (uint32_t vertex = 0; vertex < 3; ++vertex) {
        const uint32_t from = (vertex + 1) % 3;
        const uint32_t to = (vertex + 2) % 3;
        const auto errorOf = [](Float a, Float b) { return fma(a, b, -(a * b)); };
        Float side = edges_[vertex];
        for (const Float finer :
             {errorOf(x_[from], y_[to]) - errorOf(y_[from], x_[to]), y_[from] - y_[to], x_[to] - x_[from]})
            side = select(side == 0.0F, finer, side);
        allAbove = allAbove & (side > 0.0F);
        allBelow = allBelow & (side < 0.0F);
    }
    return allAbove | allBelow;
}

} // namespace extrema::rays
