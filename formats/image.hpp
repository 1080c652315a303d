// Where an image's texels are. Every tiling is stored row by row, with a plane for each aspect and each sample.
#pragma once

#include <cstddef>
#include <cstdint>

#include "formats/format.hpp"

namespace extrema::formats {

constexpr uint32_t maxLevels = 15;

/// No image is larger, so that an offset within one fits a signed 32-bit lane.
constexpr uint64_t maxImageBytes = uint64_t{1} << 31;

/// One aspect of one mip level. Memory is there for the extent rounded up to 4x4 texels, so the rasterizer can read
/// and write whole blocks.
struct Surface {
    std::byte* data = nullptr;
    VkFormat format = VK_FORMAT_UNDEFINED; ///< Of this aspect alone.
    uint32_t width = 0;
    uint32_t height = 0;
    uint32_t layers = 1; ///< Array layers, or the slices of a 3D image.
    uint32_t samples = 1;
    uint32_t rowPitch = 0;
    uint32_t layerPitch = 0;
    uint32_t samplePitch = 0;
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

/// An image's layout, and the memory that it is bound to.
class Image {
public:
    static constexpr uint32_t alignment = 64;

    explicit Image(const ImageDescription& description);

    const ImageDescription& description() const { return description_; }

    /// `plane` is a plane aspect of a disjoint image, or zero for the whole image.
    uint64_t memorySize(VkImageAspectFlags plane = 0) const;
    void bind(std::byte* memory, VkImageAspectFlags plane = 0);

    VkSubresourceLayout subresourceLayout(const VkImageSubresource& subresource) const;

    /// From `firstLayer`, which for a 3D image is a slice, to the last.
    Surface surface(VkImageAspectFlagBits aspect, uint32_t level, uint32_t firstLayer = 0) const;

    /// What the sampler reads of a block-compressed image: a decoded copy, which also lies in the image's memory.
    Surface decodedSurface(uint32_t level, uint32_t firstLayer = 0) const;

private:
    ImageDescription description_;
};

} // namespace extrema::formats
