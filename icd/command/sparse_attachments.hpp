// Rendering to partially resident images. The rasterizer needs rows of texels, so it draws to a stand-in for each such
// attachment, whose render area is exchanged with the image's blocks whenever the draws so far must be complete.
#pragma once

#include <vector>

#include "base/os/memory.hpp"
#include "base/thread_pool.hpp"
#include "raster/rendering.hpp"

namespace extrema::icd {

class SparseAttachments {
public:
    /// What the rasterizer is to render. It lasts until end().
    const raster::Rendering& begin(ThreadPool& pool, const raster::Rendering& rendering);

    /// The rasterizer is idle for these two.
    void exchange(ThreadPool& pool);
    void end(ThreadPool& pool);

    void discard() noexcept;

private:
    struct StandIn {
        formats::Surface image; ///< The render area of each.
        formats::Surface rows;
        os::Pages pages;
    };

    formats::Surface renderArea(const formats::Surface& surface) const;
    void forEachLayer(const formats::Surface& area, FunctionRef<void(const formats::Surface&, uint32_t)> body) const;
    void divert(ThreadPool& pool, raster::Attachment& attachment);
    void replace(formats::Surface& surface, bool isWhole = false);
    void store(ThreadPool& pool) const;

    std::unique_ptr<raster::Rendering> rendering_;
    std::vector<StandIn> standIns_;
    std::vector<raster::Attachment> resolves_; ///< From the image itself, where unbound blocks are zeros.
};

} // namespace extrema::icd
