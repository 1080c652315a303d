#pragma once

#include <optional>
#include <vector>

#include "base/arena.hpp"
#include "raster/tile/tile_data.hpp"
#include "transfer/surface_ops.hpp"

namespace extrema::raster {

VkRect2D intersect(const VkRect2D& a, const VkRect2D& b);

/// The attachments of a render pass instance, and what is done to a tile of them before and after its draws.
class Attachments {
public:
    void begin(const Rendering& rendering);

    const Rendering& rendering() const { return rendering_; }
    bool hasLoads() const { return hasLoads_; }
    bool hasStores() const { return hasStores_; }

    /// The tile as a job sees it.
    class Tile {
    public:
        /// An attachment that nobody sees before or after the tile's draws lives in `transient`, if that is given.
        Tile(const Attachments& attachments, uint32_t x, uint32_t y, AlignedBytes* transient);

        const VkRect2D& rect() const { return rect_; }
        void describe(TileArguments& arguments) const;
        void load() const;
        void store() const;

    private:
        const Attachments& attachments_;
        int32_t origin_[2];
        VkRect2D rect_; ///< The render area's part of the tile, from its corner.
        std::array<formats::Surface, targetCount> surfaces_;
    };

    /// Loads a row of tiles in long runs, which memory serves much faster than a tile's short ones.
    void loadRow(uint32_t x, uint32_t y, uint32_t count, bool skipsTransient) const;

    /// The part of vkCmdClearAttachments in `rect`, on the calling thread.
    void clear(const VkClearAttachment& attachment, const VkClearRect& rect) const;

private:
    struct Used {
        uint32_t target;
        const Attachment* attachment;
        std::optional<transfer::Clear> onLoad;
        std::optional<transfer::Resolve> resolve;
        std::optional<transfer::Clear> onStore;
        bool isTransient;
    };

    template <class Body>
    void forEachLayer(uint32_t first, uint32_t count, const Body& body) const;

    Rendering rendering_;
    std::vector<Used> used_;
    size_t transientBytes_ = 0;
    bool hasLoads_ = false;
    bool hasStores_ = false;
};

} // namespace extrema::raster
