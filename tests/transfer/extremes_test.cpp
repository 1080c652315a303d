// Transfers of the largest values, and at the largest offsets. The latter touch few pages.

#include <array>
#include <cmath>
#include <limits>

#include "tests/support/support.hpp"

using namespace client;

namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();
constexpr float largest = std::numeric_limits<float>::max();
constexpr VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;

/// Stretches a row of floats over `width` pixels.
std::vector<float> stretch(const std::vector<float>& row, uint32_t width) {
    const Device& device = test::device();
    const Image source(device, {.format = VK_FORMAT_R32_SFLOAT, .width = uint32_t(row.size())});
    const Image destination(device, {.format = VK_FORMAT_R32_SFLOAT, .width = width});
    source.upload(row);
    const VkImageBlit region{
        source.layers(), {{}, {int(row.size()), 1, 1}}, destination.layers(), {{}, {int(width), 1, 1}}};
    run(device, [&](Commands& commands) {
        vkCmdBlitImage(commands, source, general, destination, general, 1, &region, VK_FILTER_LINEAR);
    });
    return destination.download<float>();
}

/// The average of a pixel with half of its four samples at each value.
float resolve(VkFormat format, float first, float second) {
    const Device& device = test::device();
    const Image samples(device, {.format = format, .samples = 4});
    const Image resolved(device, {.format = format});
    const Image widened(device, {.format = VK_FORMAT_R32_SFLOAT});
    const VkSampleMask half = 0b0110;
    const Pipeline pipeline = makeGraphicsPipeline(
        device, {.fragment = "layout(push_constant) uniform P { float value; }; layout(location = 0) out float c;"
                             "void main() { c = value; }",
                 .colorFormats = {format},
                 .multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT, .pSampleMask = &half}});
    run(device, [&](Commands& commands) {
        commands.beginRendering(
            {{{.image = &samples, .clear = clearColor(first, 0, 0, 0), .resolve = resolved.view()}}});
        commands.bind(pipeline);
        commands.push(second);
        commands.draw(3);
        commands.endRendering();
        commands.barrier();
        const VkImageBlit region{resolved.layers(), {{}, {1, 1, 1}}, widened.layers(), {{}, {1, 1, 1}}};
        vkCmdBlitImage(commands, resolved, general, widened, general, 1, &region, VK_FILTER_NEAREST);
    });
    return widened.download<float>()[0];
}

} // namespace

TEST_CASE("A linear blit keeps an infinity, and makes none") {
    CHECK(stretch({infinity, 1}, 4) == std::vector{infinity, infinity, infinity, 1.0F});
    CHECK(stretch({1, -infinity}, 4) == std::vector{1.0F, -infinity, -infinity, -infinity});
    CHECK(stretch({largest, -largest}, 1) == std::vector{0.0F});
    // At some widths a weight rounds to one, or two weights to more than one.
    uint32_t wrong = 0;
    for (uint32_t width = 3; width < 120; width += 2) {
        for (const float pixel : stretch({infinity}, width))
            wrong += pixel != infinity ? 1 : 0;
        for (const float pixel : stretch({largest, largest, -largest}, width))
            wrong += std::isfinite(pixel) ? 0 : 1;
    }
    CHECK(wrong == 0);
}

TEST_CASE("A resolve keeps an infinity, and makes none") {
    CHECK(resolve(VK_FORMAT_R32_SFLOAT, infinity, 1) == infinity);
    CHECK(resolve(VK_FORMAT_R16_SFLOAT, 1, -infinity) == -infinity);
    CHECK(resolve(VK_FORMAT_R32_SFLOAT, largest, -largest) == 0);
    CHECK(resolve(VK_FORMAT_R32_SFLOAT, 0x1.8p127F, 0x1p127F) == 0x1.4p127F);
    CHECK(resolve(VK_FORMAT_R16_SFLOAT, 65504, 65440) == 65472);
}

TEST_CASE("Copies, blits and clears reach the last texels of an image and a buffer of nearly 4 GiB", "[slow]") {
    using Texel = std::array<uint32_t, 4>;
    const Device& device = test::device();
    // The last layer is far in the one, and the last row in the other.
    const bool isLayered = GENERATE(true, false);
    const ImageInfo info{.format = VK_FORMAT_R32G32B32A32_UINT,
                         .width = isLayered ? 512U : 16384U,
                         .height = isLayered ? 256U : 16000U,
                         .layers = isLayered ? 2000U : 1U,
                         .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                         .usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT | VK_IMAGE_USAGE_SAMPLED_BIT};
    const Image image(device, info);
    const Buffer buffer(device, uint64_t{1} << 32);
    const VkImageSubresourceLayers last{VK_IMAGE_ASPECT_COLOR_BIT, 0, info.layers - 1, 1};
    const auto rowFromEnd = [&](int row) { return VkOffset3D{int(info.width) - 8, int(info.height) - 1 - row, 0}; };
    const auto endOf = [](VkOffset3D start) { return VkOffset3D{start.x + 8, start.y + 1, 1}; };
    constexpr VkExtent3D extent{8, 1, 1};
    constexpr VkDeviceSize bytes = 8 * sizeof(Texel);
    constexpr VkDeviceSize offset = (uint64_t{1} << 32) - 4 * bytes;
    std::vector<Texel> texels(8);
    for (uint32_t index = 0; index < 8; ++index)
        texels[index] = {index + 1, 2, 3, 4};

    // The texels go from the host through three rows of the image and two places in the buffer, back to the host.
    const VkMemoryToImageCopy upload{
        VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY, nullptr, texels.data(), 0, 0, last, rowFromEnd(0), extent};
    const VkCopyMemoryToImageInfo uploadInfo{
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, nullptr, 0, image, general, 1, &upload};
    check(CLIENT_FUNCTION(device, vkCopyMemoryToImageEXT)(device, &uploadInfo));
    run(device, [&](Commands& commands) {
        const VkImageCopy copy{last, rowFromEnd(0), last, rowFromEnd(1), extent};
        vkCmdCopyImage(commands, image, general, image, general, 1, &copy);
        commands.barrier();
        const VkImageBlit blit{
            last, {rowFromEnd(1), endOf(rowFromEnd(1))}, last, {rowFromEnd(2), endOf(rowFromEnd(2))}};
        vkCmdBlitImage(commands, image, general, image, general, 1, &blit, VK_FILTER_NEAREST);
        commands.barrier();
        const VkBufferImageCopy out{offset, 0, 0, last, rowFromEnd(2), extent};
        vkCmdCopyImageToBuffer(commands, image, general, buffer, 1, &out);
        commands.barrier();
        const VkBufferCopy move{offset, offset + bytes, bytes};
        vkCmdCopyBuffer(commands, buffer, buffer, 1, &move);
        vkCmdFillBuffer(commands, buffer, offset + 3 * bytes, VK_WHOLE_SIZE, 7);
        const VkClearColorValue nine{.uint32 = {9, 9, 9, 9}};
        const VkImageSubresourceRange layer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, info.layers - 1, 1};
        if (isLayered)
            vkCmdClearColorImage(commands, image, general, &nine, 1, &layer);
        commands.barrier();
        const VkBufferImageCopy in{offset + bytes, 0, 0, last, rowFromEnd(3), extent};
        vkCmdCopyBufferToImage(commands, buffer, image, general, 1, &in);
    });
    std::vector<Texel> rows(16);
    const VkImageToMemoryCopy download{
        VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY, nullptr, rows.data(), 0, 0, last, rowFromEnd(3), {8, 2, 1}};
    const VkCopyImageToMemoryInfo downloadInfo{
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, nullptr, 0, image, general, 1, &download};
    check(CLIENT_FUNCTION(device, vkCopyImageToMemoryEXT)(device, &downloadInfo));
    CHECK(std::vector(rows.begin(), rows.begin() + 8) == texels);
    CHECK(rows[15] == (isLayered ? Texel{9, 9, 9, 9} : texels[7]));
    CHECK(buffer.data<uint32_t>()[buffer.size() / 4 - 1] == 7);
}
