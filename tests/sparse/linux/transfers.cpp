// The layout of sparse images, their binding, and transfers.
#include "tests/sparse/linux/helpers.hpp"

namespace sparse {
namespace {

constexpr VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageAspectFlags color = VK_IMAGE_ASPECT_COLOR_BIT;
constexpr VkFormat oneWord = VK_FORMAT_R32_UINT;

/// Empty if such an image cannot be partially resident.
Words shapeOf(VkFormat format, VkImageType type, uint32_t samples = 1, VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL) {
    uint32_t count = 3;
    VkSparseImageFormatProperties properties[3];
    vkGetPhysicalDeviceSparseImageFormatProperties(device().physical(), format, type, VkSampleCountFlagBits(samples),
                                                   VK_IMAGE_USAGE_SAMPLED_BIT, tiling, &count, properties);
    Words sides;
    for (uint32_t index = 0; index < count; ++index) {
        const VkExtent3D block = properties[index].imageGranularity;
        sides.insert(sides.end(), {block.width, block.height, block.depth});
    }
    return sides;
}

/// Of R32_UINT texels, each of which holds `value(x, y)`.
Bytes texelsOf(uint32_t width, uint32_t height, const std::function<uint32_t(uint32_t, uint32_t)>& value) {
    Bytes bytes(size_t{width} * height * 4);
    for (uint32_t index = 0; index < width * height; ++index) {
        const uint32_t word = value(index % width, index / width);
        std::memcpy(&bytes[size_t{index} * 4], &word, 4);
    }
    return bytes;
}

void clearTo(VkImage image, uint32_t value) {
    const VkClearColorValue words{.uint32 = {value}};
    const VkImageSubresourceRange all{color, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS};
    run(device(), [&](Commands& commands) { vkCmdClearColorImage(commands, image, general, &words, 1, &all); });
}

} // namespace

TEST_CASE("Sparse blocks have the standard shapes", "[sparseResidencyImage2D][sparseResidencyImage3D]") {
    const std::pair<VkFormat, std::vector<Words>> tables[] = {
        {VK_FORMAT_R8_UNORM, {{64, 32, 32}, {256, 256, 1}, {128, 256, 1}, {128, 128, 1}, {64, 128, 1}}},
        {VK_FORMAT_R16_SFLOAT, {{32, 32, 32}, {256, 128, 1}, {128, 128, 1}, {128, 64, 1}, {64, 64, 1}}},
        {VK_FORMAT_R8G8B8A8_SRGB, {{32, 32, 16}, {128, 128, 1}, {64, 128, 1}, {64, 64, 1}, {32, 64, 1}}},
        {VK_FORMAT_R32G32_UINT, {{32, 16, 16}, {128, 64, 1}, {64, 64, 1}, {64, 32, 1}, {32, 32, 1}}},
        {VK_FORMAT_R32G32B32A32_SFLOAT, {{16, 16, 16}, {64, 64, 1}, {32, 64, 1}, {32, 32, 1}, {16, 32, 1}}},
    };
    for (const auto& [format, shapes] : tables) {
        CHECK(shapeOf(format, VK_IMAGE_TYPE_3D) == shapes[0]);
        for (uint32_t index = 0; index < 4; ++index)
            CHECK(shapeOf(format, VK_IMAGE_TYPE_2D, 1U << index) == shapes[index + 1]);
    }
    CHECK(shapeOf(VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_TYPE_2D) == Words{512, 256, 1});
    CHECK(shapeOf(VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_TYPE_2D) == Words{128, 128, 1, 256, 256, 1});
    CHECK(shapeOf(VK_FORMAT_R8G8B8_UNORM, VK_IMAGE_TYPE_2D).empty());
    CHECK(shapeOf(oneWord, VK_IMAGE_TYPE_1D).empty());
    CHECK(shapeOf(oneWord, VK_IMAGE_TYPE_2D, 1, VK_IMAGE_TILING_LINEAR).empty());
}

TEST_CASE("Only the conformance profile lacks partially resident textures of a padded format") {
    CHECK(shapeOf(VK_FORMAT_R16_UNORM, VK_IMAGE_TYPE_2D) == Words{256, 128, 1});
    CHECK(shapeOf(VK_FORMAT_R10X6_UNORM_PACK16, VK_IMAGE_TYPE_2D).empty() == test::inChild());
    if (!test::inChild())
        test::rerunInChild({"EXTREMA_PROFILE=conformance"});
}

TEST_CASE("The mip tail starts at the first level that is smaller than a block, and its levels share blocks") {
    const SparseImage image(partiallyResident({.format = oneWord,
                                               .width = 512,
                                               .height = 512,
                                               .levels = 10,
                                               .layers = 3,
                                               .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY}));
    REQUIRE(image.aspects.size() == 1);
    CHECK(image.aspects[0].imageMipTailFirstLod == 3);
    CHECK(image.aspects[0].imageMipTailSize == blockBytes);
    CHECK(image.memoryRequirements.size == blockBytes * 3 * (16 + 4 + 1 + 1));
}

TEST_CASE("A fully resident image works on scattered memory", "[sparseBinding]") {
    const SparseImage image({.format = VK_FORMAT_R8G8B8_UNORM, .width = 300, .height = 200});
    CHECK(image.aspects.empty());
    const VkDeviceSize size = image.memoryRequirements.size;
    const auto memory = allocateBlocks(size / blockBytes);
    for (VkDeviceSize offset = 0; offset < size; offset += blockBytes)
        check(image.bindOpaque({{offset, blockBytes, memory, size - blockBytes - offset}}));
    const Bytes texels = randomBytes(size_t{300} * 200 * 3);
    image.upload(texels);
    CHECK(firstDifference(image.download(texels.size()), texels) == -1);
}

TEST_CASE("Copies keep the texels of bound blocks in every level, and read the others as zeros") {
    const std::tuple<ImageInfo, uint32_t, uint32_t> cases[] = {
        {{.format = VK_FORMAT_R8_UINT, .width = 601, .height = 259, .levels = 10}, 1, 1},
        {{.format = VK_FORMAT_R32G32B32A32_UINT,
          .width = 70,
          .height = 260,
          .levels = 9,
          .layers = 2,
          .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
         16,
         1},
        {{.format = oneWord, .width = 40, .height = 65, .depth = 35, .levels = 7, .type = VK_IMAGE_VIEW_TYPE_3D}, 4, 1},
        {{.format = VK_FORMAT_BC3_UNORM_BLOCK, .width = 515, .height = 262, .levels = 10}, 16, 4},
    };
    for (const auto& [info, bytes, side] : cases) {
        const Twins twins(info, bytes, side);
        for (uint32_t level = 0; level < info.levels; ++level) {
            CAPTURE(info.format, level);
            CHECK(firstDifference(twins.sparse.download(twins.levels[level].size(), {level}), twins.levels[level]) ==
                  -1);
        }
    }
}

TEST_CASE("Depth and stencil are bound apart") {
    SparseImage image(partiallyResident({.format = VK_FORMAT_D16_UNORM_S8_UINT,
                                         .width = 300,
                                         .height = 300,
                                         .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT}));
    REQUIRE(image.aspects.size() == 2);
    image.bindChequers();
    const Bytes texels[] = {randomBytes(size_t{300} * 300 * 2, 1), randomBytes(size_t{300} * 300, 2)};
    const VkImageAspectFlags aspects[] = {VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT};
    for (const uint32_t index : {0, 1})
        image.upload(texels[index], {0, aspects[index]});
    for (const uint32_t index : {0, 1})
        CHECK(firstDifference(image.download(texels[index].size(), {0, aspects[index]}),
                              image.withHoles(texels[index], 0, 1, index)) == -1);
}

TEST_CASE("A region takes blocks of memory row by row, and aliases share them", "[sparseResidencyAliased]") {
    const ImageInfo info = partiallyResident(
        {.format = oneWord, .width = 300, .height = 256, .flags = VK_IMAGE_CREATE_SPARSE_ALIASED_BIT});
    const SparseImage first(info);
    const SparseImage second(info);
    auto memory = allocateBlocks(4);
    check(first.bindRegion({{color}, {128, 0, 0}, {172, 256, 1}, memory}));
    first.upload(texelsOf(300, 256, [](uint32_t x, uint32_t y) { return y * 1000 + x; }));
    check(second.bindRegion({{color}, {0, 0, 0}, {128, 128, 1}, memory, 2 * blockBytes}));
    const Bytes expected =
        texelsOf(300, 256, [](uint32_t x, uint32_t y) { return x < 128 && y < 128 ? (y + 128) * 1000 + x + 128 : 0; });
    CHECK(firstDifference(second.download(expected.size()), expected) == -1);

    check(first.bindRegion({{color}, {128, 0, 0}, {172, 128, 1}}));
    clearTo(second, 5);
    const Bytes after = texelsOf(300, 256, [](uint32_t x, uint32_t y) {
        return x < 128 || y < 128 ? 0 : x < 256 ? 5 : y * 1000 + x;
    });
    CHECK(firstDifference(first.download(after.size()), after) == -1);

    memory = Owned<VkDeviceMemory>();
    CHECK(firstDifference(first.download(after.size()), Bytes(after.size())) == -1);
}

TEST_CASE("A region that is not made of an image's blocks is an error") {
    const SparseImage image(partiallyResident({.format = oneWord, .width = 300, .height = 256}));
    const auto memory = allocateBlocks(2);
    const VkSparseImageMemoryBind invalid[] = {
        {{color}, {64, 0, 0}, {128, 128, 1}, memory},  {{color}, {-128, 0, 0}, {256, 128, 1}, memory},
        {{color}, {256, 0, 0}, {256, 128, 1}, memory}, {{color, 1}, {}, {128, 128, 1}, memory},
        {{color, 0, 1}, {}, {128, 128, 1}, memory},    {{VK_IMAGE_ASPECT_DEPTH_BIT}, {}, {128, 128, 1}, memory},
        {{color}, {}, {300, 128, 1}, memory},
    };
    for (const VkSparseImageMemoryBind& bind : invalid)
        CHECK(image.bindRegion(bind) == VK_ERROR_UNKNOWN);
    CHECK(vkBindImageMemory(device(), image, memory, 0) == VK_ERROR_UNKNOWN);
    CHECK_THROWS_AS(SparseImage(partiallyResident({.format = VK_FORMAT_R8G8B8_UNORM})), VulkanError);
}

TEST_CASE("Copies and blits between sparse images give what they do between ordinary ones") {
    const ImageInfo info{.width = 300, .height = 200, .layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY};
    const Twins source(info, 4);
    const Twins destination(info, 4);
    const VkImageSubresourceLayers layers = source.sparse.layers();
    const auto transfer = [&](VkImage from, VkImage to) {
        const VkImageCopy copy{layers, {31, 100, 0}, layers, {100, 3, 0}, {190, 40, 1}};
        run(device(), [&](Commands& commands) {
            vkCmdCopyImage(commands, from, general, to, general, 1, &copy);
            int top = 60;
            for (const VkFilter filter : {VK_FILTER_NEAREST, VK_FILTER_LINEAR, VK_FILTER_CUBIC_EXT}) {
                const VkImageBlit blit{
                    layers, {{280, 110, 0}, {90, 150, 1}}, layers, {{20, top, 0}, {270, top + 30, 1}}};
                vkCmdBlitImage(commands, from, general, to, general, 1, &blit, filter);
                top += 30;
            }
        });
    };
    transfer(source.sparse, destination.sparse);
    transfer(source.plain, destination.plain);
    const Bytes expected = destination.sparse.withHoles(destination.plain.download<uint8_t>(4), 0);
    CHECK(firstDifference(expected, destination.levels[0]) != -1);
    CHECK(firstDifference(destination.sparse.download(expected.size()), expected) == -1);
}

TEST_CASE("A partially resident image may be far larger than any other") {
    const SparseImage image(partiallyResident({.format = oneWord,
                                               .width = 2048,
                                               .height = 2048,
                                               .depth = 2048,
                                               .type = VK_IMAGE_VIEW_TYPE_3D,
                                               .usage = VK_IMAGE_USAGE_STORAGE_BIT}));
    CHECK(image.memoryRequirements.size == uint64_t{32} << 30);
    const auto memory = allocateBlocks(1);
    check(image.bindRegion({{color}, {2016, 2016, 2032}, {32, 32, 16}, memory}));
    const Words read =
        compute(16, 1, "layout(binding = 1, r32ui) uniform volatile uimage3D t;",
                "ivec3 at = ivec3(2047, 2047, 2024 + i); imageStore(t, at, uvec4(i)); result[i] = imageLoad(t, at).x;",
                {storageImage(image.view())});
    CHECK(read == Words{0, 0, 0, 0, 0, 0, 0, 0, 8, 9, 10, 11, 12, 13, 14, 15});
}

} // namespace sparse
