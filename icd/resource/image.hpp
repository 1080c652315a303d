#pragma once

#include "formats/image.hpp"
#include "icd/checks/tracked.hpp"
#include "icd/core/object.hpp"
#include "icd/descriptor/view_lease.hpp"

namespace extrema::icd {

class Memory;
class SparseResource;

struct Image : ObjectOf<VkImage> {
    Image(Device& device, const VkImageCreateInfo& info);

    /// `allocation` is null for memory of a swapchain or of a sparse image. `plane` is as in formats::Image.
    void bind(std::byte* bytes, const Memory* allocation, VkImageAspectFlags plane = 0);

    /// Whether a compressed image in this layout has blocks that its decoded copy does not show yet.
    bool needsDecodingAfter(VkImageLayout oldLayout) const;

    /// With no VK_REMAINING_* counts.
    VkImageSubresourceRange resolve(VkImageSubresourceRange range) const;

    formats::Image storage;
    VkImageUsageFlags usage; ///< Of all aspects.
    bool isBound = false;    ///< A sparse image is from the start.
    std::shared_ptr<SparseResource> sparse;
    Tracked tracked;
    HeapViews heapViews;
};

/// Whether the texels are ever stored row by row, which formats::maxImageBytes limits. A partially resident image
/// needs that only to be rendered to.
bool needsRows(VkImageCreateFlags flags, VkImageUsageFlags usage);

/// What vkBindImageMemory2 needs of a swapchain.
struct SwapchainBase : ObjectOf<VkSwapchainKHR> {
    virtual ~SwapchainBase() = default;
    virtual std::byte* imageMemory(uint32_t index) = 0;
};

} // namespace extrema::icd
