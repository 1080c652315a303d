// Hierarchical depth: the farthest depth of each block of a tile, against which hidden blocks are dropped 16 at a time,
// before their coverage is found.
//
// The bounds are read back from the attachment, and only where coverage has just rejected most of what it was given. So
// a tile with little overdraw pays nothing. They stay true, if loose, while every write brings a depth nearer.
#pragma once

#include "raster/tile/tile_data.hpp"

namespace extrema::raster {

class CoarseDepth {
public:
    /// So many blocks go through coverage between one look at the results and the next.
    static constexpr uint32_t stride = blocksPerTile / 2;

    /// `rect` is the render area's part of the tile, from its corner.
    void beginTile(VkFormat format, const VkRect2D& rect);

    /// Before the blocks of a state. False if they cannot be dropped.
    bool beginState(const DrawState& state);

    /// Takes from the arguments' blocks those that would fail the depth test in every sample.
    void dropHidden(TileArguments& arguments);

    /// After coverage, which found fragments in `survivors` of the arguments' blocks.
    void learn(const TileArguments& arguments, uint32_t survivors);

    struct Key {
        uint32_t kind;
        VkFormat format;
        uint32_t samples;
        uint32_t isCentred;  ///< The one sample is at the pixel's centre.
        uint32_t isReversed; ///< A greater depth is nearer.

        bool operator==(const Key&) const = default;
    };

    struct Arguments {
        TileArguments tile;
        int32_t* farthest; ///< By block, as integers that grow with distance.
        uint32_t width;    ///< Of what may be read, from the tile's corner.
        uint32_t height;
    };

private:
    void readBack(const TileArguments& arguments);

    Key key_{};
    Key programKey_{};
    execution::SharedProgram readBackProgram_;
    execution::SharedProgram dropProgram_;

    VkExtent2D extent_{};
    bool isKnown_ = false;
    uint32_t rejected_ = 0; ///< By coverage, in a streak of strides that it mostly rejected.
    uint32_t patience_ = 0; ///< The streak that is worth a reading. It doubles when one does not pay.
    alignas(64) int32_t farthest_[blocksPerTile]{};
};

} // namespace extrema::raster
