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
    std::array<SampleMasks, blocksPerTile> overwritten_{};
};

/// Packs the quads of partly covered blocks together, so that small triangles fill the lanes. Each sample still meets
/// its fragments in order. Writes at most two packets for each entry, and returns their number.
uint32_t packFragments(std::span<const Fragments> fragments, Packet* packets);

/// The lanes that have any sample.
inline uint32_t coveredLanes(const SampleMasks& masks) {
    uint64_t bits = masks.words[0] | masks.words[1];
    bits |= bits >> 32;
    return static_cast<uint32_t>(bits | bits >> 16) & 0xffff;
}

} // namespace extrema::raster
