// Under EXTREMA_DEBUG=bounds, the memory that a shader may reach through a device address. Any thread may call these.
#pragma once

#include <cstdint>

namespace extrema::shader {

/// Ranges may overlap, and may be equal.
void addAddressRange(const void* begin, uint64_t size);
void removeAddressRange(const void* begin, uint64_t size);

bool isInsideAddressRange(uint64_t address, uint64_t bytes);

} // namespace extrema::shader
