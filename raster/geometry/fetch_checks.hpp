#pragma once

#include <span>

#include "raster/draw/draw_state.hpp"

namespace extrema::raster {

/// Tells the checks what a batch's vertex shader reads. `indices` are its distinct vertices, which come again in each
/// of its instances. For each of those, `undefined` gets a bit for each location that has no value.
void checkFetches(const Batch& batch, std::span<const uint32_t> indices, std::vector<uint32_t>& undefined);

} // namespace extrema::raster
