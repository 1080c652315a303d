#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr VkFormat floatFormat = VK_FORMAT_R32G32B32A32_SFLOAT;
constexpr const char* twoSources = R"(
    layout(location = 0, index = 0) out vec4 first; layout(location = 0, index = 1) out vec4 second;
    void main() { first = vec4(1, 2, 4, 8); second = vec4(0.125, 0.25, 0.5, 0.75); })";

/// Draws on a pixel of 16 in each component.
Floats blended(
    GraphicsInfo info, const Record& prepare = [](Commands&) {}) {
    const Image target(device(), {.format = floatFormat});
    info.colorFormats = {floatFormat};
    const Pipeline pipeline = makeGraphicsPipeline(device(), info);
    run(device(), [&](Commands& commands) {
        commands.beginRendering({{{&target, clearColor(16, 16, 16, 16)}}});
        commands.bind(pipeline);
        prepare(commands);
        commands.draw(3);
        commands.endRendering();
    });
    return target.download<float>(4);
}

Floats withFactors(VkBlendFactor source, VkBlendFactor destination) {
    return blended({.fragment = twoSources,
                    .blend = {{VK_TRUE, source, destination, VK_BLEND_OP_ADD, source, destination, VK_BLEND_OP_ADD,
                               allComponents}}});
}

} // namespace

TEST_CASE("A second output can be either factor of a blend", "[dualSrcBlend]") {
    CHECK(withFactors(VK_BLEND_FACTOR_SRC1_COLOR, VK_BLEND_FACTOR_ZERO) == Floats{0.125F, 0.5F, 2, 6});
    CHECK(withFactors(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR) == Floats{15, 14, 12, 12});
    CHECK(withFactors(VK_BLEND_FACTOR_SRC1_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA) == Floats{4.75F, 5.5F, 7, 10});
}

TEST_CASE("Alpha to one replaces alpha before blending", "[alphaToOne]") {
    CHECK(blended({.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1, 2, 3, 0.25); }",
                   .multisample = {.alphaToOneEnable = VK_TRUE},
                   .blend = {alphaBlending}}) == Floats{1, 2, 3, 1});
}

TEST_CASE("An attachment whose writes are off keeps its contents", "[VK_EXT_color_write_enable][colorWriteEnable]") {
    const VkBool32 writes = GENERATE(VK_FALSE, VK_TRUE);
    const VkPipelineColorWriteCreateInfoEXT enables{VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT, nullptr, 1,
                                                    &writes};
    CHECK(blended({.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }",
                   .colorBlend = {.pNext = &enables}}) == Floats(4, writes ? 1 : 16));
}

} // namespace features
