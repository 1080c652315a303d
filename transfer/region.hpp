// What the transfer commands share: finding a region's memory, and spreading its rows over the pool.
#pragma once

#include "base/thread_pool.hpp"
#include "formats/image.hpp"

namespace extrema::transfer {

/// Array layers, or the slices of a 3D image.
struct LayerRange {
    uint32_t first = 0;
    uint32_t count = 0;
};

LayerRange layersOf(const formats::Image& image, const VkImageSubresourceLayers& subresource, int32_t z,
                    uint32_t depth);

/// Calls `body` for each level of the range, with the layers that the range has there.
void forEachLevel(const formats::Image& image, const VkImageSubresourceRange& range,
                  FunctionRef<void(uint32_t level, LayerRange layers)> body);

/// Pairs each source aspect with its destination. They differ only where one of each is named.
void forEachAspect(VkImageAspectFlags source, VkImageAspectFlags destination,
                   FunctionRef<void(VkImageAspectFlagBits source, VkImageAspectFlagBits destination)> body);

/// A rectangle of texels as one of blocks.
VkRect2D toBlocks(VkFormat format, const VkRect2D& texels);

/// The part of a surface that starts at a block and a layer. Throws unless all of it lies inside.
formats::Surface subsurface(const formats::Surface& surface, const VkRect2D& blocks, LayerRange layers);

/// Calls `body` for bands of rows that cover each layer. `rowCost` is in bytes copied, or work that takes as long.
void forEachBand(ThreadPool& pool, uint32_t layers, uint32_t rows, uint64_t rowCost,
                 FunctionRef<void(uint32_t layer, uint32_t firstRow, uint32_t rowCount)> body);

} // namespace extrema::transfer
