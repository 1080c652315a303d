#include "shader/address_ranges.hpp"

#include <algorithm>
#include <bit>
#include <mutex>
#include <optional>
#include <set>
#include <shared_mutex>
#include <tuple>

#include "base/lasting.hpp"

namespace extrema::shader {

namespace {

/// Ranges are ordered by the width of their size first. Only those of a width that start within 2^width bytes before
/// an address can hold it, so a search looks at few, however small and large buffers are mixed.
struct Range {
    uint64_t width;
    uint64_t address;
    uint64_t size;

    bool operator<(const Range& other) const {
        return std::tie(width, address, size) < std::tie(other.width, other.address, other.size);
    }
};

struct Registry {
    std::shared_mutex mutex;
    std::multiset<Range> ranges;
    uint64_t widths = 0; ///< A bit for each that has been seen.
};

Lasting<Registry> registry;

Range rangeOf(const void* begin, uint64_t size) {
    return {static_cast<uint64_t>(std::bit_width(size)), reinterpret_cast<uintptr_t>(begin), size};
}

/// Nothing if the address is neither in a range nor at the end of one.
std::optional<uint64_t> findRoom(uint64_t address, uint64_t bytes) {
    Registry& all = *registry;
    const std::shared_lock lock(all.mutex);
    std::optional<uint64_t> most;
    for (uint64_t widths = all.widths; widths != 0; widths &= widths - 1) {
        const auto width = static_cast<uint64_t>(std::countr_zero(widths));
        for (auto range = all.ranges.upper_bound({width, address, ~uint64_t{0}}); range != all.ranges.begin();) {
            --range;
            const uint64_t offset = address - range->address;
            if (range->width != width || offset >> width != 0)
                break;
            if (offset > range->size)
                continue;
            if (range->size - offset >= bytes)
                return bytes;
            most = std::max(most.value_or(0), range->size - offset);
        }
    }
    return most;
}

} // namespace

void addAddressRange(const void* begin, uint64_t size) {
    const Range range = rangeOf(begin, size);
    Registry& all = *registry;
    const std::unique_lock lock(all.mutex);
    all.ranges.insert(range);
    all.widths |= uint64_t{1} << range.width;
}

void removeAddressRange(const void* begin, uint64_t size) {
    Registry& all = *registry;
    const std::unique_lock lock(all.mutex);
    const auto found = all.ranges.find(rangeOf(begin, size));
    if (found != all.ranges.end())
        all.ranges.erase(found);
}

uint64_t bytesInsideAddressRange(uint64_t address, uint64_t bytes) {
    return findRoom(address, bytes).value_or(0);
}

bool isInsideAddressRange(uint64_t address, uint64_t bytes) {
    return findRoom(address, bytes) == bytes;
}

} // namespace extrema::shader
