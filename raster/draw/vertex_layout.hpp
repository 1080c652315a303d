// How shaded vertices lie in memory. They come in groups of 16, and a group holds each four-word vector of all its
// vertices together, so that a shader stores it whole and a quad loads one vertex's with one access.
#pragma once

#include <array>
#include <bit>
#include <bitset>
#include <cstring>

#include "shader/stage.hpp"

namespace extrema::raster {

constexpr uint32_t verticesPerGroup = 16;
constexpr uint32_t vectorBytes = 16;
constexpr uint32_t vectorStride = verticesPerGroup * vectorBytes;

/// Words that the rasterizer makes: the distances along a stipple and across a line. A smooth line also has the
/// distances to its two ends. A point's coordinate has the first two slots, but is in no vertex.
constexpr uint32_t generatedSlot = shader::slot::count;
constexpr uint32_t generatedSlots = 4;

/// The first vector of a vertex.
struct ScreenPosition {
    /// In place of x, for a vertex that the clipper must see.
    static constexpr int32_t needsClipping = INT32_MIN;

    int32_t x; ///< In sub-pixels.
    int32_t y;
    float z;
    float inverseW;
};

/// The slots that the vertices hold, in order, after the screen position and the clip position.
class VertexLayout {
public:
    static constexpr uint32_t positionWord = 4;
    static constexpr uint32_t firstSlotWord = 8;
    static constexpr uint32_t maxWords = firstSlotWord + generatedSlot + generatedSlots;

    VertexLayout() = default;
    explicit VertexLayout(const std::bitset<shader::slot::count>& slots) : bits_(std::bit_cast<Bits>(slots)) {
        bits_[shader::slot::position / 64] &= ~(uint64_t{15} << shader::slot::position % 64);
    }

    void add(uint32_t slot) { bits_[slot / 64] |= uint64_t{1} << slot % 64; }

    bool has(uint32_t slot) const { return isPosition(slot) || holds(slot); }

    /// As has(), but for the position, which every vertex has.
    bool holds(uint32_t slot) const { return ((bits_[slot / 64] >> slot % 64) & 1) != 0; }

    /// Each that it holds, in order.
    template <class Visit>
    void forEachSlot(const Visit& visit) const {
        for (uint32_t i = 0; i < bits_.size(); ++i)
            for (uint64_t bits = bits_[i]; bits != 0; bits &= bits - 1)
                visit(64 * i + static_cast<uint32_t>(std::countr_zero(bits)));
    }

    uint32_t word(uint32_t slot) const {
        if (isPosition(slot))
            return positionWord + slot - shader::slot::position;
        int count = std::popcount(bits_[slot / 64] & ((uint64_t{1} << slot % 64) - 1));
        for (uint32_t i = 0; i < slot / 64; ++i)
            count += std::popcount(bits_[i]);
        return firstSlotWord + static_cast<uint32_t>(count);
    }

    uint32_t vectors() const { return (word(generatedSlot + generatedSlots) + 3) / 4; }
    uint32_t groupBytes() const { return vectors() * vectorStride; }

    /// From a vertex's address.
    static uint32_t wordOffset(uint32_t word) { return word / 4 * vectorStride + word % 4 * 4; }
    uint32_t slotOffset(uint32_t slot) const { return wordOffset(word(slot)); }

    /// Of a vertex, from the first. It serves for numbers and for emitters.
    template <class Number>
    static Number vertexOffset(Number index, uint32_t groupBytes) {
        return index / verticesPerGroup * groupBytes + index % verticesPerGroup * vectorBytes;
    }

private:
    using Bits = std::array<uint64_t, 5>;
    static_assert(generatedSlot + generatedSlots < 8 * sizeof(Bits));

    static bool isPosition(uint32_t slot) { return slot - shader::slot::position < 4; }

    Bits bits_{};
};

template <class T>
T readAt(const std::byte* address) {
    T value;
    std::memcpy(&value, address, sizeof value);
    return value;
}

} // namespace extrema::raster
