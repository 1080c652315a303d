// What the programs that draw a tile work on. Positions are in pixels from the tile's corner.
//
//   quad    2x2 pixels of one triangle, the unit of derivatives
//   block   4x4 pixels on a grid of four, the unit of coverage
//   packet  the four quads in the lanes of the fragment program: its subgroup
#pragma once

#include "raster/draw/draw_state.hpp"
#include "raster/draw/lanes.hpp"

namespace extrema::raster {

constexpr uint32_t blockSize = 4;
constexpr uint32_t blocksPerTile = (tileSize / blockSize) * (tileSize / blockSize);

/// A tag says which block or quad of which triangle: x in the first byte, y in the second, and then the triangle's
/// index in the Setups.
namespace tag {
constexpr uint32_t yShift = 8;
constexpr uint32_t triangleShift = 16;

/// For a block that setup found: the triangle covers all of it. For a packet: its quads are one block.
constexpr uint32_t whole = 0x8000;

/// For a block that setup found: the triangle is small, and its edges alone decide what it covers.
constexpr uint32_t ofSmall = 0x4000;

constexpr uint32_t blockOf(uint32_t where) {
    return (where >> 2 & 0xf) | (where >> 6 & 0xf0);
}
} // namespace tag

/// A word for each quad of a block, in which each pixel has a byte, with a bit for each sample.
using Coverage = std::array<uint32_t, 4>;

/// The samples of a block that a triangle covers, and that have passed the early tests.
struct Fragments {
    Coverage coverage;
    uint32_t tag;
};

/// A quarter of a packet.
struct Quad {
    uint32_t coverage;
    uint32_t tag;
};

/// Setup's results. The edge functions are a * x + b * y, and a sample is inside where they reach its thresholds.
struct Setups {
    static constexpr uint32_t capacity = 1024;
    static constexpr uint32_t maxEdges = 4; ///< Of a point.

    /// The screen position and the first outputs of each vertex are prefetched so many triangles ahead. Spread over
    /// setup's arithmetic, the misses cost less than they would together.
    static constexpr uint32_t fetchAhead = 2 * lanes;
    static constexpr std::array<uint32_t, 2> fetchedVectors{0, VertexLayout::firstSlotWord / 4};

    /// Stores may run a group past the end, and the padding also keeps the tables in different cache sets.
    template <class T>
    using Table = std::array<T, capacity + lanes>;

    /// Four words for each triangle.
    enum Vector : uint32_t {
        Origin,       ///< x and y of vertex 0, from the centre of the first pixel.
        Depth,        ///< At vertex 0, and its slopes in x and y.
        Barycentrics, ///< The slopes in x and y of the weights of vertices 1 and 2.
        InverseW,     ///< At vertex 0, and at vertices 1 and 2 as multiples of that.
        VectorCount
    };

    Table<std::array<float, 4>> vectors[VectorCount];
    Table<int32_t> a[maxEdges]; ///< Under tag::ofSmall, b is in the high 16 bits, and there is no box.
    Table<int32_t> b[maxEdges];
    Table<int32_t> thresholds[maxSamples][maxEdges];
    Table<uint32_t> boxStart; ///< x and y of the first pixel that may be covered, in 16 bits each.
    Table<uint32_t> boxSpan;  ///< From there to the last.
    Table<Triangle> triangles;

    static constexpr uint32_t tableBytes = sizeof(Table<uint32_t>);

    static constexpr uint32_t vectorOffset(Vector vector) { return vector * 4 * tableBytes; }
};

/// An attachment, from the tile's corner.
struct Target {
    std::byte* data;
    uint32_t rowPitch;
    uint32_t samplePitch;
    uint32_t layerPitch;
};

constexpr uint32_t depthTarget = maxColorAttachments;
constexpr uint32_t stencilTarget = depthTarget + 1;
constexpr uint32_t targetCount = stencilTarget + 1;

struct TileArguments {
    Setups* setups;
    const std::byte* vertexStore;
    const Draw* draw; ///< For setup and coverage, any draw with the state.
    const DrawState* state;
    int32_t origin[2]; ///< Of the tile, in the framebuffer.
    Target targets[targetCount];
    uint32_t triangleCount; ///< In the Setups.

    /// Setup takes triangles from `first` until `end`, or until it has found a tile's worth of blocks, and advances it.
    uint32_t first;
    uint32_t end;
    uint32_t* blocks;
    uint32_t blockCount;

    /// Coverage appends to these.
    Fragments* fragments;
    uint32_t fragmentCount;

    const Quad* packets;
    uint32_t packetCount;
    uint32_t samplesPassed; ///< By the late tests.
};

/// A field of the DrawState.
template <class T>
T stateField(ir::OffsetOf<T> offset) {
    return ir::loadConstant<T>(argument<ir::Pointer>(EXTREMA_FIELD(TileArguments, state)), offset);
}

/// A lane's pixel within a block.
constexpr uint32_t laneX(uint32_t lane) {
    return (lane & 1) | (lane >> 1 & 2);
}

constexpr uint32_t laneY(uint32_t lane) {
    return (lane >> 1 & 1) | (lane >> 2 & 2);
}

} // namespace extrema::raster
