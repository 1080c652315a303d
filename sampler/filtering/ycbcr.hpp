// Chroma reconstruction and sampler Y'CbCr conversion.
#pragma once

#include "sampler/coordinates/level_of_detail.hpp"

namespace extrema::sampler {

/// Filters each plane, and brings the chroma to the resolution of the luma.
Texel reconstructChroma(const Context& context, const Position& position, const LevelOfDetail& detail);

/// Range expansion and model conversion, of a colour that has been swizzled.
Texel convertYcbcr(const Context& context, const Texel& color);

} // namespace extrema::sampler
