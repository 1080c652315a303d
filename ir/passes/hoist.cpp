#include <algorithm>

#include "ir/passes/passes.hpp"
#include "ir/passes/structure.hpp"

namespace extrema::ir {
namespace {

bool canHoist(const Instruction& instruction) {
    return info(instruction.op).kind <= Kind::CrossLane ||
           (isLoad(instruction.op) && instruction.memory == Memory::Constant);
}

} // namespace

Function hoistInvariants(const Function& function) {
    const Structure structure(function);
    const auto size = static_cast<uint32_t>(function.code.size());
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
        uint32_t ready = 0;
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
