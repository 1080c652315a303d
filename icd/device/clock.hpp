#pragma once

#include <cstdint>

namespace extrema::icd {

/// The device's timestamps are nanoseconds of the host's monotonic clock.
uint64_t deviceTime();

} // namespace extrema::icd
