#include "icd/resource/image.hpp"

#include "base/log.hpp"
#include "device/limits.hpp"
#include "icd/core/chain.hpp"
#include "icd/resource/memory.hpp"

namespace extrema::icd {
namespace {

formats::ImageDescription describeImage(const VkImageCreateInfo& info) {
    const auto within = [](uint32_t value, uint32_t highest) { return value >= 1 && value <= highest; };
    if (!within(info.extent.width, device::maxImageDimension) ||
        !within(info.extent.height, device::maxImageDimension) ||
        !within(info.extent.depth, device::maxImageDimension3D) || !within(info.mipLevels, formats::maxLevels) ||
        !within(info.arrayLayers, device::maxImageLayers))
        throw Error(formatText("an image of %ux%ux%u texels, %u levels and %u layers is outside the device's limits",
                               info.extent.width, info.extent.height, info.extent.depth, info.mipLevels,
                               info.arrayLayers));
    return {info.format, info.imageType, info.tiling,      info.flags,
            info.extent, info.mipLevels, info.arrayLayers, static_cast<uint32_t>(info.samples)};
}

/// The plane that is bound on its own, or zero.
VkImageAspectFlags disjointPlane(const formats::Image& image, VkImageAspectFlags aspect) {
    const formats::ImageDescription& description = image.description();
    const bool disjoint = description.flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    return disjoint && formats::describe(description.format).isMultiPlanar() ? aspect : 0;
}

void bindImage(const VkBindImageMemoryInfo& info) {
    Image& image = *from<Image>(info.image);
    const auto* swapchain = static_cast<const VkBindImageMemorySwapchainInfoKHR*>(
        findStructure(info.pNext, VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR));
    if (swapchain && swapchain->swapchain) {
        image.storage.bind(from<SwapchainBase>(swapchain->swapchain)->imageMemory(swapchain->imageIndex));
    } else {
        const auto* planeInfo = findInChain<VkBindImagePlaneMemoryInfo>(info.pNext);
        const VkImageAspectFlags plane = planeInfo ? disjointPlane(image.storage, planeInfo->planeAspect) : 0;
        image.storage.bind(from<Memory>(info.memory)->place(info.memoryOffset, image.storage.memorySize(plane)), plane);
    }
    image.isBound = true;
}

/// Host copies that ask for the image's own layout get tightly packed rows, like any other.
uint64_t packedSize(const formats::Image& image, const VkImageSubresource& subresource) {
    const formats::ImageDescription& description = image.description();
    const formats::Surface surface =
        image.surface(static_cast<VkImageAspectFlagBits>(subresource.aspectMask), subresource.mipLevel);
    const formats::Format& format = formats::describe(surface.format);
    return uint64_t{format.blockBytes} * divideRoundingUp(surface.width, format.blockWidth) *
           divideRoundingUp(surface.height, format.blockHeight) *
           std::max(description.extent.depth >> subresource.mipLevel, 1U);
}

void describeSubresource(const formats::Image& image, const VkImageSubresource2& subresource,
                         VkSubresourceLayout2& layout) {
    layout.subresourceLayout = image.subresourceLayout(subresource.imageSubresource);
    if (auto* hostCopy = findOutput<VkSubresourceHostMemcpySize>(layout.pNext))
        hostCopy->size = packedSize(image, subresource.imageSubresource);
}

} // namespace

Image::Image(const VkImageCreateInfo& info) : storage(describeImage(info)), usage(info.usage) {
    if (const auto* stencil = findInChain<VkImageStencilUsageCreateInfo>(info.pNext))
        usage |= stencil->stencilUsage;
    if (storage.memorySize() > formats::maxImageBytes)
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
}

bool Image::needsDecodingAfter(VkImageLayout oldLayout) const {
    return !storage.decodedViews().empty() &&
           (oldLayout == VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT || oldLayout == VK_IMAGE_LAYOUT_PREINITIALIZED);
}

VkImageSubresourceRange Image::resolve(VkImageSubresourceRange range) const {
    if (range.levelCount == VK_REMAINING_MIP_LEVELS)
        range.levelCount = storage.description().levels - range.baseMipLevel;
    if (range.layerCount == VK_REMAINING_ARRAY_LAYERS)
        range.layerCount = storage.description().layers - range.baseArrayLayer;
    return range;
}

VkResult vkCreateImage(VkDevice device, const VkImageCreateInfo* info, const VkAllocationCallbacks* callbacks,
                       VkImage* image) {
    return create<Image>(device, callbacks, image, *info);
}

void vkDestroyImage(VkDevice device, VkImage image, const VkAllocationCallbacks* callbacks) {
    destroy<Image>(device, image, callbacks);
}

void vkGetImageMemoryRequirements2(VkDevice, const VkImageMemoryRequirementsInfo2* info,
                                   VkMemoryRequirements2* requirements) {
    const formats::Image& image = from<Image>(info->image)->storage;
    const auto* plane = findInChain<VkImagePlaneMemoryRequirementsInfo>(info->pNext);
    describeRequirements(image.memorySize(plane ? disjointPlane(image, plane->planeAspect) : 0), *requirements);
}

void vkGetImageMemoryRequirements(VkDevice, VkImage image, VkMemoryRequirements* requirements) {
    VkMemoryRequirements2 extended{};
    describeRequirements(from<Image>(image)->storage.memorySize(), extended);
    *requirements = extended.memoryRequirements;
}

void vkGetDeviceImageMemoryRequirements(VkDevice, const VkDeviceImageMemoryRequirements* info,
                                        VkMemoryRequirements2* requirements) {
    const formats::Image image(describeImage(*info->pCreateInfo));
    describeRequirements(image.memorySize(disjointPlane(image, info->planeAspect)), *requirements);
}

void vkGetImageSparseMemoryRequirements(VkDevice, VkImage, uint32_t* count, VkSparseImageMemoryRequirements*) {
    *count = 0;
}

void vkGetImageSparseMemoryRequirements2(VkDevice, const VkImageSparseMemoryRequirementsInfo2*, uint32_t* count,
                                         VkSparseImageMemoryRequirements2*) {
    *count = 0;
}

void vkGetDeviceImageSparseMemoryRequirements(VkDevice, const VkDeviceImageMemoryRequirements*, uint32_t* count,
                                              VkSparseImageMemoryRequirements2*) {
    *count = 0;
}

VkResult vkBindImageMemory2(VkDevice, uint32_t count, const VkBindImageMemoryInfo* infos) {
    return bindAll(std::span(infos, count), bindImage);
}

VkResult vkBindImageMemory(VkDevice, VkImage image, VkDeviceMemory memory, VkDeviceSize offset) {
    bindImage({.image = image, .memory = memory, .memoryOffset = offset});
    return VK_SUCCESS;
}

void vkGetImageSubresourceLayout(VkDevice, VkImage image, const VkImageSubresource* subresource,
                                 VkSubresourceLayout* layout) {
    *layout = from<Image>(image)->storage.subresourceLayout(*subresource);
}

void vkGetImageSubresourceLayout2(VkDevice, VkImage image, const VkImageSubresource2* subresource,
                                  VkSubresourceLayout2* layout) {
    describeSubresource(from<Image>(image)->storage, *subresource, *layout);
}

void vkGetDeviceImageSubresourceLayout(VkDevice, const VkDeviceImageSubresourceInfo* info,
                                       VkSubresourceLayout2* layout) {
    describeSubresource(formats::Image(describeImage(*info->pCreateInfo)), *info->pSubresource, *layout);
}

} // namespace extrema::icd
