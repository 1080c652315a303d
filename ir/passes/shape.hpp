// Shape analysis: which values are uniform, affine in the lane or varying, and where control flow diverges.
#pragma once

#include <vector>

#include "ir/passes/structure.hpp"

namespace extrema::ir {

/// A value's stride is the difference between neighbouring lanes: zero if it is uniform.
constexpr int32_t varying = INT32_MIN;

struct Shapes {
    std::vector<int32_t> strides;
    std::vector<int32_t> variableStrides;

    /// By construct: the first instruction at which lanes may be waiting for it to end, or for its other arm.
    std::vector<uint32_t> waitingFrom;

    /// By instruction. A Break that some lanes take and others do not, a store to a variable that waiting lanes still
    /// need, or a construct that lanes may leave through such a Break.
    std::vector<bool> masked;

    bool isUniform(Value value) const { return strides[value.id] == 0; }
    bool hasWaitingLanes(uint32_t construct, uint32_t index) const { return waitingFrom[construct] <= index; }
    bool diverges(uint32_t construct) const { return waitingFrom[construct] != UINT32_MAX; }
};

/// `uniformCalls` is by callee. Without it, the results of all calls vary.
Shapes findShapes(const Function& function, const Structure& structure, const std::vector<bool>& uniformCalls = {});

/// Whether some of the lanes that entered the function may be waiting elsewhere while an instruction runs.
bool isAmongWaitingLanes(const Structure& structure, const Shapes& shapes, uint32_t index);

/// For a function whose divergence is lowered. It fills in the strides alone.
Shapes findShapesWithUniformFlow(const Function& function);

} // namespace extrema::ir
