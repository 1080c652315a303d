// Where undefined values come from, other than memory, and where their use is a fault.
#pragma once

#include "shader/memory/pointer.hpp"

namespace extrema::shader {

bool followsDefinedness(const Context& context);

ir::UInt markOf(ir::Value value);
ir::Value withMark(ir::Value value, ir::UInt mark);

/// Reports the lanes whose mark is not zero. `how` is such as "a branch".
void noteUse(Context& context, ir::UInt mark, const char* how);
void noteUse(Context& context, ir::Value value, const char* how);

/// For a Function or Private variable, where it is declared.
void markUnwritten(Context& context, const Pointer& pointer);
void noteSharedVariable(Context& context, const Variable& variable, bool isInitialized);
/// The value of an OpUndef.
Values undefinedValues(Context& context, Values zeros);

/// For a word that has been read from an input or an output.
ir::UInt markInterfaceWord(Context& context, const Pointer& pointer, uint32_t slot, ir::UInt word);
void declareOutput(Context& context, const Variable& variable);
void noteOutputWord(Context& context, uint32_t slot, ir::UInt word);
/// Where the outputs pass to the next stage.
void finishOutputs(Context& context);

} // namespace extrema::shader
