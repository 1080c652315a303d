// Sparse images as textures and storage images.

#include "tests/sparse/linux/helpers.hpp"

namespace sparse {
namespace {

/// Gives each invocation a `vec4 p` from -0.25 to 1.25. Half of the subgroups keep their lanes close together.
const std::string scatter = "uint h = i % 32 < 16 ? i : i / 16; vec4 p = vec4(uvec4(0x9e3779b9u, 0x85ebca6bu, "
                            "0xc2b2ae35u, 0x27d4eb2fu) * h * (h + 7) >> 16)"
                            " / 65536 * 1.5 - 0.25; p.x += i % 16 * 0.002;";

void checkTwinsAgree(const Twins& twins, const std::string& type, const std::string& expression,
                     const SamplerInfo& info) {
    const auto sampler = makeSampler(device(), info);
    constexpr uint32_t count = 1024;
    const Words words = compute(
        count, 2 * 4, "layout(binding = 1) uniform " + type + " both[2];",
        scatter + "for (uint k = 0; k < 2; k++) {\n#define t both[k]\n uvec4 bits = floatBitsToUint(vec4(" +
            expression +
            "));"
            "for (uint c = 0; c < 4; c++) result[(k * 1024 + i) * 4 + c] = bits[c]; }",
        {arrayOf({combinedSampler(twins.sparse.view(), sampler), combinedSampler(twins.plain.view(), sampler)})});
    const auto middle = words.begin() + std::ptrdiff_t{count} * 4;
    CAPTURE(expression, info.filter, info.addressMode, info.reduction);
    CHECK(firstDifference(Words(words.begin(), middle), Words(middle, words.end())) == -1);
    CHECK(std::count(words.begin(), middle, 0U) < count * 3 + count * 3 / 4);
}

/// One for each of sixteen invocations whose texels are resident. `call` writes to `texel`.
Words residencyOf(VkImageView view, const SamplerInfo& info, const std::string& call,
                  const std::string& type = "sampler2D", const std::string& texelType = "vec4") {
    const auto sampler = makeSampler(device(), info);
    return compute(16, 1,
                   "#extension GL_ARB_sparse_texture_clamp : require\nlayout(binding = 1) uniform " + type + " t;",
                   texelType + " texel; result[i] = sparseTexelsResidentARB(" + call + ") ? 1 : 0;",
                   {combinedSampler(view, sampler)});
}

Words firstResident(uint32_t count) {
    Words words(16);
    std::fill_n(words.begin(), count, 1);
    return words;
}

} // namespace

TEST_CASE("A sparse texture is sampled like one that has zeros in its holes", "[sparseResidencyImage2D]") {
    const Twins twins({.width = 300, .height = 260, .levels = 9}, 4);
    const std::string atLod = "textureLod(t, p.xy, p.z * 5)";
    for (int mode = 0; mode <= VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE; ++mode)
        checkTwinsAgree(twins, "sampler2D", atLod,
                        {.addressMode = VkSamplerAddressMode(mode), .border = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE});
    for (const VkFilter filter : {VK_FILTER_LINEAR, VK_FILTER_CUBIC_EXT})
        for (const VkSamplerReductionMode reduction : {VK_SAMPLER_REDUCTION_MODE_MIN, VK_SAMPLER_REDUCTION_MODE_MAX})
            checkTwinsAgree(twins, "sampler2D", atLod, {.filter = filter, .reduction = reduction});
    checkTwinsAgree(twins, "sampler2D", atLod, {VK_FILTER_NEAREST});
    checkTwinsAgree(twins, "sampler2D", "textureGrad(t, p.xy, p.zw / 20, vec2(0.001))", {.anisotropy = 8});
    checkTwinsAgree(twins, "sampler2D", "textureGatherOffset(t, p.xy, ivec2(3, -2), 1)", {});
    checkTwinsAgree(twins, "sampler2D", "texelFetch(t, ivec2(p.xy * textureSize(t, int(i % 10))), int(i % 10))", {});
}

TEST_CASE("So are arrays, cubes, volumes, depths and compressed textures", "[sparseResidencyImage3D]") {
    checkTwinsAgree({{.format = VK_FORMAT_R16G16B16A16_SFLOAT,
                      .width = 140,
                      .height = 130,
                      .layers = 3,
                      .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
                     8},
                    "sampler2DArray", "textureLod(t, vec3(p.xy, p.z * 3), 0)", {});
    checkTwinsAgree({{.format = VK_FORMAT_R32G32B32A32_SFLOAT,
                      .width = 70,
                      .height = 70,
                      .levels = 7,
                      .layers = 6,
                      .type = VK_IMAGE_VIEW_TYPE_CUBE},
                     16},
                    "samplerCube", "textureLod(t, p.xyz - 0.5, p.w * 4)", {});
    checkTwinsAgree({{.format = VK_FORMAT_R8G8_UNORM,
                      .width = 70,
                      .height = 40,
                      .depth = 50,
                      .levels = 7,
                      .type = VK_IMAGE_VIEW_TYPE_3D},
                     2},
                    "sampler3D", "textureLod(t, p.xyz, p.w * 4)",
                    {.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER});
    checkTwinsAgree({{.format = VK_FORMAT_D16_UNORM, .width = 300, .height = 200}, 2}, "sampler2DShadow",
                    "textureLod(t, p.xyz, 0)", {.compare = VK_COMPARE_OP_LESS});
    // A block of zeros decodes to zeros in this format.
    checkTwinsAgree({{.format = VK_FORMAT_BC3_SRGB_BLOCK, .width = 530, .height = 270, .levels = 10}, 16, 4},
                    "sampler2D", "textureLod(t, p.xy, p.z * 7)", {});
}

TEST_CASE("A view of a sparse image starts at its own level, layer or slice") {
    const Twins layers({.format = VK_FORMAT_R32_UINT,
                        .width = 300,
                        .height = 260,
                        .levels = 4,
                        .layers = 3,
                        .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                        .usage = VK_IMAGE_USAGE_STORAGE_BIT},
                       4);
    const Twins slices({.format = VK_FORMAT_R32_UINT,
                        .width = 70,
                        .height = 40,
                        .depth = 20,
                        .type = VK_IMAGE_VIEW_TYPE_3D,
                        .usage = VK_IMAGE_USAGE_STORAGE_BIT,
                        .flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT},
                       4);
    const auto read = [](VkImageView view) {
        return compute(256, 1, "layout(binding = 1, r32ui) uniform uimage2D t;",
                       "result[i] = imageLoad(t, ivec2(i, i / 3)).x;", {storageImage(view)});
    };
    for (const auto& [twins, level, layer] : {std::tuple{&layers, 1U, 1U}, {&layers, 3U, 2U}, {&slices, 0U, 17U}}) {
        const ViewInfo view{
            .type = VK_IMAGE_VIEW_TYPE_2D, .baseLevel = level, .levels = 1, .baseLayer = layer, .layers = 1};
        const Words expected = read(twins->plain.makeView(view));
        CHECK(expected != Words(256));
        CHECK(read(twins->sparse.makeView(view)) == expected);
    }
}

TEST_CASE("The residency code counts just the texels that have weight", "[shaderResourceResidency]") {
    // In level 0, columns 0 to 127 of the first rows are bound and the next are not. Level 1 is the other way round.
    const Twins twins({.width = 256, .height = 256, .levels = 2}, 4);
    const VkImageView view = twins.sparse.view();
    const std::string at =
        "vec2(124.5 + i / 2.0, 10.5) / 256"; // Invocation 6 is at the centre of the last bound texel.
    const std::string sample = "sparseTextureLodARB(t, " + at + ", 0, texel)";
    CHECK(residencyOf(view, {VK_FILTER_NEAREST}, sample) == firstResident(7));
    CHECK(residencyOf(view, {}, "sparseTextureLodARB(t, vec2(127.25 + i / 16.0, 10.5) / 256, 0, texel)") ==
          firstResident(5));
    CHECK(residencyOf(view, {.reduction = VK_SAMPLER_REDUCTION_MODE_MIN}, sample) == firstResident(7));
    CHECK(residencyOf(view, {VK_FILTER_CUBIC_EXT}, sample) == Words{1, 1, 1, 1, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0});
    CHECK(residencyOf(view, {}, "sparseTextureGatherARB(t, " + at + ", texel, 3)") == firstResident(6));
    CHECK(residencyOf(view, {},
                      "sparseTextureGatherOffsetsARB(t, " + at +
                          ", ivec2[](ivec2(0), ivec2(2, 0), ivec2(0), ivec2(0)), texel)") == firstResident(4));
    CHECK(residencyOf(view, {}, "sparseTextureLodARB(t, vec2(0.1), max(i - 8.0, 0) / 256, texel)") == firstResident(9));
    CHECK(residencyOf(view, {}, "sparseTextureGradClampARB(t, vec2(0.1), vec2(0), vec2(0), i / 12, texel)") ==
          firstResident(12));
    CHECK(residencyOf(view, {}, "sparseTexelFetchARB(t, ivec2(125 + i, 0), 0, texel)") == firstResident(3));

    // What lies outside the image is in no block.
    CHECK(residencyOf(view, {}, "sparseTexelFetchARB(t, ivec2(256, i), 0, texel)") == firstResident(16));
    CHECK(residencyOf(
              view,
              {.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, .border = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE},
              "sparseTextureLodARB(t, vec2(259.5 - i, 10.5) / 256, 0, texel)") == firstResident(4));
    CHECK(residencyOf(twins.plain.view(), {}, sample) == firstResident(16));

    const Twins depths({.format = VK_FORMAT_D32_SFLOAT, .width = 256, .height = 256}, 4);
    CHECK(residencyOf(depths.sparse.view(), {.compare = VK_COMPARE_OP_NEVER},
                      "sparseTextureLodARB(t, vec3(" + at + ", 0.5), 0, texel)", "sampler2DShadow",
                      "float") == firstResident(7));
}

TEST_CASE("A sparse instruction gives the texel too, and an unbound one has alpha only if its format lacks it") {
    const Twins twins({.format = VK_FORMAT_R32_UINT, .width = 256, .height = 128}, 4);
    const auto sampler = makeSampler(device(), {VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST});
    const Words words = compute(16, 2, "layout(binding = 1) uniform usampler2D t;",
                                "uvec4 texel; sparseTexelFetchARB(t, ivec2(120 + i, 0), 0, texel); result[i] = "
                                "texel.x; result[16 + i] = texel.w;",
                                {combinedSampler(twins.sparse.view(), sampler)});
    Words expected(32, 1);
    std::memcpy(expected.data(), &twins.levels[0][size_t{120} * 4], 64);
    CHECK(words == expected);
}

TEST_CASE("Each sample of a storage image is kept or dropped with its block",
          "[sparseResidency2Samples][sparseResidency4Samples][sparseResidency8Samples]") {
    for (const uint32_t samples : {2U, 4U, 8U}) {
        SparseImage image(partiallyResident({.format = VK_FORMAT_R32_UINT,
                                             .width = 128,
                                             .height = 256,
                                             .samples = samples,
                                             .usage = VK_IMAGE_USAGE_STORAGE_BIT}));
        image.bindChequers();
        const uint32_t count = 128 * 16 * samples;
        const std::string declaration = "layout(binding = 1, r32ui) uniform uimage2DMS t;";
        const std::string at = "ivec2(i % 128, i / 128 % 16 * 17), int(i / 2048)";
        compute(count, 1, declaration, "imageStore(t, " + at + ", uvec4(i + 2));", {storageImage(image.view())});
        Words expected;
        for (uint32_t i = 0; i < count; ++i)
            expected.push_back(image.isOnBoundChequer({i % 128, i / 128 % 16 * 17}) ? i + 2 : 1);
        CHECK(firstDifference(compute(count, 1, declaration,
                                      "uvec4 texel; int code = sparseImageLoadARB(t, " + at +
                                          ", texel); result[i] = texel.x + (sparseTexelsResidentARB(code) ? 0 : 1);",
                                      {storageImage(image.view())}),
                              expected) == -1);
    }
}

TEST_CASE("An atomic on an unbound texel does nothing and gives zero",
          "[sparseImageInt64Atomics][sparseImageFloat32Atomics][sparseImageFloat32AtomicAdd]["
          "sparseImageFloat32AtomicMinMax]") {
    const auto lastOf = [](VkFormat format, const std::string& declarations, const std::string& body) {
        SparseImage image(
            partiallyResident({.format = format, .width = 256, .height = 128, .usage = VK_IMAGE_USAGE_STORAGE_BIT}));
        image.bindChequers();
        return compute(16, 1, declarations, "ivec2 at = ivec2(120 + i, 3);" + body, {storageImage(image.view())});
    };
    CHECK(lastOf(VK_FORMAT_R64_UINT,
                 "#extension GL_EXT_shader_image_int64 : require\n#extension GL_ARB_gpu_shader_int64 : require\n"
                 "layout(binding = 1, r64ui) uniform u64image2D t;",
                 "imageAtomicExchange(t, at, 0xfffffffful); imageAtomicAdd(t, at, 1ul); result[i] = "
                 "uint(imageAtomicOr(t, at, 0ul) >> 32);") == firstResident(8));
    CHECK(lastOf(VK_FORMAT_R32_SFLOAT,
                 "#extension GL_EXT_shader_atomic_float : require\n#extension GL_EXT_shader_atomic_float2 : require\n"
                 "layout(binding = 1, r32f) uniform image2D t;",
                 "imageAtomicExchange(t, at, -3.0); imageAtomicMax(t, at, 0.25); imageAtomicAdd(t, at, 0.75); "
                 "result[i] = uint(imageAtomicAdd(t, at, 0.0));") == firstResident(8));
}

TEST_CASE("A compressed texture shows what memory held when it was bound, and what an alias writes") {
    const ImageInfo info = partiallyResident({.format = VK_FORMAT_BC4_UNORM_BLOCK,
                                              .width = 1024,
                                              .height = 256,
                                              .flags = VK_IMAGE_CREATE_SPARSE_ALIASED_BIT});
    const SparseImage written(info);
    const SparseImage read(info);
    const auto memory = allocateBlocks(1);
    const auto sampler = makeSampler(device());
    // With indices of zero, each texel of a block is its first byte.
    const auto flat = [](uint8_t value) {
        Bytes blocks(size_t{256} * 64 * 8);
        for (size_t index = 0; index < blocks.size(); index += 8)
            blocks[index] = value;
        return blocks;
    };
    const auto middleOfRightHalf = [&] {
        return compute(16, 1, "layout(binding = 1) uniform sampler2D t;",
                       "result[i] = uint(round(texelFetch(t, ivec2(700, 99), 0).x * 255));",
                       {combinedSampler(read.view(), sampler)})[0];
    };
    check(written.bindRegion({{VK_IMAGE_ASPECT_COLOR_BIT}, {}, {512, 256, 1}, memory}));
    written.upload(flat(40));
    check(written.bindRegion({{VK_IMAGE_ASPECT_COLOR_BIT}, {}, {512, 256, 1}}));
    check(read.bindRegion({{VK_IMAGE_ASPECT_COLOR_BIT}, {512, 0, 0}, {512, 256, 1}, memory}));
    CHECK(middleOfRightHalf() == 40);
    check(written.bindRegion({{VK_IMAGE_ASPECT_COLOR_BIT}, {}, {512, 256, 1}, memory}));
    written.upload(flat(90));
    CHECK(middleOfRightHalf() == 90);
}

} // namespace sparse
