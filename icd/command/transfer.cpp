// Copies, clears, blits and resolves. The two forms of a region have the same members, so one template reads both.
#include "icd/command/transfer.hpp"

#include "base/log.hpp"
#include "icd/checks/declare.hpp"
#include "icd/command/rendering.hpp"
#include "icd/core/chain.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image.hpp"

namespace extrema::icd {
namespace {

/// An image, with the layout that a command says that it is in.
struct InLayout {
    VkImage image;
    VkImageLayout layout;

    checks::Region region(const checks::Box& box) const { return regionOf(image, layout, box); }
};

void declareCopy(VkCommandBuffer commands, VkPipelineStageFlags2 stage, const checks::Region& source,
                 const checks::Region& destination) {
    declare(commands, [=](checks::QueueChecks& checks) { checks.copy(stage, source, destination); });
}

void declareClear(VkCommandBuffer commands, const checks::Region& region) {
    declare(commands, [=](checks::QueueChecks& checks) {
        checks.access(checks::Use::writing(VK_PIPELINE_STAGE_2_CLEAR_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT), "", region);
    });
}

checks::Box boxBetween(const VkImageSubresourceLayers& subresource, const VkOffset3D (&corners)[2]) {
    const auto extent = [&](int32_t VkOffset3D::*axis) {
        return static_cast<uint32_t>(std::abs(int64_t{corners[0].*axis} - corners[1].*axis));
    };
    const auto start = [&](int32_t VkOffset3D::*axis) { return std::min(corners[0].*axis, corners[1].*axis); };
    return {subresource,
            {start(&VkOffset3D::x), start(&VkOffset3D::y), start(&VkOffset3D::z)},
            {extent(&VkOffset3D::x), extent(&VkOffset3D::y), extent(&VkOffset3D::z)}};
}

const formats::Format& aspectFormatOf(const formats::Image& image, const VkImageSubresourceLayers& subresource) {
    return formats::describe(
        formats::aspectFormat(image.description().format, static_cast<VkImageAspectFlagBits>(subresource.aspectMask)));
}

/// A copy's extent is in the texels of its source.
void declareImageCopy(VkCommandBuffer commands, InLayout source, InLayout destination, const VkImageCopy2& region) {
    const formats::Format& read = aspectFormatOf(*storageOf(source.image), region.srcSubresource);
    const formats::Format& written = aspectFormatOf(*storageOf(destination.image), region.dstSubresource);
    const VkExtent3D extent{divideRoundingUp(region.extent.width, read.blockWidth) * written.blockWidth,
                            divideRoundingUp(region.extent.height, read.blockHeight) * written.blockHeight,
                            region.extent.depth};
    declareCopy(commands, VK_PIPELINE_STAGE_2_COPY_BIT,
                source.region({region.srcSubresource, region.srcOffset, region.extent}),
                destination.region({region.dstSubresource, region.dstOffset, extent}));
}

template <class Region>
void copyBuffer(VkCommandBuffer commands, VkBuffer source, VkBuffer destination, std::span<const Region> regions) {
    for (const Region& region : regions) {
        const std::byte* from = bufferBytes(source, region.srcOffset, region.size, "vkCmdCopyBuffer");
        std::byte* to = bufferBytes(destination, region.dstOffset, region.size, "vkCmdCopyBuffer");
        declareCopy(commands, VK_PIPELINE_STAGE_2_COPY_BIT, regionOf(source, from, region.size),
                    regionOf(destination, to, region.size));
        record(commands,
               [=, size = region.size](Executor& executor) { transfer::copyBytes(executor.pool, to, from, size); });
    }
}

enum class Direction : uint8_t { ToImage, ToBuffer };

template <class Region>
void copyWithBuffer(VkCommandBuffer commands, Direction direction, VkBuffer buffer, InLayout handle,
                    std::span<const Region> regions) {
    const formats::Image* image = storageOf(handle.image);
    const char* command = direction == Direction::ToImage ? "vkCmdCopyBufferToImage" : "vkCmdCopyImageToBuffer";
    for (const Region& copy : regions) {
        const transfer::MemoryLayout layout{copy.bufferRowLength, copy.bufferImageHeight};
        const transfer::ImageRegion region{copy.imageSubresource, copy.imageOffset, copy.imageExtent};
        std::byte* memory = bufferBytes(buffer, copy.bufferOffset, spannedBytes(*image, layout, region), command);
        checks::Region bytes = regionOf(buffer, memory, 0);
        bytes.rows = rowsInMemory(*image, layout, region, memory);
        const checks::Region texels = handle.region({region.subresource, region.offset, region.extent});
        declareCopy(commands, VK_PIPELINE_STAGE_2_COPY_BIT, direction == Direction::ToImage ? bytes : texels,
                    direction == Direction::ToImage ? texels : bytes);
        record(commands, [=](Executor& executor) {
            if (direction == Direction::ToImage)
                transfer::copyMemoryToImage(executor.pool, memory, layout, *image, region);
            else
                transfer::copyImageToMemory(executor.pool, *image, region, memory, layout);
        });
    }
}

template <class Region>
void copyImage(VkCommandBuffer commands, InLayout source, InLayout destination, std::span<const Region> regions) {
    for (const Region& r : regions) {
        const VkImageCopy2 region{{}, nullptr, r.srcSubresource, r.srcOffset, r.dstSubresource, r.dstOffset, r.extent};
        if (from<CommandBuffer>(commands)->isChecked)
            declareImageCopy(commands, source, destination, region);
        record(commands, [=, from = storageOf(source.image), to = storageOf(destination.image)](Executor& executor) {
            transfer::copyImage(executor.pool, *from, *to, region);
        });
    }
}

template <class Region>
void blitImage(VkCommandBuffer commands, InLayout source, InLayout destination, std::span<const Region> regions,
               VkFilter filter) {
    for (const Region& r : regions) {
        const VkImageBlit2 region{.srcSubresource = r.srcSubresource,
                                  .srcOffsets = {r.srcOffsets[0], r.srcOffsets[1]},
                                  .dstSubresource = r.dstSubresource,
                                  .dstOffsets = {r.dstOffsets[0], r.dstOffsets[1]}};
        declareCopy(commands, VK_PIPELINE_STAGE_2_BLIT_BIT, source.region(boxBetween(r.srcSubresource, r.srcOffsets)),
                    destination.region(boxBetween(r.dstSubresource, r.dstOffsets)));
        record(commands, [=, from = storageOf(source.image), to = storageOf(destination.image)](Executor& executor) {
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
void resolveImage(VkCommandBuffer commands, InLayout source, InLayout destination, std::span<const Region> regions,
                  const VkResolveImageModeInfoKHR* modeInfo) {
    const transfer::ResolveModes modes = resolveModes(source.image, modeInfo);
    for (const Region& r : regions) {
        const VkImageResolve2 region{{},          nullptr, r.srcSubresource, r.srcOffset, r.dstSubresource,
                                     r.dstOffset, r.extent};
        declareCopy(commands, VK_PIPELINE_STAGE_2_RESOLVE_BIT, source.region({r.srcSubresource, r.srcOffset, r.extent}),
                    destination.region({r.dstSubresource, r.dstOffset, r.extent}));
        record(commands, [=, from = storageOf(source.image), to = storageOf(destination.image)](Executor& executor) {
            transfer::resolveImage(executor.pool, *from, *to, region, modes);
        });
    }
}

void clearImage(VkCommandBuffer commands, InLayout handle, const VkClearValue& value,
                std::span<const VkImageSubresourceRange> ranges) {
    for (const VkImageSubresourceRange& range : ranges) {
        const formats::Image* image = storageOf(handle.image);
        for (uint32_t level = range.baseMipLevel;
             level < image->description().levels && level - range.baseMipLevel < range.levelCount; ++level)
            declareClear(commands, handle.region({{range.aspectMask, level, range.baseArrayLayer, range.layerCount}}));
        record(commands, [=](Executor& executor) { transfer::clearImage(executor.pool, *image, value, range); });
    }
}

} // namespace

const formats::Image* storageOf(VkImage handle) {
    const Image& image = *from<Image>(handle);
    if (!image.isBound)
        throw Error("a transfer command uses an image that has no memory");
    return &image.storage;
}

checks::Rows rowsInMemory(const formats::Image& image, transfer::MemoryLayout layout,
                          const transfer::ImageRegion& region, const void* memory) {
    const VkImageSubresourceLayers& subresource = region.subresource;
    const formats::Format& format = aspectFormatOf(image, subresource);
    const uint32_t layers = std::min(subresource.layerCount, image.description().layers - subresource.baseArrayLayer);
    const auto bytes = [&](uint64_t texels) { return divideRoundingUp(texels, format.blockWidth) * format.blockBytes; };
    const auto rows = [&](uint64_t texels) { return divideRoundingUp(texels, format.blockHeight); };
    const VkExtent3D& extent = region.extent;
    const uint64_t rowPitch = bytes(std::max(layout.rowLength, extent.width));
    return {reinterpret_cast<uintptr_t>(memory),
            bytes(extent.width),
            rows(extent.height),
            rowPitch,
            uint64_t{layers} * extent.depth,
            rows(std::max(layout.imageHeight, extent.height)) * rowPitch};
}

uint64_t spannedBytes(const formats::Image& image, transfer::MemoryLayout layout, const transfer::ImageRegion& region) {
    const checks::Rows rows = rowsInMemory(image, layout, region, nullptr);
    return rows.slices == 0 || rows.rows == 0 || rows.rowBytes == 0
               ? 0
               : rows.row(rows.slices * rows.rows - 1) + rows.rowBytes;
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
    declareClear(commands, regionOf(buffer, destination, size));
    const auto bytes = from<CommandBuffer>(commands)->keep(static_cast<const std::byte*>(data), size);
    record(commands, [=](Executor&) { std::copy(bytes.begin(), bytes.end(), destination); });
}

void vkCmdFillBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t word) {
    if (size == VK_WHOLE_SIZE)
        size = bufferRange(buffer, offset).size() / sizeof word * sizeof word;
    std::byte* destination = bufferBytes(buffer, offset, size, __func__);
    declareClear(commands, regionOf(buffer, destination, size));
    record(commands, [=](Executor& executor) { transfer::fillWords(executor.pool, destination, word, size); });
}

void vkCmdCopyBufferToImage(VkCommandBuffer commands, VkBuffer buffer, VkImage image, VkImageLayout layout,
                            uint32_t count, const VkBufferImageCopy* regions) {
    copyWithBuffer(commands, Direction::ToImage, buffer, {image, layout}, std::span(regions, count));
}

void vkCmdCopyBufferToImage2(VkCommandBuffer commands, const VkCopyBufferToImageInfo2* info) {
    copyWithBuffer(commands, Direction::ToImage, info->srcBuffer, {info->dstImage, info->dstImageLayout},
                   std::span(info->pRegions, info->regionCount));
}

void vkCmdCopyImageToBuffer(VkCommandBuffer commands, VkImage image, VkImageLayout layout, VkBuffer buffer,
                            uint32_t count, const VkBufferImageCopy* regions) {
    copyWithBuffer(commands, Direction::ToBuffer, buffer, {image, layout}, std::span(regions, count));
}

void vkCmdCopyImageToBuffer2(VkCommandBuffer commands, const VkCopyImageToBufferInfo2* info) {
    copyWithBuffer(commands, Direction::ToBuffer, info->dstBuffer, {info->srcImage, info->srcImageLayout},
                   std::span(info->pRegions, info->regionCount));
}

void vkCmdCopyImage(VkCommandBuffer commands, VkImage source, VkImageLayout sourceLayout, VkImage destination,
                    VkImageLayout destinationLayout, uint32_t count, const VkImageCopy* regions) {
    copyImage(commands, {source, sourceLayout}, {destination, destinationLayout}, std::span(regions, count));
}

void vkCmdCopyImage2(VkCommandBuffer commands, const VkCopyImageInfo2* info) {
    copyImage(commands, {info->srcImage, info->srcImageLayout}, {info->dstImage, info->dstImageLayout},
              std::span(info->pRegions, info->regionCount));
}

void vkCmdBlitImage(VkCommandBuffer commands, VkImage source, VkImageLayout sourceLayout, VkImage destination,
                    VkImageLayout destinationLayout, uint32_t count, const VkImageBlit* regions, VkFilter filter) {
    blitImage(commands, {source, sourceLayout}, {destination, destinationLayout}, std::span(regions, count), filter);
}

void vkCmdBlitImage2(VkCommandBuffer commands, const VkBlitImageInfo2* info) {
    blitImage(commands, {info->srcImage, info->srcImageLayout}, {info->dstImage, info->dstImageLayout},
              std::span(info->pRegions, info->regionCount), info->filter);
}

void vkCmdResolveImage(VkCommandBuffer commands, VkImage source, VkImageLayout sourceLayout, VkImage destination,
                       VkImageLayout destinationLayout, uint32_t count, const VkImageResolve* regions) {
    resolveImage(commands, {source, sourceLayout}, {destination, destinationLayout}, std::span(regions, count),
                 nullptr);
}

void vkCmdResolveImage2(VkCommandBuffer commands, const VkResolveImageInfo2* info) {
    resolveImage(commands, {info->srcImage, info->srcImageLayout}, {info->dstImage, info->dstImageLayout},
                 std::span(info->pRegions, info->regionCount), findInChain<VkResolveImageModeInfoKHR>(info->pNext));
}

void vkCmdClearColorImage(VkCommandBuffer commands, VkImage image, VkImageLayout layout, const VkClearColorValue* color,
                          uint32_t count, const VkImageSubresourceRange* ranges) {
    clearImage(commands, {image, layout}, {.color = *color}, {ranges, count});
}

void vkCmdClearDepthStencilImage(VkCommandBuffer commands, VkImage image, VkImageLayout layout,
                                 const VkClearDepthStencilValue* value, uint32_t count,
                                 const VkImageSubresourceRange* ranges) {
    clearImage(commands, {image, layout}, {.depthStencil = *value}, {ranges, count});
}

} // namespace extrema::icd
