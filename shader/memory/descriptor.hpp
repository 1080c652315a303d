// Finding and reading the descriptors of bindings: in a set, in a descriptor buffer, or where a mapping says. An index
// past the end of a set's binding gives a null descriptor.
#pragma once

#include "shader/memory/pointer.hpp"

namespace extrema::shader {

/// If the pointer has reached a buffer's block, makes it a pointer into that buffer.
void enterBuffer(Context& context, Pointer& pointer);

/// The end of enterBuffer(). Without a size, the buffer is known only by its address. If it `mayBeGone`, it need exist
/// only where it is accessed.
void pointIntoBuffer(Context& context, Pointer& pointer, ir::Pointer base, ir::UInt size, bool mayBeGone);

/// Loads an image, a sampler, both, an acceleration structure, or an array of them.
void loadOpaque(Context& context, const Pointer& pointer, Values result);

bool isUniformBuffer(const Variable& variable);
bool isNonWritable(const Context& context, const Variable& variable);

} // namespace extrema::shader
