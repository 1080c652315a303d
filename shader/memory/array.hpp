// Private variables that are too large to choose among in registers: arrays of the IR, and constant tables.
#pragma once

#include "shader/memory/variable.hpp"

namespace extrema::shader {

ir::Value declareArray(Context& context, const Variable& variable);

/// The offset of a new table of these values, unless one of them is no constant.
std::optional<uint32_t> addTable(Context& context, Values values, uint32_t scalarBytes);

/// From an Array or a Table.
void loadElements(Context& context, const Pointer& pointer, Values result);

/// To an Array. Many elements become a loop if they are constants, or another array's.
void storeElements(Context& context, const Pointer& pointer, Values values);

} // namespace extrema::shader
