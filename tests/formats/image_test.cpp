#include <algorithm>
#include <random>

#include <catch2/catch.hpp>

#include "formats/compressed/decode.hpp"

using namespace extrema::formats;

namespace {

using Block = std::array<uint8_t, 16>;

/// The texels of one block, with `Channels` values to each.
template <class Value, size_t Channels>
std::vector<std::array<Value, Channels>> decode(VkFormat format, const Block& block) {
    const Format& described = describe(format);
    std::vector<std::array<Value, Channels>> texels(described.blockWidth * described.blockHeight);
    const Surface surface = {reinterpret_cast<std::byte*>(texels.data()),
                             described.decoded,
                             described.blockWidth,
                             described.blockHeight,
                             1,
                             1,
                             uint32_t{described.blockWidth} * uint32_t{sizeof texels[0]}};
    decodeBlocks(described, reinterpret_cast<const std::byte*>(block.data()), 1, surface, 0, 0, 0);
    return texels;
}

using Rgba = std::array<uint8_t, 4>;
constexpr auto decodeRgba = decode<uint8_t, 4>;

/// Fields of (bits, value), from the block's lowest bit up.
Block fromFields(std::initializer_list<std::pair<uint32_t, uint64_t>> fields) {
    Block block{};
    uint32_t position = 0;
    for (const auto& field : fields)
        for (uint32_t bit = 0; bit < field.first; ++bit, ++position)
            block.at(position / 8) |= (field.second >> bit & 1) << position % 8;
    return block;
}

} // namespace

TEST_CASE("subresources do not overlap, and a window from the last texel of each stays in the image") {
    std::mt19937 random(2);
    for (const Format& format : allFormats()) {
        INFO(format.name);
        ImageDescription description{format.format};
        description.extent = {static_cast<uint32_t>(random() % 200 + 4) * 2,
                              static_cast<uint32_t>(random() % 20 + 4) * 2, 1};
        description.levels = format.isYcbcr ? 1 : 4;
        description.layers = 2;
        Image image(description);
        std::vector<std::byte> memory(image.memorySize());
        image.bind(memory.data());

        const std::byte* end = memory.data();
        const auto follows = [&](const Surface& surface) {
            CHECK(surface.data >= end);
            const Format& stored = describe(surface.format);
            const std::byte* last = surface.row((surface.height - 1) / stored.blockHeight, surface.layers - 1) +
                                    (surface.width - 1) / stored.blockWidth * stored.blockBytes;
            CHECK(last + (windowRows - 1) * surface.rowPitch + windowBytes <= memory.data() + memory.size());
            end = last + stored.blockBytes;
        };
        for (uint32_t aspect = format.isMultiPlanar() ? 2 : 1; aspect <= format.aspects; aspect *= 2)
            for (uint32_t level = 0; level < description.levels && (format.aspects & aspect); ++level)
                follows(image.surface(static_cast<VkImageAspectFlagBits>(aspect), level));
        for (uint32_t level = 0; level < description.levels && format.isCompressed(); ++level)
            follows(image.decodedSurface(level));
    }
}

TEST_CASE("a wider image never needs less memory") {
    uint64_t previous = 0;
    for (uint32_t width = 16; width < 1100; ++width) {
        const uint64_t size =
            Image({.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {width, 9, 1}, .levels = 5}).memorySize();
        REQUIRE(size >= previous);
        previous = size;
    }
}

TEST_CASE("every sRGB format has a UNORM twin of the same name") {
    for (const Format& format : allFormats()) {
        std::string name = format.name;
        if (const size_t place = name.find("SRGB"); place != std::string::npos)
            name.replace(place, 4, "UNORM");
        CHECK(describe(withoutSrgb(format.format)).name == name);
    }
}

TEST_CASE("BC1 has thirds when its colours fall, and a half and transparency when they rise") {
    const auto thirds = decodeRgba(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, fromFields({{16, 0xf800}, {16, 0x001f}, {8, 0xe4}}));
    CHECK(thirds[2] == Rgba{170, 0, 85, 255});
    CHECK(thirds[3] == Rgba{85, 0, 170, 255});
    const Block rising = fromFields({{16, 0x001f}, {16, 0xf800}, {8, 0xe4}});
    CHECK(decodeRgba(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, rising)[2] == Rgba{128, 0, 128, 255});
    CHECK(decodeRgba(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, rising)[3] == Rgba{0, 0, 0, 0});
    CHECK(decodeRgba(VK_FORMAT_BC1_RGB_UNORM_BLOCK, rising)[3] == Rgba{0, 0, 0, 255});
}

TEST_CASE("BC4 reads the same endpoints as unsigned or signed") {
    const Block block = fromFields({{8, 0x7f}, {8, 0x80}, {3, 1}, {3, 2}, {3, 7}});
    const auto asUnsigned = decode<uint16_t, 1>(VK_FORMAT_BC4_UNORM_BLOCK, block);
    CHECK(asUnsigned[0][0] == 128 * 257);
    CHECK(asUnsigned[2][0] == 65535);
    const auto asSigned = decode<int16_t, 1>(VK_FORMAT_BC4_SNORM_BLOCK, block);
    CHECK(asSigned[0][0] == -32767);
    CHECK(asSigned[1][0] == 32767 * 5 / 7);
}

TEST_CASE("BC7 and BC6H interpolate between their endpoints", "[textureCompressionBC]") {
    const auto bc7 = decodeRgba(VK_FORMAT_BC7_UNORM_BLOCK, fromFields({{7, 64},
                                                                       {7, 0},
                                                                       {7, 127},
                                                                       {14, 0},
                                                                       {14, 0},
                                                                       {7, 127},
                                                                       {7, 127},
                                                                       {1, 0},
                                                                       {1, 1},
                                                                       {3, 0},
                                                                       {4, 15},
                                                                       {4, 8}}));
    CHECK(bc7[0] == Rgba{0, 0, 0, 254});
    CHECK(bc7[1] == Rgba{255, 1, 1, 255});
    CHECK(bc7[2][0] == (34 * 255 + 32) / 64);
    CHECK(decodeRgba(VK_FORMAT_BC7_UNORM_BLOCK, {})[0] == Rgba{0, 0, 0, 0});

    const auto bc6h = decode<uint16_t, 4>(VK_FORMAT_BC6H_UFLOAT_BLOCK,
                                          fromFields({{5, 3}, {30, 0}, {10, 1023}, {20, 0}, {3, 0}, {4, 15}}));
    CHECK(bc6h[0] == std::array<uint16_t, 4>{0, 0, 0, 0x3c00});
    CHECK(bc6h[1] == std::array<uint16_t, 4>{0x7bff, 0, 0, 0x3c00});
}

TEST_CASE("ETC2 gives each half of a block its own colour, and EAC widens 11 bits", "[textureCompressionETC2]") {
    const auto halves = decodeRgba(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, {0x81, 0x42, 0x23, 0x04});
    CHECK(halves[0] == Rgba{8 * 17 + 2, 4 * 17 + 2, 2 * 17 + 2, 255});
    CHECK(halves[3] == Rgba{1 * 17 + 5, 2 * 17 + 5, 3 * 17 + 5, 255});
    constexpr uint32_t value = 100 * 8 + 4 - 3 * 2 * 8;
    CHECK(decode<uint16_t, 1>(VK_FORMAT_EAC_R11_UNORM_BLOCK, {100, 0x20})[0][0] == (value << 5 | value >> 6));
}

TEST_CASE("ASTC decodes constant, weighted and illegal blocks", "[textureCompressionASTC_LDR]") {
    const Block constant =
        fromFields({{12, 0xdfc}, {52, ~0ULL}, {16, 0x1234}, {16, 0x5678}, {16, 0x9abc}, {16, 0xffff}});
    CHECK(decodeRgba(VK_FORMAT_ASTC_6x5_SRGB_BLOCK, constant)[29] == Rgba{0x12, 0x56, 0x9a, 255});
    // 0x9abc / 65536 is 0x1.3578p-1, of which a half keeps ten bits.
    const auto halves = decode<uint16_t, 4>(VK_FORMAT_ASTC_6x5_UNORM_BLOCK, constant);
    CHECK(halves[29][2] == (14 << 10 | 0x3578 >> 6));
    CHECK(halves[29][3] == 15 << 10);

    // A 4x4 grid of two-bit weights over direct luminance endpoints. Weights run down from the top bit.
    const Block ramp = fromFields({{11, 0x42}, {2, 0}, {4, 0}, {8, 10}, {8, 200}, {64, 0}, {27, 0}, {2, 2}, {2, 3}});
    const auto texels = decodeRgba(VK_FORMAT_ASTC_4x4_SRGB_BLOCK, ramp);
    CHECK(texels[0] == Rgba{200, 200, 200, 255});
    CHECK(texels[1][0] == (0x0a80 * 43 + 0xc880 * 21 + 32) / 64 / 256);
    CHECK(texels[2] == Rgba{10, 10, 10, 255});

    CHECK(decodeRgba(VK_FORMAT_ASTC_12x12_SRGB_BLOCK, {})[143] == Rgba{255, 0, 255, 255});
}

TEST_CASE("random blocks at an image's edge write nothing outside it") {
    std::mt19937 random(3);
    for (const Format& format : allFormats()) {
        if (!format.isCompressed())
            continue;
        INFO(format.name);
        const uint32_t texelBytes = describe(format.decoded).blockBytes;
        std::vector<std::byte> memory(16 * 128, std::byte{0x5a});
        const Surface surface = {memory.data(), format.decoded, 3, 2, 1, 1, 128};
        for (uint32_t round = 0; round < 2000; ++round) {
            std::array<uint32_t, 4> block;
            std::generate(block.begin(), block.end(), std::ref(random));
            decodeBlocks(format, reinterpret_cast<const std::byte*>(block.data()), 1, surface, 0, 0, 0);
        }
        for (uint32_t y = 0; y < surface.height; ++y)
            std::fill_n(surface.row(y), surface.width * texelBytes, std::byte{0x5a});
        CHECK(std::count(memory.begin(), memory.end(), std::byte{0x5a}) == 16 * 128);
    }
}
