#pragma once

#include "examples/client/client.hpp"
#include "examples/scenery/math.hpp"

namespace scenery {

struct Vertex {
    Vec3 position;
    Vec3 normal;
    float u = 0;
    float v = 0;
};

/// Counter-clockwise triangles. Each shape is a grid of `columns` by `rows` quadrilaterals.
struct Shape {
    std::vector<Vertex> vertices;
    std::vector<uint32_t> indices;
};

Shape sphere(uint32_t columns, uint32_t rows);
Shape torus(uint32_t columns, uint32_t rows);
/// Spans -1 to 1 in x and z and faces up. The texture repeats `repeats` times across it.
Shape plane(uint32_t columns, uint32_t rows, float repeats);

/// A shape in the device's memory.
struct Mesh {
    Mesh(const client::Device& device, const Shape& shape);
    void bind(const client::Commands& commands) const;

    client::Buffer vertices;
    client::Buffer indices;
    uint32_t indexCount;
};

/// Adds the vertex input of a Mesh (position, normal and texture coordinates), back-face culling and a depth test.
client::GraphicsInfo forMeshes(client::GraphicsInfo info);

} // namespace scenery
