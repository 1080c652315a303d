// What the checks are told of the pixels that draws test and write, for the targets in GraphicsState::watchedTargets.
#pragma once

#include "raster/fragment/blend.hpp"
#include "raster/tile/tile_data.hpp"

namespace extrema::raster {

/// For the blocks that setup has found, before their tests.
void watchTests(const Draw& draw, const TileArguments& arguments);
/// For the fragments from `first` on, after the early tests. They are taken to pass the late ones too.
void watchDepthWrites(const Draw& draw, const TileArguments& arguments, uint32_t first);

/// For a packet, by its index among TileArguments::packets.
void emitColorWatch(ir::UInt packet, uint32_t target, const ColorKey& color, const BlendInputs& inputs,
                    ir::Mask covered);

} // namespace extrema::raster
