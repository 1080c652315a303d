#include "examples/client/resources.hpp"

#include <algorithm>
#include <bit>

#include "examples/client/commands.hpp"

namespace client {
namespace {

constexpr VkImageUsageFlags transferUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;

VkImageUsageFlags supportedUsage(const Device& device, const ImageInfo& info) {
    VkFormatProperties properties{};
    vkGetPhysicalDeviceFormatProperties(device.physical(), info.format, &properties);
    const VkFormatFeatureFlags features =
        info.tiling == VK_IMAGE_TILING_LINEAR ? properties.linearTilingFeatures : properties.optimalTilingFeatures;
    VkImageUsageFlags usage = 0;
    if (features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT)
        usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    if ((features & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT) && info.samples == 1)
        usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    if (features & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT)
        usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    if ((features & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) && info.type != VK_IMAGE_VIEW_TYPE_3D)
        usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    return usage;
}

VkImageType imageTypeOf(VkImageViewType type) {
    if (type == VK_IMAGE_VIEW_TYPE_1D || type == VK_IMAGE_VIEW_TYPE_1D_ARRAY)
        return VK_IMAGE_TYPE_1D;
    return type == VK_IMAGE_VIEW_TYPE_3D ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D;
}

} // namespace

Buffer::Buffer(const Device& device, VkDeviceSize size, const void* contents, VkBufferUsageFlags extraUsage)
    : device_(device), size_(size) {
    constexpr VkBufferUsageFlags coreUsage = VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT * 2 - 1;
    const VkBufferCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = coreUsage | extraUsage};
    buffer_ = create(device, info, vkCreateBuffer, vkDestroyBuffer);
    VkMemoryRequirements requirements{};
    vkGetBufferMemoryRequirements(device, buffer_, &requirements);
    const VkMemoryAllocateFlagsInfo addressable{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                                .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    memory_ = device.allocate(requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
                              (extraUsage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) ? &addressable : nullptr);
    check(vkBindBufferMemory(device, buffer_, memory_, 0));
    check(vkMapMemory(device, memory_, 0, VK_WHOLE_SIZE, 0, &mapped_));
    if (contents != nullptr)
        std::memcpy(mapped_, contents, size);
}

VkDeviceAddress Buffer::deviceAddress() const {
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer_};
    return vkGetBufferDeviceAddress(device_, &info);
}

Owned<VkBufferView> Buffer::makeView(VkFormat format, VkDeviceSize offset, VkDeviceSize range) const {
    const VkBufferViewCreateInfo info{
        VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, buffer_, format, offset, range};
    return create(device_, info, vkCreateBufferView, vkDestroyBufferView);
}

Image::Image(const Device& device, const ImageInfo& info) : device_(&device), info_(info) {
    info_.usage = transferUsage | (info.usage != 0 ? info.usage : supportedUsage(device, info));
    if (info.type == VK_IMAGE_VIEW_TYPE_CUBE || info.type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY)
        info_.flags |= VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    const VkImageCreateInfo createInfo{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                       .pNext = info.next,
                                       .flags = info_.flags,
                                       .imageType = imageTypeOf(info.type),
                                       .format = info.format,
                                       .extent = extent(),
                                       .mipLevels = info.levels,
                                       .arrayLayers = info.layers,
                                       .samples = static_cast<VkSampleCountFlagBits>(info.samples),
                                       .tiling = info.tiling,
                                       .usage = info_.usage};
    image_ = create(device, createInfo, vkCreateImage, vkDestroyImage);
    VkMemoryRequirements requirements{};
    vkGetImageMemoryRequirements(device, image_, &requirements);
    memory_ = device.allocate(requirements, 0);
    check(vkBindImageMemory(device, image_, memory_, 0));
    if (info_.usage != transferUsage)
        view_ = makeView({});

    const VkImageMemoryBarrier toGeneral{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                         .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                         .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                         .image = image_,
                                         .subresourceRange = range()};
    run(device, [&](Commands& commands) {
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                             nullptr, 0, nullptr, 1, &toGeneral);
    });
}

VkImageAspectFlags Image::aspects() const {
    return aspectsOf(info_.format);
}

VkExtent3D Image::extent(uint32_t level) const {
    return {std::max(info_.width >> level, 1U), std::max(info_.height >> level, 1U),
            std::max(info_.depth >> level, 1U)};
}

VkImageSubresourceRange Image::range() const {
    return {aspects(), 0, info_.levels, 0, info_.layers};
}

VkImageSubresourceLayers Image::layers(Subresource subresource) const {
    const VkImageAspectFlags first = 1U << std::countr_zero(aspects());
    return {subresource.aspect != 0 ? subresource.aspect : first, subresource.level, 0, info_.layers};
}

Owned<VkImageView> Image::makeView(const ViewInfo& info) const {
    const VkImageViewCreateInfo createInfo{
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .pNext = info.next,
        .image = image_,
        .viewType = info.type != VK_IMAGE_VIEW_TYPE_MAX_ENUM ? info.type : info_.type,
        .format = info.format != VK_FORMAT_UNDEFINED ? info.format : info_.format,
        .components = info.components,
        .subresourceRange = {info.aspects != 0 ? info.aspects : aspects(), info.baseLevel, info.levels, info.baseLayer,
                             info.layers}};
    return create(*device_, createInfo, vkCreateImageView, vkDestroyImageView);
}

void Image::upload(const void* data, size_t size, Subresource subresource) const {
    const Buffer staging(*device_, size, data);
    run(*device_, [&](Commands& commands) { commands.copy(staging, *this, subresource); });
}

void Image::download(void* data, size_t size, Subresource subresource) const {
    const Buffer staging(*device_, size);
    run(*device_, [&](Commands& commands) { commands.copy(*this, staging, subresource); });
    std::memcpy(data, staging.data(), size);
}

Owned<VkSampler> makeSampler(const Device& device, const SamplerInfo& info) {
    const VkSamplerReductionModeCreateInfo reduction{VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, info.next,
                                                     info.reduction};
    const bool compares = info.compare != VK_COMPARE_OP_MAX_ENUM;
    return makeSamplerFrom(
        device, {.pNext = info.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE ? &reduction : info.next,
                 .magFilter = info.filter,
                 .minFilter = info.filter,
                 .mipmapMode = info.mipmapMode,
                 .addressModeU = info.addressMode,
                 .addressModeV = info.addressMode,
                 .addressModeW = info.addressMode,
                 .anisotropyEnable = info.anisotropy > 0,
                 .maxAnisotropy = info.anisotropy,
                 .compareEnable = compares,
                 .compareOp = compares ? info.compare : VK_COMPARE_OP_NEVER,
                 .maxLod = VK_LOD_CLAMP_NONE,
                 .borderColor = info.border});
}

Owned<VkSampler> makeSamplerFrom(const Device& device, VkSamplerCreateInfo info) {
    info.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO;
    return create(device, info, vkCreateSampler, vkDestroySampler);
}

VkImageAspectFlags aspectsOf(VkFormat format) {
    switch (format) {
    case VK_FORMAT_UNDEFINED: return 0;
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT: return VK_IMAGE_ASPECT_DEPTH_BIT;
    case VK_FORMAT_S8_UINT: return VK_IMAGE_ASPECT_STENCIL_BIT;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    default: return VK_IMAGE_ASPECT_COLOR_BIT;
    }
}

uint32_t fullLevelCount(uint32_t width, uint32_t height) {
    return static_cast<uint32_t>(std::bit_width(std::max(width, height)));
}

} // namespace client
