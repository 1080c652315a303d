// Copies that the host makes without a queue. They use the calling thread alone, as the application expects.
#include <algorithm>
#include <span>

#include "base/cpu.hpp"
#include "icd/checks/host_images.hpp"
#include "icd/resource/image.hpp"
#include "transfer/transfer.hpp"

namespace extrema::icd {
namespace {

struct HostTransfer {
    FloatModeScope floatMode;
    ThreadPool pool{1};
};

} // namespace

VkResult vkCopyMemoryToImage(VkDevice, const VkCopyMemoryToImageInfo* info) {
    for (const VkMemoryToImageCopy& region : std::span(info->pRegions, info->regionCount))
        noteHostWrite(*from<Image>(info->dstImage), region.imageSubresource, region.imageOffset, region.imageExtent);
    HostTransfer transfer;
    for (const VkMemoryToImageCopy& region : std::span(info->pRegions, info->regionCount))
        transfer::copyMemoryToImage(transfer.pool, static_cast<const std::byte*>(region.pHostPointer),
                                    {region.memoryRowLength, region.memoryImageHeight},
                                    from<Image>(info->dstImage)->storage,
                                    {region.imageSubresource, region.imageOffset, region.imageExtent});
    return VK_SUCCESS;
}

VkResult vkCopyImageToMemory(VkDevice, const VkCopyImageToMemoryInfo* info) {
    HostTransfer transfer;
    for (const VkImageToMemoryCopy& region : std::span(info->pRegions, info->regionCount))
        transfer::copyImageToMemory(transfer.pool, from<Image>(info->srcImage)->storage,
                                    {region.imageSubresource, region.imageOffset, region.imageExtent},
                                    static_cast<std::byte*>(region.pHostPointer),
                                    {region.memoryRowLength, region.memoryImageHeight});
    return VK_SUCCESS;
}

VkResult vkCopyImageToImage(VkDevice, const VkCopyImageToImageInfo* info) {
    // The extent is in the source's texels, so all from the offset on counts as written.
    for (const VkImageCopy2& region : std::span(info->pRegions, info->regionCount))
        noteHostWrite(*from<Image>(info->dstImage), region.dstSubresource, region.dstOffset, {~0U, ~0U, ~0U});
    HostTransfer transfer;
    for (const VkImageCopy2& region : std::span(info->pRegions, info->regionCount))
        transfer::copyImage(transfer.pool, from<Image>(info->srcImage)->storage, from<Image>(info->dstImage)->storage,
                            region);
    return VK_SUCCESS;
}

VkResult vkTransitionImageLayout(VkDevice, uint32_t count, const VkHostImageLayoutTransitionInfo* transitions) {
    std::ranges::for_each(std::span(transitions, count), noteHostTransition);
    HostTransfer transfer;
    for (const VkHostImageLayoutTransitionInfo& transition : std::span(transitions, count))
        if (const Image& image = *from<Image>(transition.image); image.needsDecodingAfter(transition.oldLayout))
            transfer::decodeImage(transfer.pool, image.storage, transition.subresourceRange);
    return VK_SUCCESS;
}

} // namespace extrema::icd
