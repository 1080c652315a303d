#include "ir/passes/lifetimes.hpp"

#include <algorithm>

namespace extrema::ir {

Lifetimes::Lifetimes(const Function& function, const Structure& structure) : values_(function.code.size()) {
    const auto size = static_cast<uint32_t>(function.code.size());
    for (uint32_t index = 1; index < size; ++index) {
        const Instruction& instruction = function.code[index];
        values_[index].owner = instruction.op == Op::Bitcast ? owner(instruction.operands[0]) : index;
        values_[index].lastUse = index;
        for (uint32_t i = 0; i < info(instruction.op).operandCount; ++i) {
            const uint32_t value = owner(instruction.operands[i]);
            values_[value].lastUse = std::max(values_[value].lastUse, structure.keptUntil(value, index));
        }
    }
    std::vector<uint32_t> nextStore(function.variables.size(), size);
    for (uint32_t index = size - 1; index > 0; --index) {
        const Instruction& instruction = function.code[index];
        Entry& value = values_[index];
        if (instruction.op == Op::StoreVariable)
            nextStore[instruction.immediate] = index;
        value.borrowed = instruction.op == Op::LoadVariable && value.lastUse <= nextStore[instruction.immediate];
        if (value.lastUse != index)
            value.nextDying = std::exchange(values_[value.lastUse].firstDying, index);
    }
}

} // namespace extrema::ir
