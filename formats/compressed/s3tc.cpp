// BC1 to BC5. Their values are defined as fractions, which are rounded once, to the decoded format.
#include "formats/compressed/block.hpp"

namespace extrema::formats {
namespace {

constexpr int divideToNearest(int numerator, int denominator) {
    return (2 * numerator + (numerator < 0 ? -denominator : denominator)) / (2 * denominator);
}

template <int Weight0, int Weight1>
Rgba8 mix565(int color0, int color1) {
    const auto channel = [&](uint32_t first, uint32_t bits) {
        const int sum = Weight0 * bitField(color0, first, bits) + Weight1 * bitField(color1, first, bits);
        return static_cast<uint8_t>(divideToNearest(sum * 255, (Weight0 + Weight1) * ((1 << bits) - 1)));
    };
    return {channel(11, 5), channel(5, 6), channel(0, 5), 255};
}

void decodeColors(Compression compression, uint64_t block, const BlockTexels& texels) {
    const int color0 = bitField(block, 0, 16);
    const int color1 = bitField(block, 16, 16);
    std::array<Rgba8, 4> palette = {mix565<1, 0>(color0, color1), mix565<0, 1>(color0, color1)};
    if (color0 > color1 || compression == Compression::Bc2 || compression == Compression::Bc3) {
        palette[2] = mix565<2, 1>(color0, color1);
        palette[3] = mix565<1, 2>(color0, color1);
    } else {
        palette[2] = mix565<1, 1>(color0, color1);
        palette[3][3] = compression == Compression::Bc1Rgba ? 0 : 255;
    }
    for (uint32_t texel = 0; texel < 16; ++texel)
        texels.set(texel % 4, texel / 4, palette[bitField(block, 32 + 2 * texel, 2)]);
}

/// One channel, between two endpoints. `One` is the code of 1.0 in `Value`.
template <class Value, int One>
void decodeRamp(uint64_t block, const BlockTexels& texels, size_t byte) {
    constexpr bool isSigned = std::is_signed_v<Value>;
    constexpr int endpointOne = isSigned ? 127 : 255;
    const int stored0 = isSigned ? signExtend(bitField(block, 0, 8), 8) : bitField(block, 0, 8);
    const int stored1 = isSigned ? signExtend(bitField(block, 8, 8), 8) : bitField(block, 8, 8);
    const auto mix = [&](int weight1, int total) {
        const int sum = (total - weight1) * std::max(stored0, -127) + weight1 * std::max(stored1, -127);
        return static_cast<Value>(divideToNearest(sum * One, total * endpointOne));
    };
    std::array<Value, 8> palette = {mix(0, 1), mix(1, 1), 0, 0, 0, 0, isSigned ? -One : 0, One};
    if (stored0 > stored1) {
        for (int step = 1; step < 7; ++step)
            palette[step + 1] = mix(step, 7);
    } else {
        for (int step = 1; step < 5; ++step)
            palette[step + 1] = mix(step, 5);
    }
    for (uint32_t texel = 0; texel < 16; ++texel)
        texels.set(texel % 4, texel / 4, palette[bitField(block, 16 + 3 * texel, 3)], byte);
}

} // namespace

void decodeS3tc(const Format& format, const std::byte* block, const BlockTexels& texels) {
    decodeColors(format.compression, readLittleEndian(block + format.blockBytes - 8), texels);
    const uint64_t alpha = readLittleEndian(block);
    if (format.compression == Compression::Bc3)
        decodeRamp<uint8_t, 255>(alpha, texels, 3);
    if (format.compression == Compression::Bc2)
        for (uint32_t texel = 0; texel < 16; ++texel)
            texels.set(texel % 4, texel / 4, static_cast<uint8_t>(bitField(alpha, 4 * texel, 4) * 17), 3);
}

void decodeRgtc(const Format& format, const std::byte* block, const BlockTexels& texels) {
    for (size_t channel = 0; channel < format.blockBytes / 8U; ++channel) {
        const uint64_t bits = readLittleEndian(block + 8 * channel);
        if (format.numeric == Numeric::Snorm)
            decodeRamp<int16_t, 32767>(bits, texels, 2 * channel);
        else
            decodeRamp<uint16_t, 65535>(bits, texels, 2 * channel);
    }
}

} // namespace extrema::formats
