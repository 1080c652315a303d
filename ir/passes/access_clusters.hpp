// Bounded accesses that can be made together.
#pragma once

#include <vector>

#include "ir/passes/lane_patterns.hpp"

namespace extrema::ir {

/// Accesses of one resource under one mask, whose offsets differ by small constants. Loads can all be made at the first
/// and stores at the last: no branch lies between them, nor anything that could tell.
struct AccessCluster {
    struct Member {
        uint32_t index;
        LaneWords distance; ///< Of its offset from the first member's, without their displacements.
    };

    std::vector<Member> members;
};

/// Each bounded access is in one.
std::vector<AccessCluster> findAccessClusters(const Function& function);

} // namespace extrema::ir
