#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <vector>

namespace extrema::ir {

/// Finds the commonest keys in a stream of any number of kinds, in fixed space, by the Space-Saving method: a key
/// without a counter takes over the lowest. Any thread may use it.
class KeyCounts {
public:
    explicit KeyCounts(uint32_t variedKinds = UINT32_MAX) : variedKinds_(variedKinds) {}

    /// Does nothing if another thread is counting, since a sample more or less does not matter.
    void count(uint64_t key);

    /// Whether so little has been counted that every call should be.
    bool isSparse() const { return isSparse_.load(std::memory_order_relaxed); }

    /// Whether there have been more kinds than are worth inlining.
    bool isVaried() const { return isVaried_.load(std::memory_order_relaxed); }

    /// The keys that surely make up an eighth of the stream, or a third of a varied one, the commonest first. Halves
    /// the weight of the past.
    std::vector<uint64_t> takeCommonest(size_t most);

private:
    struct Counter {
        uint64_t key = 0;
        uint64_t atMost = 0;
        uint64_t atLeast = 0; ///< Since the key took the counter over.
    };

    std::atomic<bool> isSparse_ = true; ///< Read by every call, so it lies apart from what is written.
    std::atomic<bool> isVaried_ = false;
    alignas(64) std::mutex mutex_;
    uint64_t total_ = 0;
    uint32_t kinds_ = 0;
    uint32_t variedKinds_;
    std::array<Counter, 16> counters_;
};

} // namespace extrema::ir
