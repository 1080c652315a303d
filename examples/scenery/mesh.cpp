#include "examples/scenery/mesh.hpp"

#include <cmath>
#include <cstddef>

namespace scenery {
namespace {

template <class Surface>
Shape tessellate(uint32_t columns, uint32_t rows, Surface surface) {
    Shape shape;
    shape.vertices.reserve(size_t{columns + 1} * (rows + 1));
    shape.indices.reserve(size_t{6} * columns * rows);
    for (uint32_t row = 0; row <= rows; ++row)
        for (uint32_t column = 0; column <= columns; ++column)
            shape.vertices.push_back(surface(static_cast<float>(column) / static_cast<float>(columns),
                                             static_cast<float>(row) / static_cast<float>(rows)));
    for (uint32_t row = 0; row < rows; ++row) {
        for (uint32_t column = 0; column < columns; ++column) {
            const uint32_t upper = row * (columns + 1) + column;
            const uint32_t lower = upper + columns + 1;
            for (const uint32_t index : {upper, lower, upper + 1, upper + 1, lower, lower + 1})
                shape.indices.push_back(index);
        }
    }
    return shape;
}

Vec3 direction(float longitude, float fromPole) {
    return {std::sin(fromPole) * std::sin(longitude), std::cos(fromPole), std::sin(fromPole) * std::cos(longitude)};
}

} // namespace

Shape sphere(uint32_t columns, uint32_t rows) {
    return tessellate(columns, rows, [](float u, float v) {
        const Vec3 normal = direction(2 * pi * u, pi * v);
        return Vertex{normal, normal, 2 * u, v};
    });
}

Shape torus(uint32_t columns, uint32_t rows) {
    return tessellate(columns, rows, [](float u, float v) {
        constexpr float ring = 0.7F;
        constexpr float tube = 0.3F;
        const Vec3 centre = direction(2 * pi * u, pi / 2);
        const Vec3 normal = direction(2 * pi * u, 2 * pi * v);
        const Vec3 position{ring * centre.x + tube * normal.x, tube * normal.y, ring * centre.z + tube * normal.z};
        return Vertex{position, normal, 2 * u, v};
    });
}

Shape plane(uint32_t columns, uint32_t rows, float repeats) {
    return tessellate(columns, rows, [=](float u, float v) {
        return Vertex{{2 * u - 1, 0, 2 * v - 1}, {0, 1, 0}, repeats * u, repeats * v};
    });
}

Mesh::Mesh(const client::Device& device, const Shape& shape)
    : vertices(device, shape.vertices), indices(device, shape.indices),
      indexCount(static_cast<uint32_t>(shape.indices.size())) {}

void Mesh::bind(const client::Commands& commands) const {
    commands.bindVertices(vertices);
    commands.bindIndices(indices);
}

client::GraphicsInfo forMeshes(client::GraphicsInfo info) {
    info.vertexBindings = {{0, sizeof(Vertex), VK_VERTEX_INPUT_RATE_VERTEX}};
    info.vertexAttributes = {{0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, position)},
                             {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, normal)},
                             {2, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(Vertex, u)}};
    info.rasterization.cullMode = VK_CULL_MODE_BACK_BIT;
    info.depthStencilFormat = VK_FORMAT_D32_SFLOAT;
    info.depthStencil = client::depthLess;
    return info;
}

} // namespace scenery
