// Stated values for reductions, levels of detail, anisotropy, borders and the weakest profile.
#include <cmath>

#include "tests/sampler/probe.hpp"

using namespace client;
using namespace sampling;

namespace {

constexpr VkSamplerReductionMode minimum = VK_SAMPLER_REDUCTION_MODE_MIN;
constexpr VkSamplerReductionMode maximum = VK_SAMPLER_REDUCTION_MODE_MAX;

template <class T>
Image makeRow(VkFormat format, const std::vector<T>& texels) {
    Image image(test::device(),
                {.format = format, .width = uint32_t(texels.size()), .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    image.upload(texels);
    return image;
}

Result sampleAt(VkImageView view, const SamplerInfo& sampler, const Probe& probe, const ProbeShader& shader = {}) {
    return evaluateAt(view, makeSampler(test::device(), sampler), probe, shader);
}

Result sampleBorder(VkImageView view, VkBorderColor border, float s = -2, const void* next = nullptr) {
    return sampleAt(view, {.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, .border = border, .next = next},
                    {{s, 0.5F}});
}

Result opaqueBlackOf(VkFormat format) {
    return sampleBorder(makeRow<uint16_t>(format, {0xffff}).view(), VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK);
}

/// The probe's last two coordinates are ds/dx and dt/dy.
const ProbeShader withGradients{"textureGrad(t, p.xy, vec2(p.z, 0), vec2(0, p.w))"};

/// Pixels that step through a 64-texel image by this many texels.
std::vector<Probe> pixelGrid(float texelsPerPixel) {
    std::vector<Probe> probes;
    for (uint32_t y = 0; y < 4; ++y)
        for (uint32_t x = 0; x < gridWidth; ++x)
            probes.push_back({{float(x) * texelsPerPixel / 64, float(y) * texelsPerPixel / 64}});
    return probes;
}

} // namespace

TEST_CASE("MIN and MAX span both mip levels, but not one of zero weight") {
    const Image image = makeFlatLevels(2, {0.2F, 0.8F});
    CHECK(sampleAt(image.view(), {.reduction = minimum}, {{0.5F, 0.5F}, 0.5F})[0] == 0.2F);
    CHECK(sampleAt(image.view(), {.reduction = minimum}, {{0.5F, 0.5F}, 1})[0] == 0.8F);
    CHECK(sampleAt(image.view(), {.reduction = maximum}, {{0.5F, 0.5F}, 0.5F})[0] == 0.8F);
    CHECK(sampleAt(image.view(), {.reduction = maximum}, {{0.5F, 0.5F}, 0})[0] == 0.2F);
}

TEST_CASE("A neighbour counts for MIN from one sub-texel step off the centre") {
    const Image image = makeRow<float>(VK_FORMAT_R32_SFLOAT, {0.1F, 0.9F, 0.3F});
    const auto at = [&](float u) { return sampleAt(image.view(), {.reduction = minimum}, {{u / 3, 0.5F}})[0]; };
    CHECK(at(1.5F) == 0.9F);
    CHECK(at(1.5F - 1.0F / 1024) == 0.9F);
    CHECK(at(1.5F + 1.0F / 1024) == 0.9F);
    CHECK(at(1.5F - 1.0F / 256) == 0.1F);
    CHECK(at(1.5F + 1.0F / 256) == 0.3F);
}

TEST_CASE("A texel of zero weight does not reach an average, even an infinite one") {
    const Image image = makeRow<float>(VK_FORMAT_R32_SFLOAT, {0.25F, INFINITY, 1, 2});
    const std::vector<Probe> probes{{{0.125F, 0.5F}}, {{0.75F, 0.5F}}};
    const std::vector<Result> results = evaluate({}, image.view(), makeSampler(test::device()), probes);
    CHECK(results[0][0] == 0.25F);
    CHECK(results[1][0] == 1.5F);
}

TEST_CASE("Filtered 8-bit texels are exact at their centres and at simple fractions") {
    std::vector<uint8_t> codes(256);
    std::vector<Probe> probes;
    for (uint32_t code = 0; code < 256; ++code) {
        codes[code] = uint8_t(code);
        probes.push_back({{(float(code) + 0.5F) / 256, 0.5F}});
    }
    probes.push_back({{0.25F / 256, 0.5F}});
    const Image image = makeRow(VK_FORMAT_R8_UNORM, codes);
    const std::vector<Result> results = evaluate({}, image.view(), makeSampler(test::device()), probes);
    for (uint32_t code = 0; code < 256; ++code)
        REQUIRE(results[code][0] == float(code / 255.0));
    CHECK(results[256][0] == 0.25F);
}

TEST_CASE("Component mapping applies after the reduction") {
    const Image image = makeRow<float>(VK_FORMAT_R32_SFLOAT, {0.25F, 0.75F});
    const auto view = image.makeView({.components = {VK_COMPONENT_SWIZZLE_ONE, VK_COMPONENT_SWIZZLE_R,
                                                     VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_G}});
    CHECK(sampleAt(view, {.reduction = maximum}, {{0.5F, 0.5F}}) == Result{1, 0.75F, 1, 0});
}

TEST_CASE("Anisotropic taps lie along the major axis of the finer level, and MIN spans them", "[samplerAnisotropy]") {
    const Image image(test::device(), {.format = VK_FORMAT_R32_SFLOAT, .width = 16, .height = 1, .levels = 2});
    image.upload(std::vector<float>{0, 0, 0, 0, 2, 3, 3, 3, 3, 3, 3, 4, 9, 9, 9, 9});
    image.upload(std::vector<float>(8, 100), {1});
    const Probe eightTexelsLong{{0.5F, 0.5F, 0.5F, 1}};
    const auto with = [&](SamplerInfo info) { return sampleAt(image.view(), info, eightTexelsLong, withGradients)[0]; };
    CHECK(with({}) == 100);
    CHECK(with({.anisotropy = 16}) == Approx(3).margin(1e-3));
    CHECK(with({.reduction = minimum, .anisotropy = 16}) == 2);
    CHECK(with({.reduction = maximum, .anisotropy = 16}) == 4);
    CHECK(with({.anisotropy = 4}) == 100);
}

TEST_CASE("The level of detail is the logarithm of the scale, plus the bias, within the clamps") {
    const Image image = makeFlatLevels(64, {0, 1, 2, 3, 4, 5, 6});
    const auto sampler = makeSampler(test::device());
    const auto lodOf = [&](const char* expression, float scale) {
        return evaluate({expression, "sampler2D", Stage::Fragment}, image.view(), sampler, pixelGrid(scale))[21];
    };
    for (const float scale : {0.5F, 1.0F, 3.0F, 8.0F, 100.0F})
        CHECK(lodOf("texture(t, p.xy)", scale)[0] ==
              Approx(std::clamp(std::log2(scale), 0.0F, 6.0F)).margin(1.0 / 256));
    CHECK(lodOf("texture(t, p.xy, 1.5)", 2)[0] == 2.5F);
    CHECK(lodOf("textureQueryLod(t, p.xy), 0, 0", 0.25F) == Result{0, -2, 0, 0});
    CHECK(lodOf("textureQueryLod(t, p.xy), 0, 0", 128) == Result{6, 7, 0, 0});
    CHECK(lodOf("textureSize(t, 2), textureQueryLevels(t), 0", 1) == Result{16, 16, 7, 0});
}

TEST_CASE("A view's minimum LOD holds back sampling, and hides finer levels from fetches and gathers",
          "[VK_EXT_image_view_min_lod][minLod]") {
    const Image image = makeFlatLevels(16, {10, 11, 12, 13});
    const VkImageViewMinLodCreateInfoEXT minLod{VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT, nullptr, 2.5F};
    const auto view = image.makeView({.baseLevel = 1, .next = &minLod});
    const ProbeShader shader{"textureLod(t, p.xy, 0).r, texelFetch(t, ivec2(0), 0).r, texelFetch(t, ivec2(0), 1).r, "
                             "textureGather(t, p.xy).r"};
    CHECK(sampleAt(view, {}, {}, shader) == Result{12.5F, 0, 12, 0});
}

TEST_CASE("Opaque black is (0, 0, 0, 1) on the 4-bit formats, also at a filtered edge") {
    const VkFormat format = GENERATE(VK_FORMAT_R4G4B4A4_UNORM_PACK16, VK_FORMAT_B4G4R4A4_UNORM_PACK16,
                                     VK_FORMAT_A4R4G4B4_UNORM_PACK16, VK_FORMAT_A4B4G4R4_UNORM_PACK16);
    CHECK(opaqueBlackOf(format) == Result{0, 0, 0, 1});
    const Image white = makeRow<uint16_t>(format, {0xffff});
    CHECK(sampleBorder(white.view(), VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK, 0) == Result{0.5F, 0.5F, 0.5F, 1});
}

TEST_CASE("A border replaces the components that the format has, and is then swizzled",
          "[borderColorSwizzleFromImage][customBorderColorWithoutFormat]") {
    const VkSamplerCustomBorderColorCreateInfoEXT custom{
        VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT, nullptr, {{0.125F, 0.25F, 0.5F, 0.75F}}};
    const VkComponentMapping reversed{VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_B, VK_COMPONENT_SWIZZLE_G,
                                      VK_COMPONENT_SWIZZLE_R};
    const Image rgba = makeRow<uint16_t>(VK_FORMAT_R4G4B4A4_UNORM_PACK16, {0});
    const Image rg = makeRow<uint16_t>(VK_FORMAT_R8G8_UNORM, {0});
    const auto border = [&](const Image& image, VkBorderColor color) {
        return sampleBorder(image.makeView({.components = reversed}), color, -2, &custom);
    };
    CHECK(border(rgba, VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK) == Result{1, 0, 0, 0});
    CHECK(border(rgba, VK_BORDER_COLOR_FLOAT_CUSTOM_EXT) == Result{0.75F, 0.5F, 0.25F, 0.125F});
    CHECK(border(rg, VK_BORDER_COLOR_FLOAT_CUSTOM_EXT) == Result{1, 0, 0.25F, 0.125F});
}

TEST_CASE("A compressed format without alpha has an opaque border") {
    const Image image(test::device(), {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .width = 4, .height = 4});
    image.upload(std::vector<uint16_t>{0xf800, 0, 0, 0});
    CHECK(sampleBorder(image.view(), VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK, 0) == Result{0.5F, 0, 0, 1});
}

TEST_CASE("The weakest profile swaps the first channel of opaque black with alpha, on the two RGBA4 formats") {
    if (test::delegatedToChild({"EXTREMA_PROFILE=weakest"}))
        return;
    CHECK(opaqueBlackOf(VK_FORMAT_R4G4B4A4_UNORM_PACK16) == Result{1, 0, 0, 0});
    CHECK(opaqueBlackOf(VK_FORMAT_B4G4R4A4_UNORM_PACK16) == Result{0, 0, 1, 0});
    CHECK(opaqueBlackOf(VK_FORMAT_A4R4G4B4_UNORM_PACK16) == Result{0, 0, 0, 1});
}

TEST_CASE("Without component mapping for MIN and MAX, only red is right") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=no-minmax-mapping"}))
        return;
    const Image image = makeRow<float>(VK_FORMAT_R32_SFLOAT, {0.25F, 0.75F});
    CHECK(sampleAt(image.view(), {.reduction = minimum}, {{0.5F, 0.5F}}) == Result{0.25F, 12345, 12345, 12345});
    CHECK(sampleAt(image.view(), {}, {{0.5F, 0.5F}}) == Result{0.5F, 0, 0, 1});
}

TEST_CASE("A scaled format is sampled as the numbers that it stores") {
    const Image image = makeRow<int8_t>(VK_FORMAT_R8_SSCALED, {-100, 50});
    CHECK(sampleAt(image.view(), {}, {{0.5F, 0.5F}})[0] == -25);
    CHECK(sampleAt(image.view(), {.reduction = minimum}, {{0.6F, 0.5F}}, {.samplerType = "isampler2D"})[0] == -100);
}

TEST_CASE("A repeating coordinate keeps its fraction far from the image") {
    std::vector<float> texels(1024, 0);
    texels[512] = 1;
    const Image image = makeRow(VK_FORMAT_R32_SFLOAT, texels);
    for (const float s : {0.5F, 100000.5F, -100000.5F})
        CHECK(sampleAt(image.view(), {}, {{s, 0.5F}})[0] == 0.5F);
}
