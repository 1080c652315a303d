// Images, buffers, views and samplers against a stand-in's formats and limits.
#include <cmath>

#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/stand_in/interposition.hpp"
#include "icd/stand_in/report.hpp"

namespace extrema::icd {
namespace {

using Callbacks = const VkAllocationCallbacks*;

void checkImageExtent(const Checker& check, const VkImageCreateInfo& info) {
    const char* limit = info.imageType == VK_IMAGE_TYPE_1D                 ? "maxImageDimension1D"
                        : info.imageType == VK_IMAGE_TYPE_3D               ? "maxImageDimension3D"
                        : info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT ? "maxImageDimensionCube"
                                                                           : "maxImageDimension2D";
    check.atMost("extent.width", info.extent.width, limit);
    check.atMost("extent.height", info.extent.height, limit);
    check.atMost("extent.depth", info.extent.depth, limit);
    check.atMost("arrayLayers", info.arrayLayers, "maxImageArrayLayers");
}

void checkImageUsage(const Checker& check, const VkImageCreateInfo& info) {
    static constexpr std::pair<VkImageUsageFlags, VkFormatFeatureFlags2> needs[] = {
        {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
        {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
        {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
    };
    const auto use =
        info.tiling == VK_IMAGE_TILING_LINEAR ? &formats::Features::linearTiling : &formats::Features::optimalTiling;
    VkFormatFeatureFlags2 needed = 0;
    for (const auto& [usage, feature] : needs)
        needed |= info.usage & usage ? feature : 0;
    if ((needed & ~(device::description().formats.of(info.format).*use)) != 0)
        check.formatHas(info.format, use, needed);
    else
        check.report(nameOfFormat(info.format), formatText("%s is not supported with usage 0x%x and flags 0x%x",
                                                           nameOfFormat(info.format).c_str(), info.usage, info.flags));
}

void checkImageSamples(const Checker& check, const VkImageCreateInfo& info) {
    const formats::Format& format = formats::describe(info.format);
    const auto within = [&](VkImageUsageFlags usage, const char* limit) {
        const auto counts = static_cast<uint32_t>(device::memberNamed(limit).get(device::description())[0]);
        if ((info.usage & usage) && !(counts & info.samples))
            check.report(limit, formatText("samples is %u, but %s is 0x%x", info.samples, limit, counts));
    };
    within(VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, "framebufferColorSampleCounts");
    within(VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
           format.hasDepth() ? "framebufferDepthSampleCounts" : "framebufferStencilSampleCounts");
    within(VK_IMAGE_USAGE_SAMPLED_BIT, format.hasDepth()     ? "sampledImageDepthSampleCounts"
                                       : format.hasStencil() ? "sampledImageStencilSampleCounts"
                                       : format.isInteger()  ? "sampledImageIntegerSampleCounts"
                                                             : "sampledImageColorSampleCounts");
    within(VK_IMAGE_USAGE_STORAGE_BIT, "storageImageSampleCounts");
}

void checkImage(VkDevice, const VkImageCreateInfo* info, Callbacks, VkImage*) {
    const Checker check("vkCreateImage");
    checkImageExtent(check, *info);
    VkImageFormatProperties properties{};
    if (vkGetPhysicalDeviceImageFormatProperties(VK_NULL_HANDLE, info->format, info->imageType, info->tiling,
                                                 info->usage, info->flags, &properties) != VK_SUCCESS)
        checkImageUsage(check, *info);
    // The query may allow more than the limits promise for every format.
    else if (!(properties.sampleCounts & info->samples))
        checkImageSamples(check, *info);
    check.needs(info->samples > 1 && (info->usage & VK_IMAGE_USAGE_STORAGE_BIT), "a multisampled storage image",
                "shaderStorageImageMultisample");
}

void checkImageView(VkDevice, const VkImageViewCreateInfo* info, Callbacks, VkImageView*) {
    const Checker check("vkCreateImageView");
    check.needs(info->viewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, "VK_IMAGE_VIEW_TYPE_CUBE_ARRAY", "imageCubeArray");
    const formats::Features features = device::description().formats.of(info->format);
    if ((features.linearTiling | features.optimalTiling) == 0)
        check.report(nameOfFormat(info->format), nameOfFormat(info->format) + " is not supported for images");
}

void checkBuffer(VkDevice, const VkBufferCreateInfo* info, Callbacks, VkBuffer*) {
    const Checker check("vkCreateBuffer");
    if (device::hasAnyOf(device::description(), "maintenance4"))
        check.atMost("size", info->size, "maxBufferSize");
    check.needs(info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT, "a sparse buffer", "sparseBinding");
}

void checkBufferView(VkDevice, const VkBufferViewCreateInfo* info, Callbacks, VkBufferView*) {
    const Checker check("vkCreateBufferView");
    const device::Description& description = device::description();
    const formats::Format& format = formats::describe(info->format);
    if (!(description.formats.of(info->format).buffer & VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT))
        check.formatHas(info->format, &formats::Features::buffer, VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT);
    const uint64_t texels = bufferRange(info->buffer, info->offset, info->range).size() / format.blockBytes;
    check.atMost("the number of texels", texels, "maxTexelBufferElements");
    // The view does not say which kind it is for, so the looser of the two alignments counts.
    const device::Properties& properties = description.properties;
    if (!device::hasAnyOf(description, "1.3 texelBufferAlignment"))
        check.multipleOf("offset", info->offset, "minTexelBufferOffsetAlignment");
    else if (!properties.uniformTexelBufferOffsetSingleTexelAlignment &&
             !properties.storageTexelBufferOffsetSingleTexelAlignment &&
             info->offset % properties.storageTexelBufferOffsetAlignmentBytes != 0)
        check.multipleOf("offset", info->offset, "uniformTexelBufferOffsetAlignmentBytes");
}

VkResult createCheckedSampler(VkDevice device, const VkSamplerCreateInfo* info, Callbacks callbacks,
                              VkSampler* sampler) {
    const Checker check("vkCreateSampler");
    check.needs(info->anisotropyEnable, "anisotropyEnable", "samplerAnisotropy");
    check.atMost("maxAnisotropy", info->anisotropyEnable ? info->maxAnisotropy : 0, "maxSamplerAnisotropy");
    check.atMost("the size of mipLodBias", std::abs(info->mipLodBias), "maxSamplerLodBias");
    const auto* reduction = findInChain<VkSamplerReductionModeCreateInfo>(info->pNext);
    check.needs(reduction && reduction->reductionMode != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE, "reductionMode",
                "samplerFilterMinmax VK_EXT_sampler_filter_minmax");
    const VkResult result = vkCreateSampler(device, info, callbacks, sampler);
    if (result == VK_SUCCESS)
        check.atMost("the number of samplers", ++from<Device>(device)->samplerObjects, "maxSamplerAllocationCount");
    return result;
}

void uncountSampler(VkDevice device, VkSampler sampler, Callbacks) {
    from<Device>(device)->samplerObjects -= sampler != VK_NULL_HANDLE;
}

void checkFramebuffer(VkDevice, const VkFramebufferCreateInfo* info, Callbacks, VkFramebuffer*) {
    const Checker check("vkCreateFramebuffer");
    check.atMost("width", info->width, "maxFramebufferWidth");
    check.atMost("height", info->height, "maxFramebufferHeight");
    check.atMost("layers", info->layers, "maxFramebufferLayers");
}

template <class Info>
void checkRenderPass(VkDevice, const Info* info, Callbacks, VkRenderPass*) {
    for (const auto& subpass : std::span(info->pSubpasses, info->subpassCount))
        Checker("vkCreateRenderPass")
            .atMost("colorAttachmentCount", subpass.colorAttachmentCount, "maxColorAttachments");
}

void checkQueryPool(VkDevice, const VkQueryPoolCreateInfo* info, Callbacks, VkQueryPool*) {
    Checker("vkCreateQueryPool")
        .needs(info->queryType == VK_QUERY_TYPE_PIPELINE_STATISTICS, "queryType", "pipelineStatisticsQuery");
}

} // namespace

Interposers resourceInterposers() {
    return {checking<checkImage, vkCreateImage>("vkCreateImage"),
            checking<checkImageView, vkCreateImageView>("vkCreateImageView"),
            checking<checkBuffer, vkCreateBuffer>("vkCreateBuffer"),
            checking<checkBufferView, vkCreateBufferView>("vkCreateBufferView"),
            replacing<createCheckedSampler>("vkCreateSampler"),
            checking<uncountSampler, vkDestroySampler>("vkDestroySampler"),
            checking<checkFramebuffer, vkCreateFramebuffer>("vkCreateFramebuffer"),
            checking<checkRenderPass<VkRenderPassCreateInfo>, vkCreateRenderPass>("vkCreateRenderPass"),
            checking<checkRenderPass<VkRenderPassCreateInfo2>, vkCreateRenderPass2>("vkCreateRenderPass2"),
            checking<checkQueryPool, vkCreateQueryPool>("vkCreateQueryPool")};
}

} // namespace extrema::icd
