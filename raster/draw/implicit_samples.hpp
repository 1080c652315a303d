#pragma once

#include <array>
#include <utility>
#include <vector>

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

    /// Brings the attachments up to date with their stand-ins, for a shader that reads them within the rendering.
    void resolve(ThreadPool& pool) const;

private:
    void substitute(Attachment& attachment, const Rendering& rendering, ThreadPool& pool);

    std::array<AlignedBytes, maxColorAttachments + 2> memory_;
    uint32_t viewMask_ = 0;
    std::vector<std::pair<Attachment, VkRect2D>> standIns_; ///< Each with its area, and resolving to its attachment.
};

} // namespace extrema::raster
