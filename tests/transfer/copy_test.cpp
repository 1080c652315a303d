#include <array>
#include <cmath>
#include <random>

#include "tests/support/support.hpp"

using namespace client;

namespace {

using Rgba = std::array<uint8_t, 4>;
constexpr VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;

std::vector<uint8_t> randomBytes(size_t count) {
    std::mt19937 random(count);
    std::vector<uint8_t> bytes(count);
    for (uint8_t& byte : bytes)
        byte = random();
    return bytes;
}

VkOffset3D cornerOf(const Image& image) {
    const VkExtent3D extent = image.extent();
    return {static_cast<int32_t>(extent.width), static_cast<int32_t>(extent.height),
            static_cast<int32_t>(extent.depth)};
}

void blit(const Image& source, const Image& destination, VkFilter filter, bool mirrored = false) {
    VkImageBlit region = {source.layers(), {{}, cornerOf(source)}, destination.layers(), {{}, cornerOf(destination)}};
    if (mirrored)
        std::swap(region.dstOffsets[0].x, region.dstOffsets[1].x);
    run(test::device(), [&](Commands& commands) {
        vkCmdBlitImage(commands, source, general, destination, general, 1, &region, filter);
    });
}

/// The specification's linear filter, over a 3D array of four bytes to a texel.
double filterLinearly(const std::vector<uint8_t>& bytes, VkExtent3D extent, const std::array<double, 3>& position,
                      uint32_t channel) {
    const uint32_t sizes[] = {extent.width, extent.height, extent.depth};
    double sum = 0;
    for (uint32_t corner = 0; corner < 8; ++corner) {
        double weight = 1;
        size_t index = 0;
        for (int axis = 2; axis >= 0; --axis) {
            const double texel = std::floor(position[axis] - 0.5) + (corner >> axis & 1);
            weight *= 1 - std::abs(position[axis] - 0.5 - texel);
            index = index * sizes[axis] + static_cast<size_t>(std::clamp(texel, 0.0, sizes[axis] - 1.0));
        }
        sum += weight * bytes[index * 4 + channel];
    }
    return sum;
}

} // namespace

TEST_CASE("a copy from a buffer honours its row length, and leaves the rest of the image") {
    Device& device = test::device();
    const Image image(
        device,
        {.format = VK_FORMAT_R8G8B8_UINT, .width = 9, .height = 7, .layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    const std::vector<uint8_t> bytes = randomBytes(300);
    const Buffer buffer(device, bytes);
    run(device, [&](Commands& commands) {
        const VkClearColorValue color = {.uint32 = {1, 2, 3}};
        const VkImageSubresourceRange range = image.range();
        vkCmdClearColorImage(commands, image, general, &color, 1, &range);
        commands.barrier();
        const VkBufferImageCopy region = {6, 5, 4, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2}, {2, 1, 0}, {4, 3, 1}};
        vkCmdCopyBufferToImage(commands, buffer, image, general, 1, &region);
    });
    std::vector<uint8_t> expected;
    for (uint32_t byte = 0; byte < 2 * 7 * 9 * 3; ++byte) {
        const uint32_t x = byte / 3 % 9 - 2;
        const uint32_t y = byte / 27 % 7 - 1;
        expected.push_back(x < 4 && y < 3 ? bytes[6 + ((byte / 189 * 4 + y) * 5 + x) * 3 + byte % 3] : byte % 3 + 1);
    }
    CHECK(image.download<uint8_t>(3) == expected);
}

TEST_CASE("the layers of an array are copied to the slices of a 3D image") {
    Device& device = test::device();
    const Image layers(device, {.width = 300, .height = 200, .layers = 3, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    const Image slices(
        device, {.format = VK_FORMAT_R32_UINT, .width = 300, .height = 200, .depth = 3, .type = VK_IMAGE_VIEW_TYPE_3D});
    const std::vector<uint8_t> bytes = randomBytes(300 * 200 * 3 * 4);
    layers.upload(bytes);
    const VkImageCopy region = {layers.layers(), {}, slices.layers(), {}, slices.extent()};
    run(device, [&](Commands& commands) { vkCmdCopyImage(commands, layers, general, slices, general, 1, &region); });
    CHECK((slices.download<uint8_t>(4) == bytes));
}

TEST_CASE("a fill of a large buffer stops at the last whole word") {
    constexpr size_t size = 700003;
    const Buffer buffer(test::device(), std::vector<uint8_t>(size, 9));
    run(test::device(), [&](Commands& commands) { vkCmdFillBuffer(commands, buffer, 4, VK_WHOLE_SIZE, 0x04030201); });
    std::vector<uint8_t> expected(size, 9);
    for (size_t byte = 4; byte < size / 4 * 4; ++byte)
        expected[byte] = byte % 4 + 1;
    CHECK((buffer.read<uint8_t>() == expected));
}

TEST_CASE("clearing stencil leaves depth") {
    const Image image(test::device(), {.format = VK_FORMAT_D16_UNORM_S8_UINT, .width = 3, .height = 2});
    run(test::device(), [&](Commands& commands) {
        VkImageSubresourceRange range = image.range();
        const VkClearDepthStencilValue values[] = {{0.25F, 1}, {1, 0x1234}};
        vkCmdClearDepthStencilImage(commands, image, general, &values[0], 1, &range);
        commands.barrier();
        range.aspectMask = VK_IMAGE_ASPECT_STENCIL_BIT;
        vkCmdClearDepthStencilImage(commands, image, general, &values[1], 1, &range);
    });
    CHECK(image.download<uint16_t>() == std::vector<uint16_t>(6, 16384));
    CHECK(image.download<uint8_t>(1, {0, VK_IMAGE_ASPECT_STENCIL_BIT}) == std::vector<uint8_t>(6, 0x34));
}

TEST_CASE("a linear blit filters as the specification does, at any scale and mirrored") {
    const VkExtent3D from = {70, 6, 4};
    const VkExtent3D to = GENERATE(VkExtent3D{35, 3, 4}, VkExtent3D{35, 3, 2}, VkExtent3D{37, 6, 4},
                                   VkExtent3D{36, 5, 3}, VkExtent3D{9, 1, 1}, VkExtent3D{201, 13, 4});
    const bool mirrored = GENERATE(false, true);
    CAPTURE(to.width, to.depth, mirrored);
    const auto makeImage = [](VkExtent3D size) {
        return Image(test::device(),
                     {.width = size.width, .height = size.height, .depth = size.depth, .type = VK_IMAGE_VIEW_TYPE_3D});
    };
    const Image source = makeImage(from);
    const Image destination = makeImage(to);
    const std::vector<uint8_t> bytes = randomBytes(70 * 6 * 4 * 4);
    source.upload(bytes);
    blit(source, destination, VK_FILTER_LINEAR, mirrored);

    const std::vector<Rgba> pixels = destination.download<Rgba>();
    double worst = 0;
    for (uint32_t index = 0; index < pixels.size(); ++index) {
        const uint32_t x = mirrored ? to.width - 1 - index % to.width : index % to.width;
        const uint32_t y = index / to.width % to.height;
        const uint32_t z = index / to.width / to.height;
        const std::array position = {(x + 0.5) * from.width / to.width, (y + 0.5) * from.height / to.height,
                                     (z + 0.5) * from.depth / to.depth};
        for (uint32_t channel = 0; channel < 4; ++channel)
            worst = std::max(worst, std::abs(pixels[index][channel] - filterLinearly(bytes, from, position, channel)));
    }
    CHECK(worst < 0.51);
}

TEST_CASE("a blit filters sRGB in linear light, and clamps integers") {
    Device& device = test::device();
    const Image pair(device, {.format = VK_FORMAT_R8G8B8A8_SRGB, .width = 2});
    const Image single(device, {.format = VK_FORMAT_B8G8R8A8_SRGB});
    pair.upload(std::vector<Rgba>{{255, 0, 77, 255}, {0, 0, 77, 0}});
    blit(pair, single, VK_FILTER_LINEAR);
    CHECK(single.download<Rgba>()[0] == Rgba{77, 0, 188, 128});

    const Image wide(device, {.format = VK_FORMAT_R32_SINT, .width = 3});
    const Image narrow(device, {.format = VK_FORMAT_R8_SINT, .width = 3});
    wide.upload(std::vector<int32_t>{-1000, 5, 1000});
    blit(wide, narrow, VK_FILTER_NEAREST, true);
    CHECK(narrow.download<int8_t>() == std::vector<int8_t>{127, 5, -128});
}

TEST_CASE("scaled formats are blitted and cleared as floats") {
    Device& device = test::device();
    const Image floats(device, {.format = VK_FORMAT_R32_SFLOAT, .width = 4});
    const Image scaled(device, {.format = VK_FORMAT_R8_SSCALED, .width = 4});
    floats.upload(std::vector<float>{-1000, -2.6F, 7, 1000});
    blit(floats, scaled, VK_FILTER_NEAREST);
    CHECK(scaled.download<int8_t>() == std::vector<int8_t>{-128, -3, 7, 127});

    const Image halved(device, {.format = VK_FORMAT_R32_SFLOAT, .width = 2});
    blit(scaled, halved, VK_FILTER_LINEAR);
    CHECK(halved.download<float>() == std::vector<float>{-65.5F, 67});

    const VkClearColorValue color = {.float32 = {-12}};
    const VkImageSubresourceRange range = scaled.range();
    run(device, [&](Commands& commands) { vkCmdClearColorImage(commands, scaled, general, &color, 1, &range); });
    CHECK(scaled.download<int8_t>() == std::vector<int8_t>(4, -12));
}

TEST_CASE("a compressed image shows what was last copied to each block") {
    Device& device = test::device();
    const Image compressed(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .width = 6, .height = 3});
    const Image block(device, {.format = VK_FORMAT_R32G32_UINT});
    const Image shown(device, {.width = 6, .height = 3});
    compressed.upload(std::vector<uint32_t>{0xf800, 0, 0xf800, 0});
    block.upload(std::vector<uint32_t>{0x001f, 0});
    const VkImageCopy region = {block.layers(), {}, compressed.layers(), {4, 0, 0}, {1, 1, 1}};
    run(device, [&](Commands& commands) { vkCmdCopyImage(commands, block, general, compressed, general, 1, &region); });
    blit(compressed, shown, VK_FILTER_NEAREST);
    const std::vector<Rgba> pixels = shown.download<Rgba>();
    CHECK(pixels[15] == Rgba{255, 0, 0, 255});
    CHECK(pixels[17] == Rgba{0, 0, 255, 255});
}

TEST_CASE("a compressed image shows the blocks that a shader has written, after any kind of dependency") {
    Device& device = test::device();
    const Image compressed(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                                    .width = 4,
                                    .height = 4,
                                    .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT,
                                    .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT |
                                             VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT});
    const Image shown(device, {.width = 4, .height = 4});
    const Owned<VkImageView> blocks = compressed.makeView({.format = VK_FORMAT_R32G32_UINT});
    const DescriptorSet set(device, {storageImage(blocks)});
    const Pipeline encode = makeComputePipeline(
        device, {"layout(binding = 0, rg32ui) uniform uimage2D blocks; layout(push_constant) uniform P { uint color; };"
                 "void main() { imageStore(blocks, ivec2(0), uvec4(color, 0, 0, 0)); }",
                 {set.layout()}});
    const auto write = [&](Commands& commands, uint32_t color) {
        commands.bind(encode, {set});
        commands.push(color);
        commands.dispatch(1);
    };
    const VkImageBlit whole{compressed.layers(), {{}, {4, 4, 1}}, shown.layers(), {{}, {4, 4, 1}}};
    run(device, [&](Commands& commands) {
        write(commands, 0xf800);
        commands.barrier();
        vkCmdBlitImage(commands, compressed, general, shown, general, 1, &whole, VK_FILTER_NEAREST);
    });
    CHECK(shown.download<Rgba>()[5] == Rgba{255, 0, 0, 255});
    run(device, [&](Commands& commands) { write(commands, 0x07e0); });
    blit(compressed, shown, VK_FILTER_NEAREST);
    CHECK(shown.download<Rgba>()[5] == Rgba{0, 255, 0, 255});
}
