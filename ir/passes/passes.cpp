#include "ir/passes/passes.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "ir/passes/shape.hpp"
#include "ir/typing.hpp"

namespace extrema::ir {
namespace {

Function checked(const char* pass, Function function) {
    if (!settings().debug.checkIr && !assertionsAreOn)
        return function;
    const std::string fault = validate(function);
    if (fault.empty())
        return function;
    const std::string message = formatText("IR: after %s, %s", pass, fault.c_str());
    if (assertionsAreOn)
        failAssertion(message.c_str());
    throw Error(message);
}

/// What every tier takes for granted.
bool isFullyLowered(const Lowered& lowered) {
    return std::ranges::all_of(lowered.function.code, [&](const Instruction& each) {
        for (uint32_t i = 0; i < info(each.op).operandCount; ++i)
            if ((info(each.op).kind == Kind::Control || mustBeUniform(each.op, i)) &&
                lowered.uniform[each.operands[i].id] == 0)
                return false;
        return each.op != Op::Call && each.op != Op::Active && (!isUpperLevel(each.op) || each.op == Op::Independent);
    });
}

} // namespace

Function expandCalls(const Function& function, CallHandler expand) {
    Builder builder(function.lanes);
    inlineFunction(function, expand, Effort::Full);
    return checked("removing dead code", removeDeadCode(checked("expanding calls", builder.finish())));
}

Function simplify(const Function& function) {
    return checked("removing dead code", removeDeadCode(checked("rebuilding", rebuild(function))));
}

Lowered withShapes(Function function) {
    Lowered lowered{std::move(function), {}, {}};
    const Shapes shapes = findShapesWithUniformFlow(lowered.function);
    lowered.uniform.reserve(shapes.strides.size());
    for (const int32_t stride : shapes.strides)
        lowered.uniform.push_back(stride == 0 ? 1 : 0);
    for (const int32_t stride : shapes.variableStrides)
        lowered.uniformVariables.push_back(stride == 0 ? 1 : 0);
    EXTREMA_ASSERT(isFullyLowered(lowered));
    return lowered;
}

Lowered lower(const Function& function, CallLowering lowerCall, Effort effort) {
    const Function* input = &function;
    Function current;
    const auto keep = [&](const char* pass, Function result) {
        current = checked("removing dead code", removeDeadCode(checked(pass, std::move(result))));
        input = &current;
    };
    const auto has = [&](Family family) {
        return std::ranges::any_of(input->code,
                                   [&](const Instruction& each) { return info(each.op).family == family; });
    };
    const bool isFull = effort == Effort::Full;
    if (isFull && (has(Family::Array) || has(Family::Bounded)))
        keep("unrolling", unrollLoops(*input));
    if (has(Family::Array))
        keep("promoting arrays", promoteArrays(*input, effort));
    if (isFull && has(Family::Bounded))
        keep("scalarizing", scalarize(*input));
    keep("lowering divergence", lowerDivergence(*input, lowerCall, effort));
    const bool widens = isFull && has(Family::Bounded);
    if (widens)
        keep("widening", widenAccesses(checked("hoisting", hoistInvariants(current))));
    if (isFull)
        keep("coalescing", coalesceAccesses(current));
    bool hasStages = false;
    if (isFull && has(Family::Hint)) {
        // Equal values from different arms meet once they are hoisted, and each would need a home.
        Function hoisted = checked("hoisting", hoistInvariants(simplify(hoistInvariants(current))));
        if (widens)
            hoisted = checked("sinking", sinkToUses(hoisted));
        hasStages = interleaveTurns(hoisted);
        keep("interleaving", std::move(hoisted));
    }
    current = checked("hoisting", hoistInvariants(current));
    if (widens)
        current = checked("sinking", sinkToUses(current));
    Lowered lowered = withShapes(std::move(current));
    lowered.hasStages = hasStages;
    return lowered;
}

} // namespace extrema::ir
