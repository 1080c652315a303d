// Whether two accesses to the same bytes by different commands are a hazard, and the words for one.
#pragma once

#include "checks/barriers/dependencies.hpp"

namespace extrema::checks {

/// Whether the two need a dependency at all. Rasterization order and the memory model order some without one.
bool needsDependency(const Access& earlier, const Access& later);

std::string keyOfHazard(const Access& earlier, const Access& later);

Finding describeHazard(const Access& earlier, const Access& later, const Verdict& verdict, uint64_t address,
                       std::optional<uint64_t> invocation);

} // namespace extrema::checks
