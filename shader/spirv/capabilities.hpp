#pragma once

#include <cstdint>

namespace extrema::shader {

bool isSupportedCapability(uint32_t capability);

} // namespace extrema::shader
