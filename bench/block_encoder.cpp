#include "bench/block_encoder.hpp"

#include <algorithm>
#include <array>

namespace bench {
namespace {

using Texel = std::array<int, 4>;

struct Block {
    std::array<Texel, 16> texels{};
    Texel low{255, 255, 255, 255};
    Texel high{};
};

Block readBlock(const client::Picture& picture, size_t left, size_t top) {
    Block block;
    for (size_t index = 0; index < 16; ++index) {
        const size_t x = (left + index % 4) % picture.width;
        const size_t y = (top + index / 4) % picture.height;
        for (size_t component = 0; component < 4; ++component) {
            const int value = picture.rgba[4 * (y * picture.width + x) + component];
            block.texels[index][component] = value;
            block.low[component] = std::min(block.low[component], value);
            block.high[component] = std::max(block.high[component], value);
        }
    }
    return block;
}

/// The nearest of `steps + 1` evenly spaced values, counted from `high`.
int stepOf(int value, int low, int high, int steps) {
    return high == low ? 0 : (2 * steps * (high - value) + high - low) / (2 * (high - low));
}

uint64_t encodeColor(const Block& block) {
    const auto rgb565 = [](const Texel& t) { return static_cast<uint64_t>(t[0] / 8 << 11 | t[1] / 4 << 5 | t[2] / 8); };
    const auto brightness = [](const Texel& t) { return t[0] + t[1] + t[2]; };
    constexpr uint64_t codes[] = {0, 2, 3, 1};
    uint64_t bits = rgb565(block.high) | rgb565(block.low) << 16;
    // Equal end points select BC1's other mode, in which only code 0 is of use.
    for (size_t index = 0; index < 16 && rgb565(block.high) != rgb565(block.low); ++index)
        bits |= codes[stepOf(brightness(block.texels[index]), brightness(block.low), brightness(block.high), 3)]
                << (32 + 2 * index);
    return bits;
}

uint64_t encodeAlpha(const Block& block) {
    constexpr uint64_t codes[] = {0, 2, 3, 4, 5, 6, 7, 1};
    auto bits = static_cast<uint64_t>(block.high[3]) | static_cast<uint64_t>(block.low[3]) << 8;
    for (size_t index = 0; index < 16; ++index)
        bits |= codes[stepOf(block.texels[index][3], block.low[3], block.high[3], 7)] << (16 + 3 * index);
    return bits;
}

} // namespace

std::vector<uint64_t> encodeBlocks(const client::Picture& picture, bool withAlpha) {
    std::vector<uint64_t> words;
    for (size_t top = 0; top < picture.height; top += 4) {
        for (size_t left = 0; left < picture.width; left += 4) {
            const Block block = readBlock(picture, left, top);
            if (withAlpha)
                words.push_back(encodeAlpha(block));
            words.push_back(encodeColor(block));
        }
    }
    return words;
}

} // namespace bench
