// Copies and serialised forms. A structure that is damaged, or does not fit, throws extrema::Error.
#pragma once

#include <span>

#include "base/function_ref.hpp"
#include "rays/structure.hpp"

namespace extrema::rays {

/// The header of a structure that has been built, and whose parts lie within the storage.
Header checkedHeader(std::span<const std::byte> storage);

/// It leaves out the room that the build did not use, so it is compaction too.
void copy(std::span<const std::byte> source, std::span<std::byte> target);

/// What serialised data starts with: the driver's UUID, and one for the layout of structures.
using Version = std::array<uint8_t, 32>;
Version versionFor(std::span<const uint8_t, 16> driver);

/// One for each instance, active or not.
uint64_t serializedAddressCount(const Header& header);
uint64_t serializedBytes(const Header& header);

void serialize(std::span<const std::byte> source, const Version& version, std::byte* data);

/// `requireReadable` is told how many bytes of the data are about to be read.
void deserialize(const std::byte* data, FunctionRef<void(uint64_t)> requireReadable, const Version& version,
                 std::span<std::byte> target);

} // namespace extrema::rays
