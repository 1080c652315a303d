// From the fragments that survive the early tests to full packets for the fragment program.
#pragma once

#include <span>

#include "raster/tile/tile_data.hpp"

namespace extrema::raster {

/// Settles visibility before shading. It is given the fragments from last to first.
class Occlusion {
public:
    /// Takes from the fragments the samples that later ones overwrite, and if `hides`, notes theirs in turn.
    void hide(std::span<Fragments> fragments, bool hides);

private:
    std::array<Coverage, blocksPerTile> overwritten_{};
};

enum class Packing : uint8_t {
    InOrder,  ///< Each sample still meets its fragments in order.
    Disjoint, ///< No two fragments share a sample, so any order will do.
    Apart,    ///< A packet holds one block of one triangle, so that a subgroup does not depend on what else is drawn.
};

/// Packs the quads of partly covered blocks together, so that small triangles fill the lanes. It writes at most two
/// packets for each entry and two more, and returns their number.
uint32_t packFragments(std::span<const Fragments> fragments, Packing packing, Quad* packets);

} // namespace extrema::raster
