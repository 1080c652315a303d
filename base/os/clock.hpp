#pragma once

#include <cstdint>
#include <span>

namespace extrema::os {

/// The clock of the device's timestamps.
uint64_t monotonicNanoseconds();

/// The processor time that the calling thread has used.
uint64_t threadNanoseconds();

/// The clocks that an application can read too, and so calibrate timestamps against.
enum class HostClock : uint8_t { Monotonic, MonotonicRaw, PerformanceCounter };

/// Those that this system has.
std::span<const HostClock> hostClocks();

/// In the clock's own unit.
uint64_t readClock(HostClock clock);

} // namespace extrema::os
