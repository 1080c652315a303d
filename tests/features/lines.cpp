#include <cmath>

#include "tests/features/helpers.hpp"

namespace features {
namespace {

/// The alpha, in hundredths, that a line from (0.25, y) to (8, y) leaves in a target of 8 by 3.
Words alphasOf(VkLineRasterizationMode mode, float y, uint16_t stipple = 0xffff) {
    const VkPipelineRasterizationLineStateCreateInfo line{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO, nullptr, mode, stipple != 0xffff, 2, stipple};
    const Image target(device(), {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .width = 8, .height = 3});
    const Pipeline pipeline = makeGraphicsPipeline(
        device(),
        {.vertex = "layout(push_constant) uniform P { float y; };"
                   "void main() { gl_Position = vec4(gl_VertexIndex == 0 ? -0.9375 : 1, y / 1.5 - 1, 0, 1); }",
         .fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }",
         .colorFormats = {target.info().format},
         .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
         .rasterization = {.pNext = &line}});
    run(device(), [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline);
        commands.push(y);
        commands.draw(2);
        commands.endRendering();
    });
    const Floats colors = target.download<float>(4);
    return tabulate(24, [&](uint32_t i) { return uint32_t(std::lround(colors[4 * i + 3] * 100)); });
}

} // namespace

TEST_CASE("A stipple repeats each bit of its pattern along a line of any mode",
          "[VK_EXT_line_rasterization][VK_KHR_line_rasterization][rectangularLines][bresenhamLines]"
          "[stippledRectangularLines][stippledBresenhamLines][stippledSmoothLines]") {
    const auto mode = GENERATE(VK_LINE_RASTERIZATION_MODE_RECTANGULAR, VK_LINE_RASTERIZATION_MODE_BRESENHAM,
                               VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH);
    CAPTURE(mode);
    const Words alphas = alphasOf(mode, 1.5F, 0b0101);
    CHECK(tabulate(24, [&](uint32_t i) { return alphas[i] > 50; }) ==
          tabulate(24, [](uint32_t i) { return i / 8 == 1 && (0b0101 >> i % 8 / 2 & 1); }));
}

TEST_CASE("A smooth line scales alpha by the part of each pixel that it covers", "[smoothLines]") {
    const Words alphas = alphasOf(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH, 1.25F);
    CHECK(Words{alphas[4], alphas[8 + 4], alphas[16 + 4]} == Words{25, 75, 0});
}

} // namespace features
