// What the tiers that make machine code tell the user.
#pragma once

#include <string>

namespace extrema::ir {

/// Only the first in a process is printed.
void warnOfSlowerTier(const std::string& reason);

/// Under EXTREMA_DEBUG=perf, adds the code to the map that `perf` reads.
void nameForPerf(const std::string& name, const void* code, size_t bytes);

} // namespace extrema::ir
