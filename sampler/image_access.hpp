// The instructions that use no sampler: reads, writes, addresses for atomics, and the size query.
#pragma once

#include "sampler/context.hpp"

namespace extrema::sampler {

/// Out of bounds, the components that the format has are zero.
Texel readImage(const Context& context);
/// Not zero if readImage() reads an unbound texel.
UInt fetchedResidency(const Context& context);

void writeImage(const Context& context);
/// Zero out of bounds. Not for a partially resident image.
Pointer addressOfTexel(const Context& context);
Texel texelAddress(const Context& context);
Texel querySize(const Context& context);

} // namespace extrema::sampler
