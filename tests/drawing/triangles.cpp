#include <cmath>

#include "tests/drawing/canvas.hpp"

namespace drawing {
namespace {

struct Grid {
    std::vector<Vertex> vertices;
    std::vector<uint32_t> indices;
};

/// A jittered mesh that reaches past the framebuffer. Many vertices lie on pixel centres, where ties must be broken.
Grid coveringGrid(Random& random, uint32_t cells, double margin) {
    Grid grid;
    const double stepX = (width + 2 * margin) / cells;
    const double stepY = (height + 2 * margin) / cells;
    for (uint32_t row = 0; row <= cells; ++row) {
        for (uint32_t column = 0; column <= cells; ++column) {
            double x = (column + random.between(-0.15, 0.15)) * stepX - margin;
            double y = (row + random.between(-0.15, 0.15)) * stepY - margin;
            if (stepY > 8 && random.below(2) == 0) {
                x = std::floor(x) + 0.5;
                y = std::floor(y) + 0.5;
            }
            grid.vertices.push_back(at(x, y, {1, 1, 1, 1}, 0.5, random.between(0.5, 4)));
            const uint32_t corner = row * (cells + 1) + column;
            if (row < cells && column < cells)
                for (const uint32_t offset : {0U, 1U, cells + 1, 1U, cells + 1, cells + 2})
                    grid.indices.push_back(corner + offset);
        }
    }
    return grid;
}

/// The weights of the three vertices at a point of the framebuffer, from homogeneous coordinates.
/// Divided by their sum, they are the perspective-correct barycentric coordinates.
std::array<double, 3> weightsAt(const std::vector<Vertex>& triangle, double x, double y) {
    std::array<double, 3> weights{};
    double determinant = 0;
    for (size_t index = 0; index < 3; ++index) {
        const Vec4& a = triangle[(index + 1) % 3].position;
        const Vec4& b = triangle[(index + 2) % 3].position;
        const double constant = double(a[0]) * b[1] - double(a[1]) * b[0];
        weights[index] = (2 * x / width - 1) * (double(a[1]) * b[3] - double(a[3]) * b[1]) +
                         (2 * y / height - 1) * (double(a[3]) * b[0] - double(a[0]) * b[3]) + constant;
        determinant += constant * triangle[index].position[3];
    }
    for (double& weight : weights)
        weight /= determinant;
    return weights;
}

double depthAt(const std::vector<Vertex>& triangle, const std::array<double, 3>& weights) {
    return weights[0] * triangle[0].position[2] + weights[1] * triangle[1].position[2] +
           weights[2] * triangle[2].position[2];
}

/// How many corners of a small square around the pixel's centre see the part of the triangle in the view volume.
int visibleCorners(const std::vector<Vertex>& triangle, int x, int y) {
    int count = 0;
    for (const double dx : {0.47, 0.53}) {
        for (const double dy : {0.47, 0.53}) {
            const auto weights = weightsAt(triangle, x + dx, y + dy);
            const double depth = depthAt(triangle, weights);
            count += weights[0] > 0 && weights[1] > 0 && weights[2] > 0 && depth >= 0 && depth <= 1;
        }
    }
    return count;
}

const std::vector<Vertex> perspectiveTriangle = {at(-20, -10, {1, 0, 0, 1}, 0.1, 1), at(-10, 200, {0, 1, 0, 1}, 0.9, 3),
                                                 at(400, -20, {0, 0, 1, 1}, 0.4, 7)};

} // namespace

TEST_CASE("A mesh covers each sample exactly once") {
    const uint32_t samples = GENERATE(1U, 4U);
    Random random(samples);
    for (const auto& [cells, margin] : {std::pair{3U, 30.0}, {9U, 9.0}, {70U, 2.0}, {4U, 1e5}, {5U, 3e7}}) {
        CAPTURE(samples, cells, margin);
        const Grid grid = coveringGrid(random, cells, margin);
        const GraphicsInfo info{.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }",
                                .multisample = withSamples(samples),
                                .blend = {additiveBlending}};
        CHECK_PIXELS(render(info, grid.vertices, grid.indices), [](int, int, Vec4 pixel) { return pixel[0] == 1; });
    }
}

TEST_CASE("Triangles are clipped to the view volume, also when they pass behind the eye") {
    const Pipeline pipeline = makePipeline({});
    const Image target = makeTarget(floatFormat);
    Random random(5);
    int covered = 0;
    for (int turn = 0; turn < 40; ++turn) {
        CAPTURE(turn);
        std::vector<Vertex> triangle(3);
        for (size_t index = 0; index < 3; ++index) {
            const double w = random.between(-0.7, 2);
            triangle[index] = {{float(random.between(-3, 3)), float(random.between(-3, 3)),
                                float(1.2 * w - random.between(0.1, 0.5)), float(w)},
                               {float(index == 0), float(index == 1), float(index == 2), 1}};
        }
        drawInto({{{&target}}}, pipeline, triangle);
        CHECK_PIXELS(target.download<Vec4>(), [&](int x, int y, Vec4 pixel) {
            const int corners = visibleCorners(triangle, x, y);
            if (corners < 4)
                return corners > 0 || pixel[3] == 0;
            ++covered;
            const auto weights = weightsAt(triangle, x + 0.5, y + 0.5);
            return pixel[3] > 0.99 && std::abs(pixel[0] - weights[0] / (weights[0] + weights[1] + weights[2])) < 0.01;
        });
    }
    CHECK(covered > 20000);
}

TEST_CASE("Depth clamping keeps what the near and far planes would clip", "[depthClamp]") {
    const std::vector<Vertex> ramp = {at(0, 0, {}, -1), at(0, 2 * height, {}, -1), at(2 * width, 0, {}, 5)};
    const Image depth = makeTarget(VK_FORMAT_D32_SFLOAT);
    const bool clamp = GENERATE(false, true);
    drawInto({.depthStencil = {&depth, clearDepth(0.123F)}},
             makePipeline({.fragment = "void main() {}",
                           .depthStencilFormat = VK_FORMAT_D32_SFLOAT,
                           .rasterization = {.depthClampEnable = clamp},
                           .depthStencil = {.depthTestEnable = VK_TRUE,
                                            .depthWriteEnable = VK_TRUE,
                                            .depthCompareOp = VK_COMPARE_OP_ALWAYS}},
                          {}),
             ramp);
    CHECK_PIXELS(depth.download<float>(), [&](int x, int, float stored) {
        const double exact = 3 * (x + 0.5) / width - 1;
        return std::abs(stored - (clamp || (exact > 0 && exact < 1) ? std::clamp(exact, 0.0, 1.0) : 0.123)) < 1e-4;
    });
}

TEST_CASE("Clip distances cut a triangle, and cull distances drop it whole",
          "[shaderClipDistance][shaderCullDistance]") {
    std::vector<Vertex> vertices = fullScreen({1, 0, 0, 1});
    addRectangle(vertices, everything, {0, 1, 0, -1});
    const char* const shader = R"(
        layout(location = 0) in vec4 position;
        layout(location = 1) in vec4 attribute1;
        layout(location = 0) out vec4 value;
        out float gl_ClipDistance[2];
        out float gl_CullDistance[1];
        void main() {
            gl_Position = position;
            value = attribute1;
            gl_ClipDistance[0] = position.x;
            gl_ClipDistance[1] = 0.2 - position.y;
            gl_CullDistance[0] = attribute1.w;
        })";
    CHECK_PIXELS(render({.vertex = shader}, vertices),
                 [](int x, int y, Vec4 pixel) { return (pixel[0] > 0.99) == (x >= 75 && y < 45) && pixel[1] == 0; });
}

TEST_CASE("Facing follows the sign of the area, and culling follows facing") {
    const auto front = GENERATE(VK_FRONT_FACE_COUNTER_CLOCKWISE, VK_FRONT_FACE_CLOCKWISE);
    const VkCullModeFlags cull = GENERATE(0U, 1U, 2U, 3U);
    const std::vector<Vertex> vertices = {at(0, 0),  at(0, 20), at(20, 0),   // counter-clockwise
                                          at(40, 0), at(60, 0), at(40, 20)}; // clockwise
    const auto pixels = render(
        {.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(gl_FrontFacing ? 1 : 2); }",
         .rasterization = {.cullMode = cull, .frontFace = front}},
        vertices);
    const auto expected = [&](bool isFront) {
        return (cull & (isFront ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) ? 0 : isFront ? 1 : 2;
    };
    CHECK(pixels[width + 1][0] == expected(front == VK_FRONT_FACE_COUNTER_CLOCKWISE));
    CHECK(pixels[width + 41][0] == expected(front == VK_FRONT_FACE_CLOCKWISE));
}

TEST_CASE("Inputs are interpolated with perspective, without it, or not at all") {
    const char* const vertex = R"(
        layout(location = 0) in vec4 position;
        layout(location = 1) in vec4 value;
        layout(location = 0) out vec3 outputs[3];
        void main() { gl_Position = position; outputs = vec3[](value.xyz, value.xyz, value.xyz); })";
    const char* const fragment = R"(
        layout(location = 0) in vec3 corrected;
        layout(location = 1) noperspective in vec3 linear;
        layout(location = 2) flat in vec3 provoking;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(corrected.y, linear.y, provoking.x, dFdxFine(linear.z)); })";
    CHECK_PIXELS(render({.vertex = vertex, .fragment = fragment}, perspectiveTriangle), [](int x, int y, Vec4 pixel) {
        const auto weights = weightsAt(perspectiveTriangle, x + 0.5, y + 0.5);
        const double slope = 7 * (weightsAt(perspectiveTriangle, x + 1.5, y + 0.5)[2] - weights[2]);
        return std::abs(pixel[0] - weights[1] / (weights[0] + weights[1] + weights[2])) < 1e-4 &&
               std::abs(pixel[1] - 3 * weights[1]) < 1e-4 && pixel[2] == 1 && std::abs(pixel[3] - slope) < 1e-5;
    });
}

TEST_CASE("The fragment coordinate holds the pixel's centre, its depth and 1 over w") {
    const auto pixels =
        render({.fragment = "layout(location = 0) out vec4 color; void main() { color = gl_FragCoord; }"},
               perspectiveTriangle);
    CHECK_PIXELS(pixels, [](int x, int y, Vec4 pixel) {
        const auto weights = weightsAt(perspectiveTriangle, x + 0.5, y + 0.5);
        return pixel[0] == x + 0.5 && pixel[1] == y + 0.5 &&
               std::abs(pixel[2] - depthAt(perspectiveTriangle, weights)) < 1e-4 &&
               std::abs(pixel[3] - (weights[0] + weights[1] + weights[2])) < 1e-4;
    });
}

TEST_CASE("Strips and fans restart at the special index and keep their winding") {
    const bool fan = GENERATE(false, true);
    std::vector<Vertex> vertices;
    for (const double left : {10.0, 80.0})
        for (const Vertex& corner : {at(left, 10), at(left, 30), at(left + 20, 10), at(left + 20, 30)})
            vertices.push_back(corner);
    const GraphicsInfo info{.topology = fan ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                            .primitiveRestart = true,
                            .rasterization = {.cullMode = VK_CULL_MODE_BACK_BIT}};
    const auto indices = fan ? std::vector{0U, 1U, 3U, 2U, ~0U, 0U, ~0U, 4U, 5U, 7U, 6U}
                             : std::vector{0U, 1U, 2U, 3U, ~0U, 0U, ~0U, 4U, 5U, 6U, 7U};
    CHECK_PIXELS(render(info, vertices, indices), [](int x, int y, Vec4 pixel) {
        return (pixel[0] > 0) == (contains({{10, 10}, {20, 20}}, x, y) || contains({{80, 10}, {20, 20}}, x, y));
    });
}

TEST_CASE("Instances land in a flipped viewport, within the scissor") {
    const char* const shader = R"(
        layout(location = 0) out vec4 value;
        void main() {
            vec2 corner = vec2(gl_VertexIndex & 1, (gl_VertexIndex >> 1) + gl_InstanceIndex - 3);
            gl_Position = vec4(corner * vec2(2.0, 0.5) - 1.0, 0.0, 1.0);
            value = vec4(gl_InstanceIndex);
        })";
    const Pipeline pipeline = makePipeline({.vertex = shader, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP});
    const Image target = makeTarget(floatFormat);
    const Buffer unused(test::device(), fullScreen());
    const VkViewport viewport{10, 60, 100, -40, 0, 1};
    const VkRect2D scissor{{33, 25}, {110, 50}};
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline);
        commands.bindVertices(unused);
        vkCmdSetViewport(commands, 0, 1, &viewport);
        vkCmdSetScissor(commands, 0, 1, &scissor);
        vkCmdDraw(commands, 4, 5, 0, 3);
        commands.endRendering();
    });
    CHECK_PIXELS(target.download<Vec4>(), [&](int x, int y, Vec4 pixel) {
        return std::lround(pixel[0]) == (contains(scissor, x, y) && x < 110 && y < 60 ? 3 + (59 - y) / 10 : 0);
    });
}

} // namespace drawing
