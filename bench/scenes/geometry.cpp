// Scenes whose cost lies before the pixels.

#include <cmath>

#include "bench/scenes/scenes.hpp"

namespace bench {
namespace {

using namespace client;
using namespace scenery;

const char* const terrainShader = R"(
layout(push_constant) uniform Camera { mat4 viewProjection; };
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec3 shade;
void main() {
    float light = 0.2 + 0.8 * max(dot(normalize(normal), vec3(-0.6, 0.64, 0.48)), 0.0);
    shade = light * vec3(0.3 + 0.7 * uv.x, 0.4 + 4.0 * position.y, 0.3 + 0.7 * uv.y);
    gl_Position = viewProjection * vec4(position, 1.0);
})";

const char* const spriteShader = R"(
layout(push_constant) uniform Sprite { vec3 centre; float radius; vec3 tint; float aspect; };
layout(location = 0) in vec3 position;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec3 shade;
void main() {
    shade = tint * (0.6 + 0.4 * uv.y);
    gl_Position = vec4(centre.xy + radius * position.xz * vec2(1.0, aspect), centre.z, 1.0);
})";

const char* const shadeShader = R"(
layout(location = 0) in vec3 shade;
layout(location = 0) out vec4 color;
void main() { color = vec4(shade, 1.0); })";

struct Sprite {
    Vec3 centre;
    float radius;
    Vec3 tint;
    float aspect;
};

Shape terrain(uint32_t columns, uint32_t rows) {
    Shape shape = plane(columns, rows, 1);
    const auto height = [](float u, float v) { return 0.12F * noise(u, v, 8, 1) + 0.02F * noise(u, v, 40, 2); };
    constexpr float step = 0.002F;
    for (Vertex& vertex : shape.vertices) {
        const float here = height(vertex.u, vertex.v);
        vertex.position = {1.8F * vertex.position.x, here, vertex.position.z};
        vertex.normal = {here - height(vertex.u + step, vertex.v), step, here - height(vertex.u, vertex.v + step)};
    }
    return shape;
}

RenderingInfo colorAndDepth(Stage& stage) {
    const Image& color = stage.target(VK_FORMAT_R8G8B8A8_UNORM);
    return {{{&color, clearColor(0, 0, 0, 1)}}, {&stage.target(VK_FORMAT_D32_SFLOAT), clearDepth(1)}};
}

float aspectOf(const Stage& stage) {
    return static_cast<float>(stage.frame.width) / static_cast<float>(stage.frame.height);
}

} // namespace

Workload smallTriangles(Stage& stage) {
    const Size side{.scale = std::sqrt(stage.size.scale)};
    const Mesh& mesh = stage.keep(Mesh(stage.device, terrain(side.count(1000), side.count(500))));
    const RenderingInfo rendering = colorAndDepth(stage);
    const Pipeline& pipeline = stage.graphics(forMeshes({.vertex = terrainShader, .fragment = shadeShader}));
    const Mat4 camera = perspective(0.5F, aspectOf(stage), 1, 10) * lookAt({0, 4, 1}, {0, 0.05F, 0.05F});
    const auto record = [=, &mesh, &pipeline](Commands& commands) {
        commands.beginRendering(rendering);
        commands.bind(pipeline);
        commands.push(camera);
        mesh.bind(commands);
        commands.drawIndexed(mesh.indexCount);
        commands.endRendering();
    };
    return {record, readBack(*rendering.colors[0].image)};
}

Workload tinyDraws(Stage& stage) {
    const Mesh& quad = stage.keep(Mesh(stage.device, plane(1, 1, 1)));
    const RenderingInfo rendering = colorAndDepth(stage);
    const Pipeline& pipeline = stage.graphics(forMeshes({.vertex = spriteShader, .fragment = shadeShader}));
    Random random(2);
    std::vector<Sprite> sprites(stage.size.count(20000));
    for (Sprite& sprite : sprites)
        sprite = {{random.between(-1, 1), random.between(-1, 1), random.between(0, 1)},
                  random.between(0.003F, 0.008F),
                  {random.between(0, 1), random.between(0, 1), random.between(0, 1)},
                  aspectOf(stage)};
    const auto record = [=, &quad, &pipeline](Commands& commands) {
        commands.beginRendering(rendering);
        commands.bind(pipeline);
        quad.bind(commands);
        for (const Sprite& sprite : sprites) {
            commands.push(sprite);
            commands.drawIndexed(quad.indexCount);
        }
        commands.endRendering();
    };
    return {record, readBack(*rendering.colors[0].image)};
}

} // namespace bench
