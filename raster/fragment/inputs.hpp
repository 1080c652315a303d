// The first third of a fragment program: interpolation. Shaders with the same inputs share it.
#pragma once

#include "raster/fragment/interpolation.hpp"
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

/// The same words for one packet, at positions that the caller chooses.
std::vector<ir::UInt> interpolateInputsAt(const shader::Interface& interface, const FragmentKey& key,
                                          const Pixels& pixels, const SubPixel& centre, const SubPixel& centroid);

/// An input decorated PerVertexKHR. `inputs` are the packet's others, by slot.
ir::UInt loadPerVertexInput(const FragmentKey& key, uint32_t index, ir::UInt vertex, std::span<const ir::UInt> inputs);

} // namespace extrema::raster
