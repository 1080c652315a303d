// The limits that cgroups set, in version 1 or 2. Each is the tightest among the groups that `membership` lists, in the
// form of /proc/self/cgroup, and their ancestors below `root`.
#pragma once

#include <cstdint>
#include <string>

#include "base/os/memory.hpp"

namespace extrema::os {

struct Cgroups {
    static Cgroups ofThisProcess();

    /// In cores, rounded up. Zero if there is none.
    uint32_t quota() const;

    /// Both are UINT64_MAX if there is no limit.
    MemoryFigures memory() const;

    std::string membership;
    std::string root;
};

/// The number after `label` at the start of a line, as in memory.stat and /proc/meminfo.
uint64_t numberAfter(const std::string& label, const std::string& text, uint64_t otherwise);

/// Narrows the figures by a further limit, of which `used` is taken.
void applyLimit(MemoryFigures& figures, uint64_t limit, uint64_t used);

} // namespace extrema::os
