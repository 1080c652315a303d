#pragma once

#include <vector>

#include "ir/passes/structure.hpp"

namespace extrema::ir {

/// Where a lane may still load a variable before it stores to it.
class Liveness {
public:
    Liveness(const Function& function, const Structure& structure);

    /// `index` is an End, an Else or a Barrier.
    bool isLiveAfter(uint32_t index, uint64_t variable) const {
        return ((sets_[setOf_[index] + variable / 64] >> (variable % 64)) & 1) != 0;
    }

    bool isDeadStore(uint32_t index) const { return deadStores_[index]; }

private:
    bool sweepBackwards(const Function& function, const Structure& structure);

    size_t words_;
    std::vector<uint32_t> setOf_;
    std::vector<uint64_t> sets_;
    std::vector<bool> deadStores_;
};

} // namespace extrema::ir
