// Moves pure operations down to their first use, where that frees registers or saves work. It assumes uniform branches.
//
//     a = ToFloat (x & 15)                  If guard
//     b = ToFloat (x >> 4)                    y = LoadRun ...
//     o = s + (0, 4, 8, ...)                Else
//     If guard                      =>        o = s + (0, 4, 8, ...)
//       y = LoadRun ...                       y = ... o ...
//     Else                                  End
//       y = ... o ...                       a = ToFloat (x & 15);  t = a * y
//     End                                   b = ToFloat (x >> 4);  u = b * y
//     t = a * y;  u = b * y
//
// A kernel for a GPU unpacks all its words before it uses the first, since it has hundreds of registers. LLVM reorders
// only between branches, and each guard of a widened access is one. Nothing moves into a loop.

#include <algorithm>

#include "ir/passes/passes.hpp"
#include "ir/passes/shape.hpp"

namespace extrema::ir {
namespace {

struct Uses {
    uint32_t first = UINT32_MAX;
    uint32_t last = 0;
};

/// The last instruction before which a value can be computed once for all its uses.
uint32_t latestPlace(const Function& function, const Structure& structure, uint32_t value, Uses uses) {
    uint32_t place = uses.first;
    for (uint32_t outer = structure.parent(place); outer > value; outer = structure.parent(outer)) {
        const uint32_t otherArm = structure.otherArm(outer);
        if (function.code[outer].op == Op::Loop || uses.last > (otherArm > place ? otherArm : structure.end(outer)))
            place = outer;
    }
    return place;
}

/// Whether keeping the operands in place of the result takes no more vector registers.
bool keepsNoMore(const Function& function, const Shapes& shapes, uint32_t value) {
    Value kept;
    for (const Value operand : function.code[value].operands) {
        if (shapes.isUniform(operand) || info(function[operand].op).kind == Kind::Leaf || operand == kept)
            continue;
        if (std::exchange(kept, operand))
            return false;
    }
    return !shapes.isUniform({value});
}

} // namespace

Function sinkToUses(const Function& function) {
    const Structure structure(function);
    const Shapes shapes = findShapesWithUniformFlow(function);
    const auto size = static_cast<uint32_t>(function.code.size());
    std::vector<Uses> uses(size);
    std::vector<bool> isMoved(size);
    std::vector<uint32_t> firstMoved(size); // By instruction: what now stands before it, as a list.
    std::vector<uint32_t> nextMoved(size);
    for (uint32_t index = size - 1; index > 0; --index) {
        const Instruction& instruction = function.code[index];
        const Kind kind = info(instruction.op).kind;
        uint32_t place = index;
        if ((kind == Kind::Lanewise || kind == Kind::CrossLane) && uses[index].last != 0) {
            const uint32_t latest = latestPlace(function, structure, index, uses[index]);
            isMoved[index] = structure.parent(latest) > index || keepsNoMore(function, shapes, index);
            if (isMoved[index])
                nextMoved[index] = std::exchange(firstMoved[place = latest], index);
        }
        for (const Value operand : instruction.operands)
            uses[operand.id] = {std::min(uses[operand.id].first, place), std::max(uses[operand.id].last, place)};
    }
    Reorderer output(function);
    for (uint32_t index = 1; index < size; ++index) {
        for (uint32_t moved = firstMoved[index]; moved != 0; moved = nextMoved[moved])
            output.copy(moved);
        if (!isMoved[index])
            output.copy(index);
    }
    return std::move(output.result);
}

} // namespace extrema::ir
