// Marks follow undefined values through a function, for the check of uninitialised reads.
#pragma once

#include "ir/function.hpp"

namespace extrema::ir {

/// A mark is a word beside a value: zero if the value is defined, and otherwise the emitter's name for where it came
/// from. This bit is set in that name, and stays set while the value is only moved about.
constexpr uint32_t markOfCopy = 1;

/// Lowers Mark, MarkOf and MarkElements to arithmetic on the marks. No value changes.
Function trackMarks(const Function& function);

} // namespace extrema::ir
