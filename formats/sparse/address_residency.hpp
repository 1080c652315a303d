// Which addresses lie in the unbound blocks of partially resident buffers.
//
// Those blocks are private pages of zeros, so any access to them is safe. What is written there stays until the next
// memory dependency. Only the accesses that may see it sooner, and those that return a residency code, ask here.
#pragma once

#include <cstddef>

#include "ir/typed.hpp"

namespace extrema::formats {

enum class Residency : uint8_t {
    Always, ///< Not in a partially resident buffer.
    Bound,
    Unbound,
};

/// For whole sparse blocks, aligned to their size. One thread at a time may call it. It throws only for addresses
/// that have been Residency::Always until now.
void setResidency(const std::byte* start, uint64_t bytes, Residency residency);

Residency residencyOf(const std::byte* address);

/// Whether any address is unbound.
bool hasUnboundAddresses();

/// Says that a device may have partially resident buffers. Programs that are built before this have no checks.
void expectUnboundAddresses();

/// False for the lanes whose address is unbound.
ir::Mask emitIsResident(ir::Pointer address);

} // namespace extrema::formats
