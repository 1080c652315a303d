// What the host's processors offer, and the floating-point mode that the driver computes in.
#pragma once

#include <cstdint>
#include <string>

#include "base/settings.hpp"

namespace extrema {

Isa hostIsa();

/// The cores that the affinity mask and the cgroup quota allow.
uint32_t availableCores();

/// The tightest CPU quota, in cores rounded up, of the cgroups that `membership` (as in /proc/self/cgroup) lists and
/// of their ancestors below `root`. Zero if there is none.
uint32_t cgroupQuota(const std::string& membership, const std::string& root);

/// Round to nearest, keep subnormals and mask exceptions on this thread, until the end of the scope.
class FloatModeScope {
public:
    FloatModeScope();
    ~FloatModeScope();
    FloatModeScope(const FloatModeScope&) = delete;
    FloatModeScope& operator=(const FloatModeScope&) = delete;

private:
    uint64_t saved_;
};

} // namespace extrema
