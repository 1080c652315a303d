#include "ir/passes/structure.hpp"

#include "base/assert.hpp"
#include "ir/typing.hpp"

namespace extrema::ir {

Structure::Structure(const Function& function)
    : parent_(function.code.size()), end_(function.code.size()), loop_(function.code.size()) {
    uint32_t current = 0;
    uint32_t currentLoop = 0;
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        const Op op = function.code[index].op;
        parent_[index] = current;
        loop_[index] = currentLoop;
        if (opensConstruct(op)) {
            current = index;
            currentLoop = op == Op::Loop ? index : currentLoop;
        } else if (op == Op::Else) {
            EXTREMA_ASSERT(function.code[current].op == Op::If);
            end_[current] = index;
        } else if (op == Op::End) {
            EXTREMA_ASSERT(current != 0);
            end_[index] = std::exchange(end_[current], index);
            currentLoop = loop_[current];
            current = parent_[current];
        }
    }
}

uint32_t jumpTarget(const Function& function, const Structure& structure, uint32_t index) {
    const Instruction& instruction = function.code[index];
    const uint32_t parent = structure.parent(index);
    switch (instruction.op) {
    case Op::If: return structure.otherArm(index) != 0 ? structure.otherArm(index) : structure.end(index);
    case Op::Else: return structure.end(parent);
    case Op::End: return function.code[parent].op == Op::Loop ? parent : 0;
    case Op::Break: return structure.end(static_cast<uint32_t>(instruction.immediate));
    default: return 0;
    }
}

Reorderer::Reorderer(const Function& source)
    : result{source.lanes, source.scratchBytes, {}, source.variables, source.laneWords, source.callees},
      source_(source), moved_(source.code.size()) {
    result.code.reserve(source.code.size());
    result.code.emplace_back();
}

} // namespace extrema::ir
