// Where to cut the body of a loop into stages, so that no stage has a long chain of dependent operations.
#pragma once

#include <vector>

#include "ir/passes/lifetimes.hpp"
#include "ir/passes/passes.hpp"

namespace extrema::ir {

/// As the immediate of a Prefetch: its stage ends there, so that other turns run while the memory arrives.
constexpr uint64_t endsStage = 1;

struct StagePlan {
    std::vector<bool> isOpened; ///< By construct: it has stages inside. Any other lies within one stage.
    std::vector<bool> isCut;    ///< By instruction: a stage starts here, though no opened construct starts or ends.
    bool hasStages = false;
};

/// For the instructions from `begin` up to `end`.
StagePlan planStages(const Lowered& lowered, const Structure& structure, const Lifetimes& lifetimes, uint32_t begin,
                     uint32_t end);

} // namespace extrema::ir
