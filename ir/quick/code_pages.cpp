#include "ir/quick/code_pages.hpp"

#include <algorithm>
#include <mutex>

#include "base/arena.hpp"
#include "base/lasting.hpp"

namespace extrema::ir::quick {
namespace {

/// Mapping and unmapping cost more than making a small program, so several programs share a mapping.
constexpr size_t mappingBytes = size_t{64} << 10;

struct OpenMapping {
    std::mutex mutex;
    std::shared_ptr<const os::Pages> pages;
    size_t used = 0;
};

Lasting<OpenMapping> mapping;

} // namespace

CodePages::CodePages(size_t bytes) : bytes_(alignUp(bytes, os::pageSize())) {
    const std::lock_guard lock(mapping->mutex);
    if (!mapping->pages || bytes_ > mapping->pages->size() - mapping->used) {
        os::Pages pages = os::Pages::allocate(std::max(bytes_, mappingBytes), true);
        if (!pages)
            return;
        mapping->pages = std::make_shared<const os::Pages>(std::move(pages));
        mapping->used = 0;
    }
    // A program that lives long must not keep the memory of its neighbours.
    const auto release = [pages = mapping->pages, size = bytes_](std::byte* start) {
        if (pages.use_count() > 1)
            os::discardPages(start, size);
    };
    data_.reset(mapping->pages->data() + std::exchange(mapping->used, mapping->used + bytes_), release);
}

} // namespace extrema::ir::quick
