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

/// Packs the quads of partly covered blocks together, so that small triangles fill the lanes. Unless the fragments are
/// known to be `disjoint`, it sees that each sample still meets its fragments in order. It writes at most two packets
/// for each entry and two more, and returns their number.
uint32_t packFragments(std::span<const Fragments> fragments, bool disjoint, Quad* packets);

} // namespace extrema::raster
