#include <bit>
#include <cmath>
#include <limits>
#include <random>

#include <catch2/catch.hpp>

#include "formats/texel.hpp"
#include "ir/program.hpp"

using namespace extrema;
using namespace extrema::formats;

namespace {

using Words = std::array<uint32_t, 4>;
using Conversion = FunctionRef<std::array<ir::UInt, 4>(const std::array<ir::UInt, 4>&)>;

/// Runs an emitter over each element, in place.
std::vector<Words> convert(std::vector<Words> values, Conversion conversion) {
    const ir::RuntimeScope runtime;
    const size_t count = values.size();
    values.resize((count + ir::defaultLanes - 1) / ir::defaultLanes * ir::defaultLanes);
    const ir::Program program("conversion", [&] {
        const Format& words = describe(VK_FORMAT_R32G32B32A32_UINT);
        const Packed input = loadPackedRun(words, {}, ir::arguments(), 0U);
        storePackedRun(words, ir::arguments(), 0U, conversion(input));
    });
    for (size_t first = 0; first < count; first += ir::defaultLanes)
        program.run(&values[first]);
    values.resize(count);
    return values;
}

std::vector<Words> unpackAll(VkFormat format, const std::vector<Words>& packed) {
    return convert(packed, [&](const Packed& input) { return unpack(describe(format), input); });
}

std::vector<Words> packAll(VkFormat format, const std::vector<Words>& texels) {
    return convert(texels, [&](const Texel& input) { return pack(describe(format), input); });
}

Words floats(float r, float g = 0, float b = 0, float a = 0) {
    return std::bit_cast<Words>(std::array{r, g, b, a});
}

uint32_t packOne(VkFormat format, Words texel) {
    return packAll(format, {texel})[0][0];
}

std::vector<Words> codesBelow(uint32_t end, uint32_t step = 1) {
    std::vector<Words> codes;
    for (uint32_t code = 0; code < end; code += step)
        codes.push_back({code});
    return codes;
}

double decodeSrgb(double value) {
    return value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4);
}

constexpr float infinity = std::numeric_limits<float>::infinity();
constexpr float notANumber = std::numeric_limits<float>::quiet_NaN();

} // namespace

TEST_CASE("unpacking and packing a random texel keeps its value, in every format") {
    std::mt19937 random(1);
    for (const Format& format : allFormats()) {
        if (format.isCompressed() || format.isYcbcr || (format.isWide() && format.blockBytes > 8) ||
            !std::has_single_bit(format.aspects))
            continue;
        INFO(format.name);
        const Words used = componentBits(format, 0xf);
        std::vector<Words> packed(256);
        for (Words& texel : packed)
            for (uint32_t word = 0; word < 4; ++word)
                texel[word] = random() & used[word];

        // Some values have several encodings, so those formats are compared once they are canonical.
        const bool isOneToOne = !format.isFloat() && format.numeric != Numeric::Snorm;
        const std::vector<Words> difference = convert(packed, [&](const Packed& input) {
            const Texel first = unpack(format, input);
            const Packed repacked = pack(format, first);
            const Texel second = unpack(format, repacked);
            Packed differs;
            for (uint32_t index = 0; index < 4; ++index) {
                const ir::Mask isNan = (first[index] & 0x7fffffffU) > 0x7f800000U;
                differs[index] = isOneToOne ? input[index] ^ repacked[index]
                                            : select(isNan, ir::UInt(0U), first[index] ^ second[index]);
            }
            return differs;
        });
        CHECK(std::count(difference.begin(), difference.end(), Words{}) == 256);
    }
}

TEST_CASE("components lie where a format's name puts them") {
    const Words red = floats(1, 0, 0, 0);
    const Words alpha = floats(0, 0, 0, 1);
    CHECK(packOne(VK_FORMAT_R4G4B4A4_UNORM_PACK16, red) == 0xf000);
    CHECK(packOne(VK_FORMAT_A4B4G4R4_UNORM_PACK16, red) == 0x000f);
    CHECK(packOne(VK_FORMAT_B5G6R5_UNORM_PACK16, floats(0, 1)) == 0x07e0);
    CHECK(packOne(VK_FORMAT_A1B5G5R5_UNORM_PACK16, alpha) == 0x8000);
    CHECK(packOne(VK_FORMAT_B8G8R8A8_UNORM, red) == 0x00ff0000);
    CHECK(packOne(VK_FORMAT_A2R10G10B10_UNORM_PACK32, red) == 0x3ff00000);
    CHECK(packOne(VK_FORMAT_R10X6G10X6_UNORM_2PACK16, floats(0, 1)) == 0xffc00000);
    CHECK(packOne(VK_FORMAT_X8_D24_UNORM_PACK32, red) == 0x00ffffff);
    CHECK(packOne(VK_FORMAT_A8_UNORM, alpha) == 0xff);
    CHECK(unpackAll(VK_FORMAT_A8_UNORM, {{0}})[0] == floats(0, 0, 0, 0));
    CHECK(unpackAll(VK_FORMAT_R8_UNORM, {{255}})[0] == floats(1, 0, 0, 1));
    CHECK(unpackAll(VK_FORMAT_R8_SINT, {{255}})[0] == Words{~0U, 0, 0, 1});
}

TEST_CASE("a UNORM code is the float nearest to its fraction") {
    const auto [format, largest, step] =
        GENERATE(table<VkFormat, uint32_t, uint32_t>({{VK_FORMAT_R8G8B8A8_UNORM, 255, 1},
                                                      {VK_FORMAT_R16_UNORM, 65535, 1},
                                                      {VK_FORMAT_X8_D24_UNORM_PACK32, 0xffffff, 241}}));
    const std::vector<Words> codes = codesBelow(largest + 1, step);
    const std::vector<Words> values = unpackAll(format, codes);
    size_t wrong = 0;
    for (size_t index = 0; index < codes.size(); ++index)
        wrong += std::bit_cast<float>(values[index][0]) != static_cast<float>(codes[index][0] / double(largest));
    CHECK(wrong == 0);
}

TEST_CASE("packing rounds to nearest, clamps, and takes NaN to zero") {
    CHECK(packOne(VK_FORMAT_R8G8B8A8_UNORM, floats(0.25F, -3, 7, notANumber)) == 0x00ff0040);
    CHECK(packOne(VK_FORMAT_R8G8B8A8_SNORM, floats(0.25F, -3, 7, notANumber)) == 0x007f8120);
    CHECK(packOne(VK_FORMAT_R8G8_UINT, {300, 7}) == 0x07ff);
    CHECK(packOne(VK_FORMAT_R8G8_SINT, {300, static_cast<uint32_t>(-300)}) == 0x807f);
}

TEST_CASE("sRGB follows its transfer function to a fiftieth of a code") {
    const std::vector<Words> decoded = unpackAll(VK_FORMAT_R8_SRGB, codesBelow(256));
    CHECK(decoded[0][0] == floats(0)[0]);
    CHECK(decoded[255][0] == floats(1)[0]);
    std::vector<Words> besideBoundaries;
    for (uint32_t code = 0; code < 255; ++code) {
        const double value = std::bit_cast<float>(decoded[code][0]);
        CHECK((value > decodeSrgb((code - 0.02) / 255) && value < decodeSrgb((code + 0.02) / 255)));
        besideBoundaries.push_back(floats(static_cast<float>(decodeSrgb((code + 0.48) / 255)),
                                          static_cast<float>(decodeSrgb((code + 0.52) / 255))));
    }
    const std::vector<Words> encoded = packAll(VK_FORMAT_R8G8_SRGB, besideBoundaries);
    for (uint32_t code = 0; code < 255; ++code)
        CHECK(encoded[code][0] == (code | (code + 1) << 8));
    CHECK(packOne(VK_FORMAT_R8G8B8A8_SRGB, floats(0.5F, 0, 1, 0.25F)) == (188 | 255 << 16 | 64 << 24));
}

TEST_CASE("small unsigned floats keep infinity and NaN, and clamp the rest") {
    constexpr VkFormat format = VK_FORMAT_B10G11R11_UFLOAT_PACK32;
    CHECK(packOne(format, floats(1, 2, 0.5F)) == (15U << 6 | 16U << 17 | 14U << 27));
    CHECK(packOne(format, floats(-1)) == 0);
    CHECK(packOne(format, floats(1e9F)) == (30 << 6 | 63));
    CHECK(packOne(format, floats(infinity)) == 31 << 6);
    CHECK(packOne(format, floats(notANumber)) > 31 << 6);
    CHECK(packOne(format, floats(0x3p-20F)) == 3);
    CHECK(packOne(format, floats(1 + 0.6F / 64)) == (15 << 6 | 1));
}

TEST_CASE("a shared exponent grows when the largest mantissa would round up to 512") {
    constexpr VkFormat format = VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
    CHECK(packOne(format, floats(511.0F / 512, 0.5F)) == (15U << 27 | 256 << 9 | 511));
    CHECK(packOne(format, floats(511.5F / 512, 0.5F)) == (16U << 27 | 128 << 9 | 256));
    CHECK(packOne(format, floats(infinity, notANumber, -1)) == (31U << 27 | 511));
}

TEST_CASE("a run of texels is loaded into its lanes and stored from them, at every size") {
    const Format& format = describe(GENERATE(VK_FORMAT_R8_UINT, VK_FORMAT_R16_UINT, VK_FORMAT_R32_UINT,
                                             VK_FORMAT_R32G32_UINT, VK_FORMAT_R32G32B32A32_UINT));
    const ir::Run run = GENERATE(ir::Run{0, 16}, ir::Run{4, 4}, ir::Run{8, 8}, ir::Run{14, 2});
    INFO(format.name << " from lane " << run.first);
    std::array<uint8_t, 768> memory{};
    for (uint32_t byte = 0; byte < 256; ++byte)
        memory[byte] = byte | 1;
    const ir::RuntimeScope runtime;
    ir::Program("runs", [&] {
        const ir::UInt lane = ir::laneIndex();
        const Packed texels = loadPackedRun(format, {}, ir::arguments(), 0U, run);
        storePacked(format, ir::arguments(), lane * format.blockBytes + 256U, texels);
        storePackedRun(format, ir::arguments(), 512U, texels, run, {ir::Memory::Mutable, lane != run.first});
    }).run(memory.data());

    std::array<uint8_t, 768> expected{};
    const uint32_t bytes = run.count * format.blockBytes;
    std::copy_n(&memory[0], 256, &expected[0]);
    std::copy_n(&memory[0], bytes, &expected[256 + run.first * format.blockBytes]);
    std::copy(&memory[format.blockBytes], &memory[bytes], &expected[512 + format.blockBytes]);
    CHECK(memory == expected);
}
