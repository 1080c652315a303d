// Emitters that rearrange words between memory order and lanes.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "ir/typed.hpp"

namespace extrema::ir {

using Vector4 = std::array<UInt, 4>;

/// Each lane takes the word that `source` names among up to four values laid end to end.
UInt pickWords(std::span<const UInt> values, FunctionRef<uint32_t(uint32_t lane)> source);

/// Transposes the 4x4 matrix that each quad of the four values forms.
Vector4 transposeQuads(const Vector4& rows);

/// The four words at a uniform offset that each lane has for itself.
Vector4 loadVectors(Pointer base, FunctionRef<UInt(uint32_t lane)> offset, const Access& access = {});

/// For each base, the 1, 2 or 4 words at each lane's own offset, active or not. A lane is one load for each base.
std::vector<Vector4> loadEach(std::span<const Pointer> bases, UInt offsets, uint32_t words, const Access& access);

/// Prefetches what is about to be loaded. In independent turns, the others run in between.
void prefetchAndYield(std::span<const Pointer> addresses);

/// Stores the lanes' vectors one after the other.
void storeVectors(Pointer base, UInt offset, const Vector4& components);

} // namespace extrema::ir
