#include "raster/geometry/bins.hpp"

#include <algorithm>

#include "base/assert.hpp"

namespace extrema::raster {

Bins::Cursor::Cursor(const Link* links, const Bin& bin) : links_(links), prefetched_(bin.firstLink), end_(bin.next) {
    EXTREMA_ASSERT(bin.firstLink != 0);
    for (int chunk = 0; chunk < 4; ++chunk)
        prefetchChunk();
    enter(bin.firstLink);
}

void Bins::Cursor::enter(uint32_t link) {
    link_ = link;
    at_ = links_[link].chunk->triangles;
    chunkEnd_ = at_ + Chunk::capacity;
    prefetchChunk();
}

void Bins::Cursor::prefetchChunk() {
    prefetched_ = links_[prefetched_].next;
    for (size_t line = 0; prefetched_ != 0 && line < sizeof(Chunk); line += 64)
        __builtin_prefetch(reinterpret_cast<const char*>(links_[prefetched_].chunk) + line);
}

void Bins::reset(const TileGrid& grid) {
    grid_ = grid;
    if (empty() && bins_.size() >= grid.count())
        return;
    bins_.assign(grid.count(), {});
    links_.assign(1, {});
    nextChunk_ = shareEnd_ = nullptr;
}

void Bins::takeShare() {
    static_assert(VertexStore::shareBytes % sizeof(Chunk) == 0);
    std::optional<uint32_t> offset = store_.tryAllocate(VertexStore::shareBytes);
    if (!offset && store_.drain != nullptr) {
        (*store_.drain)(keptBytes_);
        EXTREMA_ASSERT(empty());
        offset = store_.tryAllocate(VertexStore::shareBytes);
    }
    if (!offset)
        throw StoreOverflow();
    nextChunk_ = reinterpret_cast<Chunk*>(store_.data() + *offset);
    shareEnd_ = nextChunk_ + VertexStore::shareBytes / sizeof(Chunk);
}

void Bins::grow(uint32_t tile) {
    if (nextChunk_ == shareEnd_)
        takeShare();
    auto* chunk = new (nextChunk_++) Chunk;
    // Chunks are handed out in order, so this fetches one that will soon be written.
    for (size_t line = 0; line < sizeof(Chunk); line += 64)
        __builtin_prefetch(reinterpret_cast<const char*>(chunk + 2) + line, 1);
    Bin& bin = bins_[tile];
    const auto link = static_cast<uint32_t>(links_.size());
    links_.push_back({chunk, 0});
    (bin.lastLink != 0 ? links_[bin.lastLink].next : bin.firstLink) = link;
    bin = {chunk->triangles, chunk->triangles + Chunk::capacity, bin.firstLink, link};
}

void Bins::addToRange(const Triangle& triangle, uint32_t tiles, int32_t margin) {
    const uint32_t x0 = tiles & 0xff;
    const uint32_t y0 = (tiles >> 8) & 0xff;
    const uint32_t x1 = (tiles >> 16) & 0xff;
    const uint32_t y1 = tiles >> 24;
    // Each edge function, a * x + b * y + c in tiles, at the corner of a tile where it is greatest.
    struct Edge {
        int64_t a, b, c;
    } edges[3] = {};
    if (x1 - x0 + y1 - y0 > 2) {
        ScreenPosition corners[3];
        for (uint32_t i = 0; i < 3; ++i)
            corners[i] = readAt<ScreenPosition>(store_.data() + triangle.vertices[i]);
        if (int64_t{corners[1].x - corners[0].x} * (corners[2].y - corners[0].y) <
            int64_t{corners[2].x - corners[0].x} * (corners[1].y - corners[0].y))
            std::swap(corners[1], corners[2]);
        constexpr int64_t span = int64_t{tileSize} * subPixels;
        for (uint32_t i = 0; i < 3; ++i) {
            const int64_t a = corners[i].y - corners[(i + 1) % 3].y;
            const int64_t b = corners[(i + 1) % 3].x - corners[i].x;
            edges[i] = {a * span, b * span,
                        (std::max<int64_t>(a, 0) + std::max<int64_t>(b, 0)) * span +
                            (std::abs(a) + std::abs(b)) * margin - a * corners[i].x - b * corners[i].y};
        }
    }
    for (uint32_t y = y0; y <= y1; ++y)
        for (uint32_t x = x0; x <= x1; ++x)
            if (std::ranges::all_of(edges, [&](const Edge& edge) { return edge.a * x + edge.b * y + edge.c >= 0; }))
                add(grid_.index(x, y), triangle);
}

} // namespace extrema::raster
