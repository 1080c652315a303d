// Where acceleration structures are. An address that a shader or an instance gives is followed only if it is here, and
// only as far as the size that is here. Any thread may call these.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "ir/typed.hpp"

namespace extrema::rays {

/// Structures may overlap, and may start at the same address.
void addStructure(const void* owner, std::span<std::byte> storage);
void removeStructure(const void* owner, const std::byte* address);

/// For memory that is freed while structures in it still exist.
void removeStructuresIn(const std::byte* begin, uint64_t size);

/// Empty if no structure starts there.
std::span<const std::byte> findStructure(uint64_t address);

/// The offsets of a structure's links must be below this. Zero if none starts at the uniform address.
ir::UInt emitLinkLimit(ir::Pointer address);

} // namespace extrema::rays
