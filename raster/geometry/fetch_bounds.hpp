#pragma once

#include <span>

#include "raster/draw/draw_state.hpp"

namespace extrema::raster {

/// For EXTREMA_DEBUG=bounds: reports a batch's reads past its index buffer, and past its vertex buffers for the given
/// vertex indices. Each is reported once for a pipeline.
void reportFetchesOutOfRange(const Batch& batch, std::span<const uint32_t> indices);

} // namespace extrema::raster
