#include "raster/geometry/vertex_store.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>
#include <utility>

namespace extrema::raster {
namespace {

constexpr size_t largestStore = size_t{1} << 30;
constexpr size_t smallestStore = size_t{1} << 26;
constexpr size_t shareBytes = size_t{128} << 10;

/// Small scenes stay on small pages, which are quicker to fault in.
constexpr size_t smallPageBytes = size_t{2} << 20;

} // namespace

VertexStore::~VertexStore() {
    if (data_ != nullptr)
        munmap(data_, size_);
}

void VertexStore::reserve() {
    for (size_t size = largestStore; data_ == nullptr; size /= 4) {
        if (size < smallestStore)
            throw std::bad_alloc();
        void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (memory != MAP_FAILED) {
            data_ = static_cast<std::byte*>(memory);
            size_ = size;
            madvise(data_, smallPageBytes, MADV_NOHUGEPAGE);
            madvise(data_ + smallPageBytes, size - smallPageBytes, MADV_HUGEPAGE);
        }
    }
}

uint32_t VertexStore::allocate(size_t bytes) {
    const size_t offset = used_.fetch_add(bytes, std::memory_order_relaxed);
    if (offset + bytes > size_)
        throw std::bad_alloc();
    return static_cast<uint32_t>(offset);
}

uint32_t VertexAllocator::allocateGroups(size_t bytes) {
    if (bytes > shareBytes / 4)
        return store_.allocate(bytes);
    if (bytes > end_ - next_) {
        next_ = store_.allocate(shareBytes);
        end_ = next_ + shareBytes;
    }
    return std::exchange(next_, next_ + static_cast<uint32_t>(bytes));
}

uint32_t VertexAllocator::addVertex(const void* source, uint32_t sourceStride, uint32_t groupBytes) {
    if (groupBytes > openGroupBytes_ || nextVertex_ % vectorStride == 0) {
        nextVertex_ = allocateGroups(groupBytes);
        openGroupBytes_ = groupBytes;
    }
    for (size_t vector = 0; vector < groupBytes / vectorStride; ++vector)
        std::memcpy(data() + nextVertex_ + vector * vectorStride,
                    static_cast<const std::byte*>(source) + vector * sourceStride, vectorBytes);
    return std::exchange(nextVertex_, nextVertex_ + vectorBytes);
}

} // namespace extrema::raster
