#pragma once

#include <cstdint>

namespace extrema::icd {

/// The device's timestamps are nanoseconds of CLOCK_MONOTONIC.
uint64_t deviceTime();

} // namespace extrema::icd
