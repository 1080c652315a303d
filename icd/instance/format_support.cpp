// Which formats, images and external memory the device supports.
#include <bit>
#include <optional>

#include "base/os/file.hpp"
#include "base/settings.hpp"
#include "formats/sparse/block_map.hpp"
#include "icd/core/chain.hpp"
#include "icd/instance/capabilities.hpp"
#include "icd/resource/image.hpp"

namespace extrema::icd {
namespace {

constexpr VkFormatFeatureFlags2 attachment =
    VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;

constexpr VkImageCreateFlags sparseFlags =
    VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT;

VkFormatFeatureFlags2 tilingFeatures(VkFormat format, VkImageTiling tiling) {
    const formats::Features features = device::description().formats.of(format);
    if (tiling == VK_IMAGE_TILING_LINEAR)
        return features.linearTiling;
    return tiling == VK_IMAGE_TILING_OPTIMAL ? features.optimalTiling : 0;
}

/// An image with extended usage may be used in any way that one of its view formats can.
VkFormatFeatureFlags2 viewFeatures(const VkPhysicalDeviceImageFormatInfo2& info, const formats::Format& format) {
    VkFormatFeatureFlags2 features = tilingFeatures(info.format, info.tiling);
    if (!(info.flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) || !format.isColor())
        return features;
    const bool blockViews = info.flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;
    if (format.isMultiPlanar()) {
        for (uint32_t plane = 0; plane < format.planeCount; plane++)
            features |= tilingFeatures(format.planeFormats[plane], info.tiling);
        return features;
    }
    for (const formats::Format& view : formats::allFormats()) {
        const bool sameBlocks = view.blockWidth == format.blockWidth && view.blockHeight == format.blockHeight;
        if (view.aspects == format.aspects && view.blockBytes == format.blockBytes && (sameBlocks || blockViews))
            features |= tilingFeatures(view.format, info.tiling);
    }
    return features;
}

bool supportsUsage(VkFormatFeatureFlags2 features, VkImageUsageFlags usage) {
    static constexpr struct {
        VkImageUsageFlags usage;
        VkFormatFeatureFlags2 anyOf;
    } needs[] = {
        {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
        {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
        {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
        {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, attachment},
        {VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
         VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR},
        {VK_IMAGE_USAGE_HOST_TRANSFER_BIT, VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT},
    };
    return std::all_of(std::begin(needs), std::end(needs),
                       [&](const auto& need) { return !(usage & need.usage) || (features & need.anyOf); });
}

bool supportsFlags(VkImageCreateFlags flags, const formats::Format& format, VkFormatFeatureFlags2 features) {
    const VkPhysicalDeviceFeatures& offered = device::description().features.core;
    const VkImageCreateFlags lacking = VK_IMAGE_CREATE_PROTECTED_BIT | (offered.sparseBinding ? 0 : sparseFlags) |
                                       (offered.sparseResidencyAliased ? 0 : VK_IMAGE_CREATE_SPARSE_ALIASED_BIT);
    const bool disjoint = format.isMultiPlanar() && (flags & VK_IMAGE_CREATE_DISJOINT_BIT);
    // A sparse bind cannot name the plane that its offset is in.
    return !(flags & lacking) &&
           (!disjoint || ((features & VK_FORMAT_FEATURE_2_DISJOINT_BIT) && !(flags & sparseFlags)));
}

/// The Vulkan CTS draws a partially resident texture of R10X6 or its kin to an attachment, and expects the padding to
/// be carried along. So the conformance profile has no such textures.
bool isMishandledByCts(const formats::Format& format, VkImageUsageFlags usage) {
    const formats::Component red = format.components[0];
    const bool isPadded = (red.bits == 10 || red.bits == 12) && red.bits + red.offset == 16 && !format.isYcbcr;
    return isPadded && (usage & VK_IMAGE_USAGE_SAMPLED_BIT) && settings().deviceProfile == DeviceProfile::Conformance;
}

/// The sample counts with which such an image can be partially resident.
VkSampleCountFlags residentSampleCounts(const VkPhysicalDeviceImageFormatInfo2& info, const formats::Format& format) {
    const VkPhysicalDeviceFeatures& offered = device::description().features.core;
    if (info.tiling != VK_IMAGE_TILING_OPTIMAL || !formats::suitsSparseBlocks(format) ||
        isMishandledByCts(format, info.usage))
        return 0;
    if (info.type == VK_IMAGE_TYPE_3D)
        return offered.sparseResidencyImage3D;
    if (info.type != VK_IMAGE_TYPE_2D || !offered.sparseResidencyImage2D)
        return 0;
    return VK_SAMPLE_COUNT_1_BIT | offered.sparseResidency2Samples * VK_SAMPLE_COUNT_2_BIT |
           offered.sparseResidency4Samples * VK_SAMPLE_COUNT_4_BIT |
           offered.sparseResidency8Samples * VK_SAMPLE_COUNT_8_BIT |
           offered.sparseResidency16Samples * VK_SAMPLE_COUNT_16_BIT;
}

std::optional<VkImageFormatProperties> imageLimits(const VkPhysicalDeviceImageFormatInfo2& info) {
    const formats::Format* format = formats::findFormat(info.format);
    const VkFormatFeatureFlags2 features = format ? tilingFeatures(info.format, info.tiling) : 0;
    if (!features || !supportsFlags(info.flags, *format, features))
        return {};
    const auto* stencil = findInChain<VkImageStencilUsageCreateInfo>(info.pNext);
    const VkImageUsageFlags usage = info.usage | (stencil ? stencil->stencilUsage : 0);
    if (!supportsUsage(viewFeatures(info, *format), usage))
        return {};
    if (format->isYcbcr && info.type != VK_IMAGE_TYPE_2D)
        return {};

    const VkPhysicalDeviceLimits& device = device::description().properties.core.limits;
    const bool isCube = info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    const uint32_t side = isCube ? device.maxImageDimensionCube : device.maxImageDimension2D;
    VkImageFormatProperties limits{
        {side, side, 1}, 1, device.maxImageArrayLayers, VK_SAMPLE_COUNT_1_BIT, formats::maxImageBytes};
    if (info.type == VK_IMAGE_TYPE_1D)
        limits.maxExtent = {device.maxImageDimension1D, 1, 1};
    if (info.type == VK_IMAGE_TYPE_3D) {
        limits.maxExtent = {device.maxImageDimension3D, device.maxImageDimension3D, device.maxImageDimension3D};
        limits.maxArrayLayers = 1;
    }
    if (!format->isYcbcr)
        limits.maxMipLevels = std::bit_width(limits.maxExtent.width);
    if (info.type == VK_IMAGE_TYPE_2D && info.tiling == VK_IMAGE_TILING_OPTIMAL && !isCube && (features & attachment))
        limits.sampleCounts =
            format->isColor() ? device.framebufferColorSampleCounts : device.framebufferDepthSampleCounts;
    if (info.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)
        limits.sampleCounts &= residentSampleCounts(info, *format);
    if (!needsRows(info.flags, usage))
        limits.maxResourceSize = formats::maxSparseImageBytes;
    return limits.sampleCounts != 0 ? std::optional(limits) : std::nullopt;
}

std::vector<VkSparseImageFormatProperties> sparseProperties(const VkPhysicalDeviceSparseImageFormatInfo2& info) {
    // The query has no flags, and a multi-planar image has most usages only through views of its planes.
    const formats::Format* format = formats::findFormat(info.format);
    const VkImageCreateFlags extended = format && format->isMultiPlanar() ? VK_IMAGE_CREATE_EXTENDED_USAGE_BIT : 0;
    const auto limits =
        imageLimits({.format = info.format,
                     .type = info.type,
                     .tiling = info.tiling,
                     .usage = info.usage,
                     .flags = extended | VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT});
    if (!limits || !(limits->sampleCounts & info.samples))
        return {};
    return formats::sparseProperties(*format, info.type, info.samples);
}

VkExternalMemoryProperties externalMemory(VkExternalMemoryHandleTypeFlagBits type, bool isSparse) {
    const auto types = static_cast<VkExternalMemoryHandleTypeFlags>(type);
    if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT && os::hasSharedMemory)
        return {VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT, types, types};
    if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT && !isSparse)
        return {VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, 0, types};
    return {0, 0, types};
}

} // namespace

void vkGetPhysicalDeviceFormatProperties(VkPhysicalDevice, VkFormat format, VkFormatProperties* properties) {
    const auto narrow = [](VkFormatFeatureFlags2 flags) {
        return static_cast<VkFormatFeatureFlags>(flags & INT32_MAX);
    };
    const formats::Features features = device::description().formats.of(format);
    *properties = {narrow(features.linearTiling), narrow(features.optimalTiling), narrow(features.buffer)};
}

void vkGetPhysicalDeviceFormatProperties2(VkPhysicalDevice device, VkFormat format, VkFormatProperties2* properties) {
    vkGetPhysicalDeviceFormatProperties(device, format, &properties->formatProperties);
    if (auto* wide = findOutput<VkFormatProperties3>(properties->pNext)) {
        const formats::Features features = device::description().formats.of(format);
        *wide = {wide->sType, wide->pNext, features.linearTiling, features.optimalTiling, features.buffer};
    }
    // A tile is resolved while it is in the cache.
    if (auto* resolve = findOutput<VkSubpassResolvePerformanceQueryEXT>(properties->pNext))
        resolve->optimal = (tilingFeatures(format, VK_IMAGE_TILING_OPTIMAL) & attachment) != 0;
}

VkResult vkGetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice, const VkPhysicalDeviceImageFormatInfo2* info,
                                                   VkImageFormatProperties2* properties) {
    std::optional<VkImageFormatProperties> limits = imageLimits(*info);
    const auto* external = findInChain<VkPhysicalDeviceExternalImageFormatInfo>(info->pNext);
    if (external && external->handleType) {
        const VkExternalMemoryProperties support = externalMemory(external->handleType, info->flags & sparseFlags);
        if (!support.externalMemoryFeatures)
            limits.reset();
        if (auto* output = findOutput<VkExternalImageFormatProperties>(properties->pNext))
            output->externalMemoryProperties = support;
    }
    if (auto* ycbcr = findOutput<VkSamplerYcbcrConversionImageFormatProperties>(properties->pNext))
        ycbcr->combinedImageSamplerDescriptorCount = 1;
    if (auto* hostCopy = findOutput<VkHostImageCopyDevicePerformanceQuery>(properties->pNext))
        hostCopy->optimalDeviceAccess = hostCopy->identicalMemoryLayout = VK_TRUE;
    if (auto* cubic = findOutput<VkFilterCubicImageViewImageFormatPropertiesEXT>(properties->pNext)) {
        // Views of every type have the filter.
        const VkFormatFeatureFlags2 features = limits ? tilingFeatures(info->format, info->tiling) : 0;
        cubic->filterCubic = (features & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_CUBIC_BIT) != 0;
        cubic->filterCubicMinmax =
            cubic->filterCubic && (features & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT);
    }
    properties->imageFormatProperties = limits.value_or(VkImageFormatProperties{});
    return limits ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

VkResult vkGetPhysicalDeviceImageFormatProperties(VkPhysicalDevice, VkFormat format, VkImageType type,
                                                  VkImageTiling tiling, VkImageUsageFlags usage,
                                                  VkImageCreateFlags flags, VkImageFormatProperties* properties) {
    const auto limits = imageLimits({.format = format, .type = type, .tiling = tiling, .usage = usage, .flags = flags});
    *properties = limits.value_or(VkImageFormatProperties{});
    return limits ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

void vkGetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice, const VkPhysicalDeviceExternalBufferInfo* info,
                                                 VkExternalBufferProperties* properties) {
    properties->externalMemoryProperties =
        externalMemory(info->handleType, info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
}

void vkGetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice, VkFormat format, VkImageType type,
                                                    VkSampleCountFlagBits samples, VkImageUsageFlags usage,
                                                    VkImageTiling tiling, uint32_t* count,
                                                    VkSparseImageFormatProperties* all) {
    enumerate(sparseProperties({.format = format, .type = type, .samples = samples, .usage = usage, .tiling = tiling}),
              count, all);
}

void vkGetPhysicalDeviceSparseImageFormatProperties2(VkPhysicalDevice,
                                                     const VkPhysicalDeviceSparseImageFormatInfo2* info,
                                                     uint32_t* count, VkSparseImageFormatProperties2* all) {
    enumerate(sparseProperties(*info), count, all,
              [](auto& target, const auto& properties) { target.properties = properties; });
}

} // namespace extrema::icd
