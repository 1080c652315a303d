// What the rasterizer's emitters have in common.
#pragma once

#include "ir/vectors.hpp"

namespace extrema::raster {

constexpr uint32_t lanes = ir::defaultLanes;

using ir::Vector4;

/// A constant of the run, from its arguments.
template <class T>
T argument(ir::OffsetOf<T> offset) {
    return ir::loadConstant<T>(ir::arguments(), offset);
}

} // namespace extrema::raster
