// The first third of a fragment program: interpolation. Shaders with the same inputs share it.
#pragma once

#include "raster/fragment/packets.hpp"

namespace extrema::raster {

/// Where each word is in the Handover. The interpolated ones follow, in the order of inputSlots().
namespace input {
constexpr size_t depthPlane = 0;
constexpr size_t pixel = DepthPlane::wordCount;
constexpr size_t inverseW = pixel + 2;
constexpr size_t primitiveId = inverseW + 1;
constexpr size_t firstSlot = primitiveId + 1;
} // namespace input

std::vector<uint32_t> inputSlots(const shader::Interface& interface);

Handover loadInputs(const shader::Interface& interface, const FragmentKey& key, const Turn& turn);

} // namespace extrema::raster
