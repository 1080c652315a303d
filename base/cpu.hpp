// The floating-point mode that the driver computes in.
#pragma once

#include <cstdint>

namespace extrema {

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
