// Finding and reading descriptors. An index past the end of a binding gives a null descriptor.
#pragma once

#include "shader/memory/pointer.hpp"

namespace extrema::shader {

/// If the pointer has reached a buffer's block, makes it a pointer into that buffer.
void enterBuffer(Context& context, Pointer& pointer);

/// Loads an image, a sampler, both, or an array of them.
void loadOpaque(Context& context, const Pointer& pointer, Values result);

} // namespace extrema::shader
