// The first third of a fragment program: interpolation. Shaders with the same inputs share it.
#pragma once

#include "raster/fragment/packets.hpp"

namespace extrema::raster {

/// Where each word is in the PacketBuffer. The interpolated ones follow, in the order of inputSlots().
namespace input {
constexpr size_t depthPlane = 0;
constexpr size_t pixel = DepthPlane::wordCount;
constexpr size_t inverseW = pixel + 2;
constexpr size_t primitiveId = inverseW + 1;
constexpr size_t firstSlot = primitiveId + 1;
} // namespace input

std::vector<uint32_t> inputSlots(const shader::Interface& interface);

PacketBuffer loadInputs(const shader::Interface& interface, const FragmentKey& key, const PacketGroup& group);

} // namespace extrema::raster
