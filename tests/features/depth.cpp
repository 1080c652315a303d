// Depth bias, bounds, clipping and clamping, and stencil from the shader.
#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr float cleared = 0.9375F;

/// Draws a triangle whose depth goes from `left` to `right` across the target.
void drawSlope(const Image& target, GraphicsInfo info, float left, float right, const Record& prepare = {}) {
    info.vertex = covering("gl_Position.z = mix(left, right, gl_Position.x / 2 + 0.5);",
                           "layout(push_constant) uniform P { float left, right; };");
    info.colorFormats = {};
    info.depthStencilFormat = target.info().format;
    info.depthStencil.depthTestEnable = info.depthStencil.depthWriteEnable = VK_TRUE;
    info.depthStencil.depthCompareOp = VK_COMPARE_OP_ALWAYS;
    const Pipeline pipeline = makeGraphicsPipeline(device(), info);
    run(device(), [&](Commands& commands) {
        commands.beginRendering({.depthStencil = {&target, {}, VK_ATTACHMENT_LOAD_OP_LOAD}});
        commands.bind(pipeline);
        commands.push(std::array{left, right});
        if (prepare)
            prepare(commands);
        commands.draw(3);
        commands.endRendering();
    });
}

Floats depthsOf(const GraphicsInfo& info, float left, float right, const Record& prepare = {},
                const Floats& before = Floats(4, cleared)) {
    const Image target(device(), {.format = VK_FORMAT_D32_SFLOAT, .width = 4});
    target.upload(before);
    drawSlope(target, info, left, right, prepare);
    return target.download<float>();
}

GraphicsInfo biased(float constant, float slope, float clamp = 0) {
    return {.rasterization = {.depthBiasEnable = VK_TRUE,
                              .depthBiasConstantFactor = constant,
                              .depthBiasClamp = clamp,
                              .depthBiasSlopeFactor = slope}};
}

} // namespace

TEST_CASE("A constant depth bias counts steps of the format") {
    // A float's step is 2^(e - 23), where e is the primitive's largest exponent.
    CHECK(depthsOf(biased(8, 0), 0.5F, 0.5F) == Floats(4, 0.5F + 8 * 0x1p-24F));
    CHECK(depthsOf(biased(-8, 0), 0.1875F, 0.1875F) == Floats(4, 0.1875F - 8 * 0x1p-26F));

    // A fixed-point step is up to the implementation, between one code and two.
    const Image target(device(), {.format = VK_FORMAT_D16_UNORM});
    drawSlope(target, biased(100, 0), 1000 / 65535.0F, 1000 / 65535.0F);
    const uint16_t code = target.download<uint16_t>()[0];
    CHECK((code >= 1100 && code <= 1200));
}

TEST_CASE("A sloped depth bias follows the change across a pixel, up to its clamp", "[depthBiasClamp]") {
    // Depth changes by 4/128 from pixel to pixel.
    const auto in128ths = [](const GraphicsInfo& info) {
        Floats depths = depthsOf(info, 16 / 128.0F, 32 / 128.0F);
        for (float& depth : depths)
            depth *= 128;
        return depths;
    };
    CHECK(in128ths({}) == Floats{18, 22, 26, 30});
    CHECK(in128ths(biased(0, 2)) == Floats{26, 30, 34, 38});
    CHECK(in128ths(biased(0, 2, 3 / 128.0F)) == Floats{21, 25, 29, 33});
    CHECK(in128ths(biased(0, -2, -3 / 128.0F)) == Floats{15, 19, 23, 27});
    CHECK(in128ths(biased(0, -2, 3 / 128.0F)) == Floats{10, 14, 18, 22});
}

TEST_CASE("Depth bounds test the stored depth, and include their ends", "[depthBounds]") {
    const GraphicsInfo info{
        .depthStencil = {.depthBoundsTestEnable = VK_TRUE, .minDepthBounds = 0.25F, .maxDepthBounds = 0.5F}};
    CHECK(depthsOf(info, 0.75F, 0.75F, {}, {0.24F, 0.25F, 0.5F, 0.51F}) == Floats{0.24F, 0.75F, 0.75F, 0.51F});
}

TEST_CASE("Depth clipping and clamping are chosen apart", "[VK_EXT_depth_clip_enable][depthClipEnable]") {
    const auto depths = [](VkBool32 clips, VkBool32 clamps) {
        const VkPipelineRasterizationDepthClipStateCreateInfoEXT clip{
            VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT, nullptr, 0, clips};
        // The pixels have z of -0.25, 0.25, 0.75 and 1.25, and the viewport halves it around 0.5.
        return depthsOf({.rasterization = {.pNext = &clip, .depthClampEnable = clamps}}, -0.5F, 1.5F,
                        [](Commands& commands) {
                            const VkViewport viewport{0, 0, 4, 1, 0.25F, 0.75F};
                            vkCmdSetViewport(commands, 0, 1, &viewport);
                        });
    };
    CHECK(depths(VK_TRUE, VK_TRUE) == Floats{cleared, 0.375F, 0.625F, cleared});
    CHECK(depths(VK_FALSE, VK_TRUE) == Floats{0.25F, 0.375F, 0.625F, 0.75F});
    CHECK(depths(VK_FALSE, VK_FALSE) == Floats{0.125F, 0.375F, 0.625F, 0.875F});
}

TEST_CASE("The view volume can start at a depth of minus one", "[VK_EXT_depth_clip_control][depthClipControl]") {
    CHECK(depthsOf({.dynamicStates = {VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT}}, -2, 2,
                   [](Commands& commands) { CALL(vkCmdSetDepthClipNegativeOneToOneEXT, commands, VK_TRUE); }) ==
          Floats{cleared, 0.25F, 0.75F, cleared});
}

TEST_CASE("A depth outside 0 to 1 is clamped, from a shader or from a bias",
          "[VK_EXT_depth_clamp_zero_one][VK_KHR_depth_clamp_zero_one][depthClampZeroOne]") {
    // The shared device has VK_EXT_depth_range_unrestricted, under which a floating-point depth is left as it is.
    const Device restricted({.extensions = false});
    const auto depthsAfter = [&](GraphicsInfo info) {
        const Image target(restricted, {.format = VK_FORMAT_D32_SFLOAT, .width = 4});
        info.vertex = covering("gl_Position.z = 0.5;");
        info.colorFormats = {};
        info.depthStencilFormat = target.info().format;
        info.depthStencil = {
            .depthTestEnable = VK_TRUE, .depthWriteEnable = VK_TRUE, .depthCompareOp = VK_COMPARE_OP_ALWAYS};
        const Pipeline pipeline = makeGraphicsPipeline(restricted, info);
        run(restricted, [&](Commands& commands) {
            commands.beginRendering({.depthStencil = {&target}});
            commands.bind(pipeline);
            commands.draw(3);
            commands.endRendering();
        });
        return target.download<float>();
    };
    CHECK(depthsAfter({.fragment = "void main() { gl_FragDepth = (gl_FragCoord.x - 1) / 2; }"}) ==
          Floats{0, 0.25F, 0.75F, 1});
    CHECK(depthsAfter(biased(0x1p24F, 0)) == Floats(4, 1));
}

TEST_CASE("A shader can give each fragment its stencil reference", "[VK_EXT_shader_stencil_export]") {
    const Image target(device(), {.format = VK_FORMAT_D32_SFLOAT_S8_UINT, .width = 4});
    target.upload(std::vector<uint8_t>{15, 15, 15, 99}, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT});
    const VkStencilOpState ifGreater{
        VK_STENCIL_OP_KEEP, VK_STENCIL_OP_REPLACE, VK_STENCIL_OP_KEEP, VK_COMPARE_OP_GREATER, 0xff, 0xff, 200};
    drawSlope(target,
              {.fragment = extended("void main() { gl_FragStencilRefARB = 10 + 10 * int(gl_FragCoord.x); }"),
               .depthStencil = {.stencilTestEnable = VK_TRUE, .front = ifGreater, .back = ifGreater}},
              0, 0);
    CHECK(target.download<uint8_t>(1, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT}) == std::vector<uint8_t>{15, 20, 30, 99});
}

} // namespace features
