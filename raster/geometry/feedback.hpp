#pragma once

#include "raster/draw/draw_state.hpp"
#include "raster/geometry/primitives.hpp"

namespace extrema::raster {

/// Transform feedback: appends a stream's primitives to its buffers, as far as all of them have room. Returns
/// how many it has appended.
uint64_t capturePrimitives(const Draw& draw, const Primitives& primitives, uint32_t stream, FeedbackBuffers& buffers);

} // namespace extrema::raster
