#include "tests/features/helpers.hpp"

namespace features {
namespace {

Image makeHostImage(ImageInfo info) {
    info.usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
    return {device(), info};
}

void copyIn(const Image& image, VkMemoryToImageCopy region, VkHostImageCopyFlags flags = 0) {
    region.sType = VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY;
    const VkCopyMemoryToImageInfo info{
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, nullptr, flags, image, general, 1, &region};
    check(CALL(vkCopyMemoryToImageEXT, device(), &info));
}

void copyOut(const Image& image, VkImageToMemoryCopy region, VkHostImageCopyFlags flags = 0) {
    region.sType = VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY;
    const VkCopyImageToMemoryInfo info{
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, nullptr, flags, image, general, 1, &region};
    check(CALL(vkCopyImageToMemoryEXT, device(), &info));
}

} // namespace

TEST_CASE("The host copies a region in and out by its row length and image height",
          "[VK_EXT_host_image_copy][hostImageCopy]") {
    const Image image = makeHostImage(
        {.format = wordFormat, .width = 6, .height = 4, .levels = 2, .layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    const VkHostImageLayoutTransitionInfo transition{
        VK_STRUCTURE_TYPE_HOST_IMAGE_LAYOUT_TRANSITION_INFO, nullptr, image, general, general, image.range()};
    image.upload(Words(12, 99), {1});
    check(CALL(vkTransitionImageLayoutEXT, device(), 1, &transition));
    const Words source = tabulate(24, std::identity());
    copyIn(image, {{}, nullptr, source.data(), 4, 3, image.layers({1}), {1, 0, 0}, {2, 2, 1}});
    CHECK(image.download<uint32_t>(1, {1}) == Words{99, 0, 1, 99, 4, 5, /**/ 99, 12, 13, 99, 16, 17});

    Words words(5, untouched);
    copyOut(image, {{}, nullptr, words.data(), 3, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 1}, {}, {2, 2, 1}});
    CHECK(words == Words{99, 12, untouched, 99, 16});
}

TEST_CASE("The host copies between images, directly or through their own layout") {
    const ImageInfo info{.format = wordFormat, .width = 3, .height = 2};
    const Image source = makeHostImage(info);
    const Image copy = makeHostImage(info);
    source.upload(Words{1, 2, 3, 4, 5, 6});

    VkSubresourceHostMemcpySize size{VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE};
    VkSubresourceLayout2 layout{VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2, &size};
    const VkImageSubresource2 subresource{VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, nullptr, {VK_IMAGE_ASPECT_COLOR_BIT}};
    CALL(vkGetImageSubresourceLayout2EXT, device(), source, &subresource, &layout);
    std::vector<uint8_t> raw(size.size);
    copyOut(source, {{}, nullptr, raw.data(), 0, 0, firstLayer, {}, source.extent()}, VK_HOST_IMAGE_COPY_MEMCPY);
    copyIn(copy, {{}, nullptr, raw.data(), 0, 0, firstLayer, {}, source.extent()}, VK_HOST_IMAGE_COPY_MEMCPY);
    CHECK(copy.download<uint32_t>() == Words{1, 2, 3, 4, 5, 6});

    const VkImageCopy2 region{
        VK_STRUCTURE_TYPE_IMAGE_COPY_2, nullptr, firstLayer, {1, 1, 0}, firstLayer, {}, {2, 1, 1}};
    const VkCopyImageToImageInfo between{
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO, nullptr, 0, source, general, copy, general, 1, &region};
    check(CALL(vkCopyImageToImageEXT, device(), &between));
    CHECK(copy.download<uint32_t>() == Words{5, 6, 3, 4, 5, 6});
}

TEST_CASE("The host copies one aspect of depth and stencil, and leaves the other") {
    const Image image = makeHostImage({.format = VK_FORMAT_D32_SFLOAT_S8_UINT, .width = 2});
    const Subresource stencil{.aspect = VK_IMAGE_ASPECT_STENCIL_BIT};
    const std::vector<uint8_t> bytes{7, 200};
    image.upload(Floats{0.25F, 0.5F});
    copyIn(image, {{}, nullptr, bytes.data(), 0, 0, image.layers(stencil), {}, image.extent()});
    Floats depths(2);
    copyOut(image, {{}, nullptr, depths.data(), 0, 0, image.layers(), {}, image.extent()});
    CHECK(depths == Floats{0.25F, 0.5F});
    CHECK(image.download<uint8_t>(1, stencil) == bytes);
}

TEST_CASE("A shader sees the compressed blocks that the host has copied") {
    const Image image = makeHostImage({.format = VK_FORMAT_BC1_RGBA_UNORM_BLOCK, .width = 8, .height = 4});
    const auto sampler = makeSampler(device());
    // Each block is all of its first colour: red or blue, then green.
    for (const uint32_t color : {0xf800U, 0x001fU}) {
        const Words blocks{color, 0, 0x07e0, 0};
        copyIn(image, {{}, nullptr, blocks.data(), 0, 0, firstLayer, {}, image.extent()});
        const uint32_t left = color == 0xf800 ? 0xff0000ff : 0xffff0000;
        CHECK(evaluate("packUnorm4x8(texelFetch(t, ivec2(i % 8, i / 8), 0))",
                       "layout(binding = 1) uniform sampler2D t;", {combinedSampler(image.view(), sampler)}) ==
              tabulate(16, [&](uint32_t i) { return i % 8 < 4 ? left : 0xff00ff00; }));
    }
}

} // namespace features
