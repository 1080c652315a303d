#include <algorithm>

#include "ir/passes/passes.hpp"
#include "ir/passes/structure.hpp"

namespace extrema::ir {
namespace {

bool canHoist(const Instruction& instruction) {
    return info(instruction.op).kind <= Kind::CrossLane ||
           (isLoad(instruction.op) && instruction.memory == Memory::Constant);
}

/// By instruction: the innermost loop that it should stay in, or zero. What leaves a loop with a barrier is kept in
/// memory for each instance, which does not pay if it stood in an arm that may never run.
std::vector<uint32_t> findBounds(const Function& function, const Structure& structure) {
    const auto size = static_cast<uint32_t>(function.code.size());
    std::vector<uint32_t> barrierLoop(size); // By Loop: itself or the innermost around it that has a barrier.
    for (uint32_t index = 1; index < size; ++index)
        if (function.code[index].op == Op::Barrier)
            for (uint32_t loop = structure.loop(index); loop != 0 && barrierLoop[loop] == 0;
                 loop = structure.loop(loop))
                barrierLoop[loop] = loop;
    std::vector<uint32_t> bounds(size);
    for (uint32_t index = 1; index < size; ++index) {
        const uint32_t parent = structure.parent(index);
        if (function.code[index].op == Op::Loop && barrierLoop[index] == 0)
            barrierLoop[index] = barrierLoop[structure.loop(index)];
        bounds[index] = function.code[parent].op == Op::If ? barrierLoop[structure.loop(parent)] : bounds[parent];
    }
    return bounds;
}

} // namespace

Function hoistInvariants(const Function& function) {
    const Structure structure(function);
    const auto size = static_cast<uint32_t>(function.code.size());
    const bool hasBarriers = std::ranges::count(function.code, Op::Barrier, &Instruction::op) != 0;
    const std::vector<uint32_t> bounds = hasBarriers ? findBounds(function, structure) : std::vector<uint32_t>();
    // An instruction stands before the one at its place: itself, a Loop, or for a leaf the function's first.
    std::vector<uint32_t> place(size);
    std::vector<uint32_t> firstMoved(size);
    std::vector<uint32_t> lastMoved(size);
    std::vector<uint32_t> nextMoved(size);
    for (uint32_t index = 1; index < size; ++index) {
        const Instruction& instruction = function.code[index];
        place[index] = index;
        if (!canHoist(instruction))
            continue;
        // An operand that was moved before a loop is ready one step ahead of it.
        uint32_t ready = hasBarriers ? bounds[index] : 0;
        for (const Value operand : instruction.operands)
            ready = std::max(ready, place[operand.id] - (place[operand.id] != operand.id && place[operand.id] != 0));
        for (uint32_t loop = structure.loop(index); loop > ready; loop = structure.loop(loop))
            place[index] = loop;
        if (info(instruction.op).kind == Kind::Leaf)
            place[index] = 0;
        if (place[index] != index) {
            const uint32_t previous = std::exchange(lastMoved[place[index]], index);
            (previous != 0 ? nextMoved[previous] : firstMoved[place[index]]) = index;
        }
    }
    Reorderer output(function);
    for (uint32_t index = 0; index < size; ++index) {
        for (uint32_t moved = firstMoved[index]; moved != 0; moved = nextMoved[moved])
            output.copy(moved);
        if (index != 0 && place[index] == index)
            output.copy(index);
    }
    return std::move(output.result);
}

} // namespace extrema::ir
