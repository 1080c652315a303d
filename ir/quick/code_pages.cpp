#include "ir/quick/code_pages.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>

#include "base/arena.hpp"
#include "base/lasting.hpp"

namespace extrema::ir::quick {
namespace {

/// Mapping and unmapping cost more than making a small program, so several programs share a mapping.
constexpr size_t mappingBytes = size_t{64} << 10;

/// A program that lives long keeps its dead neighbours' memory, up to this much in all. Beyond it, that is given back
/// at once, which costs a system call for each program.
constexpr size_t maxDeadBytes = size_t{2} << 20;
std::atomic<size_t> allDeadBytes = 0;

struct Mapping {
    os::Pages pages;
    std::atomic<size_t> deadBytes = 0;

    explicit Mapping(os::Pages own) : pages(std::move(own)) {}
    ~Mapping() { allDeadBytes -= deadBytes; }
    Mapping(const Mapping&) = delete;
    Mapping& operator=(const Mapping&) = delete;

    void release(std::byte* start, size_t bytes) {
        if (allDeadBytes + bytes > maxDeadBytes)
            return os::discardPages(start, bytes);
        deadBytes += bytes;
        allDeadBytes += bytes;
    }
};

struct OpenMapping {
    std::mutex mutex;
    std::shared_ptr<Mapping> current;
    size_t used = 0;
};

Lasting<OpenMapping> mapping;

} // namespace

CodePages::CodePages(size_t bytes) : bytes_(alignUp(bytes, os::pageSize())) {
    const std::lock_guard lock(mapping->mutex);
    if (!mapping->current || bytes_ > mapping->current->pages.size() - mapping->used) {
        os::Pages pages = os::Pages::allocate(std::max(bytes_, mappingBytes), true);
        if (!pages)
            return;
        mapping->current = std::make_shared<Mapping>(std::move(pages));
        mapping->used = 0;
    }
    const auto release = [owner = mapping->current, size = bytes_](std::byte* start) { owner->release(start, size); };
    data_.reset(mapping->current->pages.data() + std::exchange(mapping->used, mapping->used + bytes_), release);
}

} // namespace extrema::ir::quick
