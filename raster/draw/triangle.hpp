// What the geometry stages hand to the tiles. A line has become two triangles by then. A point is a Triangle with the
// same vertex three times, which stands for its square.
#pragma once

#include <cstdint>

#include "raster/state.hpp"

namespace extrema::raster {

constexpr uint32_t tileSize = 64;
constexpr uint32_t tileShift = 6;
constexpr int32_t subPixels = 1 << subPixelPrecisionBits;

/// The guard band, in pixels. No edge within it is longer than 2^23 sub-pixels, so that an edge function within a
/// tile fits 32 bits.
constexpr int32_t guardBandLow = -7900;
constexpr int32_t guardBandHigh = 24300;

namespace triangle_flags {
constexpr uint32_t backFacing = 1;
constexpr uint32_t viewportShift = 4;
constexpr uint32_t shadingRateShift = 8;
constexpr uint32_t layerShift = 16;
} // namespace triangle_flags

struct Triangle {
    uint32_t vertices[3]; ///< Offsets in the vertex store.
    uint32_t primitiveId;
    uint32_t flags;
    uint32_t batch;
};

/// The standard location of a sample.
constexpr SampleLocation sampleLocation(uint32_t samples, uint32_t index) {
    constexpr SampleLocation locations[] = {{8, 8},  {12, 12}, {4, 4}, {6, 2},  {14, 6}, {2, 10},  {10, 14}, {9, 5},
                                            {7, 11}, {13, 9},  {5, 3}, {3, 13}, {1, 7},  {11, 15}, {15, 1}};
    return locations[samples - 1 + index];
}

/// Whether the first samples of a pattern are all at the centre of the pixel.
constexpr bool isCentred(const SamplePattern& pattern, uint32_t samples) {
    return std::all_of(pattern.begin(), pattern.begin() + samples,
                       [](SampleLocation location) { return location == sampleLocation(1, 0); });
}

} // namespace extrema::raster
