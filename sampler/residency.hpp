// The residency code of a sampling or gathering instruction.
#pragma once

#include "sampler/context.hpp"

namespace extrema::sampler {

/// As Operation::givesResidency describes it, for a partially resident image.
Texel sampledResidency(const Context& context);

} // namespace extrema::sampler
