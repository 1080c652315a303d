#include "ir/runtime/key_counts.hpp"

#include <algorithm>
#include <functional>

namespace extrema::ir {

void KeyCounts::count(uint64_t key) {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock)
        return;
    auto counter = std::ranges::find(counters_, key, &Counter::key);
    if (counter == counters_.end()) {
        counter = std::ranges::min_element(counters_, {}, &Counter::atMost);
        *counter = {key, counter->atMost, 0};
        if (++kinds_ == variedKinds_)
            isVaried_.store(true, std::memory_order_relaxed);
    }
    ++counter->atMost;
    ++counter->atLeast;
    if (++total_ == counters_.size())
        isSparse_.store(false, std::memory_order_relaxed);
}

std::vector<uint64_t> KeyCounts::takeCommonest(size_t most) {
    const std::lock_guard lock(mutex_);
    std::ranges::sort(counters_, std::greater(), &Counter::atLeast);
    std::vector<uint64_t> keys;
    for (Counter& counter : counters_) {
        if (keys.size() < most && counter.atLeast != 0 && counter.atLeast * (isVaried() ? 3 : 8) >= total_)
            keys.push_back(counter.key);
        counter = {counter.key, counter.atMost / 2, counter.atLeast / 2};
    }
    total_ /= 2;
    return keys;
}

} // namespace extrema::ir
