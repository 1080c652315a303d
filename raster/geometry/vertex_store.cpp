#include "raster/geometry/vertex_store.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"
#include "raster/state.hpp"

namespace extrema::raster {
namespace {

constexpr size_t smallestStore = size_t{16} << 20;
constexpr size_t largestStore = size_t{128} << 20;
constexpr size_t shareBytes = VertexStore::shareBytes;

/// The largest step between two looks at the budget is a patch of level 64, with every output.
constexpr size_t leastSlack = size_t{7} << 20;
static_assert(leastSlack > size_t{maxTessellationLevel + 2} * (maxTessellationLevel + 1) * VertexLayout::maxWords * 4 +
                               10 * shareBytes);

/// Small scenes stay on small pages, which are quicker to fault in.
constexpr size_t smallPageBytes = size_t{2} << 20;

} // namespace

void VertexStore::adopt(os::Pages pages) {
    pages_ = std::move(pages);
    const size_t size = pages_.size();
    budget_ = size - std::max(size / 4, leastSlack);
    os::preferHugePages(data(), smallPageBytes, false);
    os::preferHugePages(data() + smallPageBytes, size - smallPageBytes);
}

void VertexStore::reserve() {
    if (pages_)
        return;
    os::Pages pages = os::Pages::allocate(smallestStore);
    if (!pages)
        throw std::bad_alloc();
    adopt(std::move(pages));
}

bool VertexStore::grow() {
    if (pages_.size() != smallestStore || bytesInUse() != 0)
        return false;
    // A larger store only saves flushes, so it leaves the rest of the process most of what is left.
    const auto size =
        static_cast<size_t>(std::bit_floor(std::min<uint64_t>(largestStore, os::memoryFigures().available / 3)));
    os::Pages pages = size > smallestStore ? os::Pages::allocate(size) : os::Pages();
    if (!pages)
        return false;
    adopt(std::move(pages));
    return true;
}

std::optional<uint32_t> VertexStore::tryAllocate(size_t bytes) {
    EXTREMA_ASSERT(pages_ && bytes % vectorStride == 0);
    const size_t offset = used_.fetch_add(bytes, std::memory_order_relaxed);
    return offset + bytes <= pages_.size() ? std::optional(static_cast<uint32_t>(offset)) : std::nullopt;
}

uint32_t VertexStore::allocate(size_t bytes) {
    if (const std::optional<uint32_t> offset = tryAllocate(bytes))
        return *offset;
    throw StoreOverflow();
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
