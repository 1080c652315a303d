// Input assembly: from a draw's indices to the vertices of its primitives.
#pragma once

#include <vector>

#include "raster/draw/draw_state.hpp"

namespace extrema::raster {

class Assembly {
public:
    explicit Assembly(const GraphicsState& graphics);

    /// Adjacent vertices count only if there is a geometry shader to see them.
    uint32_t verticesPerPrimitive() const { return kept_; }

    uint32_t primitivesIn(uint32_t indexCount) const {
        return indexCount < size_ ? 0 : (indexCount - size_) / step_ + 1;
    }

    /// Appends the strips of a draw with primitive restart, and returns its number of primitives.
    uint32_t findStrips(const Draw& draw, std::vector<Strip>& strips) const;

    /// Writes the VertexIndex of each vertex of a batch's primitives, in one instance.
    void assemble(const Batch& batch, uint32_t* indices) const;

    /// Whether a vertex may come more than once in what assemble() writes.
    bool repeatsVertices(const DrawCall& call) const { return call.indexBytes != 0 || step_ != size_; }

    /// Whether a primitive continues the line strip of the one before it.
    bool continuesStrip(const Draw& draw, uint32_t primitive) const;

private:
    void positionsOf(uint32_t primitive, uint32_t primitives, uint32_t* positions) const;

    VkPrimitiveTopology topology_;
    bool provokingVertexLast_;
    uint32_t size_ = 0;
    uint32_t step_ = 0;
    uint32_t kept_ = 0;
};

/// Finds the vertices that a batch's primitives share, so that each is shaded once.
class VertexReuse {
public:
    /// Writes the distinct indices, replaces each index by its place among them, and returns their number. An index
    /// that falls out of the table is merely shaded again. `distinct` has room for one more than there are indices.
    uint32_t findDistinct(std::span<uint32_t> indices, uint32_t* distinct);

private:
    static constexpr uint32_t maxRange = 8192;

    /// For indices from `lowest` on, within `range`. The distinct ones come out in order.
    uint32_t findInRange(std::span<uint32_t> indices, uint32_t lowest, uint32_t range, uint32_t* distinct);
    uint32_t findAnywhere(std::span<uint32_t> indices, uint32_t* distinct);

    std::array<uint8_t, maxRange + 8> isUsed_{}; ///< All zeros between calls.
    std::array<uint16_t, maxRange + 8> places_{};

    /// An index in the high half. In the low half, how many distinct indices came before it, in all calls.
    std::array<uint64_t, 2048> entries_{};
    uint32_t seen_ = 1;
};

} // namespace extrema::raster
