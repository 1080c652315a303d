#include "formats/sparse/block_map.hpp"

#include <algorithm>
#include <bit>

#include "base/arena.hpp"
#include "base/assert.hpp"
#include "base/log.hpp"
#include "formats/sparse/decoded_block.hpp"

namespace extrema::formats {
namespace {

/// The specification's "Standard Sparse Image Block Shapes" deal the bits of a texel's index out to x, y and z in
/// turn. Each doubling of the samples then takes one back, from x and y in turn.
BlockShape standardShape(const Format& format, VkImageType type, uint32_t samples) {
    const auto bits = sparseBlockBits - static_cast<uint32_t>(std::countr_zero(format.blockBytes));
    const auto sampleBits = static_cast<uint32_t>(std::countr_zero(samples));
    const auto byte = [](uint32_t value) { return static_cast<uint8_t>(value); };
    if (type == VK_IMAGE_TYPE_3D)
        return {byte((bits + 2) / 3), byte((bits + 1) / 3), byte(bits / 3)};
    return {byte((bits + 1) / 2 - (sampleBits + 1) / 2), byte(bits / 2 - sampleBits / 2), 0};
}

const Format& formatOfAspect(const Format& format, VkImageAspectFlags aspect) {
    return describe(aspectFormat(format.format, static_cast<VkImageAspectFlagBits>(aspect)));
}

std::vector<VkImageAspectFlags> separateAspects(const Format& format) {
    std::vector<VkImageAspectFlags> aspects;
    VkImageAspectFlags rest = format.isMultiPlanar() ? format.aspects & ~VK_IMAGE_ASPECT_COLOR_BIT : format.aspects;
    for (; rest != 0; rest &= rest - 1)
        aspects.push_back(rest & (0U - rest));
    return aspects;
}

} // namespace

bool suitsSparseBlocks(const Format& format) {
    // A single-plane 4:2:2 format is sampled as texels of two sizes.
    if (format.chromaShiftX != 0 && !format.isMultiPlanar())
        return false;
    return std::ranges::all_of(separateAspects(format), [&](VkImageAspectFlags aspect) {
        const Format& stored = formatOfAspect(format, aspect);
        return std::has_single_bit(stored.blockBytes) && std::has_single_bit(stored.blockWidth) &&
               std::has_single_bit(stored.blockHeight);
    });
}

std::vector<VkSparseImageFormatProperties> sparseProperties(const Format& format, VkImageType type, uint32_t samples) {
    std::vector<VkSparseImageFormatProperties> properties;
    for (const VkImageAspectFlags aspect : separateAspects(format)) {
        const Format& stored = formatOfAspect(format, aspect);
        const BlockShape shape = standardShape(stored, type, samples);
        properties.push_back(
            {aspect,
             {uint32_t{stored.blockWidth} << shape[0], uint32_t{stored.blockHeight} << shape[1], 1U << shape[2]},
             stored.blockBytes > 16 ? VkSparseImageFormatFlags{VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT} : 0});
    }
    return properties;
}

BlockMap::BlockMap(const ImageDescription& image, std::span<const VkFormat> decodedViews)
    : image_(image), decodedViews_(decodedViews.begin(), decodedViews.end()) {
    const Format& format = describe(image.format);
    const bool hasShape = image.type == VK_IMAGE_TYPE_2D ? std::has_single_bit(image.samples) && image.samples <= 16
                                                         : image.type == VK_IMAGE_TYPE_3D && image.samples == 1;
    if (!suitsSparseBlocks(format) || !hasShape || image.tiling != VK_IMAGE_TILING_OPTIMAL ||
        (image.type == VK_IMAGE_TYPE_3D ? image.layers : image.extent.depth) != 1)
        throw Error(formatText("such an image of %s cannot be partially resident", format.name));

    for (const VkSparseImageFormatProperties& properties : sparseProperties(format, image.type, image.samples)) {
        const Format& stored = formatOfAspect(format, properties.aspectMask);
        Plane plane{properties, &stored, standardShape(stored, image.type, image.samples), blockCount_};
        const bool isChroma = format.isMultiPlanar() && !planes_.empty();
        layOutLevels(plane, {divideRoundingUp(image.extent.width, isChroma ? 1U << format.chromaShiftX : 1),
                             divideRoundingUp(image.extent.height, isChroma ? 1U << format.chromaShiftY : 1),
                             image.extent.depth});
        blockCount_ += plane.layerBlocks * image.layers;
        planes_.push_back(plane);
    }
    if (blockCount_ > maxSparseImageBytes / sparseBlockBytes)
        return;
    // A large table gets fresh pages, and takes memory only where blocks are bound.
    table_.reset(static_cast<std::byte**>(std::calloc(blockCount_ * (1 + decodedViews.size()), sizeof(std::byte*))));
    if (!table_)
        throw std::bad_alloc();
}

void BlockMap::layOutLevels(Plane& plane, VkExtent3D extent) const {
    const VkExtent3D block = plane.properties.imageGranularity;
    const uint32_t blockColumns = 1U << plane.shape[0];
    uint32_t freeColumn = blockColumns; // In the last block.
    plane.tailLevel = image_.levels;
    for (uint32_t index = 0; index < image_.levels; ++index) {
        const VkExtent3D size = {std::max(extent.width >> index, 1U), std::max(extent.height >> index, 1U),
                                 std::max(extent.depth >> index, 1U)};
        if (index < plane.tailLevel &&
            (size.width < block.width || size.height < block.height || size.depth < block.depth)) {
            plane.tailLevel = index;
            plane.tailStart = plane.layerBlocks;
        }
        Level& level = plane.levels[index];
        level = {size, plane.layerBlocks, divideRoundingUp(size.width, block.width),
                 divideRoundingUp(size.height, block.height)};
        const uint64_t blocks = uint64_t{level.across} * level.down * divideRoundingUp(size.depth, block.depth);
        const uint32_t columns = divideRoundingUp(size.width, plane.format->blockWidth);
        // Only a level of the tail leaves columns free, and those after it are no taller and no deeper.
        if (freeColumn + columns <= blockColumns) {
            --level.first;
            level.column = freeColumn;
        } else {
            plane.layerBlocks += blocks;
        }
        freeColumn = blocks == 1 && index >= plane.tailLevel ? level.column + columns : blockColumns;
    }
}

/// From a block to that of the next layer, or of the next slices.
uint64_t BlockMap::slabBlocks(const Plane& plane, const Level& level) const {
    return image_.type == VK_IMAGE_TYPE_3D ? uint64_t{level.across} * level.down : plane.layerBlocks;
}

std::vector<VkSparseImageMemoryRequirements> BlockMap::requirements() const {
    std::vector<VkSparseImageMemoryRequirements> all;
    for (const Plane& plane : planes_) {
        const uint64_t tailBlocks = plane.tailLevel < image_.levels ? plane.layerBlocks - plane.tailStart : 0;
        all.push_back({plane.properties, plane.tailLevel, tailBlocks * sparseBlockBytes,
                       (plane.first + plane.tailStart) * sparseBlockBytes, plane.layerBlocks * sparseBlockBytes});
    }
    return all;
}

void BlockMap::locate(Surface& surface, uint32_t planeIndex, uint32_t levelIndex, uint32_t firstLayer) const {
    EXTREMA_ASSERT(table_ && planeIndex < planes_.size() + decodedViews_.size());
    const bool isDecoded = planeIndex >= planes_.size();
    const Plane& plane = planes_[isDecoded ? 0 : planeIndex];
    const Level& level = plane.levels[levelIndex];
    const uint64_t first = (isDecoded ? planeIndex * blockCount_ : plane.first) + level.first;
    surface.data = reinterpret_cast<std::byte*>(table_.get() + first);
    surface.rowPitch = level.across * sizeof(std::byte*);
    surface.layerPitch = static_cast<uint32_t>(slabBlocks(plane, level) * sizeof(std::byte*));
    surface.samplePitch = 0;
    surface.blocks = {isDecoded ? decodedShape(*plane.format, plane.shape) : plane.shape,
                      describe(surface.format).blockBytes,
                      {level.column * (isDecoded ? plane.format->blockWidth : 1), 0, firstLayer}};
}

void BlockMap::forEachRow(const VkSparseImageMemoryBind& region, FunctionRef<void(uint64_t, uint64_t)> body) const {
    const VkImageSubresource& subresource = region.subresource;
    const auto plane = std::ranges::find(planes_, subresource.aspectMask,
                                         [](const Plane& other) { return other.properties.aspectMask; });
    if (plane == planes_.end() || subresource.mipLevel >= image_.levels || subresource.arrayLayer >= image_.layers)
        throw Error("vkQueueBindSparse: the image has no such aspect, level or layer");
    const Level& level = plane->levels[subresource.mipLevel];
    const auto blocksAlong = [](int32_t offset, uint32_t extent, uint32_t block, uint32_t size) {
        const uint64_t first = static_cast<uint32_t>(offset) / block;
        const uint64_t end = first + divideRoundingUp<uint64_t>(extent, block);
        if (static_cast<uint32_t>(offset) % block != 0 || end > divideRoundingUp(size, block))
            throw Error("vkQueueBindSparse: a region does not consist of blocks of its image");
        return std::pair(first, end);
    };
    const VkExtent3D block = plane->properties.imageGranularity;
    const auto [left, right] = blocksAlong(region.offset.x, region.extent.width, block.width, level.extent.width);
    const auto [top, bottom] = blocksAlong(region.offset.y, region.extent.height, block.height, level.extent.height);
    const auto [front, back] = blocksAlong(region.offset.z, region.extent.depth, block.depth, level.extent.depth);
    const uint64_t first = plane->first + subresource.arrayLayer * plane->layerBlocks + level.first;
    for (uint64_t z = front; z < back; ++z)
        for (uint64_t y = top; y < bottom; ++y)
            body(first + z * slabBlocks(*plane, level) + y * level.across + left, right - left);
}

void BlockMap::bind(uint64_t block, std::byte* memory) {
    EXTREMA_ASSERT(table_ && block < blockCount_);
    if (memoryOf(block) == memory)
        return;
    table_.get()[block] = memory;
    for (const VkFormat view : decodedViews_) {
        block += blockCount_;
        std::shared_ptr<DecodedBlock> copy =
            memory ? DecodedBlock::of(memory, describe(view), planes_[0].shape) : nullptr;
        table_.get()[block] = nullptr;
        if (copy)
            table_.get()[block] = (decoded_[block] = std::move(copy))->texels();
        else
            decoded_.erase(block);
    }
}

} // namespace extrema::formats
