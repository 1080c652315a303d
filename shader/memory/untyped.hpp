// SPV_KHR_untyped_pointers, and SPV_EXT_descriptor_heap, which builds on it.
//
// An untyped pointer is the same Pointer as any other. It is given its type by each instruction that uses it.
#pragma once

#include "shader/memory/pointer.hpp"

namespace extrema::shader {

/// Sees each declaration first, and returns whether it was one of these extensions' own.
bool declareUntyped(Context& context, Instruction instruction);

/// Makes the pointer one to `type`, at the same place.
void viewAs(Context& context, Pointer& pointer, const Type& type);

/// The type as which the current instruction reads or writes through an untyped pointer; if it does neither, a byte.
const Type& accessedType(const Context& context);

/// OpBufferPointerEXT.
void translateBufferPointer(Context& context, Instruction instruction);

/// Loads a descriptor at `offset` from a pointer into a heap.
void loadFromHeap(Context& context, const Pointer& pointer, uint32_t offset, const Type& type, Values result);

} // namespace extrema::shader
