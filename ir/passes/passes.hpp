// The passes between an emitter's function and the form that the two tiers run.
#pragma once

#include <vector>

#include "ir/builder.hpp"

namespace extrema::ir {

/// A function whose branches are all uniform and whose accesses carry their masks. It has no Call and no Active.
struct Lowered {
    Function function;
    std::vector<uint8_t> uniform;          ///< By value.
    std::vector<uint8_t> uniformVariables; ///< By variable.
};

enum class Effort : uint8_t { Quick, Full };

/// Runs the passes below, in order, on a function without dead code. `expand` emits what each Call stands for.
Lowered lower(const Function& function, CallHandler expand, Effort effort);

/// A copy through a builder, which folds, merges equal values and promotes variables.
Function rebuild(const Function& function);

Function removeDeadCode(const Function& function);

/// Masks divergent control flow, and turns accesses of consecutive elements into runs.
Function lowerDivergence(const Function& function);

/// Moves what does not change out of loops. For a function with uniform branches.
Function hoistInvariants(const Function& function);

/// Keeps in scratch memory whatever lives across a Barrier, so that the compiler can loop over the instances between
/// one barrier and the next.
Lowered splitAtBarriers(const Lowered& lowered);

Lowered withShapes(Function function);

} // namespace extrema::ir
