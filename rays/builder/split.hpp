// Splitting a set of primitives in two, by the surface area heuristic over bins of their centres.
//
// Which primitives go to which side depends only on the set, not on its order, and so not on the number of threads.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <utility>

#include "base/thread_pool.hpp"
#include "rays/builder/bounds.hpp"

namespace extrema::rays {

/// A primitive as the builder sorts it. Its indices ride in the fourth components, as normal numbers.
struct Reference {
    static constexpr uint32_t normalBit = 1U << 30;

    Reference(const Bounds& extent, uint32_t geometry, uint32_t primitive) : bounds(extent) {
        bounds.low[3] = std::bit_cast<float>(geometry | normalBit);
        bounds.high[3] = std::bit_cast<float>(primitive | normalBit);
    }

    uint32_t geometry() const { return std::bit_cast<uint32_t>(float{bounds.low[3]}) - normalBit; }
    uint32_t primitive() const { return std::bit_cast<uint32_t>(float{bounds.high[3]}) - normalBit; }
    uint64_t rank() const { return uint64_t{geometry()} << 32 | primitive(); }

    /// Twice the centre.
    [[gnu::always_inline]] Point center() const { return bounds.low + bounds.high; }

    Bounds bounds;
};

/// Within this, no area overflows.
constexpr float maxSortedCoordinate = 0x1p47F;

struct Cluster {
    std::span<Reference> references;
    Bounds bounds = Bounds::empty();
    Bounds centers = Bounds::empty();

    static Cluster of(std::span<Reference> references);
    void include(const Cluster& other);
};

struct Split {
    Cluster lower;
    Cluster upper; ///< Neither is empty.
    uint32_t axis = 0;
};

/// A side costs its area times the number of leaves that it would fill. `pool` may be null.
Split splitByArea(const Cluster& cluster, uint32_t primitivesPerLeaf, ThreadPool* pool);

Split splitInHalf(const Cluster& cluster);

} // namespace extrema::rays
