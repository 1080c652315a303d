// The interpreter's code: each step applies one operation to all lanes, between slots of a frame. A slot holds every
// lane, even of a uniform value, and a Bool is a word of all ones or zeros.
#pragma once

#include <cstddef>

#include "ir/function.hpp"
#include "ir/interpreter/frame.hpp"

namespace extrema::ir {

struct Step;

/// Returns the next step, or null to stop.
using Handler = const Step* (*)(const Step* step, std::byte* frame);

struct Step {
    Handler handler = nullptr;
    uint64_t immediate = 0;
    uint32_t result = 0;
    uint32_t operands[5] = {};
};

/// Lanewise handlers cover this many lanes; a wider program takes several steps.
constexpr uint32_t stepLanes = 16;
constexpr uint32_t maxStepsPerInstruction = maxLanes / stepLanes;

struct HandlerRequest {
    const Instruction* instruction = nullptr;
    Type operandType = Type::Void; ///< Of the last operand, or for a Shuffle or ReadLane the first.
    uint32_t lanes = 0;
    bool uniform = false; ///< Every operand is.
};

// One set of handlers for each instruction set, from one source.
Handler findBaselineHandler(const HandlerRequest& request);
Handler findAvx2Handler(const HandlerRequest& request);
Handler findAvx512Handler(const HandlerRequest& request);

struct StepOperands {
    uint32_t result = 0;
    uint32_t offsets[5] = {};
    bool uniform = false;
};

/// Sets the handler and the immediate. The function must outlive the step.
void describeLeaf(const Function& function, const Instruction& instruction, Step& step);

/// Fills in the steps of an instruction, and returns how many there are.
uint32_t describeOperation(const Function& function, const Instruction& instruction, const StepOperands& operands,
                           Step* steps);

} // namespace extrema::ir
