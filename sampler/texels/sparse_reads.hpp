// Texel reads from a partially resident image, through its table of blocks.
#pragma once

#include "sampler/texels/texel_reads.hpp"

namespace extrema::sampler {

struct SparseTexel {
    Pointer block; ///< Null if it is unbound.
    UInt offset;
};

/// The coordinates are inside the level in the lanes of `valid`; the others get no block. The layer and the sample may
/// be absent.
SparseTexel locateInBlocks(const Context& context, const Level& level, const std::array<UInt, 3>& place, UInt sample,
                           Mask valid);

/// A square of `side` 1 or 2. An unbound texel is zeros. If the operation gives residency, each texel is a float
/// instead: one if it is unbound, and otherwise zero.
Square readSparse(const Context& context, const Footprint& footprint, uint32_t side);

} // namespace extrema::sampler
