#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "raster/draw/vertex_layout.hpp"

namespace extrema::raster {

/// The memory of the vertices that await the tiles. It is one range of addresses, so that a vertex is a 32-bit offset;
/// only the pages that are used take memory.
class VertexStore {
public:
    VertexStore() = default;
    ~VertexStore();
    VertexStore(const VertexStore&) = delete;
    VertexStore& operator=(const VertexStore&) = delete;

    void reserve();
    std::byte* data() const { return data_; }

    /// From any thread.
    uint32_t allocate(size_t bytes);

    size_t bytesInUse() const { return used_.load(std::memory_order_relaxed); }
    void reset() { used_ = 0; }

private:
    std::byte* data_ = nullptr;
    size_t size_ = 0;
    std::atomic<size_t> used_ = 0;
};

/// One worker's share of the store.
class VertexAllocator {
public:
    explicit VertexAllocator(VertexStore& store) : store_(store) {}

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
