#pragma once

#include "ir/builder.hpp"

namespace extrema::ir {

/// A simpler value with the same bits as a pure instruction's result, or none. It may swap commutative operands.
Value fold(Builder& builder, Instruction& instruction);

} // namespace extrema::ir
