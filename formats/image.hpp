// Where an image's texels are. Every tiling is stored row by row, with a plane for each aspect and each sample.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "formats/format.hpp"

namespace extrema::formats {

constexpr uint32_t maxLevels = 15;

/// No image is larger, so that an offset within one fits an unsigned 32-bit lane.
constexpr uint64_t maxImageBytes = uint64_t{1} << 32;

/// From any texel of an image, `windowRows` rows of `windowBytes` bytes lie within the image's memory, so the sampler
/// can load a window without clipping it. What lies outside the surface is arbitrary.
constexpr uint32_t windowRows = 8;
constexpr uint32_t windowBytes = 512;

/// The base-2 logarithms of a sparse block's width, height and depth, in texel blocks.
using BlockShape = std::array<uint8_t, 3>;

/// How a partially resident surface lies in its sparse blocks.
struct BlockGrid {
    BlockShape shape{};
    uint8_t texelBytes = 0;           ///< Zero for any other surface.
    std::array<uint32_t, 3> origin{}; ///< Where the surface's first texel is.
};

/// One aspect of one mip level. Memory is there for the extent rounded up to 4x4 texels, so the rasterizer can read
/// and write whole blocks.
struct Surface {
    std::byte* data = nullptr;
    VkFormat format = VK_FORMAT_UNDEFINED; ///< Of this aspect alone.
    uint32_t width = 0;
    uint32_t height = 0;
    uint32_t layers = 1; ///< Array layers, or the slices of a 3D image.
    uint32_t samples = 1;
    uint32_t rowPitch = 0; ///< Of a row of texel blocks. Pitches are multiples of 16.
    uint32_t layerPitch = 0;
    uint32_t samplePitch = 0;
    BlockGrid blocks;

    /// If so, `data` and the pitches are those of a table with each block's address, or null where it is unbound.
    /// formats/sparse/pieces.hpp leads to the texels.
    bool isSparse() const { return blocks.texelBytes != 0; }

    std::byte* row(uint32_t y, uint32_t layer = 0, uint32_t sample = 0) const {
        return data + size_t{layer} * layerPitch + size_t{sample} * samplePitch + size_t{y} * rowPitch;
    }
};

struct ImageDescription {
    VkFormat format = VK_FORMAT_UNDEFINED;
    VkImageType type = VK_IMAGE_TYPE_2D;
    VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
    VkImageCreateFlags flags = 0;
    VkExtent3D extent = {1, 1, 1};
    uint32_t levels = 1;
    uint32_t layers = 1;
    uint32_t samples = 1;
};

class BlockMap;

/// An image's layout, and the memory that it is bound to.
class Image {
public:
    static constexpr uint32_t alignment = 64;

    /// Any size is laid out; it is for the caller to compare memorySize() with maxImageBytes.
    explicit Image(const ImageDescription& description);

    const ImageDescription& description() const { return description_; }

    /// `plane` is a plane aspect of a disjoint image, or zero for the whole image.
    uint64_t memorySize(VkImageAspectFlags plane = 0) const;
    void bind(std::byte* memory, VkImageAspectFlags plane = 0);

    /// Null unless the image is partially resident. Then its surfaces lie in these blocks, and it is not bound.
    const std::shared_ptr<BlockMap>& blockMap() const { return blockMap_; }

    VkSubresourceLayout subresourceLayout(const VkImageSubresource& subresource) const;

    /// From `firstLayer`, which for a 3D image is a slice, to the last.
    Surface surface(VkImageAspectFlagBits aspect, uint32_t level, uint32_t firstLayer = 0) const;

    /// What the sampler reads of a block-compressed image: a decoded copy, which also lies in the image's memory.
    /// A mutable image whose format has a twin of the other signedness has a copy for each, which `viewFormat` picks.
    Surface decodedSurface(uint32_t level, uint32_t firstLayer = 0, VkFormat viewFormat = VK_FORMAT_UNDEFINED) const;

    /// The texels that a view of one aspect sees. The surface's format is never compressed and has one aspect: it is
    /// the decoded copy for a compressed view, and counts blocks as texels for an uncompressed view of blocks.
    Surface viewSurface(VkFormat viewFormat, VkImageAspectFlagBits aspect, uint32_t level,
                        uint32_t firstLayer = 0) const;

    /// The compressed formats for which the image keeps a decoded copy.
    std::span<const VkFormat> decodedViews() const { return {decodedViews_.data(), decodedViewCount_}; }

private:
    /// The mip chain of one aspect, or of one decoded copy.
    struct Plane {
        VkFormat format = VK_FORMAT_UNDEFINED;
        VkExtent3D extent{};
        uint64_t offset = 0; ///< In the memory that it is bound to.
        uint64_t bytes = 0;
        std::byte* memory = nullptr;
        std::array<uint64_t, maxLevels> levelOffsets{};
    };

    void addPlane(VkFormat format, VkExtent3D extent);
    void addDecodedPlanes();
    uint32_t planeIndex(VkImageAspectFlags aspect) const;
    Surface planeSurface(const Plane& plane, uint32_t level, uint32_t firstLayer) const;

    ImageDescription description_;
    std::array<Plane, 3> planes_;
    uint32_t planeCount_ = 0;
    std::array<VkFormat, 2> decodedViews_{};
    uint32_t decodedViewCount_ = 0;
    std::shared_ptr<BlockMap> blockMap_;
};

} // namespace extrema::formats
