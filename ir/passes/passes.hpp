// The passes between an emitter's function and the form that the tiers run.
#pragma once

#include <vector>

#include "ir/builder.hpp"

namespace extrema::ir {

/// A function whose branches are all uniform and whose accesses carry their masks. It has no Call and no Active.
struct Lowered {
    Function function;
    std::vector<uint8_t> uniform;          ///< By value.
    std::vector<uint8_t> uniformVariables; ///< By variable.
    bool hasStages = false;                ///< A loop has been interleaved.
};

/// Emits a Call with uniform branches and masked accesses, and returns its results. The 64-bit arguments are uniform.
using CallLowering =
    FunctionRef<std::vector<Value>(const Callee& callee, std::span<const Value> arguments, Value active)>;

/// A first tier wants its function soon; the compiler wants it good.
enum class Effort : uint8_t { Quick, Full };

/// Runs the passes below, in order.
Lowered lower(const Function& function, CallLowering lowerCall, Effort effort);

void inlineFunction(const Function& function, CallHandler handler, Effort effort);

/// A copy without dead code, in which `expand` emits what each Call stands for. That may be a Call again.
Function expandCalls(const Function& function, CallHandler expand);

/// A copy through a builder, which folds, merges equal values and promotes variables.
Function rebuild(const Function& function);

Function removeDeadCode(const Function& function);

/// Unrolls the loops of a constant count whose counters index arrays or memory.
Function unrollLoops(const Function& function);

/// Turns each array into variables, or gives it scratch memory.
Function promoteArrays(const Function& function, Effort effort);

/// Computes once, for all lanes, each word that differs between them only by constants. It leaves a function
/// alone if its bounded accesses are all uniform.
Function scalarize(const Function& function);

/// Masks divergent control flow, and turns accesses of consecutive elements into runs.
Function lowerDivergence(const Function& function, CallLowering lowerCall, Effort effort);

/// Lowers the bounded accesses that are left, where it can to whole registers behind one check. For a function with
/// uniform branches.
Function widenAccesses(const Function& function);

/// Turns gathers and scatters into wider accesses. For a function with uniform branches, and with full effort alone.
Function coalesceAccesses(const Function& function);

/// Moves what does not change out of loops. For a function with uniform branches.
Function hoistInvariants(const Function& function);

/// Moves operations down to their first use. For a function with uniform branches.
Function sinkToUses(const Function& function);

/// Takes the independent turns of a loop through its body in stages. For a function that is otherwise fully lowered.
/// False if no loop was worth it.
bool interleaveTurns(Function& function);

/// Keeps in scratch memory whatever lives across a Barrier, so that the compiler can loop over the instances between
/// one barrier and the next.
Lowered splitAtBarriers(const Lowered& lowered);

/// A function of 32 lanes, as one of 16 that does the same.
Lowered halveLanes(const Lowered& lowered);

Lowered withShapes(Function function);

} // namespace extrema::ir
