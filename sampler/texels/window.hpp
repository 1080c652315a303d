// Reading texels without a gather. Each four lanes load a small rectangle, row by row, and shuffle their texels out.
#pragma once

#include "sampler/context.hpp"

namespace extrema::sampler {

/// How far along a row a compute shader's texels are fetched ahead, in bytes.
constexpr uint32_t prefetchDistance = 256;

/// Two 16-bit coordinates in a word, with x below y.
UInt pairOf(UInt x, UInt y);
UInt minOfPairs(UInt a, UInt b);

/// Fetches ahead of a read of `side` rows at the lanes' offsets.
void prefetchAround(const Context& context, UInt rowPitch, UInt offset, uint32_t side);

class Window {
public:
    static bool suits(const Context& context);

    /// Each lane wants a square of `side` 1 or 2 that starts at the pair `texel`. A lane that starts beyond the pair
    /// `limit` is not covered. `layerOffset` is that of the lane's level and layer.
    Window(const Context& context, const Level& level, UInt layerOffset, UInt texel, UInt limit, uint32_t side);

    /// The lanes whose square lies in their window.
    Mask covers() const { return covers_; }

    /// The square's texels, row by row.
    std::array<Packed, 4> read() const;

private:
    std::array<Packed, 4> readAroundQuads() const;
    std::array<Packed, 4> readAlongRows() const;
    UInt originOf(uint32_t group) const;
    ir::ULong rowsOf(uint32_t group, uint32_t count) const;
    Packed loadRow(uint32_t row, uint32_t firstGroup, uint32_t columns) const;

    const Context& context_;
    uint32_t side_;
    UInt rowPitch_;
    UInt originOffset_; ///< In bytes.
    UInt relative_;     ///< The pair from the window's origin to the lane's square.
    Mask covers_;
};

} // namespace extrema::sampler
