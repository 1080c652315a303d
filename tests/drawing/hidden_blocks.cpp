#include "tests/drawing/canvas.hpp"

namespace drawing {
namespace {

struct Layers {
    VkCompareOp compare;
    bool writes;
    uint32_t firstVertex;
    uint32_t vertexCount;
};

/// Slanted layers over the whole target that cut through each other, with some small triangles among them.
Layers addLayers(std::vector<Vertex>& vertices, Random& random, VkCompareOp compare, bool writes, double low,
                 double high) {
    const auto first = uint32_t(vertices.size());
    for (int triangle = 0; triangle < 24; ++triangle) {
        const bool isSmall = triangle % 4 == 3;
        const double x = isSmall ? random.between(0, width) : -1;
        const double y = isSmall ? random.between(0, height) : -1;
        const double side = isSmall ? 20 : 2 * width + 4;
        const Vec4 value{float(vertices.size())};
        vertices.push_back(at(x, y, value, random.between(low, high)));
        vertices.push_back(at(x + side, y, value, random.between(low, high)));
        vertices.push_back(at(x, y + side, value, random.between(low, high)));
    }
    return {compare, writes, first, uint32_t(vertices.size()) - first};
}

/// A stencil test that changes nothing makes the driver test each sample's depth.
std::vector<Vec4> drawLayers(VkFormat format, uint32_t samples, bool testsStencil, const char* statement) {
    Random random(5);
    std::vector<Vertex> vertices;
    std::vector<Layers> draws;
    const auto add = [&](VkCompareOp compare, bool writes, double low, double high) {
        draws.push_back(addLayers(vertices, random, compare, writes, low, high));
    };
    add(VK_COMPARE_OP_LESS, true, 0.2, 0.6);
    add(VK_COMPARE_OP_LESS, true, 0.7, 0.9);
    draws.push_back({VK_COMPARE_OP_EQUAL, false, 0, draws[0].vertexCount});
    // These two move the depth away, so that what was hidden shows again.
    add(VK_COMPARE_OP_ALWAYS, true, 0.8, 0.9);
    add(VK_COMPARE_OP_LESS_OR_EQUAL, true, 0.5, 0.8);
    add(VK_COMPARE_OP_GREATER, true, 0.6, 1);
    add(VK_COMPARE_OP_GREATER_OR_EQUAL, false, 0.1, 0.99);
    add(VK_COMPARE_OP_LESS, true, 0.7, 0.95);

    const VkStencilOpState keep{.compareOp = VK_COMPARE_OP_ALWAYS};
    const Pipeline pipeline = makePipeline(
        {.fragment = std::string("layout(location = 0) in vec4 value; layout(location = 0) out vec4 color;"
                                 "void main() { color = vec4(round(value.x), 1, 0, 0); ") +
                     statement + "}",
         .depthStencilFormat = format,
         .multisample = withSamples(samples),
         .depthStencil = {.depthTestEnable = VK_TRUE, .stencilTestEnable = testsStencil, .front = keep, .back = keep},
         .blend = {{VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE,
                    VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD, 0xf}},
         .dynamicStates = {VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE}});
    const Image color = makeTarget(floatFormat, samples);
    const Image resolved = makeTarget(floatFormat);
    const Image depth = makeTarget(format, samples);
    const Buffer buffer(test::device(), vertices);
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{.image = &color, .resolve = samples > 1 ? resolved.view() : VK_NULL_HANDLE}},
                                 {&depth, clearDepth(1, 0)}});
        commands.bind(pipeline);
        commands.bindVertices(buffer);
        for (const Layers& draw : draws) {
            vkCmdSetDepthCompareOp(commands, draw.compare);
            vkCmdSetDepthWriteEnable(commands, draw.writes);
            vkCmdDraw(commands, draw.vertexCount, 1, draw.firstVertex, 0);
        }
        commands.endRendering();
    });
    return (samples > 1 ? resolved : color).download<Vec4>();
}

} // namespace

TEST_CASE("Dropping hidden blocks loses no fragment that passes the depth test") {
    const auto [format, samples, statement] =
        GENERATE(std::tuple(VK_FORMAT_D32_SFLOAT_S8_UINT, 1U, ""), std::tuple(VK_FORMAT_D16_UNORM_S8_UINT, 1U, ""),
                 std::tuple(VK_FORMAT_D24_UNORM_S8_UINT, 4U, ""),
                 std::tuple(VK_FORMAT_D32_SFLOAT_S8_UINT, 1U, "if (int(gl_FragCoord.x) == 70) discard;"));
    CAPTURE(format, samples, statement);
    const std::vector<Vec4> expected = drawLayers(format, samples, true, statement);
    CHECK(expected[0][1] >= 20);
    CHECK_PIXELS(drawLayers(format, samples, false, statement),
                 [&](int x, int y, Vec4 pixel) { return pixel == expected[size_t(y) * width + size_t(x)]; });
}

TEST_CASE("Blocks behind earlier ones are dropped before their coverage is found") {
    if (!test::inChild()) {
        constexpr int blocksInLayer = width * height / 16;
        CHECK(test::summaryCount(test::rerunInChild({"EXTREMA_DEBUG=summary"}), "hidden blocks dropped") >
              16 * blocksInLayer);
        return;
    }
    CHECK(drawLayers(VK_FORMAT_D32_SFLOAT_S8_UINT, 1, false, "")[0][1] >= 20);
}

} // namespace drawing
