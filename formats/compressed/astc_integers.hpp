// ASTC's integer sequence encoding, and the unquantization of what it holds.
#pragma once

#include <span>

#include "formats/compressed/block.hpp"

namespace extrema::formats::astc {

/// The numbers below digits * 2^bits, where `digits` is 1, 3 or 5.
struct Range {
    uint8_t digits;
    uint8_t bits;

    uint32_t sequenceBits(uint32_t count) const {
        return count * bits + (digits == 3 ? (8 * count + 4) / 5 : digits == 5 ? (7 * count + 2) / 3 : 0);
    }
};

/// By size. Weights use the first twelve, and colours all but the first four.
inline constexpr Range ranges[] = {{1, 1}, {3, 0}, {1, 2}, {5, 0}, {3, 1}, {1, 3}, {5, 1},
                                   {3, 2}, {1, 4}, {5, 2}, {3, 3}, {1, 5}, {5, 3}, {3, 4},
                                   {1, 6}, {5, 4}, {3, 5}, {1, 7}, {5, 5}, {3, 6}, {1, 8}};
constexpr uint32_t smallestColorRange = 4;

/// From 0 to 255.
void decodeColorValues(BitStream stream, Range range, std::span<uint8_t> values);

/// From 0 to 64.
void decodeWeights(BitStream stream, Range range, std::span<uint8_t> weights);

} // namespace extrema::formats::astc
