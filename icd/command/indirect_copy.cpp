// VK_KHR_copy_memory_indirect. The parameters are read as the command runs, so that is when they are checked.
#include "icd/checks/declare.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/command/transfer.hpp"
#include "icd/resource/buffer.hpp"

namespace extrema::icd {
namespace {

/// `copy(executor, parameters)` runs for each. An error then says which it was.
template <class Parameters, class Copy>
void recordCopies(VkCommandBuffer commands, uint32_t count, const VkStridedDeviceAddressRangeKHR& range,
                  const char* command, Copy copy) {
    if (count == 0)
        return;
    const uint64_t stride = count > 1 ? range.stride : 0;
    if (range.size < sizeof(Parameters) || stride > (range.size - sizeof(Parameters)) / std::max(count - 1, 1U))
        throw Error(formatText("%s: the range is too short for the parameters of %u copies", command, count));
    const std::byte* table = addressBytes(range.address, (count - 1) * stride + sizeof(Parameters), command);
    declare(commands);
    record(commands, [=](Executor& executor) {
        for (uint32_t i = 0; i < count; i++) {
            executor.checkTimeout();
            noteParameters(executor, table + i * stride, sizeof(Parameters), VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR);
            try {
                copy(executor, readUnaligned<Parameters>(table + i * stride));
            } catch (const Error& error) {
                throw Error(formatText("%s, copy %u: %s", command, i, error.what()));
            }
        }
    });
}

/// Here a 3D image's slices are given as layers. They may be in the offset and the extent too, as for other copies.
transfer::ImageRegion regionOf(const formats::Image& image, const VkCopyMemoryToImageIndirectCommandKHR& copy) {
    const formats::ImageDescription& description = image.description();
    transfer::ImageRegion region{copy.imageSubresource, copy.imageOffset, copy.imageExtent};
    VkImageSubresourceLayers& layers = region.subresource;
    if (layers.mipLevel >= description.levels)
        throw Error(formatText("the image has no level %u", layers.mipLevel));
    const formats::Format& format = formats::describe(description.format);
    const VkImageAspectFlags planes = (VK_IMAGE_ASPECT_PLANE_0_BIT << format.planeCount) - VK_IMAGE_ASPECT_PLANE_0_BIT;
    if (!std::has_single_bit(layers.aspectMask) ||
        !(layers.aspectMask & (format.isMultiPlanar() ? planes : format.aspects)))
        throw Error(formatText("0x%x is not one aspect of the image", layers.aspectMask));
    if (std::max(copy.bufferRowLength, copy.bufferImageHeight) > INT32_MAX)
        throw Error("the row length or the image height is larger than any buffer");
    if (description.type != VK_IMAGE_TYPE_3D)
        return region;
    const uint32_t depth = std::max(description.extent.depth >> layers.mipLevel, 1U);
    if (layers.baseArrayLayer != 0)
        region.offset.z = static_cast<int32_t>(layers.baseArrayLayer);
    if (layers.layerCount == VK_REMAINING_ARRAY_LAYERS)
        region.extent.depth = depth - std::min(static_cast<uint32_t>(region.offset.z), depth);
    else if (layers.layerCount != 1)
        region.extent.depth = layers.layerCount;
    layers.baseArrayLayer = 0;
    layers.layerCount = 1;
    return region;
}

} // namespace

void vkCmdCopyMemoryIndirectKHR(VkCommandBuffer commands, const VkCopyMemoryIndirectInfoKHR* info) {
    using Parameters = VkCopyMemoryIndirectCommandKHR;
    recordCopies<Parameters>(
        commands, info->copyCount, info->copyAddressRange, __func__, [](Executor& executor, const Parameters& copy) {
            if (copy.size == 0)
                return;
            const std::byte* source = addressBytes(copy.srcAddress, copy.size, "the source");
            std::byte* target = addressBytes(copy.dstAddress, copy.size, "the destination");
            if (executor.checks)
                executor.checks->copy(VK_PIPELINE_STAGE_2_COPY_BIT, checks::Region::of(0, source, copy.size),
                                      checks::Region::of(0, target, copy.size));
            transfer::copyBytes(executor.pool, target, source, copy.size);
        });
}

void vkCmdCopyMemoryToImageIndirectKHR(VkCommandBuffer commands, const VkCopyMemoryToImageIndirectInfoKHR* info) {
    using Parameters = VkCopyMemoryToImageIndirectCommandKHR;
    const auto copyToImage = [image = storageOf(info->dstImage), handle = info->dstImage,
                              inLayout = info->dstImageLayout](Executor& executor, const Parameters& copy) {
        const transfer::MemoryLayout layout{copy.bufferRowLength, copy.bufferImageHeight};
        const transfer::ImageRegion region = regionOf(*image, copy);
        const std::byte* source = addressBytes(copy.srcAddress, spannedBytes(*image, layout, region), "the source");
        if (executor.checks)
            executor.checks->copy(VK_PIPELINE_STAGE_2_COPY_BIT, {0, rowsInMemory(*image, layout, region, source)},
                                  icd::regionOf(handle, inLayout, {region.subresource, region.offset, region.extent}));
        transfer::copyMemoryToImage(executor.pool, source, layout, *image, region);
    };
    recordCopies<Parameters>(commands, info->copyCount, info->copyAddressRange, __func__, copyToImage);
}

} // namespace extrema::icd
