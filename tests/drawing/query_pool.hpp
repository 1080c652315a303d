#pragma once

#include "tests/support/support.hpp"

namespace drawing {

/// A pool that is reset, of queries with `counters` results each.
class QueryPool {
public:
    QueryPool(VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics = 0, uint32_t counters = 1)
        : count_(count), counters_(counters) {
        const VkQueryPoolCreateInfo info{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, count, statistics};
        pool_ = client::create(test::device(), info, vkCreateQueryPool, vkDestroyQueryPool);
        vkResetQueryPool(test::device(), pool_, 0, count);
    }

    operator VkQueryPool() const { return pool_; }

    std::vector<uint64_t> results() const {
        std::vector<uint64_t> words(size_t{count_} * counters_);
        REQUIRE(vkGetQueryPoolResults(test::device(), pool_, 0, count_, words.size() * 8, words.data(),
                                      size_t{8} * counters_, VK_QUERY_RESULT_64_BIT) == VK_SUCCESS);
        return words;
    }

private:
    uint32_t count_;
    uint32_t counters_;
    client::Owned<VkQueryPool> pool_;
};

} // namespace drawing
