#pragma once

#include "base/arena.hpp"
#include "base/thread_pool.hpp"
#include "raster/rendering.hpp"

namespace extrema::raster {

/// Multisampled rendering to attachments that have one sample, as ordinary attachments with resolves.
class ImplicitSamples {
public:
    /// Returns the rendering with a multisampled stand-in for each such attachment, loaded from it. They last until the
    /// next call. One that is cleared on load can stay in the tiles' own memory, and then touches none of this.
    Rendering begin(const Rendering& rendering, ThreadPool& pool);

private:
    std::array<AlignedBytes, maxColorAttachments + 2> memory_;
};

} // namespace extrema::raster
