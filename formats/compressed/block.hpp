// What the block decoders share.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>

#include "formats/format.hpp"

namespace extrema::formats {

/// Where a block's texels go.
struct BlockTexels {
    std::byte* data;
    size_t rowPitch;
    size_t texelBytes;

    /// Writes a texel, or the component of one that lies at `byte`.
    template <class Value>
    void set(uint32_t x, uint32_t y, const Value& value, size_t byte = 0) const {
        std::memcpy(data + y * rowPitch + x * texelBytes + byte, &value, sizeof value);
    }
};

using Rgba8 = std::array<uint8_t, 4>;

inline uint8_t saturateByte(int value) {
    return static_cast<uint8_t>(std::clamp(value, 0, 255));
}

inline uint64_t readLittleEndian(const std::byte* bytes) {
    uint64_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
}

/// Fewer than 32 bits.
constexpr int bitField(uint64_t word, uint32_t first, uint32_t count) {
    return static_cast<int>(word >> first & ((1U << count) - 1));
}

constexpr int signExtend(int value, uint32_t bits) {
    return static_cast<int>(static_cast<uint32_t>(value) << (32 - bits)) >> (32 - bits);
}

/// Widens a number by repeating its bits from the top.
constexpr int replicate(int value, uint32_t bits, uint32_t wantedBits) {
    int result = value << (wantedBits - bits);
    for (uint32_t filled = bits; filled < wantedBits; filled *= 2)
        result |= result >> filled;
    return result;
}

/// The 128 bits of a block, taken from the lowest up. Zeros follow the last.
class BitStream {
public:
    BitStream(uint64_t low, uint64_t high) : low_(low), high_(high) {}
    explicit BitStream(const std::byte* block) : BitStream(readLittleEndian(block), readLittleEndian(block + 8)) {}

    int take(uint32_t count) {
        const int value = bitField(low_, 0, count);
        low_ = low_ >> count | high_ << 1 << (63 - count);
        high_ >>= count;
        return value;
    }

    /// The bits from `first` on, which is below 128.
    BitStream from(uint32_t first) const {
        return first >= 64 ? BitStream(high_ >> (first - 64), 0)
                           : BitStream(low_ >> first | high_ << 1 << (63 - first), high_ >> first);
    }

    /// The first `count` bits, which is below 128.
    BitStream first(uint32_t count) const {
        const uint64_t mask = (uint64_t{1} << count % 64) - 1;
        return count >= 64 ? BitStream(low_, high_ & mask) : BitStream(low_ & mask, 0);
    }

private:
    uint64_t low_;
    uint64_t high_;
};

void decodeS3tc(const Format& format, const std::byte* block, const BlockTexels& texels);
void decodeRgtc(const Format& format, const std::byte* block, const BlockTexels& texels);
void decodeBc6h(const Format& format, const std::byte* block, const BlockTexels& texels);
void decodeBc7(const Format& format, const std::byte* block, const BlockTexels& texels);
void decodeEtc2(const Format& format, const std::byte* block, const BlockTexels& texels);
void decodeEac(const Format& format, const std::byte* block, const BlockTexels& texels);
void decodeAstc(const Format& format, const std::byte* block, const BlockTexels& texels);

} // namespace extrema::formats
