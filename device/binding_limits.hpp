// The limits of descriptor buffers, descriptor heaps and generated commands.
#pragma once

#include <cstdint>

namespace extrema::device {

/// Of every type, so that a mutable descriptor and a heap need no other size.
constexpr uint32_t storedDescriptorBytes = 32;

/// A shader's offsets into a heap fit a signed lane.
constexpr uint32_t maxHeapBytes = 1U << 30;

constexpr uint32_t maxExecutionSetSize = 1U << 20;

} // namespace extrema::device
