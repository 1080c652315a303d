// The LDR profile of ASTC.
#include <bit>
#include <optional>

#include "formats/compressed/astc_integers.hpp"

namespace extrema::formats {
namespace astc {
namespace {

constexpr uint32_t maxWeights = 64;
constexpr uint32_t maxColorValues = 18;
constexpr uint32_t maxBlockSide = 12;

using Color = std::array<int, 4>;
using EndpointPair = std::array<Color, 2>;

/// In 16 bits, which an endpoint's clamp makes 8.
constexpr Color errorColor = {0xffff, 0, 0xffff, 0xffff};

struct WeightGrid {
    uint32_t width = 0;
    uint32_t height = 0;
    uint32_t planes = 1;
    Range range{};

    uint32_t count() const { return width * height * planes; }
};

std::optional<WeightGrid> decodeBlockMode(uint32_t mode) {
    const uint32_t a = bitField(mode, 5, 2);
    const uint32_t b = bitField(mode, 7, 2);
    const bool isShort = mode % 4 != 0;
    const uint32_t range = bitField(mode, isShort ? 0 : 2, 2) << 1 | bitField(mode, 4, 1);
    if (range < 2)
        return {};
    const auto grid = [&](uint32_t width, uint32_t height) {
        return WeightGrid{width, height, 1U + bitField(mode, 10, 1), ranges[range - 2 + 6 * bitField(mode, 9, 1)]};
    };
    switch (isShort ? bitField(mode, 2, 2) : 4 + b) {
    case 0: return grid(b + 4, a + 2);
    case 1: return grid(b + 8, a + 2);
    case 2: return grid(a + 2, b + 8);
    case 3: return b < 2 ? grid(a + 2, b + 6) : grid(b, a + 2);
    case 4: return grid(12, a + 2);
    case 5: return grid(a + 2, 12);
    case 6: return WeightGrid{a + 6, bitField(mode, 9, 2) + 6U, 1, ranges[range - 2]};
    default: return a == 0 ? grid(6, 10) : a == 1 ? std::optional(grid(10, 6)) : std::nullopt;
    }
}

struct Configuration {
    WeightGrid grid;
    uint32_t partitions = 1;
    std::array<uint32_t, 4> endpointModes{};
    uint32_t secondPlaneChannel = 0;
    uint32_t colorCount = 0;
    uint32_t colorStart = 17;
    Range colorRange{};
};

/// Returns the count of bits that the modes take from below the weights.
uint32_t decodeEndpointModes(BitStream block, uint32_t weightStart, Configuration& configuration) {
    const uint32_t partitions = configuration.partitions;
    if (partitions == 1) {
        configuration.endpointModes[0] = block.from(13).take(4);
        return 0;
    }
    configuration.colorStart = 29;
    const uint32_t selector = block.from(23).take(2);
    uint32_t bits = block.from(25).take(4);
    if (selector == 0) {
        configuration.endpointModes.fill(bits);
        return 0;
    }
    const uint32_t extraBits = 3 * partitions - 4;
    bits |= block.from(weightStart - extraBits).take(extraBits) << 4;
    for (uint32_t index = 0; index < partitions; ++index)
        configuration.endpointModes[index] =
            (selector - 1 + bitField(bits, index, 1)) * 4 + bitField(bits, partitions + 2 * index, 2);
    return extraBits;
}

uint32_t valueCount(uint32_t endpointMode) {
    return (endpointMode / 4 + 1) * 2;
}

/// Nothing, for an illegal encoding.
std::optional<Configuration> decodeConfiguration(const Format& format, BitStream block) {
    const std::optional<WeightGrid> grid = decodeBlockMode(block.from(0).take(11));
    if (!grid || grid->width > format.blockWidth || grid->height > format.blockHeight || grid->count() > maxWeights)
        return {};
    Configuration configuration{*grid, block.from(11).take(2) + 1U};
    const uint32_t weightBits = grid->range.sequenceBits(grid->count());
    if (weightBits < 24 || weightBits > 96 || (grid->planes == 2 && configuration.partitions == 4))
        return {};

    uint32_t colorEnd = 128 - weightBits;
    colorEnd -= decodeEndpointModes(block, colorEnd, configuration);
    if (grid->planes == 2) {
        colorEnd -= 2;
        configuration.secondPlaneChannel = block.from(colorEnd).take(2);
    }
    for (uint32_t index = 0; index < configuration.partitions; ++index)
        configuration.colorCount += valueCount(configuration.endpointModes[index]);
    if (configuration.colorCount > maxColorValues)
        return {};
    for (size_t index = std::size(ranges) - 1; index >= smallestColorRange; --index) {
        configuration.colorRange = ranges[index];
        if (configuration.colorStart + ranges[index].sequenceBits(configuration.colorCount) <= colorEnd)
            return configuration;
    }
    return {};
}

/// Endpoints whose brightness falls are stored swapped, with red and green contracted towards blue.
EndpointPair orderByBrightness(const Color& first, const Color& second) {
    if (second[0] + second[1] + second[2] >= first[0] + first[1] + first[2])
        return {first, second};
    const auto contract = [](const Color& c) { return Color{(c[0] + c[2]) >> 1, (c[1] + c[2]) >> 1, c[2], c[3]}; };
    return {contract(second), contract(first)};
}

/// Not yet clamped. Nothing, for an HDR mode.
std::optional<EndpointPair> decodeEndpoints(uint32_t mode, const uint8_t* stored) {
    std::array<int, 8> v;
    v.fill(255);
    std::copy_n(stored, valueCount(mode), v.begin());
    // In these modes each pair is a base and a signed offset, which lends the base its top bit.
    if (mode == 5 || mode == 9 || mode == 13) {
        for (uint32_t index = 0; index < valueCount(mode); index += 2) {
            v[index] = v[index] >> 1 | (v[index + 1] & 0x80);
            v[index + 1] = v[index] + signExtend(v[index + 1] >> 1, 6);
        }
    }
    switch (mode) {
    case 1:
        v[0] = v[0] >> 2 | (v[1] & 0xc0);
        v[1] = v[0] + (v[1] & 0x3f);
        [[fallthrough]];
    case 0:
    case 4:
    case 5: return {{{{v[0], v[0], v[0], v[2]}, {v[1], v[1], v[1], v[3]}}}};
    case 6:
    case 10: return {{{{v[0] * v[3] >> 8, v[1] * v[3] >> 8, v[2] * v[3] >> 8, v[4]}, {v[0], v[1], v[2], v[5]}}}};
    case 8:
    case 9:
    case 12:
    case 13: return orderByBrightness({v[0], v[2], v[4], v[6]}, {v[1], v[3], v[5], v[7]});
    default: return {};
    }
}

/// The endpoints of each partition, in 16 bits.
std::array<EndpointPair, 4> decodePartitionColors(const Format& format, const Configuration& configuration,
                                                  BitStream block) {
    std::array<uint8_t, maxColorValues> values;
    decodeColorValues(block.from(configuration.colorStart), configuration.colorRange,
                      std::span(values).first(configuration.colorCount));
    std::array<EndpointPair, 4> pairs{};
    const uint8_t* next = values.data();
    for (uint32_t index = 0; index < configuration.partitions; ++index) {
        pairs[index] =
            decodeEndpoints(configuration.endpointModes[index], next).value_or(EndpointPair{errorColor, errorColor});
        next += valueCount(configuration.endpointModes[index]);
        for (Color& endpoint : pairs[index])
            for (int& channel : endpoint)
                channel = saturateByte(channel) << 8 | (format.numeric == Numeric::Srgb ? 0x80 : saturateByte(channel));
    }
    return pairs;
}

/// Each partition has a sawtooth over the block, and a texel belongs to the highest.
class PartitionPattern {
public:
    PartitionPattern(const Format& format, uint32_t partitions, uint32_t seed) : count_(partitions) {
        const uint32_t random = hash(seed + (partitions - 1) * 1024);
        const uint32_t bySeed = seed & 2 ? 4 : 5;
        const uint32_t byCount = partitions == 3 ? 6 : 5;
        const uint32_t stride = format.blockWidth * format.blockHeight < 31 ? 2 : 1;
        const auto slope = [&](uint32_t nibble, uint32_t shift) {
            const uint32_t root = bitField(random, 4 * nibble, 4);
            return (root * root >> shift) * stride;
        };
        for (uint32_t index = 0; index < partitions; ++index)
            teeth_[index] = {slope(2 * index, seed & 1 ? bySeed : byCount),
                             slope(2 * index + 1, seed & 1 ? byCount : bySeed), random >> (14 - 4 * index)};
    }

    uint32_t at(uint32_t x, uint32_t y) const {
        const auto height = [&](const Tooth& tooth) {
            return (tooth.slopeX * x + tooth.slopeY * y + tooth.start) % 64;
        };
        uint32_t best = 0;
        for (uint32_t index = 1; index < count_; ++index)
            best = height(teeth_[index]) > height(teeth_[best]) ? index : best;
        return best;
    }

private:
    struct Tooth {
        uint32_t slopeX;
        uint32_t slopeY;
        uint32_t start;
    };

    static uint32_t hash(uint32_t value) {
        value ^= value >> 15;
        value *= (1U - (1U << 17)) * 129 * 17;
        value ^= value >> 5;
        value *= 0x10001;
        value ^= value >> 7;
        value ^= value >> 3;
        value ^= value << 6;
        return value ^ value >> 17;
    }

    uint32_t count_;
    std::array<Tooth, 4> teeth_{};
};

uint64_t reverseBits(uint64_t word) {
    word = (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
    word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
    word = (word & 0x0f0f0f0f0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0f);
    return __builtin_bswap64(word);
}

/// The stored weights, stretched over the block.
class WeightField {
public:
    WeightField(const Format& format, const WeightGrid& grid, const std::byte* block)
        : grid_(grid), stepX_(step(format.blockWidth, grid.width)), stepY_(step(format.blockHeight, grid.height)) {
        const BitStream downwards(reverseBits(readLittleEndian(block + 8)), reverseBits(readLittleEndian(block)));
        decodeWeights(downwards, grid.range, std::span(weights_).first(grid.count()));
    }

    int at(uint32_t x, uint32_t y, uint32_t plane) const {
        const uint32_t s = (stepX_ * x + 32) >> 6;
        const uint32_t t = (stepY_ * y + 32) >> 6;
        const uint32_t rowStride = grid_.width * grid_.planes;
        const uint8_t* above = &weights_[t / 16 * rowStride + s / 16 * grid_.planes + plane];
        const uint8_t* below = above + rowStride;
        const uint32_t both = (s % 16 * (t % 16) + 8) >> 4;
        return static_cast<int>((above[0] * (16 + both - s % 16 - t % 16) + above[grid_.planes] * (s % 16 - both) +
                                 below[0] * (t % 16 - both) + below[grid_.planes] * both + 8) >>
                                4);
    }

private:
    static uint32_t step(uint32_t texels, uint32_t weights) {
        return (1024 + texels / 2) / (texels - 1) * (weights - 1);
    }

    WeightGrid grid_;
    uint32_t stepX_;
    uint32_t stepY_;
    /// With room for the neighbours of the last row, which count for nothing.
    std::array<uint8_t, maxWeights + 2 * (maxBlockSide + 1)> weights_{};
};

Color voidExtentColor(const std::byte* block) {
    const uint64_t header = readLittleEndian(block);
    const auto coordinate = [&](uint32_t index) { return bitField(header, 12 + 13 * index, 13); };
    const bool hasExtent = ~header >> 12 != 0;
    const bool isLdr = bitField(header, 9, 3) == 6;
    if (!isLdr || (hasExtent && (coordinate(0) >= coordinate(1) || coordinate(2) >= coordinate(3))))
        return errorColor;
    const uint64_t color = readLittleEndian(block + 8);
    return {bitField(color, 0, 16), bitField(color, 16, 16), bitField(color, 32, 16), bitField(color, 48, 16)};
}

/// value / 65536, rounded towards zero, except that the largest is 1.
uint16_t toHalf(int value) {
    if (value < 4)
        return value << 8;
    const uint32_t single = std::bit_cast<uint32_t>(static_cast<float>(value + (value == 0xffff)));
    return (single >> 13) - ((127 + 16 - 15) << 10);
}

void setTexel(const Format& format, const BlockTexels& texels, uint32_t x, uint32_t y, const Color& color) {
    if (format.numeric == Numeric::Srgb) {
        const auto top = [&](uint32_t channel) { return static_cast<uint8_t>(color[channel] >> 8); };
        texels.set(x, y, Rgba8{top(0), top(1), top(2), top(3)});
    } else {
        texels.set(x, y, std::array{toHalf(color[0]), toHalf(color[1]), toHalf(color[2]), toHalf(color[3])});
    }
}

void fill(const Format& format, const BlockTexels& texels, const Color& color) {
    for (uint32_t x = 0; x < format.blockWidth; ++x)
        setTexel(format, texels, x, 0, color);
    for (uint32_t y = 1; y < format.blockHeight; ++y)
        std::memcpy(texels.data + y * texels.rowPitch, texels.data, format.blockWidth * texels.texelBytes);
}

void decodeTexels(const Format& format, const Configuration& configuration, const std::byte* block,
                  const BlockTexels& texels) {
    const BitStream bits(block);
    const std::array<EndpointPair, 4> pairs = decodePartitionColors(format, configuration, bits);
    const PartitionPattern pattern(format, configuration.partitions, bits.from(13).take(10));
    const WeightField field(format, configuration.grid, block);
    for (uint32_t y = 0; y < format.blockHeight; ++y) {
        for (uint32_t x = 0; x < format.blockWidth; ++x) {
            const EndpointPair& pair = pairs[pattern.at(x, y)];
            Color weights;
            weights.fill(field.at(x, y, 0));
            if (configuration.grid.planes == 2)
                weights[configuration.secondPlaneChannel] = field.at(x, y, 1);
            Color color;
            for (uint32_t c = 0; c < 4; ++c)
                color[c] = (pair[0][c] * (64 - weights[c]) + pair[1][c] * weights[c] + 32) >> 6;
            setTexel(format, texels, x, y, color);
        }
    }
}

} // namespace
} // namespace astc

void decodeAstc(const Format& format, const std::byte* block, const BlockTexels& texels) {
    constexpr int voidExtentMode = 0x1fc;
    if (BitStream(block).take(9) == voidExtentMode)
        astc::fill(format, texels, astc::voidExtentColor(block));
    else if (const auto configuration = astc::decodeConfiguration(format, BitStream(block)))
        astc::decodeTexels(format, *configuration, block, texels);
    else
        astc::fill(format, texels, astc::errorColor);
}

} // namespace extrema::formats
