// Past these, a module is refused. They bound the time and memory that any input can cost.
#pragma once

#include <cstdint>

#include "device/limits.hpp"

namespace extrema::shader::limits {

constexpr uint32_t moduleBytes = 64U << 20;
constexpr uint32_t idBound = 0x3fffff; ///< The universal limit of SPIR-V.
constexpr uint32_t typeNesting = 255;
constexpr uint32_t controlNesting = 1023;          ///< Selections, loops and calls together.
constexpr uint32_t inlinedInstructions = 1U << 20; ///< With every call replaced by the function's body.
constexpr uint32_t scalarOperations = 1U << 23;    ///< With every composite taken apart too.
constexpr uint32_t arrayBytes = 4U << 20;          ///< Of one invocation's arrays that are live together.
constexpr uint32_t sharedBytes = 1U << 20;
constexpr uint32_t geometryInvocations = 128;
constexpr uint32_t geometryVertices = 1024;
constexpr uint32_t meshOutputs = 256; ///< Vertices, and primitives.
constexpr uint32_t payloadBytes = 1U << 16;
constexpr uint32_t patchVertices = device::maxPatchSize;
constexpr uint32_t workgroupInvocations = device::maxWorkgroupInvocations;

} // namespace extrema::shader::limits
