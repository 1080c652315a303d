// Where the specification leaves a choice, or hides a rule in a corner, and programs rely on the usual answer.

#include <cmath>

#include "tests/drawing/canvas.hpp"

using namespace drawing;

namespace {

/// A quad patch over 64x64 pixels, whose vertices carry `value`, an expression in `uv`.
std::vector<Vec4> tessellateQuad(const std::string& spacing, float inner, float outer, const std::string& value) {
    const std::string control = "layout(vertices = 1) out; void main() {"
                                "for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = " +
                                std::to_string(outer) +
                                "; gl_TessLevelInner[0] = gl_TessLevelInner[1] = " + std::to_string(inner) + "; }";
    const std::string evaluation = "layout(quads, " + spacing +
                                   ") in; layout(location = 0) out vec4 value;"
                                   "void main() { vec2 uv = gl_TessCoord.xy; value = vec4(" +
                                   value + "); gl_Position = vec4(uv * 128.0 / vec2(150, 75) - 1.0, 0, 1); }";
    return render({.tessellationControl = control,
                   .tessellationEvaluation = evaluation,
                   .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                   .patchControlPoints = 1},
                  {at(0, 0)});
}

} // namespace

TEST_CASE("A tessellated quad is as symmetric as its levels") {
    // The distance to the nearest side is linear on each triangle only if the diagonals point at the centre.
    CHECK_PIXELS(tessellateQuad("equal_spacing", 8, 8, "0.5 - max(abs(uv.x - 0.5), abs(uv.y - 0.5))"),
                 [](int x, int y, Vec4 pixel) {
                     return x >= 64 || y >= 64 ||
                            std::abs(pixel[0] - (0.5 - std::max(std::abs(x - 31.5), std::abs(y - 31.5)) / 64)) < 1e-3;
                 });
}

TEST_CASE("With odd spacing, an inner level of one keeps its vertices on the edge whatever the outer levels") {
    CHECK_PIXELS(tessellateQuad("fractional_odd_spacing", 1, 7, "uv.x == 0.0 || uv.x == 1.0"),
                 [](int x, int y, Vec4 pixel) { return pixel[0] == float(x < 64 && y < 64); });
}

TEST_CASE("A wide line does not spill out of the viewport") {
    const Image target = makeTarget(floatFormat);
    const Pipeline pipeline =
        makePipeline({.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .rasterization = {.lineWidth = 100}});
    const Buffer vertices(test::device(), std::vector<Vertex>{{{-1, 0, 0, 1}}, {{1, 0, 0, 1}}});
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline);
        const VkViewport viewport{10, 20, 40, 30, 0, 1};
        vkCmdSetViewport(commands, 0, 1, &viewport);
        commands.bindVertices(vertices);
        commands.draw(2);
        commands.endRendering();
    });
    CHECK_PIXELS(target.download<Vec4>(), [](int x, int y, Vec4 pixel) {
        return (pixel[0] > 0) == contains({{10, 20}, {40, 30}}, x, y);
    });
}

TEST_CASE("Depth bounds are rounded to the attachment's format, as a cleared depth is") {
    const VkFormat format =
        GENERATE(VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT);
    const Image target = makeTarget(floatFormat);
    const Image depth = makeTarget(format);
    const auto passes = [&](float cleared, float low, float high) {
        const Pipeline pipeline = makePipeline(
            {.depthStencilFormat = format,
             .depthStencil = {.depthBoundsTestEnable = VK_TRUE, .minDepthBounds = low, .maxDepthBounds = high}});
        drawInto({{{&target}}, {&depth, clearDepth(cleared)}}, pipeline, fullScreen());
        return target.download<Vec4>()[0][0] == 1;
    };
    CAPTURE(format);
    CHECK(passes(0.5F, 0, 0.5F));
    CHECK(passes(0.3F, 0.3F, 0.3F));
    CHECK(passes(0.01F, 0.01F, 1));
    CHECK_FALSE(passes(0.5F, 0, 0.5F - 2.0F / 65535));
    CHECK_FALSE(passes(0.5F, 0.5F + 2.0F / 65535, 1));
}

TEST_CASE("A smooth line's alpha is the share of each pixel that it covers, at its ends too", "[smoothLines]") {
    const VkPipelineRasterizationLineStateCreateInfoEXT smooth{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
        .lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT};
    const auto overlap = [](int pixel, double low, double high) {
        return std::max(std::min(pixel + 1.0, high) - std::max<double>(pixel, low), 0.0);
    };
    const double end = GENERATE(11.0, 80.25);
    CHECK_PIXELS(
        render({.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .rasterization = {.pNext = &smooth, .lineWidth = 2}},
               {at(10.75, 20.25), at(end, 20.25)}),
        [&](int x, int y, Vec4 pixel) {
            return std::abs(pixel[3] - overlap(x, 10.75, end) * overlap(y, 19.25, 21.25)) < 0.01;
        });
}
