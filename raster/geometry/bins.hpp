#pragma once

#include <vector>

#include "raster/draw/triangle.hpp"
#include "raster/geometry/vertex_store.hpp"

namespace extrema::raster {

/// The tiles that the render area touches. Tiles are aligned to the framebuffer, not to the area.
struct TileGrid {
    uint32_t firstX = 0;
    uint32_t firstY = 0;
    uint32_t columns = 0;
    uint32_t rows = 0;

    uint32_t count() const { return columns * rows; }
    uint32_t index(uint32_t x, uint32_t y) const { return (y - firstY) * columns + x - firstX; }
};

/// The triangles that one worker has found for each tile. A worker takes batches in order, so each bin is in order.
class Bins {
public:
    struct alignas(64) Chunk {
        static constexpr uint32_t capacity = 21;

        Triangle triangles[capacity];
    };

    /// The lists of chunks lie apart from them, so that a reader can look far ahead without missing the cache.
    struct Link {
        Chunk* chunk;
        uint32_t next; ///< Link 0 has no chunk, and is its own next.
    };

    struct Bin {
        Triangle* next = nullptr;
        Triangle* end = nullptr;
        uint32_t firstLink = 0;
        uint32_t lastLink = 0;
    };

    /// Reads a bin from its start.
    class Cursor {
    public:
        Cursor(const Link* links, const Bin& bin);

        bool done() const { return at_ == end_; }
        const Triangle& operator*() const { return *at_; }

        void advance() {
            if (++at_ == chunkEnd_ && at_ != end_)
                enter(links_[link_].next);
        }

    private:
        void enter(uint32_t link);
        void prefetchChunk();

        const Link* links_;
        uint32_t link_ = 0;
        uint32_t prefetched_; ///< The last link whose chunk is.
        const Triangle* at_ = nullptr;
        const Triangle* chunkEnd_ = nullptr;
        const Triangle* end_;
    };

    explicit Bins(VertexStore& store) : store_(store) {}

    /// Empties the bins.
    void reset(const TileGrid& grid);

    /// Adding a triangle may drain the store. That keeps what the store holds now.
    void keepVertices() { keptBytes_ = store_.bytesInUse(); }

    Triangle& add(uint32_t tile, const Triangle& triangle) {
        Bin& bin = bins_[tile];
        if (bin.next == bin.end)
            grow(tile);
        return *bin.next++ = triangle;
    }

    /// Adds a triangle to each of a range of tiles that it touches, or comes within `margin` sub-pixels of. A point has
    /// no edges, and so goes to all.
    void addToRange(const Triangle& triangle, uint32_t tiles, int32_t margin);

    bool holds(uint32_t tile) const { return !empty() && bins_[tile].next != nullptr; }

    /// Of a tile that it holds.
    Cursor read(uint32_t tile) const { return {links_.data(), bins_[tile]}; }

    bool empty() const { return shareEnd_ == nullptr; }
    const TileGrid& grid() const { return grid_; }

private:
    void takeShare();
    void grow(uint32_t tile);

    VertexStore& store_;
    size_t keptBytes_ = 0;
    TileGrid grid_;
    std::vector<Bin> bins_;
    std::vector<Link> links_;
    Chunk* nextChunk_ = nullptr;
    Chunk* shareEnd_ = nullptr;
};

} // namespace extrema::raster
