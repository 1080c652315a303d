// BC6H and BC7.
#include <bit>

#include "formats/compressed/block.hpp"

namespace extrema::formats {
namespace {

/// The subset of each texel, two bits to a texel, for two and for three subsets.
constexpr uint32_t partitions[2][64] = {
    {0x50505050, 0x40404040, 0x54545454, 0x54505040, 0x50404000, 0x55545450, 0x55545040, 0x54504000,
     0x50400000, 0x55555450, 0x55544000, 0x54400000, 0x55555440, 0x55550000, 0x55555500, 0x55000000,
     0x55150100, 0x00004054, 0x15010000, 0x00405054, 0x00004050, 0x15050100, 0x05010000, 0x40505054,
     0x00404050, 0x05010100, 0x14141414, 0x05141450, 0x01155440, 0x00555500, 0x15014054, 0x05414150,
     0x44444444, 0x55005500, 0x11441144, 0x05055050, 0x05500550, 0x11114444, 0x41144114, 0x44111144,
     0x15055054, 0x01055040, 0x05041050, 0x05455150, 0x14414114, 0x50050550, 0x41411414, 0x00141400,
     0x00041504, 0x00105410, 0x10541000, 0x04150400, 0x50410514, 0x41051450, 0x05415014, 0x14054150,
     0x41050514, 0x41505014, 0x40011554, 0x54150140, 0x50505500, 0x00555050, 0x15151010, 0x54540404},
    {0xaa685050, 0x6a5a5040, 0x5a5a4200, 0x5450a0a8, 0xa5a50000, 0xa0a05050, 0x5555a0a0, 0x5a5a5050,
     0xaa550000, 0xaa555500, 0xaaaa5500, 0x90909090, 0x94949494, 0xa4a4a4a4, 0xa9a59450, 0x2a0a4250,
     0xa5945040, 0x0a425054, 0xa5a5a500, 0x55a0a0a0, 0xa8a85454, 0x6a6a4040, 0xa4a45000, 0x1a1a0500,
     0x0050a4a4, 0xaaa59090, 0x14696914, 0x69691400, 0xa08585a0, 0xaa821414, 0x50a4a450, 0x6a5a0200,
     0xa9a58000, 0x5090a0a8, 0xa8a09050, 0x24242424, 0x00aa5500, 0x24924924, 0x24499224, 0x50a50a50,
     0x500aa550, 0xaaaa4444, 0x66660000, 0xa5a0a5a0, 0x50a050a0, 0x69286928, 0x44aaaa44, 0x66666600,
     0xaa444444, 0x54a854a8, 0x95809580, 0x96969600, 0xa85454a8, 0x80959580, 0xaa141414, 0x96960000,
     0xaaaa1414, 0xa05050a0, 0xa0a5a5a0, 0x96000000, 0x40804080, 0xa9a8a9a8, 0xaaaaaa44, 0x2a4a5254}};

/// The texels whose index has one bit fewer: in the second of two subsets, and in the second and third of three.
constexpr uint8_t anchors[3][64] = {{15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 2,  8, 2, 2, 8,
                                     8,  15, 2,  8,  2,  2,  8,  8,  2,  2,  15, 15, 6,  8,  2,  8,  15, 15, 2, 8, 2, 2,
                                     2,  15, 15, 6,  6,  2,  6,  8,  15, 15, 2,  2,  15, 15, 15, 15, 15, 2,  2, 15},
                                    {3,  3,  15, 15, 8, 3,  15, 15, 8,  8,  6, 6,  6, 5,  3, 3,  3,  3,  8,  15, 3,  3,
                                     6,  10, 5,  8,  8, 6,  8,  5,  15, 15, 8, 15, 3, 5,  6, 10, 8,  15, 15, 3,  15, 5,
                                     15, 15, 15, 15, 3, 15, 5,  5,  5,  8,  5, 10, 5, 10, 8, 13, 15, 12, 3,  3},
                                    {15, 8, 8,  3,  15, 15, 3,  8,  15, 15, 15, 15, 15, 15, 15, 8,
                                     15, 8, 15, 3,  15, 8,  15, 8,  3,  15, 6,  10, 15, 15, 10, 8,
                                     15, 3, 15, 10, 10, 8,  9,  10, 6,  15, 8,  15, 3,  6,  6,  8,
                                     15, 3, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 3,  15, 15, 8}};

using Weights = std::array<uint8_t, 16>;

class Partition {
public:
    Partition(uint32_t subsets, uint32_t number) {
        if (subsets == 1)
            return;
        subsets_ = partitions[subsets - 2][number];
        anchors_ |= subsets == 2 ? 1U << anchors[0][number] : 1U << anchors[1][number] | 1U << anchors[2][number];
    }

    uint32_t subsetOf(uint32_t texel) const { return subsets_ >> 2 * texel & 3; }

    /// Takes an index for each texel, and spreads it over 0 to 64.
    Weights takeWeights(BitStream& stream, uint32_t bits) const {
        constexpr Weights weightOfIndex[3] = {{0, 21, 43, 64},
                                              {0, 9, 18, 27, 37, 46, 55, 64},
                                              {0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64}};
        Weights weights;
        for (uint32_t texel = 0; texel < 16; ++texel)
            weights[texel] = weightOfIndex[bits - 2][stream.take(bits - (anchors_ >> texel & 1))];
        return weights;
    }

private:
    uint32_t subsets_ = 0;
    uint32_t anchors_ = 1;
};

int interpolate(int from, int to, int weight) {
    return ((64 - weight) * from + weight * to + 32) >> 6;
}

/// Two to a subset, each with four channels.
using Endpoints = std::array<std::array<int, 4>, 6>;

struct Bc7Mode {
    uint8_t subsets;
    uint8_t partitionBits;
    uint8_t rotationBits;
    uint8_t selectionBits;
    uint8_t colorBits;
    uint8_t alphaBits;
    uint8_t endpointsPerLowBit; ///< Zero if the endpoints have no shared lowest bit.
    uint8_t indexBits;
    uint8_t secondIndexBits;
};

constexpr Bc7Mode bc7Modes[8] = {{3, 4, 0, 0, 4, 0, 1, 3, 0}, {2, 6, 0, 0, 6, 0, 2, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 2, 0},
                                 {2, 6, 0, 0, 7, 0, 1, 2, 0}, {1, 0, 2, 1, 5, 6, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 2, 2},
                                 {1, 0, 0, 0, 7, 7, 1, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 2, 0}};

Endpoints takeEndpoints(const Bc7Mode& mode, BitStream& stream) {
    const uint32_t count = 2 * mode.subsets;
    const uint32_t bits[4] = {mode.colorBits, mode.colorBits, mode.colorBits, mode.alphaBits};
    Endpoints endpoints{};
    for (uint32_t channel = 0; channel < 4; ++channel)
        for (uint32_t index = 0; index < count; ++index)
            endpoints[index][channel] = stream.take(bits[channel]);

    const uint32_t lowBits = mode.endpointsPerLowBit ? 1 : 0;
    int lowBit = 0;
    for (uint32_t index = 0; index < count; ++index) {
        if (mode.endpointsPerLowBit == 1 || index % 2 == 0)
            lowBit = stream.take(lowBits);
        for (uint32_t channel = 0; channel < 4; ++channel) {
            int& value = endpoints[index][channel];
            value = bits[channel] ? replicate(value << lowBits | lowBit, bits[channel] + lowBits, 8) : 255;
        }
    }
    return endpoints;
}

/// The order in which a BC6H mode stores the bits of its endpoints.
class BitLayout {
public:
    /// "G2:0-3" is bits 0 to 3 of the green of endpoint 2.
    constexpr BitLayout(const char* text) {
        const auto takeNumber = [&text] {
            uint8_t number = 0;
            for (++text; *text >= '0' && *text <= '9'; ++text)
                number = number * 10 + (*text - '0');
            return number;
        };
        for (Run* run = runs_; *text; ++run, text += *text == ' ') {
            run->channel = *text == 'R' ? 0 : *text == 'G' ? 1 : 2;
            run->endpoint = takeNumber();
            run->first = takeNumber();
            run->count = *text == '-' ? takeNumber() - run->first + 1 : 1;
        }
    }

    Endpoints take(BitStream& stream) const {
        Endpoints endpoints{};
        for (const Run& run : runs_)
            endpoints[run.endpoint][run.channel] |= stream.take(run.count) << run.first;
        return endpoints;
    }

private:
    struct Run {
        uint8_t channel = 0;
        uint8_t endpoint = 0;
        uint8_t first = 0;
        uint8_t count = 0;
    };
    Run runs_[24];
};

struct Bc6hMode {
    uint8_t number;
    uint8_t endpointBits;
    uint8_t deltaBits[3]; ///< Equal to endpointBits where the other endpoints are not differences from the first.
    BitLayout layout;
};

constexpr Bc6hMode bc6hModes[] = {
    {0,
     10,
     {5, 5, 5},
     "G2:4 B2:4 B3:4 R0:0-9 G0:0-9 B0:0-9 R1:0-4 G3:4 G2:0-3 G1:0-4 B3:0 G3:0-3 B1:0-4 B3:1 B2:0-3 R2:0-4 B3:2 R3:0-4 "
     "B3:3"},
    {1,
     7,
     {6, 6, 6},
     "G2:5 G3:4-5 R0:0-6 B3:0-1 B2:4 G0:0-6 B2:5 B3:2 G2:4 B0:0-6 B3:3 B3:5 B3:4 R1:0-5 G2:0-3 G1:0-5 G3:0-3 B1:0-5 "
     "B2:0-3 R2:0-5 R3:0-5"},
    {2,
     11,
     {5, 4, 4},
     "R0:0-9 G0:0-9 B0:0-9 R1:0-4 R0:10 G2:0-3 G1:0-3 G0:10 B3:0 G3:0-3 B1:0-3 B0:10 B3:1 B2:0-3 R2:0-4 B3:2 R3:0-4 "
     "B3:3"},
    {6,
     11,
     {4, 5, 4},
     "R0:0-9 G0:0-9 B0:0-9 R1:0-3 R0:10 G3:4 G2:0-3 G1:0-4 G0:10 G3:0-3 B1:0-3 B0:10 B3:1 B2:0-3 R2:0-3 B3:0 B3:2 "
     "R3:0-3 G2:4 B3:3"},
    {10,
     11,
     {4, 4, 5},
     "R0:0-9 G0:0-9 B0:0-9 R1:0-3 R0:10 B2:4 G2:0-3 G1:0-3 G0:10 B3:0 G3:0-3 B1:0-4 B0:10 B2:0-3 R2:0-3 B3:1-2 R3:0-3 "
     "B3:4 B3:3"},
    {14,
     9,
     {5, 5, 5},
     "R0:0-8 B2:4 G0:0-8 G2:4 B0:0-8 B3:4 R1:0-4 G3:4 G2:0-3 G1:0-4 B3:0 G3:0-3 B1:0-4 B3:1 B2:0-3 R2:0-4 B3:2 R3:0-4 "
     "B3:3"},
    {18,
     8,
     {6, 5, 5},
     "R0:0-7 G3:4 B2:4 G0:0-7 B3:2 G2:4 B0:0-7 B3:3-4 R1:0-5 G2:0-3 G1:0-4 B3:0 G3:0-3 B1:0-4 B3:1 B2:0-3 R2:0-5 "
     "R3:0-5"},
    {22,
     8,
     {5, 6, 5},
     "R0:0-7 B3:0 B2:4 G0:0-7 G2:5 G2:4 B0:0-7 G3:5 B3:4 R1:0-4 G3:4 G2:0-3 G1:0-5 G3:0-3 B1:0-4 B3:1 B2:0-3 R2:0-4 "
     "B3:2 R3:0-4 B3:3"},
    {26,
     8,
     {5, 5, 6},
     "R0:0-7 B3:1 B2:4 G0:0-7 B2:5 G2:4 B0:0-7 B3:5 B3:4 R1:0-4 G3:4 G2:0-3 G1:0-4 B3:0 G3:0-3 B1:0-5 B2:0-3 R2:0-4 "
     "B3:2 R3:0-4 B3:3"},
    {30,
     6,
     {6, 6, 6},
     "R0:0-5 G3:4 B3:0-1 B2:4 G0:0-5 G2:5 B2:5 B3:2 G2:4 B0:0-5 G3:5 B3:3 B3:5 B3:4 R1:0-5 G2:0-3 G1:0-5 G3:0-3 B1:0-5 "
     "B2:0-3 R2:0-5 R3:0-5"},
    {3, 10, {10, 10, 10}, "R0:0-9 G0:0-9 B0:0-9 R1:0-9 G1:0-9 B1:0-9"},
    {7, 11, {9, 9, 9}, "R0:0-9 G0:0-9 B0:0-9 R1:0-8 R0:10 G1:0-8 G0:10 B1:0-8 B0:10"},
    {11, 12, {8, 8, 8}, "R0:0-9 G0:0-9 B0:0-9 R1:0-7 R0:11 R0:10 G1:0-7 G0:11 G0:10 B1:0-7 B0:11 B0:10"},
    {15,
     16,
     {4, 4, 4},
     "R0:0-9 G0:0-9 B0:0-9 R1:0-3 R0:15 R0:14 R0:13 R0:12 R0:11 R0:10 G1:0-3 G0:15 G0:14 G0:13 G0:12 G0:11 G0:10 "
     "B1:0-3 B0:15 B0:14 B0:13 B0:12 B0:11 B0:10"},
};

int unquantize(int value, uint32_t bits, bool isSigned) {
    if (bits == 16 || value == 0)
        return value;
    const int magnitude = value < 0 ? -value : value;
    const int largest = (1 << (isSigned ? bits - 1 : bits)) - 1;
    const int result = magnitude >= largest ? (isSigned ? 0x7fff : 0xffff) : ((magnitude << 15) + 0x4000) >> (bits - 1);
    return value < 0 ? -result : result;
}

Endpoints takeEndpoints(const Bc6hMode& mode, BitStream& stream, bool isSigned) {
    const Endpoints stored = mode.layout.take(stream);
    Endpoints endpoints{};
    for (uint32_t index = 0; index < 4; ++index) {
        for (uint32_t channel = 0; channel < 3; ++channel) {
            int value = stored[index][channel];
            if (index > 0 && mode.deltaBits[channel] != mode.endpointBits)
                value = stored[0][channel] + signExtend(value, mode.deltaBits[channel]);
            value = isSigned ? signExtend(value, mode.endpointBits) : bitField(value, 0, mode.endpointBits);
            endpoints[index][channel] = unquantize(value, mode.endpointBits, isSigned);
        }
    }
    return endpoints;
}

uint16_t toHalf(int value, bool isSigned) {
    return !isSigned ? value * 31 >> 6 : value < 0 ? 0x8000 | -value * 31 >> 5 : value * 31 >> 5;
}

template <class Texel>
void fill(const BlockTexels& texels, const Texel& value) {
    for (uint32_t texel = 0; texel < 16; ++texel)
        texels.set(texel % 4, texel / 4, value);
}

} // namespace

void decodeBc7(const Format&, const std::byte* block, const BlockTexels& texels) {
    const int modeNumber = std::countr_zero(static_cast<uint8_t>(block[0]));
    if (modeNumber == 8)
        return fill(texels, Rgba8{});
    const Bc7Mode& mode = bc7Modes[modeNumber];
    BitStream stream = BitStream(block).from(modeNumber + 1);
    const Partition partition(mode.subsets, stream.take(mode.partitionBits));
    const int rotation = stream.take(mode.rotationBits);
    const bool swapsIndices = stream.take(mode.selectionBits);
    const Endpoints endpoints = takeEndpoints(mode, stream);
    Weights colorWeights = partition.takeWeights(stream, mode.indexBits);
    Weights alphaWeights = mode.secondIndexBits ? partition.takeWeights(stream, mode.secondIndexBits) : colorWeights;
    if (swapsIndices)
        std::swap(colorWeights, alphaWeights);

    for (uint32_t texel = 0; texel < 16; ++texel) {
        const auto* pair = &endpoints[2 * partition.subsetOf(texel)];
        Rgba8 color;
        for (uint32_t channel = 0; channel < 4; ++channel)
            color[channel] =
                interpolate(pair[0][channel], pair[1][channel], (channel < 3 ? colorWeights : alphaWeights)[texel]);
        if (rotation)
            std::swap(color[rotation - 1], color[3]);
        texels.set(texel % 4, texel / 4, color);
    }
}

void decodeBc6h(const Format& format, const std::byte* block, const BlockTexels& texels) {
    std::array<uint16_t, 4> color = {0, 0, 0, 0x3c00};
    BitStream stream(block);
    int number = stream.take(2);
    if (number > 1)
        number |= stream.take(3) << 2;
    const Bc6hMode* mode = std::find_if(std::begin(bc6hModes), std::end(bc6hModes),
                                        [number](const Bc6hMode& candidate) { return candidate.number == number; });
    if (mode == std::end(bc6hModes))
        return fill(texels, color);

    const bool isSigned = format.numeric == Numeric::Sfloat;
    const bool isWhole = number % 4 == 3;
    const Endpoints endpoints = takeEndpoints(*mode, stream, isSigned);
    const Partition partition(isWhole ? 1 : 2, stream.take(isWhole ? 0 : 5));
    const Weights weights = partition.takeWeights(stream, isWhole ? 4 : 3);
    for (uint32_t texel = 0; texel < 16; ++texel) {
        const auto* pair = &endpoints[2 * partition.subsetOf(texel)];
        for (uint32_t channel = 0; channel < 3; ++channel)
            color[channel] = toHalf(interpolate(pair[0][channel], pair[1][channel], weights[texel]), isSigned);
        texels.set(texel % 4, texel / 4, color);
    }
}

} // namespace extrema::formats
