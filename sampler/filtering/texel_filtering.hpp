// Texel filtering: nearest or linear within a level, then across anisotropic taps and across mip levels.
#pragma once

#include "sampler/coordinates/level_of_detail.hpp"

namespace extrema::sampler {

/// The components that the swizzle reads.
Texel filterTexels(const Context& context, const Position& position, const LevelOfDetail& detail);

} // namespace extrema::sampler
