// Bindings that a pipeline maps to descriptor heaps, push data or addresses, in place of having a layout.
#pragma once

#include "shader/memory/pointer.hpp"

namespace extrema::shader {

/// Null if none covers the variable.
const BindingMapping* findMapping(const Context& context, const Variable& variable);

// As enterBuffer() and loadOpaque(), for a pointer that selects one element of a mapped binding.
void enterMappedBuffer(Context& context, const BindingMapping& mapping, Pointer& pointer);
void loadMappedOpaque(Context& context, const BindingMapping& mapping, const Pointer& pointer, Values result);

} // namespace extrema::shader
