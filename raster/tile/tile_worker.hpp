#pragma once

#include <span>
#include <vector>

#include "raster/geometry/bins.hpp"
#include "raster/tile/attachments.hpp"

namespace extrema::raster {

/// What the tiles of one flush share.
struct TileWork {
    const Attachments& attachments;
    TileGrid grid;
    std::span<const Bins* const> bins;
    std::span<const Batch> batches; ///< The bins may hold triangles of later ones, which are not drawn.
    const std::byte* vertexStore;
    bool loads;           ///< This is the first flush of the render pass instance.
    bool stores;          ///< And this, the last.
    bool allowsTransient; ///< Both, and no shader reads an attachment.
};

/// One thread's way from a tile's bins to its pixels.
class TileWorker {
public:
    TileWorker();
    ~TileWorker();
    TileWorker(const TileWorker&) = delete;
    TileWorker& operator=(const TileWorker&) = delete;

    void render(const TileWork& work, uint32_t tile);

private:
    /// Consecutive triangles of one draw, and where their fragments end once they are known.
    struct Segment {
        const Draw* draw;
        uint32_t end;
        uint32_t fragmentsEnd;
    };
    struct Buffers;

    bool takeTriangles(const TileWork& work);
    void rasterize(size_t firstSegment, size_t endSegment);
    void coverInStrides();
    void countEarly(uint32_t firstFragment, size_t segment);
    void shade();
    void shadeSegment(const Draw& draw, std::span<const Fragments> fragments);

    std::unique_ptr<Buffers> buffers_;
    AlignedBytes transient_;
    TileArguments arguments_{};
    std::vector<Bins::Cursor> cursors_;
    std::vector<std::pair<uint32_t, uint32_t>> batchEnds_; ///< Each batch that was taken, and where its triangles end.
    std::vector<Segment> segments_;
    size_t firstUnshaded_ = 0; ///< The segment that the first pending fragment may belong to.
};

} // namespace extrema::raster
