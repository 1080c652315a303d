// What the tiers that make machine code tell the user.
#pragma once

#include <string>
#include <string_view>

namespace extrema::ir {

/// For a lack in the host. Only the first in a process is printed.
void warnOfSlowerTier(std::string_view reason);

/// For a fault of the driver or of LLVM. It is fatal if assertions are on, and otherwise a warning.
void reportCompilerFault(const char* subject, const char* fault);

/// Under EXTREMA_DEBUG=perf, adds the code to the map that `perf` reads.
void nameForPerf(const std::string& name, const void* code, size_t bytes);

} // namespace extrema::ir
