// Derivatives and the implicit level of detail, also where only part of a quad is active.
#include <array>

#include "tests/support/support.hpp"

using namespace client;

namespace {

using Vec4 = std::array<float, 4>;
constexpr uint32_t size = 16;

/// Each texel of level n holds n, so a sample gives the level of detail.
Image makeLevels(VkImageViewType type, uint32_t layers) {
    Image image(
        test::device(),
        {.format = VK_FORMAT_R32_SFLOAT, .width = 32, .height = 32, .levels = 6, .layers = layers, .type = type});
    for (uint32_t level = 0; level < 6; ++level)
        image.upload(std::vector<float>(size_t{layers} * 1024 >> 2 * level, float(level)), {level});
    return image;
}

/// `body` sets `o` from the pixel's centre `p`. A discarded pixel holds -1.
std::vector<Vec4> shade(const std::string& body) {
    const Image flat = makeLevels(VK_IMAGE_VIEW_TYPE_2D, 1);
    const Image cube = makeLevels(VK_IMAGE_VIEW_TYPE_CUBE, 6);
    const auto sampler = makeSampler(test::device());
    const DescriptorSet set(test::device(),
                            {combinedSampler(flat.view(), sampler), combinedSampler(cube.view(), sampler)});
    const Image target(test::device(), {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .width = size, .height = size});
    const Pipeline pipeline = makeGraphicsPipeline(
        test::device(),
        {.fragment = "layout(binding = 0) uniform sampler2D t; layout(binding = 1) uniform samplerCube u;"
                     "layout(location = 0) out vec4 o; void main() { vec2 p = gl_FragCoord.xy;" +
                     body + "}",
         .layouts = {set.layout()},
         .colorFormats = {target.info().format}});
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{&target, clearColor(-1, -1, -1, -1)}}});
        commands.bind(pipeline, {set});
        commands.draw(3);
        commands.endRendering();
    });
    return target.download<Vec4>();
}

void checkShadedPixels(const std::vector<Vec4>& pixels, const Vec4& expected) {
    const auto discarded = size_t(std::ranges::count(pixels, Vec4{-1, -1, -1, -1}));
    CHECK(discarded > 0);
    CHECK(discarded < pixels.size());
    CHECK(size_t(std::ranges::count(pixels, expected)) == pixels.size() - discarded);
}

} // namespace

TEST_CASE("An implicit level of detail is the one that dFdx and dFdy give") {
    const std::vector<Vec4> pixels = shade(R"(
        vec2 c = vec2(0, p.x * p.y * .05);
        vec3 d = vec3(p.x * p.y * .02 - 1.0, p.x * .1 - .7, 1.0 - p.y * .09);
        o = vec4(texture(t, c).r, textureGrad(t, c, dFdx(c), dFdy(c)).r,
                 texture(u, d).r, textureGrad(u, d, dFdx(d), dFdy(d)).r);)");
    CHECK(pixels.front()[0] != pixels.back()[0]);
    CHECK(std::ranges::count_if(pixels, [](Vec4 o) { return o[0] != o[1] || o[2] != o[3]; }) == 0);
}

TEST_CASE("A derivative of arithmetic on earlier values is exact in a lone pixel of a quad") {
    checkShadedPixels(shade(R"(
        vec2 q = p;
        if (p.x > 7.9) q.x += 32.0;
        if ((int(p.x) & int(p.y) & 1) == 0) discard;
        float lod = 0.0;
        vec2 c = q / 8.0;
        for (int i = 0; i < 3; i++) { lod += texture(t, c).r; c += .25; }
        o = vec4(dFdx(q.x * 3.0), dFdy(q.y * 5.0), lod, textureQueryLod(t, q / 4.0).y);)"),
                      {3, 5, 6, 3});
}

TEST_CASE("A derivative of a value that was read after a discard comes from the pixels that remain") {
    const std::string missing = GENERATE("0", "1", "2", "3");
    checkShadedPixels(shade("if (int(p.x) % 2 + int(p.y) % 2 * 2 == " + missing + R"() discard;
        vec2 q = p * textureLod(t, p, 2.0).r;
        o = vec4(dFdx(q.x), dFdyFine(q.y), texture(t, q / 8.0).r, dFdxFine(q.y));)"),
                      {2, 2, 3, 0});
}
