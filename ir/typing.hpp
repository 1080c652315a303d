#pragma once

#include "ir/function.hpp"

namespace extrema::ir {

/// The type of an instruction's result, given its operands, which must exist.
Type resultType(const Function& function, const Instruction& instruction);

/// Whether the operands, the result and the element size are what the operation's row asks for.
bool isWellTyped(const Function& function, const Instruction& instruction);

constexpr bool mustBeUniform(Op op, uint32_t operand) {
    return info(op).operands[operand] < 'a';
}

constexpr bool opensConstruct(Op op) {
    return op == Op::Block || op == Op::Loop || op == Op::If;
}

std::string print(const Function& function, const Instruction& instruction);

} // namespace extrema::ir
