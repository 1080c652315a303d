#include <cmath>
#include <limits>

#include "tests/sampler/probe.hpp"

namespace sampling {
namespace {

using namespace client;

constexpr VkSamplerReductionMode average = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
constexpr VkSamplerReductionMode least = VK_SAMPLER_REDUCTION_MODE_MIN;
constexpr VkSamplerReductionMode most = VK_SAMPLER_REDUCTION_MODE_MAX;
constexpr TestFormat oneFloat{VK_FORMAT_R32_SFLOAT, Encoding::Float, 32};
constexpr TestFormat fourBytes{VK_FORMAT_R8G8B8A8_UNORM, Encoding::Unorm, 8, 4};

VkSamplerCreateInfo cubicSampler(VkSamplerAddressMode mode = VK_SAMPLER_ADDRESS_MODE_REPEAT) {
    return {.magFilter = VK_FILTER_CUBIC_EXT,
            .minFilter = VK_FILTER_CUBIC_EXT,
            .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
            .addressModeU = mode,
            .addressModeV = mode,
            .addressModeW = mode,
            .maxLod = VK_LOD_CLAMP_NONE,
            .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE};
}

Owned<VkSampler> withReduction(VkSamplerCreateInfo info, VkSamplerReductionMode mode) {
    const VkSamplerReductionModeCreateInfo reduction{VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, nullptr,
                                                     mode};
    info.pNext = &reduction;
    return makeSamplerFrom(test::device(), info);
}

/// The first half lie close together, as a window needs. The rest are scattered, and some have fractions of zero.
std::vector<Probe> mixedProbes(Random& random, const Texture& texture, double scale = 1) {
    std::vector<Probe> probes(384);
    for (uint32_t index = 0; index < probes.size(); ++index) {
        Probe& probe = probes[index];
        for (float& coordinate : probe.coordinates)
            coordinate = random.between(-1.5, 2.5) * float(scale);
        probe.lod = random.between(-1, double(texture.levels.size()));
        probe.reference = random.between(0, 1);
        if (index < probes.size() / 2) {
            const uint32_t row = index / gridWidth;
            probe.coordinates = {float(0.2 + 0.021 * (index % gridWidth)) * float(scale),
                                 float(0.3 + 0.017 * row) * float(scale), 0.7F, 1};
            probe.lod = 0.3F;
        } else if (const uint32_t axis = index % 8; axis < 2 && !texture.isCube() && scale == 1) {
            probe.coordinates[axis] = float((random.below(5) + 0.5) / texture.levels[0].size[axis]);
            probe.lod = 0;
        }
    }
    return probes;
}

void checkAgainst(const Reference& reference, const RandomImage& image, const ProbeShader& shader,
                  const std::vector<Probe>& probes, double tolerance = 2e-6) {
    const std::vector<Result> results =
        evaluate(shader, image.view, withReduction(reference.sampler, reference.reduction), probes);
    size_t checked = 0;
    for (size_t index = 0; index < probes.size(); ++index) {
        const std::optional<Color> expected = reference.sample(probes[index]);
        checked += expected ? 1 : 0;
        for (int c = 0; expected && c < (reference.sampler.compareEnable ? 1 : 4); ++c)
            if (!(std::abs(results[index][c] - (*expected)[c]) <= tolerance))
                FAIL("probe " << index << ", component " << c << ": " << results[index][c] << " for "
                              << (*expected)[c]);
    }
    CHECK(checked > probes.size() / 2);
}

ProbeShader shaderFor(const Texture& texture, Stage stage = Stage::Compute) {
    return {"textureLod(t, " + coordinatesOf(texture) + ", lod)", samplerTypeOf(texture.type), stage};
}

/// Samples a row of floats at a distance from the centre of its first texel.
float sampleRow(const std::vector<float>& row, float distance, VkSamplerReductionMode mode = average) {
    const Image image(test::device(), {.format = VK_FORMAT_R32_SFLOAT, .width = uint32_t(row.size())});
    image.upload(row);
    return evaluateAt(image.view(), withReduction(cubicSampler(), mode),
                      {{(distance + 0.5F) / float(row.size()), 0.5F}})[0];
}

} // namespace

TEST_CASE("A cubic filter follows the specification in every type of view", "[VK_EXT_filter_cubic]") {
    const ImageInfo shapes[] = {
        {.width = 19, .levels = 5, .type = VK_IMAGE_VIEW_TYPE_1D},
        {.width = 7, .levels = 2, .layers = 3, .type = VK_IMAGE_VIEW_TYPE_1D_ARRAY},
        {.width = 23, .height = 18, .levels = 5},
        {.width = 9, .height = 12, .levels = 2, .layers = 3, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
        {.width = 9, .height = 7, .depth = 6, .levels = 4, .type = VK_IMAGE_VIEW_TYPE_3D},
        {.width = 9, .height = 9, .levels = 4, .layers = 6, .type = VK_IMAGE_VIEW_TYPE_CUBE},
        {.width = 5, .height = 5, .layers = 12, .type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY},
    };
    Random random(1);
    for (const ImageInfo& shape : shapes) {
        const RandomImage image(random, oneFloat, shape);
        for (const VkSamplerReductionMode mode : {average, least, most}) {
            CAPTURE(shape.type, mode);
            // A minimum or a maximum is one of the texels, exactly.
            checkAgainst({image.texture, cubicSampler(), mode}, image, shaderFor(image.texture),
                         mixedProbes(random, image.texture), mode == average ? 2e-6 : 0);
        }
    }
}

TEST_CASE("A cubic filter wraps each of its texels, with any offset, even in an image narrower than it is") {
    Random random(2);
    const RandomImage image(random, fourBytes, {.width = 12, .height = 10, .levels = 4});
    const RandomImage volume(random, oneFloat, {.width = 3, .height = 2, .depth = 3, .type = VK_IMAGE_VIEW_TYPE_3D});
    for (int mode = 0; mode <= VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE; ++mode) {
        CAPTURE(mode);
        const VkSamplerCreateInfo sampler = cubicSampler(VkSamplerAddressMode(mode));
        checkAgainst({image.texture, sampler}, image, shaderFor(image.texture, Stage::Fragment),
                     mixedProbes(random, image.texture));
        checkAgainst({image.texture, sampler, most, {-8, 7}}, image, {"textureLodOffset(t, p.xy, lod, ivec2(-8, 7))"},
                     mixedProbes(random, image.texture));
        checkAgainst({volume.texture, sampler}, volume, shaderFor(volume.texture), mixedProbes(random, volume.texture));
    }
}

TEST_CASE("A cubic filter takes texels of each size and encoding") {
    const TestFormat formats[] = {
        {VK_FORMAT_R8_SNORM, Encoding::Snorm, 8},
        {VK_FORMAT_R8G8B8_UNORM, Encoding::Unorm, 8, 3},
        {VK_FORMAT_R8G8B8A8_SRGB, Encoding::Srgb, 8, 4},
        {VK_FORMAT_R16G16B16A16_SFLOAT, Encoding::Half, 16, 4},
        {VK_FORMAT_R32G32B32A32_SFLOAT, Encoding::Float, 32, 4},
        {VK_FORMAT_D16_UNORM, Encoding::Unorm, 16},
    };
    Random random(3);
    for (const TestFormat& format : formats) {
        CAPTURE(format.format);
        const RandomImage image(random, format, {.width = 21, .height = 17});
        checkAgainst({image.texture, cubicSampler()}, image, shaderFor(image.texture, Stage::WideCompute),
                     mixedProbes(random, image.texture), format.encoding == Encoding::Srgb ? 3e-4 : 2e-6);
    }
}

TEST_CASE("A sampler may be cubic only when it magnifies, or only when it minifies") {
    Random random(4);
    const RandomImage image(random, fourBytes, {.width = 16, .height = 16, .levels = 3});
    for (const VkFilter other : {VK_FILTER_NEAREST, VK_FILTER_LINEAR}) {
        for (const bool magnifies : {false, true}) {
            CAPTURE(other, magnifies);
            VkSamplerCreateInfo sampler = cubicSampler();
            (magnifies ? sampler.minFilter : sampler.magFilter) = other;
            sampler.mipmapMode = magnifies ? VK_SAMPLER_MIPMAP_MODE_LINEAR : VK_SAMPLER_MIPMAP_MODE_NEAREST;
            checkAgainst({image.texture, sampler}, image, {}, mixedProbes(random, image.texture), 1e-4);
        }
    }
}

TEST_CASE("A cubic filter compares depths, takes unnormalized coordinates, and can keep to a cube's face") {
    Random random(5);
    const RandomImage image(random, {VK_FORMAT_D32_SFLOAT, Encoding::Float, 32}, {.width = 11, .height = 13});
    VkSamplerCreateInfo sampler = cubicSampler();
    sampler.compareEnable = VK_TRUE;
    sampler.compareOp = VK_COMPARE_OP_LESS;
    checkAgainst({image.texture, sampler}, image, {"textureLod(t, vec3(p.xy, reference), lod)", "sampler2DShadow"},
                 mixedProbes(random, image.texture));

    sampler = cubicSampler(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    sampler.unnormalizedCoordinates = VK_TRUE;
    sampler.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
    sampler.maxLod = 0;
    checkAgainst({image.texture, sampler}, image, {"textureLod(t, p.xy, 0)"}, mixedProbes(random, image.texture, 10));

    const RandomImage cube(random, oneFloat, {.width = 4, .height = 4, .layers = 6, .type = VK_IMAGE_VIEW_TYPE_CUBE});
    sampler = cubicSampler();
    sampler.flags = VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT;
    checkAgainst({cube.texture, sampler}, cube, shaderFor(cube.texture), mixedProbes(random, cube.texture));
}

TEST_CASE("A cubic filter overshoots, keeps a constant exactly, and ignores texels that have no weight") {
    constexpr float infinity = std::numeric_limits<float>::infinity();
    constexpr float largest = std::numeric_limits<float>::max();
    // Halfway between two texels the weights are -1/16, 9/16, 9/16 and -1/16.
    CHECK(sampleRow({0, 1, 1, 0}, 1.5F) == 1.125F);
    CHECK(sampleRow({16, 0, 0, 0}, 1.5F) == -1);
    CHECK(sampleRow({0.1F, 0.1F, 0.1F, 0.1F}, 1.3F) == 0.1F);
    CHECK(sampleRow({largest, largest, largest, largest}, 1.3F) == largest);
    CHECK(sampleRow({0, largest, -largest, 0}, 1.5F) == Approx(0).margin(largest * 1e-7));
    CHECK(sampleRow({0, infinity, 0, 0}, 1.5F) == infinity);
    for (const VkSamplerReductionMode mode : {average, least, most})
        CHECK(sampleRow({std::nanf(""), 0.3F, infinity, -infinity}, 1, mode) == 0.3F);
    // A negative weight is not zero.
    CHECK(sampleRow({-7, 1, 2, 9}, 1 + 1.0F / 256, least) == -7);
    CHECK(sampleRow({-7, 1, 2, 9}, 1 + 1.0F / 256, most) == 9);
}

TEST_CASE("The cubic filter is offered, with its reductions, for the formats that have a linear one") {
    const auto support = [](VkFormat format) {
        VkPhysicalDeviceImageViewImageFormatInfoEXT view{
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_VIEW_IMAGE_FORMAT_INFO_EXT, nullptr, VK_IMAGE_VIEW_TYPE_2D};
        const VkPhysicalDeviceImageFormatInfo2 info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                                    &view,
                                                    format,
                                                    VK_IMAGE_TYPE_2D,
                                                    VK_IMAGE_TILING_OPTIMAL,
                                                    VK_IMAGE_USAGE_SAMPLED_BIT};
        VkFilterCubicImageViewImageFormatPropertiesEXT cubic{
            VK_STRUCTURE_TYPE_FILTER_CUBIC_IMAGE_VIEW_IMAGE_FORMAT_PROPERTIES_EXT, nullptr, 7, 7};
        VkImageFormatProperties2 properties{VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, &cubic};
        check(vkGetPhysicalDeviceImageFormatProperties2(test::device().physical(), &info, &properties));
        const bool hasBit =
            test::device().optimalFeatures(format) & VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_CUBIC_BIT_EXT;
        return cubic.filterCubic + cubic.filterCubicMinmax + (hasBit ? 1 : 0);
    };
    for (const VkFormat format :
         {VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK, VK_FORMAT_D24_UNORM_S8_UINT})
        CHECK(support(format) == 3);
    for (const VkFormat format : {VK_FORMAT_R8_UINT, VK_FORMAT_S8_UINT, VK_FORMAT_G8_B8R8_2PLANE_420_UNORM})
        CHECK(support(format) == 0);
}

} // namespace sampling
