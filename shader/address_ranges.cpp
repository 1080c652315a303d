#include "shader/address_ranges.hpp"

#include <mutex>
#include <set>
#include <shared_mutex>
#include <utility>

#include "base/lasting.hpp"

namespace extrema::shader {

namespace {

struct Registry {
    std::shared_mutex mutex;
    std::multiset<std::pair<uint64_t, uint64_t>> ranges; ///< The address and the size.
    uint64_t largest = 0;
};

Lasting<Registry> registry;

} // namespace

void addAddressRange(const void* begin, uint64_t size) {
    Registry& all = *registry;
    const std::unique_lock lock(all.mutex);
    all.ranges.emplace(reinterpret_cast<uintptr_t>(begin), size);
    all.largest = std::max(all.largest, size);
}

void removeAddressRange(const void* begin, uint64_t size) {
    Registry& all = *registry;
    const std::unique_lock lock(all.mutex);
    const auto found = all.ranges.find({reinterpret_cast<uintptr_t>(begin), size});
    if (found != all.ranges.end())
        all.ranges.erase(found);
}

bool isInsideAddressRange(uint64_t address, uint64_t bytes) {
    Registry& all = *registry;
    const std::shared_lock lock(all.mutex);
    for (auto range = all.ranges.upper_bound({address, ~uint64_t{0}}); range != all.ranges.begin();) {
        --range;
        const uint64_t offset = address - range->first;
        if (offset >= all.largest)
            break;
        if (offset + bytes <= range->second)
            return true;
    }
    return false;
}

} // namespace extrema::shader
