// How fragments reach the fragment program in the draws that order them by pixel, or shade them coarsely.
#pragma once

#include <span>

#include "raster/tile/tile_data.hpp"

namespace extrema::raster {

/// How many of the first fragments one run of the program may take. At least one.
size_t lengthOfRun(const DrawState& state, std::span<const Fragments> fragments);

/// A quad of coarse fragments covers a block, half of one or a quarter. Its packet is that block, with only those
/// pixels covered. The first quad has the block's tag, and the tags of the others say this:
namespace coarse {
constexpr uint32_t tagQuad = 1;      ///< The tag of an ordinary quad at the same corner.
constexpr uint32_t rateQuad = 2;     ///< The size of a fragment, as SPIR-V encodes it.
constexpr uint32_t coverageQuad = 3; ///< A byte for each fragment. Zero if it covers nothing.

constexpr uint32_t wide = 4;
constexpr uint32_t tall = 1;

constexpr uint32_t covered = 0x80;
constexpr uint32_t whole = 0x40; ///< If not, the byte has the x, y and index of a sample that is covered.
constexpr uint32_t xShift = 3;
constexpr uint32_t yShift = 4;
} // namespace coarse

/// Writes at most four packets for each entry, and returns their number.
uint32_t packCoarsely(std::span<const Fragments> fragments, const TileArguments& tile, Quad* packets);

/// The invocations that shade an entry.
uint32_t countCoarseFragments(const Fragments& entry, const TileArguments& tile);

} // namespace extrema::raster
