#pragma once

#include <functional>

#include "tests/drawing/canvas.hpp"
#include "tests/drawing/query_pool.hpp"

/// A command that the loader does not export.
#define CALL(name, ...) CLIENT_FUNCTION(test::device(), name)(__VA_ARGS__)

namespace drawing {

using Record = std::function<void(Commands&)>;

inline bool isNear(const Vec4& actual, const Vec4& expected, double tolerance = 1e-4) {
    for (size_t i = 0; i < 4; ++i)
        if (!(std::abs(actual[i] - expected[i]) <= tolerance))
            return false;
    return true;
}

/// A fragment shader that sets its colour to an expression.
inline std::string coloring(const std::string& expression, const std::string& declarations = "") {
    return declarations + "\nlayout(location = 0) out vec4 color; void main() { color = vec4(" + expression + "); }";
}

/// As drawInto(), with commands of the test's own before the draw.
inline void drawAfter(const Record& prepare, const RenderingInfo& rendering, const Pipeline& pipeline,
                      const std::vector<Vertex>& vertices, const std::vector<VkDescriptorSet>& sets = {}) {
    const Buffer buffer(test::device(), vertices);
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering(rendering);
        commands.bind(pipeline, sets);
        commands.bindVertices(buffer);
        if (prepare)
            prepare(commands);
        commands.draw(uint32_t(vertices.size()));
        commands.endRendering();
    });
}

inline VkRenderingAttachmentInfo attachmentOf(const Image& image, VkAttachmentLoadOp load, VkClearValue clear = {}) {
    return {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
            .imageView = image.view(),
            .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
            .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
            .loadOp = load,
            .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
            .clearValue = clear};
}

inline void setWholeViewport(VkCommandBuffer commands) {
    const VkViewport viewport{0, 0, width, height, 0, 1};
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &everything);
}

/// Draws in a rendering that has a chain.
inline void drawChained(const void* chain, const VkRenderingAttachmentInfo& color, const Pipeline& pipeline,
                        const std::vector<Vertex>& vertices, const VkRenderingAttachmentInfo* depth = nullptr) {
    const Buffer buffer(test::device(), vertices);
    run(test::device(), [&](Commands& commands) {
        const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO, chain, 0, everything, 1, 0, 1, &color, depth};
        vkCmdBeginRendering(commands, &info);
        setWholeViewport(commands);
        commands.bind(pipeline);
        commands.bindVertices(buffer);
        commands.draw(uint32_t(vertices.size()));
        commands.endRendering();
    });
}

/// Twice the signed area of the triangle from `a` and `b` to a point, in pixels.
inline double edgeFunction(const std::array<double, 2>& a, const std::array<double, 2>& b, double x, double y) {
    return (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
}

/// Many small triangles that overlap, each with its number as its value.
inline std::vector<Vertex> pileOfSquares(std::vector<VkRect2D>& squares) {
    Random random(5);
    std::vector<Vertex> vertices;
    for (uint32_t index = 1; index <= 300; ++index) {
        squares.push_back(
            {{int(58 + random.below(10)), int(58 + random.below(10))}, {1 + random.below(5), 1 + random.below(5)}});
        addRectangle(vertices, squares.back(), {float(index), 0, 0, 0});
    }
    return vertices;
}

} // namespace drawing
