// Copies, clears, blits and resolves. The two forms of a region have the same members, so one template reads both.
#include "icd/command/transfer.hpp"

#include "base/log.hpp"
#include "icd/command/rendering.hpp"
#include "icd/core/chain.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image.hpp"

namespace extrema::icd {
namespace {

template <class Region>
void copyBuffer(VkCommandBuffer commands, VkBuffer source, VkBuffer destination, std::span<const Region> regions) {
    for (const Region& region : regions) {
        const std::byte* from = bufferBytes(source, region.srcOffset, region.size, "vkCmdCopyBuffer");
        std::byte* to = bufferBytes(destination, region.dstOffset, region.size, "vkCmdCopyBuffer");
        record(commands,
               [=, size = region.size](Executor& executor) { transfer::copyBytes(executor.pool, to, from, size); });
    }
}

enum class Direction : uint8_t { ToImage, ToBuffer };

template <class Region>
void copyWithBuffer(VkCommandBuffer commands, Direction direction, VkBuffer buffer, VkImage handle,
                    std::span<const Region> regions) {
    const formats::Image* image = storageOf(handle);
    const char* command = direction == Direction::ToImage ? "vkCmdCopyBufferToImage" : "vkCmdCopyImageToBuffer";
    for (const Region& copy : regions) {
        const transfer::MemoryLayout layout{copy.bufferRowLength, copy.bufferImageHeight};
        const transfer::ImageRegion region{copy.imageSubresource, copy.imageOffset, copy.imageExtent};
        std::byte* memory = bufferBytes(buffer, copy.bufferOffset, spannedBytes(*image, layout, region), command);
        record(commands, [=](Executor& executor) {
            if (direction == Direction::ToImage)
                transfer::copyMemoryToImage(executor.pool, memory, layout, *image, region);
            else
                transfer::copyImageToMemory(executor.pool, *image, region, memory, layout);
        });
    }
}

template <class Region>
void copyImage(VkCommandBuffer commands, VkImage source, VkImage destination, std::span<const Region> regions) {
    for (const Region& r : regions) {
        const VkImageCopy2 region{{}, nullptr, r.srcSubresource, r.srcOffset, r.dstSubresource, r.dstOffset, r.extent};
        record(commands, [=, from = storageOf(source), to = storageOf(destination)](Executor& executor) {
            transfer::copyImage(executor.pool, *from, *to, region);
        });
    }
}

template <class Region>
void blitImage(VkCommandBuffer commands, VkImage source, VkImage destination, std::span<const Region> regions,
               VkFilter filter) {
    for (const Region& r : regions) {
        const VkImageBlit2 region{.srcSubresource = r.srcSubresource,
                                  .srcOffsets = {r.srcOffsets[0], r.srcOffsets[1]},
                                  .dstSubresource = r.dstSubresource,
                                  .dstOffsets = {r.dstOffsets[0], r.dstOffsets[1]}};
        record(commands, [=, from = storageOf(source), to = storageOf(destination)](Executor& executor) {
            transfer::blitImage(executor.pool, *from, *to, region, filter);
        });
    }
}

transfer::ResolveModes resolveModes(VkImage source, const VkResolveImageModeInfoKHR* info) {
    if (info)
        return {info->resolveMode, info->stencilResolveMode,
                resolvesInLinearLight(info->flags & VK_RESOLVE_IMAGE_SKIP_TRANSFER_FUNCTION_BIT_KHR,
                                      info->flags & VK_RESOLVE_IMAGE_ENABLE_TRANSFER_FUNCTION_BIT_KHR)};
    const bool isInteger = formats::describe(storageOf(source)->description().format).isInteger();
    return {.colorOrDepth = isInteger ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT,
            .inLinearLight = resolvesInLinearLight(false, false)};
}

template <class Region>
void resolveImage(VkCommandBuffer commands, VkImage source, VkImage destination, std::span<const Region> regions,
                  const VkResolveImageModeInfoKHR* modeInfo) {
    const transfer::ResolveModes modes = resolveModes(source, modeInfo);
    for (const Region& r : regions) {
        const VkImageResolve2 region{{},          nullptr, r.srcSubresource, r.srcOffset, r.dstSubresource,
                                     r.dstOffset, r.extent};
        record(commands, [=, from = storageOf(source), to = storageOf(destination)](Executor& executor) {
            transfer::resolveImage(executor.pool, *from, *to, region, modes);
        });
    }
}

void clearImage(VkCommandBuffer commands, VkImage handle, const VkClearValue& value,
                std::span<const VkImageSubresourceRange> ranges) {
    for (const VkImageSubresourceRange& range : ranges)
        record(commands, [=, image = storageOf(handle)](Executor& executor) {
            transfer::clearImage(executor.pool, *image, value, range);
        });
}

} // namespace

const formats::Image* storageOf(VkImage handle) {
    const Image& image = *from<Image>(handle);
    if (!image.isBound)
        throw Error("a transfer command uses an image that has no memory");
    return &image.storage;
}

uint64_t spannedBytes(const formats::Image& image, transfer::MemoryLayout layout, const transfer::ImageRegion& region) {
    const VkImageSubresourceLayers& subresource = region.subresource;
    const formats::Format& format = formats::describe(
        formats::aspectFormat(image.description().format, static_cast<VkImageAspectFlagBits>(subresource.aspectMask)));
    const uint32_t layers = std::min(subresource.layerCount, image.description().layers - subresource.baseArrayLayer);
    const auto columns = [&](uint64_t texels) { return divideRoundingUp(texels, format.blockWidth); };
    const auto rows = [&](uint64_t texels) { return divideRoundingUp(texels, format.blockHeight); };
    const VkExtent3D& extent = region.extent;
    const uint64_t slices = uint64_t{layers} * extent.depth;
    if (slices == 0 || extent.width == 0 || extent.height == 0)
        return 0;
    const uint64_t lastRow = (slices - 1) * rows(std::max(layout.imageHeight, extent.height)) + rows(extent.height) - 1;
    return (lastRow * columns(std::max(layout.rowLength, extent.width)) + columns(extent.width)) * format.blockBytes;
}

void vkCmdCopyBuffer(VkCommandBuffer commands, VkBuffer source, VkBuffer destination, uint32_t count,
                     const VkBufferCopy* regions) {
    copyBuffer(commands, source, destination, std::span(regions, count));
}

void vkCmdCopyBuffer2(VkCommandBuffer commands, const VkCopyBufferInfo2* info) {
    copyBuffer(commands, info->srcBuffer, info->dstBuffer, std::span(info->pRegions, info->regionCount));
}

void vkCmdUpdateBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                       const void* data) {
    std::byte* destination = bufferBytes(buffer, offset, size, __func__);
    const auto bytes = from<CommandBuffer>(commands)->keep(static_cast<const std::byte*>(data), size);
    record(commands, [=](Executor&) { std::copy(bytes.begin(), bytes.end(), destination); });
}

void vkCmdFillBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t word) {
    if (size == VK_WHOLE_SIZE)
        size = bufferRange(buffer, offset).size() / sizeof word * sizeof word;
    std::byte* destination = bufferBytes(buffer, offset, size, __func__);
    record(commands, [=](Executor& executor) { transfer::fillWords(executor.pool, destination, word, size); });
}

void vkCmdCopyBufferToImage(VkCommandBuffer commands, VkBuffer buffer, VkImage image, VkImageLayout, uint32_t count,
                            const VkBufferImageCopy* regions) {
    copyWithBuffer(commands, Direction::ToImage, buffer, image, std::span(regions, count));
}

void vkCmdCopyBufferToImage2(VkCommandBuffer commands, const VkCopyBufferToImageInfo2* info) {
    copyWithBuffer(commands, Direction::ToImage, info->srcBuffer, info->dstImage,
                   std::span(info->pRegions, info->regionCount));
}

void vkCmdCopyImageToBuffer(VkCommandBuffer commands, VkImage image, VkImageLayout, VkBuffer buffer, uint32_t count,
                            const VkBufferImageCopy* regions) {
    copyWithBuffer(commands, Direction::ToBuffer, buffer, image, std::span(regions, count));
}

void vkCmdCopyImageToBuffer2(VkCommandBuffer commands, const VkCopyImageToBufferInfo2* info) {
    copyWithBuffer(commands, Direction::ToBuffer, info->dstBuffer, info->srcImage,
                   std::span(info->pRegions, info->regionCount));
}

void vkCmdCopyImage(VkCommandBuffer commands, VkImage source, VkImageLayout, VkImage destination, VkImageLayout,
                    uint32_t count, const VkImageCopy* regions) {
    copyImage(commands, source, destination, std::span(regions, count));
}

void vkCmdCopyImage2(VkCommandBuffer commands, const VkCopyImageInfo2* info) {
    copyImage(commands, info->srcImage, info->dstImage, std::span(info->pRegions, info->regionCount));
}

void vkCmdBlitImage(VkCommandBuffer commands, VkImage source, VkImageLayout, VkImage destination, VkImageLayout,
                    uint32_t count, const VkImageBlit* regions, VkFilter filter) {
    blitImage(commands, source, destination, std::span(regions, count), filter);
}

void vkCmdBlitImage2(VkCommandBuffer commands, const VkBlitImageInfo2* info) {
    blitImage(commands, info->srcImage, info->dstImage, std::span(info->pRegions, info->regionCount), info->filter);
}

void vkCmdResolveImage(VkCommandBuffer commands, VkImage source, VkImageLayout, VkImage destination, VkImageLayout,
                       uint32_t count, const VkImageResolve* regions) {
    resolveImage(commands, source, destination, std::span(regions, count), nullptr);
}

void vkCmdResolveImage2(VkCommandBuffer commands, const VkResolveImageInfo2* info) {
    resolveImage(commands, info->srcImage, info->dstImage, std::span(info->pRegions, info->regionCount),
                 findInChain<VkResolveImageModeInfoKHR>(info->pNext));
}

void vkCmdClearColorImage(VkCommandBuffer commands, VkImage image, VkImageLayout, const VkClearColorValue* color,
                          uint32_t count, const VkImageSubresourceRange* ranges) {
    clearImage(commands, image, {.color = *color}, {ranges, count});
}

void vkCmdClearDepthStencilImage(VkCommandBuffer commands, VkImage image, VkImageLayout,
                                 const VkClearDepthStencilValue* value, uint32_t count,
                                 const VkImageSubresourceRange* ranges) {
    clearImage(commands, image, {.depthStencil = *value}, {ranges, count});
}

} // namespace extrema::icd
