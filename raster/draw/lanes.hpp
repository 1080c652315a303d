// Emitters that rearrange words between memory order and lanes.
#pragma once

#include <array>
#include <span>

#include "ir/typed.hpp"

namespace extrema::raster {

constexpr uint32_t lanes = ir::defaultLanes;

using Vector4 = std::array<ir::UInt, 4>;

/// Each lane takes the word that `source` names among up to four values laid end to end.
ir::UInt pickWords(std::span<const ir::UInt> values, FunctionRef<uint32_t(uint32_t lane)> source);

/// From four components for each lane to the order in which the lanes' vectors lie in memory, and back.
Vector4 interleave(const Vector4& components);
Vector4 deinterleave(const Vector4& vectors);

/// The four words at a uniform offset that each lane has for itself.
Vector4 loadVectors(ir::Pointer base, FunctionRef<ir::UInt(uint32_t lane)> offset);

void storeVectors(ir::Pointer base, ir::UInt offset, const Vector4& components);

/// A constant of the run, from its arguments.
template <class T>
T argument(size_t offset) {
    return ir::loadConstant<T>(ir::arguments(), offset);
}

} // namespace extrema::raster
