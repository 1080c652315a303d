#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <new>
#include <optional>

#include "base/function_ref.hpp"
#include "base/os/memory.hpp"
#include "raster/draw/vertex_layout.hpp"

namespace extrema::raster {

/// The store has no room. The scheduler catches it, and runs the batches again.
struct StoreOverflow : std::bad_alloc {};

/// The memory of all that awaits the tiles: shaded vertices, and the bins that refer to them. It is one range of
/// addresses, so that a vertex is a 32-bit offset, and only the pages that are used take memory.
///
/// Workers that run together throw StoreOverflow when it is full. A worker that runs alone never does: it drains the
/// store, which has the tiles draw what is binned, and goes on.
class VertexStore {
public:
    /// What a worker takes at a time, for its vertices or its bins.
    static constexpr size_t shareBytes = size_t{128} << 10;

    /// Has the tiles draw, empties all bins and shares, and frees the store from an offset on.
    using Drain = FunctionRef<void(size_t keptBytes)>;

    /// Takes the addresses for a small store, unless it has some.
    void reserve();

    /// If it is empty and still small, and memory allows, moves to a larger range. Returns whether it did.
    bool grow();

    std::byte* data() const { return pages_.data(); }

    /// From any thread. `bytes` is a multiple of vectorStride.
    std::optional<uint32_t> tryAllocate(size_t bytes);
    uint32_t allocate(size_t bytes);

    size_t bytesInUse() const { return used_.load(std::memory_order_relaxed); }
    void rewind(size_t keptBytes) { used_ = keptBytes; }

    /// Within the budget there is room for the outputs of a batch, a patch or a geometry shader's invocation, and to
    /// clip and bin them with the help of drains.
    bool isOverBudget() const { return bytesInUse() > budget_; }

    /// Otherwise there is room to clip and bin one primitive.
    bool isNearlyFull() const { return bytesInUse() + 8 * shareBytes > pages_.size(); }

    /// Null unless one worker runs alone.
    const Drain* drain = nullptr;

private:
    void adopt(os::Pages pages);

    os::Pages pages_;
    size_t budget_ = 0;
    std::atomic<size_t> used_ = 0;
};

/// One worker's share of the store.
class VertexAllocator {
public:
    explicit VertexAllocator(VertexStore& store) : store_(store) {}

    VertexStore& store() const { return store_; }
    std::byte* data() const { return store_.data(); }

    uint32_t allocateGroups(size_t bytes);

    /// Copies one vertex, whose vectors lie `sourceStride` apart, into the store.
    uint32_t addVertex(const void* source, uint32_t sourceStride, uint32_t groupBytes);

    void reset() { next_ = end_ = openGroupBytes_ = 0; }

private:
    VertexStore& store_;
    uint32_t next_ = 0;
    uint32_t end_ = 0;
    uint32_t nextVertex_ = 0;
    uint32_t openGroupBytes_ = 0; ///< Zero if no group has room.
};

} // namespace extrema::raster
