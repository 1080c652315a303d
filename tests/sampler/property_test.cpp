// Seeded random images, samplers and coordinates, against the double-precision reference.
#include <cmath>
#include <cstring>

#include "tests/sampler/probe.hpp"

using namespace client;
using namespace sampling;

namespace {

const TestFormat requiredForMinMax[] = {
    {VK_FORMAT_R8_UNORM, Encoding::Unorm, 8},           {VK_FORMAT_R8_SNORM, Encoding::Snorm, 8},
    {VK_FORMAT_R16_UNORM, Encoding::Unorm, 16},         {VK_FORMAT_R16_SNORM, Encoding::Snorm, 16},
    {VK_FORMAT_R16_SFLOAT, Encoding::Half, 16},         {VK_FORMAT_R32_SFLOAT, Encoding::Float, 32},
    {VK_FORMAT_D16_UNORM, Encoding::Unorm, 16},         {VK_FORMAT_X8_D24_UNORM_PACK32, Encoding::Unorm, 24},
    {VK_FORMAT_D32_SFLOAT, Encoding::Float, 32},        {VK_FORMAT_D16_UNORM_S8_UINT, Encoding::Unorm, 16},
    {VK_FORMAT_D24_UNORM_S8_UINT, Encoding::Unorm, 24}, {VK_FORMAT_D32_SFLOAT_S8_UINT, Encoding::Float, 32},
};

const TestFormat colorFormats[] = {
    {VK_FORMAT_R8G8B8A8_UNORM, Encoding::Unorm, 8, 4},      {VK_FORMAT_R8G8_UNORM, Encoding::Unorm, 8, 2},
    {VK_FORMAT_R8G8B8A8_SRGB, Encoding::Srgb, 8, 4},        {VK_FORMAT_R8_UNORM, Encoding::Unorm, 8},
    {VK_FORMAT_R16G16B16A16_SFLOAT, Encoding::Half, 16, 4}, {VK_FORMAT_R32G32B32A32_SFLOAT, Encoding::Float, 32, 4},
};

constexpr uint32_t viewTypes = 7;
constexpr uint32_t gridRows = 32;

ImageInfo randomShape(Random& random, VkImageViewType type) {
    const Texture kind{type};
    ImageInfo info{.width = 1 + random.below(kind.axes() == 3 ? 14 : 40), .type = type};
    if (kind.axes() > 1)
        info.height = kind.isCube() ? info.width : 1 + random.below(24);
    if (kind.axes() > 2)
        info.depth = 1 + random.below(6);
    info.layers = (kind.isArrayed() ? 1 + random.below(3) : 1) * (kind.isCube() ? 6 : 1);
    info.levels = random.below(3) == 0 ? 1 : fullLevelCount(info.width, std::max(info.height, info.depth));
    return info;
}

VkSamplerCreateInfo randomSampler(Random& random) {
    const auto filter = [&] { return random.below(4) == 0 ? VK_FILTER_NEAREST : VK_FILTER_LINEAR; };
    const auto mode = [&] { return VkSamplerAddressMode(random.below(5)); };
    return {.flags = random.below(4) == 0 ? VkSamplerCreateFlags{VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT} : 0,
            .magFilter = filter(),
            .minFilter = filter(),
            .mipmapMode = VkSamplerMipmapMode(filter()),
            .addressModeU = mode(),
            .addressModeV = mode(),
            .addressModeW = mode(),
            .mipLodBias = float(random.below(3)) / 4,
            .minLod = -1,
            .maxLod = 2.75F,
            .borderColor = VkBorderColor(2 * random.below(3))};
}

// Blocks of 4x4 probes take turns: scattered, lying together as pixels do, and at the centres of texels.
std::vector<Probe> randomProbes(Random& random, const Texture& texture) {
    const std::array<int, 3>& size = texture.levels[0].size;
    std::vector<Probe> probes(size_t{gridWidth} * gridRows);
    for (uint32_t block = 0; block < probes.size() / 16; ++block) {
        const uint32_t pattern = block / 4 % 4;
        const double spread = pattern == 0 ? 1.5 : 0.05;
        Probe origin;
        for (uint32_t pixel = 0; pixel < 16; ++pixel) {
            if (pixel == 0 || pattern == 0) {
                for (float& coordinate : origin.coordinates)
                    coordinate = texture.isCube() ? random.between(-1, 1) : random.between(-spread, 1 + spread);
                origin.lod = pattern == 3 ? -1 : random.between(-1, 3);
            }
            Probe probe = origin;
            probe.reference = random.between(0, 1);
            const uint32_t place[] = {pixel % 4, pixel / 4};
            for (int axis = 0; axis < 2; ++axis) {
                const double texels = double(origin.coordinates[axis]) * size[axis];
                const double moved = pattern == 3 ? std::floor(texels) + place[axis] + 0.5
                                                  : texels + place[axis] * 0.7 * pattern + place[1 - axis] * 0.02;
                probe.coordinates[axis] = float(moved / size[axis]);
            }
            probes[(block / 4 * 4 + place[1]) * gridWidth + block % 4 * 4 + place[0]] = probe;
        }
    }
    return probes;
}

/// One random image, sampler and set of probes.
struct Trial {
    Trial(uint32_t seed, const TestFormat& format, VkImageViewType type)
        : random(seed), format(format),
          image(random, format, randomShape(random, type)), reference{image.texture, randomSampler(random)},
          probes(randomProbes(random, image.texture)), shader{"textureLod(t, " + coordinatesOf(image.texture) +
                                                                  ", lod)",
                                                              samplerTypeOf(type), Stage(random.below(5) % 3)} {}

    void useOffset() {
        reference.offset = {-7, 5, 2};
        const char* const operands[] = {"-7", "ivec2(-7, 5)", "ivec3(-7, 5, 2)"};
        shader.expression = "textureLodOffset(t, " + coordinatesOf(image.texture) + ", lod, " +
                            operands[image.texture.axes() - 1] + ")";
    }

    std::vector<Result> results() const {
        const VkSamplerReductionModeCreateInfo reduction{VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, nullptr,
                                                         reference.reduction};
        VkSamplerCreateInfo info = reference.sampler;
        info.pNext = &reduction;
        return evaluate(shader, image.view, makeSamplerFrom(test::device(), info), probes);
    }

    /// With no tolerance, a result must be the float nearest to the expected value.
    template <class Expected>
    void check(double tolerance, int components, const Expected& expected) const {
        const std::vector<Result> actual = results();
        size_t compared = 0;
        for (size_t index = 0; index < probes.size(); ++index) {
            const std::optional<Color> color = expected(probes[index]);
            compared += color ? 1 : 0;
            for (int c = 0; color && c < components; ++c)
                if (!(std::abs(actual[index][c] - float((*color)[c])) <= tolerance))
                    FAIL("format " << format.format << ", " << shader.expression << ", probe " << index
                                   << ", component " << c << ": " << actual[index][c] << " is not " << (*color)[c]);
        }
        CHECK(compared > probes.size() / 2);
    }

    void checkSamples(double tolerance, int components = 4) const {
        check(tolerance, components, [&](const Probe& probe) { return reference.sample(probe); });
    }

    double decodingError() const { return format.encoding == Encoding::Srgb ? 1e-4 : 0; }

    Random random;
    TestFormat format;
    RandomImage image;
    Reference reference;
    std::vector<Probe> probes;
    ProbeShader shader;
};

} // namespace

TEST_CASE("MIN and MAX give exactly the extreme texel of non-zero weight, on each required format",
          "[VK_EXT_sampler_filter_minmax][samplerFilterMinmax]") {
    const uint32_t seed = GENERATE(range(0U, 24U));
    CAPTURE(seed);
    const TestFormat& format = requiredForMinMax[seed % 12];
    Trial trial(seed, format, seed < 12 ? VK_IMAGE_VIEW_TYPE_2D : VK_IMAGE_VIEW_TYPE_CUBE);
    trial.reference.reduction = (seed + seed / 12) % 2 ? VK_SAMPLER_REDUCTION_MODE_MIN : VK_SAMPLER_REDUCTION_MODE_MAX;
    trial.reference.sampler.magFilter = VK_FILTER_LINEAR;
    trial.checkSamples(0);
}

TEST_CASE("MIN and MAX work per component, on every view type and with offsets") {
    const uint32_t seed = GENERATE(range(100U, 121U));
    CAPTURE(seed);
    Trial trial(seed, colorFormats[seed % 6], VkImageViewType(seed % viewTypes));
    trial.reference.reduction = seed % 4 < 2 ? VK_SAMPLER_REDUCTION_MODE_MIN : VK_SAMPLER_REDUCTION_MODE_MAX;
    if (seed >= 114 && !trial.image.texture.isCube())
        trial.useOffset();
    trial.checkSamples(trial.decodingError());
}

TEST_CASE("A weighted average is within a fiftieth of an 8-bit step, on every view type and with offsets",
          "[VK_EXT_non_seamless_cube_map][nonSeamlessCubeMap]") {
    const uint32_t seed = GENERATE(range(200U, 242U));
    CAPTURE(seed);
    Trial trial(seed, colorFormats[seed % 6], VkImageViewType(seed % viewTypes));
    if (seed >= 235 && !trial.image.texture.isCube())
        trial.useOffset();
    trial.checkSamples(trial.decodingError() + 0.02 / 255);
}

TEST_CASE("Unnormalized coordinates count texels") {
    const uint32_t seed = GENERATE(range(300U, 306U));
    CAPTURE(seed);
    Trial trial(seed, colorFormats[seed % 2], VK_IMAGE_VIEW_TYPE_2D);
    trial.image.view = trial.image.image.makeView({.levels = 1});
    const VkFilter filter = seed % 3 == 0 ? VK_FILTER_NEAREST : VK_FILTER_LINEAR;
    trial.reference.sampler = {.magFilter = filter,
                               .minFilter = filter,
                               .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                               .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                               .unnormalizedCoordinates = VK_TRUE};
    trial.reference.reduction = VkSamplerReductionMode(seed / 2 % 3);
    for (Probe& probe : trial.probes)
        for (int axis = 0; axis < 2; ++axis)
            probe.coordinates[axis] *= float(trial.image.texture.levels[0].size[axis]);
    trial.shader.expression = "textureLod(t, p.xy, 0)";
    trial.checkSamples(1e-6);
}

TEST_CASE("A comparison sampler filters the outcomes of each comparison") {
    const uint32_t seed = GENERATE(range(400U, 408U));
    CAPTURE(seed);
    Trial trial(seed, requiredForMinMax[6 + seed % 3], VK_IMAGE_VIEW_TYPE_2D);
    trial.reference.sampler.compareEnable = VK_TRUE;
    trial.reference.sampler.compareOp = VkCompareOp(seed % 8);
    trial.shader.samplerType = "sampler2DShadow";
    trial.shader.expression = "textureLod(t, vec3(p.xy, reference), lod)";
    trial.checkSamples(1e-6, 1);
}

TEST_CASE("A gather returns one component of the four texels of a linear filter") {
    const uint32_t seed = GENERATE(range(500U, 512U));
    CAPTURE(seed);
    const VkImageViewType types[] = {VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_CUBE,
                                     VK_IMAGE_VIEW_TYPE_2D};
    Trial trial(seed, colorFormats[seed % 5], types[seed % 4]);
    trial.shader.expression = "textureGather(t, " + coordinatesOf(trial.image.texture) + ", 1)";
    if (seed % 4 == 3) {
        trial.reference.offset = {-32, 31};
        trial.shader.expression = "textureGatherOffset(t, p.xy, ivec2(-32, 31), 1)";
    }
    trial.check(trial.decodingError() + 1e-6, 4, [&](const Probe& probe) { return trial.reference.gather(probe, 1); });
}

TEST_CASE("A sample has the same bits whatever the neighbouring invocations sample") {
    const uint32_t seed = GENERATE(range(600U, 612U));
    CAPTURE(seed);
    Trial trial(seed, colorFormats[seed % 6], VK_IMAGE_VIEW_TYPE_2D);
    for (size_t index = 0; index < 4; ++index)
        trial.probes[gridWidth * 5 + index * 5].coordinates[index % 2] =
            std::array{NAN, INFINITY, -INFINITY, 1e30F}[index];
    const std::vector<Result> together = trial.results();

    const std::vector<Probe> original = trial.probes;
    const auto scattered = [&](size_t index) { return index * 197 % original.size(); };
    for (size_t index = 0; index < original.size(); ++index)
        trial.probes[scattered(index)] = original[index];
    const std::vector<Result> apart = trial.results();

    size_t differing = 0;
    for (size_t index = 0; index < original.size(); ++index)
        differing += std::memcmp(&together[index], &apart[scattered(index)], sizeof(Result)) != 0 ? 1 : 0;
    CHECK(differing == 0);
}

TEST_CASE("A sample is the same when only some invocations take it") {
    const uint32_t seed = GENERATE(range(700U, 707U));
    CAPTURE(seed);
    Trial trial(seed, colorFormats[seed % 6], VkImageViewType(seed % viewTypes));
    std::vector<Result> expected = trial.results();
    for (size_t index = 0; index < expected.size(); ++index) {
        if (trial.probes[index].reference < 0.5F) {
            trial.probes[index].coordinates.fill(index % 2 == 0 ? NAN : -1e20F);
            trial.probes[index].lod = 1e20F;
            expected[index] = {};
        }
    }
    trial.shader.expression = "reference < 0.5 ? vec4(0) : " + trial.shader.expression;
    const bool matches = trial.results() == expected;
    CHECK(matches);
}
