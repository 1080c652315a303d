#include "ir/quick/code_pages.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>

#include "base/arena.hpp"
#include "ir/runtime/lasting.hpp"

namespace extrema::ir::quick {
namespace {

/// Mapping and unmapping cost more than making a small program, so several programs share a mapping.
constexpr size_t mappingBytes = size_t{64} << 10;

struct OpenMapping {
    std::mutex mutex;
    std::shared_ptr<std::byte> start;
    size_t used = 0;
    size_t size = 0;
};

Lasting<OpenMapping> mapping;

} // namespace

CodePages::CodePages(size_t bytes) : bytes_(alignUp(bytes, static_cast<size_t>(sysconf(_SC_PAGESIZE)))) {
    const std::lock_guard lock(mapping->mutex);
    if (bytes_ > mapping->size - mapping->used) {
        const size_t size = std::max(bytes_, mappingBytes);
        void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
        if (start == MAP_FAILED)
            return;
        mapping->start.reset(static_cast<std::byte*>(start), [size](std::byte* pages) { munmap(pages, size); });
        mapping->used = 0;
        mapping->size = size;
    }
    data_ = {mapping->start, mapping->start.get() + mapping->used};
    mapping->used += bytes_;
}

bool CodePages::seal() const {
    return mprotect(data(), bytes_, PROT_READ | PROT_EXEC) == 0;
}

} // namespace extrema::ir::quick
