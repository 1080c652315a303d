// Transfer commands. Each is complete on return, uses the pool if it is big enough, and keeps the decoded copy of a
// compressed image up to date. Layer and level counts may be VK_REMAINING_*.
#pragma once

#include "base/thread_pool.hpp"
#include "formats/image.hpp"

namespace extrema::transfer {

/// The buffer or host side of a copy. Zero lengths mean tightly packed.
struct MemoryLayout {
    uint32_t rowLength = 0;
    uint32_t imageHeight = 0;
};

struct ImageRegion {
    VkImageSubresourceLayers subresource{};
    VkOffset3D offset{};
    VkExtent3D extent{};
};

void copyBytes(ThreadPool& pool, std::byte* destination, const std::byte* source, uint64_t size);
void fillWords(ThreadPool& pool, std::byte* destination, uint32_t word, uint64_t size);

void copyMemoryToImage(ThreadPool& pool, const std::byte* source, MemoryLayout layout,
                       const formats::Image& destination, const ImageRegion& region);
void copyImageToMemory(ThreadPool& pool, const formats::Image& source, const ImageRegion& region,
                       std::byte* destination, MemoryLayout layout);
void copyImage(ThreadPool& pool, const formats::Image& source, const formats::Image& destination,
               const VkImageCopy2& region);

/// Decodes a compressed image again, after something other than a transfer has written its blocks.
void decodeImage(ThreadPool& pool, const formats::Image& image, const VkImageSubresourceRange& range);

void clearImage(ThreadPool& pool, const formats::Image& image, const VkClearValue& value,
                const VkImageSubresourceRange& range);

void blitImage(ThreadPool& pool, const formats::Image& source, const formats::Image& destination,
               const VkImageBlit2& region, VkFilter filter);

struct ResolveModes {
    VkResolveModeFlagBits colorOrDepth = VK_RESOLVE_MODE_AVERAGE_BIT;
    VkResolveModeFlagBits stencil = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
    bool inLinearLight = true; ///< For an sRGB format.
};

void resolveImage(ThreadPool& pool, const formats::Image& source, const formats::Image& destination,
                  const VkImageResolve2& region, const ResolveModes& modes);

} // namespace extrema::transfer
