#pragma once

#include "ir/builder.hpp"

namespace extrema::ir {

bool hasConstantOperands(const Function& function, const Instruction& instruction);

/// The result of a pure instruction on constants, or none if no constant can hold it.
Value evaluate(Builder& builder, const Instruction& instruction);

/// A simpler value with the same bits as a pure instruction's result, or none. It may swap commutative operands.
Value fold(Builder& builder, Instruction& instruction);

} // namespace extrema::ir
