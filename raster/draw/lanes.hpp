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

/// Stores the kept lanes of `words` after the first `count` words of a list, and returns its new length. It may write
/// a word for every lane.
ir::UInt appendLanes(ir::Pointer list, ir::UInt count, ir::UInt words, ir::Mask keep);

} // namespace extrema::raster
