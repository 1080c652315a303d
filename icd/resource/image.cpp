#include "icd/resource/image.hpp"

#include "base/log.hpp"
#include "checks/images.hpp"
#include "device/limits.hpp"
#include "formats/sparse/block_map.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"
#include "icd/resource/memory.hpp"
#include "icd/resource/sparse_resource.hpp"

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

bool isSparse(const formats::Image& image) {
    return (image.description().flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) != 0 || image.blockMap();
}

void describeImageRequirements(const formats::Image& image, VkImageAspectFlags aspect,
                               VkMemoryRequirements2& requirements) {
    const uint64_t size = image.blockMap() ? image.blockMap()->blockCount() * formats::sparseBlockBytes
                                           : image.memorySize(disjointPlane(image, aspect));
    describeRequirements(size, requirements, isSparse(image));
}

std::vector<VkSparseImageMemoryRequirements> sparseRequirements(const formats::Image& image) {
    return image.blockMap() ? image.blockMap()->requirements() : std::vector<VkSparseImageMemoryRequirements>();
}

void describeSparseRequirements(const formats::Image& image, uint32_t* count, VkSparseImageMemoryRequirements2* all) {
    enumerate(sparseRequirements(image), count, all,
              [](auto& target, const auto& requirements) { target.memoryRequirements = requirements; });
}

void bindImage(const VkBindImageMemoryInfo& info) {
    Image& image = *from<Image>(info.image);
    if (image.sparse)
        throw Error("vkBindImageMemory: a sparse image is bound with vkQueueBindSparse");
    const auto* swapchain = static_cast<const VkBindImageMemorySwapchainInfoKHR*>(
        findStructure(info.pNext, VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR));
    if (swapchain && swapchain->swapchain) {
        image.bind(from<SwapchainBase>(swapchain->swapchain)->imageMemory(swapchain->imageIndex), nullptr);
    } else {
        const auto* planeInfo = findInChain<VkBindImagePlaneMemoryInfo>(info.pNext);
        const VkImageAspectFlags plane = planeInfo ? disjointPlane(image.storage, planeInfo->planeAspect) : 0;
        const Memory* memory = from<Memory>(info.memory);
        image.bind(memory->place(info.memoryOffset, image.storage.memorySize(plane)), memory, plane);
    }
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

void describeToChecks(const Device& device, const Image& image, const VkImageCreateInfo& info) {
    checks::Resource& resource = *image.tracked.operator->();
    resource.image = image.storage;
    resource.slicesAreLayers = (info.flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT) != 0 &&
                               device.extensions[static_cast<size_t>(device::Extension::KHR_maintenance9)];
    // Such an image may inherit its contents and its layout from another.
    const bool hasTwins = (info.flags & VK_IMAGE_CREATE_ALIAS_BIT) != 0 ||
                          findStructure(info.pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO) ||
                          findStructure(info.pNext, VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR);
    resource.isExternal =
        hasTwins || (info.flags & (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_DISJOINT_BIT));
    if (!hasTwins && !resource.slicesAreLayers)
        startLayouts(resource, info.initialLayout);
}

} // namespace

Image::Image(Device& device, const VkImageCreateInfo& info)
    : storage(describeImage(info)), usage(info.usage), tracked(device, checks::Resource::Kind::Image) {
    if (tracked)
        describeToChecks(device, *this, info);
    if (const auto* stencil = findInChain<VkImageStencilUsageCreateInfo>(info.pNext))
        usage |= stencil->stencilUsage;
    const std::shared_ptr<formats::BlockMap>& blocks = storage.blockMap();
    if (blocks && blocks->blockCount() > formats::maxSparseImageBytes / formats::sparseBlockBytes)
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    if (needsRows(info.flags, usage) && storage.memorySize() > formats::maxImageBytes)
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    if (blocks) {
        sparse = makeSparseTable(blocks);
    } else if (isSparse(storage)) {
        const auto range = std::make_shared<SparseRange>(storage.memorySize(), false);
        bind(range->data(), nullptr);
        sparse = range;
    }
    isBound = sparse != nullptr;
}

void Image::bind(std::byte* bytes, const Memory* allocation, VkImageAspectFlags plane) {
    storage.bind(bytes, plane);
    isBound = true;
    if (tracked)
        tracked->image->bind(bytes, plane);
    tracked.bind(bytes, storage.memorySize(plane), allocation ? &allocation->tracked : nullptr);
}

bool needsRows(VkImageCreateFlags flags, VkImageUsageFlags usage) {
    constexpr VkImageUsageFlags attachment = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                             VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT |
                                             VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
    return !(flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) || (usage & attachment);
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
    return create<Image>(device, callbacks, image, *from<Device>(device), *info);
}

void vkDestroyImage(VkDevice device, VkImage image, const VkAllocationCallbacks* callbacks) {
    destroy<Image>(device, image, callbacks);
}

void vkGetImageMemoryRequirements2(VkDevice, const VkImageMemoryRequirementsInfo2* info,
                                   VkMemoryRequirements2* requirements) {
    const formats::Image& image = from<Image>(info->image)->storage;
    const auto* plane = findInChain<VkImagePlaneMemoryRequirementsInfo>(info->pNext);
    describeImageRequirements(image, plane ? plane->planeAspect : 0, *requirements);
}

void vkGetImageMemoryRequirements(VkDevice, VkImage image, VkMemoryRequirements* requirements) {
    VkMemoryRequirements2 extended{};
    describeImageRequirements(from<Image>(image)->storage, 0, extended);
    *requirements = extended.memoryRequirements;
}

void vkGetDeviceImageMemoryRequirements(VkDevice, const VkDeviceImageMemoryRequirements* info,
                                        VkMemoryRequirements2* requirements) {
    const formats::Image image(describeImage(*info->pCreateInfo));
    describeImageRequirements(image, info->planeAspect, *requirements);
}

void vkGetImageSparseMemoryRequirements(VkDevice, VkImage image, uint32_t* count,
                                        VkSparseImageMemoryRequirements* all) {
    enumerate(sparseRequirements(from<Image>(image)->storage), count, all);
}

void vkGetImageSparseMemoryRequirements2(VkDevice, const VkImageSparseMemoryRequirementsInfo2* info, uint32_t* count,
                                         VkSparseImageMemoryRequirements2* all) {
    describeSparseRequirements(from<Image>(info->image)->storage, count, all);
}

void vkGetDeviceImageSparseMemoryRequirements(VkDevice, const VkDeviceImageMemoryRequirements* info, uint32_t* count,
                                              VkSparseImageMemoryRequirements2* all) {
    describeSparseRequirements(formats::Image(describeImage(*info->pCreateInfo)), count, all);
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
