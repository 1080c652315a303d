// The instructions that use a sampler, as the steps of the specification's chapter on sampling.
#pragma once

#include "sampler/context.hpp"

namespace extrema::sampler {

Texel sample(const Context& context);
Texel gather(const Context& context);
Texel queryLod(const Context& context);

} // namespace extrema::sampler
