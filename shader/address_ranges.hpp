// The memory that has device addresses: that of the living buffers with that usage. Any thread may call these.
#pragma once

#include <cstdint>

namespace extrema::shader {

/// Ranges may overlap, and may be equal.
void addAddressRange(const void* begin, uint64_t size);
void removeAddressRange(const void* begin, uint64_t size);

/// How many of the `bytes` from an address lie in one range.
uint64_t bytesInsideAddressRange(uint64_t address, uint64_t bytes);

bool isInsideAddressRange(uint64_t address, uint64_t bytes);

} // namespace extrema::shader
