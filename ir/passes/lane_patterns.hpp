// A finer kind of shape, for workgroups whose rows are shorter than the lanes.
#pragma once

#include <vector>

#include "ir/passes/shape.hpp"

namespace extrema::ir {

/// Within each aligned group of lanes, the value rises by the stride from one lane to the next.
struct LanePattern {
    uint32_t group = 1; ///< A power of two. One says nothing.
    uint32_t stride = 0;

    bool operator==(const LanePattern&) const = default;
};

/// By value, for a function with uniform branches.
std::vector<LanePattern> findLanePatterns(const Function& function, const Shapes& shapes);

} // namespace extrema::ir
