#pragma once

#include "checks/barriers/signal.hpp"
#include "icd/core/object.hpp"
#include "raster/queries.hpp"

namespace extrema::icd {

class QueryPool : public ObjectOf<VkQueryPool> {
public:
    explicit QueryPool(const VkQueryPoolCreateInfo& info);

    std::span<raster::Counter> counters(uint32_t query) {
        return {&words_.at(size_t{query} * stride_ + 1), stride_ - 1};
    }

    void reset(uint32_t first, uint32_t count);

    /// Call it inside Device::signal().
    void makeAvailable(uint32_t first, uint32_t count);
    bool areAvailable(uint32_t first, uint32_t count) const;

    /// As vkGetQueryPoolResults does, without waiting. False if a query was not available.
    bool copyResults(uint32_t first, uint32_t count, std::byte* data, uint64_t stride, VkQueryResultFlags flags) const;

    /// Of what copyResults() writes for one query.
    uint64_t resultBytes(VkQueryResultFlags flags) const;

    const VkQueryType type;
    checks::SharedSignal completion; ///< Of the last query to become available, under the device's mutex.

private:
    const uint32_t reportedCounters_; ///< A bit for each counter that is part of the result.
    const uint32_t stride_;
    std::vector<raster::Counter> words_; ///< For each query: whether it is available, and then its counters.
};

} // namespace extrema::icd
