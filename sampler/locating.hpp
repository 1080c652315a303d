// Where an instruction reads or writes, for the checks.
#pragma once

#include "sampler/context.hpp"

namespace extrema::sampler {

/// The low and high words of a texel's address, or zeros for none, and its size. Of a filter's texels, it is the
/// nearest in the nearest level, which always has weight.
Texel locateTexel(const Context& context);

} // namespace extrema::sampler
