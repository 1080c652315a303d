#pragma once

#include "raster/fragment/blend.hpp"
#include "raster/fragment/depth_stencil.hpp"

namespace extrema::raster {

/// What a fragment program is specialised on, beyond its shader.
struct FragmentKey {
    VertexLayout layout;
    std::array<ColorKey, maxColorAttachments> colors;
    DepthStencilKey lateTests;
    SamplePattern pattern;
    uint8_t testsAreLate;
    uint8_t samples;
    uint8_t perSample;
    uint8_t coarse;
    uint8_t alphaToCoverage;
    uint8_t alphaToOne;
    uint8_t provokingVertex;
    uint8_t layered;
    uint8_t multiview;
    uint8_t stippled;
    uint8_t smooth;
    uint8_t previewsAgain; ///< The packets before may have hidden one that passed the first preview.
    uint8_t points;
    uint8_t watchedColors;
    uint8_t unused[2];
};

FragmentKey makeFragmentKey(const DrawState& state, const Rendering& rendering);

/// Whether a fragment leaves nothing of what any colour attachment held.
bool overwritesColors(const FragmentKey& key, const Rendering& rendering);

/// Shades TileArguments::packets, makes the late tests and writes the colours. Null if there is nothing to do.
execution::SharedProgram fragmentProgram(const DrawState& state, const FragmentKey& key);

} // namespace extrema::raster
