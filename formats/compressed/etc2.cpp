// ETC2 and EAC. Their blocks are big-endian, and number their texels column by column.
#include "formats/compressed/block.hpp"

namespace extrema::formats {
namespace {

using Color = std::array<int, 3>;
using Palette = std::array<Rgba8, 4>;

constexpr int intensityModifiers[8][2] = {{2, 8}, {5, 17}, {9, 29}, {13, 42}, {18, 60}, {24, 80}, {33, 106}, {47, 183}};
constexpr int paintDistances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

/// The modifiers of indices 4 to 7. Those of 0 to 3 are their complements.
constexpr int8_t alphaModifiers[16][4] = {{2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12},
                                          {2, 5, 7, 11}, {2, 6, 8, 10}, {3, 6, 7, 10}, {2, 4, 7, 10},
                                          {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
                                          {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8}};

uint64_t readBigEndian(const std::byte* bytes) {
    return __builtin_bswap64(readLittleEndian(bytes));
}

Rgba8 brighten(const Color& color, int amount) {
    return {saturateByte(color[0] + amount), saturateByte(color[1] + amount), saturateByte(color[2] + amount), 255};
}

class ColorBlock {
public:
    ColorBlock(uint64_t bits, bool punchThrough)
        : bits_(bits), differential_(punchThrough || field(33, 1)), opaque_(!punchThrough || field(33, 1)) {}

    void decode(const BlockTexels& texels) const {
        Color first;
        Color second;
        for (uint32_t channel = 0; channel < 3; ++channel) {
            const int byte = field(56 - 8 * channel, 8);
            const int sum = (byte >> 3) + signExtend(byte & 7, 3);
            // The other modes are encoded as differences that overflow.
            if (differential_ && (sum < 0 || sum > 31))
                return channel == 0 ? decodeT(texels) : channel == 1 ? decodeH(texels) : decodePlanar(texels);
            first[channel] = differential_ ? replicate(byte >> 3, 5, 8) : (byte >> 4) * 17;
            second[channel] = differential_ ? replicate(sum, 5, 8) : (byte & 15) * 17;
        }
        paint({modified(first, field(37, 3)), modified(second, field(34, 3))}, texels);
    }

private:
    int field(uint32_t first, uint32_t count) const { return bitField(bits_, first, count); }

    Palette modified(const Color& base, int table) const {
        const int small = opaque_ ? intensityModifiers[table][0] : 0;
        const int large = intensityModifiers[table][1];
        return {brighten(base, small), brighten(base, large), brighten(base, -small), brighten(base, -large)};
    }

    /// A palette for each half of the block.
    void paint(std::array<Palette, 2> palettes, const BlockTexels& texels) const {
        if (!opaque_)
            palettes[0][2] = palettes[1][2] = {};
        const bool flipped = field(32, 1);
        for (uint32_t texel = 0; texel < 16; ++texel) {
            const uint32_t x = texel / 4;
            const uint32_t y = texel % 4;
            texels.set(x, y, palettes[(flipped ? y : x) / 2][field(16 + texel, 1) * 2 + field(texel, 1)]);
        }
    }

    void decodeT(const BlockTexels& texels) const {
        const Color first = {(field(59, 2) << 2 | field(56, 2)) * 17, field(52, 4) * 17, field(48, 4) * 17};
        const Color second = {field(44, 4) * 17, field(40, 4) * 17, field(36, 4) * 17};
        const int distance = paintDistances[field(34, 2) << 1 | field(32, 1)];
        const Palette palette = {brighten(first, 0), brighten(second, distance), brighten(second, 0),
                                 brighten(second, -distance)};
        paint({palette, palette}, texels);
    }

    void decodeH(const BlockTexels& texels) const {
        const Color first = {field(59, 4) * 17, (field(56, 3) << 1 | field(52, 1)) * 17,
                             (field(51, 1) << 3 | field(47, 3)) * 17};
        const Color second = {field(43, 4) * 17, field(39, 4) * 17, field(35, 4) * 17};
        const int distance = paintDistances[field(34, 1) << 2 | field(32, 1) << 1 | (first >= second ? 1 : 0)];
        const Palette palette = {brighten(first, distance), brighten(first, -distance), brighten(second, distance),
                                 brighten(second, -distance)};
        paint({palette, palette}, texels);
    }

    void decodePlanar(const BlockTexels& texels) const {
        const auto widen = [](int red, int green, int blue) {
            return Color{replicate(red, 6, 8), replicate(green, 7, 8), replicate(blue, 6, 8)};
        };
        const Color origin =
            widen(field(57, 6), field(56, 1) << 6 | field(49, 6), field(48, 1) << 5 | field(43, 2) << 3 | field(39, 3));
        const Color right = widen(field(34, 5) << 1 | field(32, 1), field(25, 7), field(19, 6));
        const Color below = widen(field(13, 6), field(6, 7), field(0, 6));
        for (int texel = 0; texel < 16; ++texel) {
            const int x = texel % 4;
            const int y = texel / 4;
            Color color;
            for (uint32_t c = 0; c < 3; ++c)
                color[c] = (x * (right[c] - origin[c]) + y * (below[c] - origin[c]) + 4 * origin[c] + 2) >> 2;
            texels.set(x, y, brighten(color, 0));
        }
    }

    uint64_t bits_;
    bool differential_;
    bool opaque_;
};

/// One channel. `value` makes a palette entry from the base codeword, a modifier and the multiplier.
template <class MakeValue>
void decodeChannel(uint64_t bits, const BlockTexels& texels, size_t byte, const MakeValue& value) {
    const int8_t* modifiers = alphaModifiers[bitField(bits, 48, 4)];
    std::array<decltype(value(0, 0, 0)), 8> palette;
    for (uint32_t index = 0; index < 8; ++index)
        palette[index] =
            value(bitField(bits, 56, 8), index < 4 ? ~modifiers[index] : modifiers[index - 4], bitField(bits, 52, 4));
    for (uint32_t texel = 0; texel < 16; ++texel)
        texels.set(texel / 4, texel % 4, palette[bitField(bits, 45 - 3 * texel, 3)], byte);
}

uint8_t alphaValue(int base, int modifier, int multiplier) {
    return saturateByte(base + modifier * multiplier);
}

uint16_t unsignedValue(int base, int modifier, int multiplier) {
    return replicate(std::clamp(base * 8 + 4 + modifier * std::max(multiplier * 8, 1), 0, 2047), 11, 16);
}

int16_t signedValue(int base, int modifier, int multiplier) {
    const int value = std::max(signExtend(base, 8), -127) * 8 + modifier * std::max(multiplier * 8, 1);
    const int magnitude = replicate(std::min(value < 0 ? -value : value, 1023), 10, 15);
    return static_cast<int16_t>(value < 0 ? -magnitude : magnitude);
}

} // namespace

void decodeEtc2(const Format& format, const std::byte* block, const BlockTexels& texels) {
    ColorBlock(readBigEndian(block + format.blockBytes - 8), format.compression == Compression::Etc2Rgba1)
        .decode(texels);
    if (format.compression == Compression::Etc2Rgba8)
        decodeChannel(readBigEndian(block), texels, 3, alphaValue);
}

void decodeEac(const Format& format, const std::byte* block, const BlockTexels& texels) {
    for (size_t channel = 0; channel < format.blockBytes / 8U; ++channel) {
        const uint64_t bits = readBigEndian(block + 8 * channel);
        if (format.numeric == Numeric::Snorm)
            decodeChannel(bits, texels, 2 * channel, signedValue);
        else
            decodeChannel(bits, texels, 2 * channel, unsignedValue);
    }
}

} // namespace extrema::formats
