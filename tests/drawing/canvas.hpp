// Draws vertices given in clip coordinates into a float target, so that a test can compare with exact arithmetic.
#pragma once

#include <array>
#include <random>

#include "tests/support/support.hpp"

namespace drawing {

using namespace client;

using Vec4 = std::array<float, 4>;

struct Vertex {
    Vec4 position;
    Vec4 value{1, 1, 1, 1};
};

/// Not a multiple of any block or tile, and more than one tile each way.
constexpr int width = 150;
constexpr int height = 75;
constexpr VkFormat floatFormat = VK_FORMAT_R32G32B32A32_SFLOAT;

/// The vertex that lands on these framebuffer coordinates.
inline Vertex at(double x, double y, Vec4 value = {1, 1, 1, 1}, double depth = 0.5, double w = 1) {
    return {{float((2 * x / width - 1) * w), float((2 * y / height - 1) * w), float(depth * w), float(w)}, value};
}

inline void addRectangle(std::vector<Vertex>& vertices, VkRect2D area, Vec4 value, double depth = 0.5) {
    for (const uint32_t corner : {0U, 2U, 1U, 1U, 2U, 3U})
        vertices.push_back(at(area.offset.x + double(corner % 2 * area.extent.width),
                              area.offset.y + double((corner >> 1) * area.extent.height), value, depth));
}

constexpr VkRect2D everything{{0, 0}, {width, height}};

inline std::vector<Vertex> fullScreen(Vec4 value = {1, 1, 1, 1}, double depth = 0.5) {
    std::vector<Vertex> vertices;
    addRectangle(vertices, everything, value, depth);
    return vertices;
}

class Random {
public:
    explicit Random(uint32_t seed) : engine_(seed) {}
    double between(double low, double high) { return low + (high - low) * double(engine_()) * 0x1p-32; }
    uint32_t below(uint32_t limit) { return uint32_t(engine_() % limit); }
    VkRect2D rectangle() {
        const uint32_t x = below(width);
        const uint32_t y = below(height);
        return {{int(x), int(y)}, {1 + below(width - x), 1 + below(height - y)}};
    }

private:
    std::mt19937 engine_;
};

inline bool contains(VkRect2D area, int x, int y) {
    return uint32_t(x - area.offset.x) < area.extent.width && uint32_t(y - area.offset.y) < area.extent.height;
}

/// Describes the first pixel for which `holds(x, y, pixel)` is false; empty if there is none.
template <class Pixel, class Predicate>
std::string firstViolation(const std::vector<Pixel>& pixels, Predicate holds) {
    for (size_t index = 0; index < pixels.size(); ++index) {
        const int x = int(index % width);
        const int y = int(index / width);
        if (!holds(x, y, pixels[index]))
            return "pixel " + std::to_string(x) + "," + std::to_string(y) + " is " +
                   Catch::Detail::stringify(pixels[index]);
    }
    return {};
}

#define CHECK_PIXELS(...)                                                                                              \
    do {                                                                                                               \
        const std::string violation = ::drawing::firstViolation(__VA_ARGS__);                                          \
        CHECK(violation == "");                                                                                        \
    } while (false)

/// Fills in the vertex input, and shaders that pass `value` along where `info` has none of its own.
inline Pipeline makePipeline(GraphicsInfo info, std::vector<VkFormat> formats = {floatFormat}) {
    if (info.vertex.glsl == fullScreenVertexShader)
        info.vertex = R"(
            layout(location = 0) in vec4 position;
            layout(location = 1) in vec4 attribute1;
            layout(location = 0) out vec4 value;
            void main() { gl_Position = position; gl_PointSize = attribute1.w; value = attribute1; })";
    if (info.fragment.glsl.empty())
        info.fragment = "layout(location = 0) in vec4 value; layout(location = 0) out vec4 color;"
                        "void main() { color = value; }";
    info.colorFormats = std::move(formats);
    info.vertexBindings = {{0, sizeof(Vertex), VK_VERTEX_INPUT_RATE_VERTEX}};
    info.vertexAttributes = {{0, 0, floatFormat, 0}, {1, 0, floatFormat, sizeof(Vec4)}};
    return makeGraphicsPipeline(test::device(), info);
}

inline Image makeTarget(VkFormat format, uint32_t samples = 1) {
    return {test::device(), {.format = format, .width = width, .height = height, .samples = samples}};
}

inline void drawInto(const RenderingInfo& rendering, const Pipeline& pipeline, const std::vector<Vertex>& vertices,
                     const std::vector<uint32_t>& indices = {}) {
    const Buffer vertexBuffer(test::device(), vertices);
    const Buffer indexBuffer(test::device(), indices.empty() ? std::vector<uint32_t>{0} : indices);
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering(rendering);
        commands.bind(pipeline);
        commands.bindVertices(vertexBuffer);
        commands.bindIndices(indexBuffer);
        if (indices.empty())
            commands.draw(uint32_t(vertices.size()));
        else
            commands.drawIndexed(uint32_t(indices.size()));
        commands.endRendering();
    });
}

/// Draws on zeros. With several samples, returns their average.
inline std::vector<Vec4> render(const GraphicsInfo& info, const std::vector<Vertex>& vertices,
                                const std::vector<uint32_t>& indices = {}) {
    const uint32_t samples = std::max<uint32_t>(info.multisample.rasterizationSamples, 1);
    const Image target = makeTarget(floatFormat, samples);
    const Image resolved = makeTarget(floatFormat);
    drawInto({{{.image = &target, .resolve = samples > 1 ? resolved.view() : VK_NULL_HANDLE}}}, makePipeline(info),
             vertices, indices);
    return (samples > 1 ? resolved : target).download<Vec4>();
}

inline VkPipelineMultisampleStateCreateInfo withSamples(uint32_t samples) {
    return {.rasterizationSamples = VkSampleCountFlagBits(samples)};
}

} // namespace drawing
