// Buffers, images, views and samplers. Images stay in VK_IMAGE_LAYOUT_GENERAL.
#pragma once

#include <cstring>
#include <vector>

#include "examples/client/device.hpp"

namespace client {

/// A mapped buffer that allows every core usage.
class Buffer {
public:
    /// Without `contents`, the memory is left as the driver gave it.
    Buffer(const Device& device, VkDeviceSize size, const void* contents = nullptr, VkBufferUsageFlags extraUsage = 0);
    template <class T>
    Buffer(const Device& device, const std::vector<T>& contents, VkBufferUsageFlags extraUsage = 0)
        : Buffer(device, contents.size() * sizeof(T), contents.data(), extraUsage) {}

    operator VkBuffer() const { return buffer_; }
    VkDeviceSize size() const { return size_; }
    /// Needs VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT.
    VkDeviceAddress deviceAddress() const;
    Owned<VkBufferView> makeView(VkFormat format, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE) const;

    template <class T = uint8_t>
    T* data() const {
        return static_cast<T*>(mapped_);
    }
    template <class T>
    std::vector<T> read() const {
        return {data<T>(), data<T>() + size_ / sizeof(T)};
    }

private:
    VkDevice device_;
    VkDeviceSize size_;
    Owned<VkDeviceMemory> memory_;
    Owned<VkBuffer> buffer_;
    void* mapped_ = nullptr;
};

struct ImageInfo {
    VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
    uint32_t width = 1;
    uint32_t height = 1;
    uint32_t depth = 1;
    uint32_t levels = 1;
    uint32_t layers = 1;
    uint32_t samples = 1;
    /// The type of the default view. The image's type and its cube flag follow from it.
    VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
    /// Added to the transfer usages. Zero stands for each of sampled, storage and attachment that the format supports.
    VkImageUsageFlags usage = 0;
    VkImageCreateFlags flags = 0;
    VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
    const void* next = nullptr;
};

/// Members left at their defaults follow the image.
struct ViewInfo {
    VkFormat format = VK_FORMAT_UNDEFINED;
    VkImageViewType type = VK_IMAGE_VIEW_TYPE_MAX_ENUM;
    VkImageAspectFlags aspects = 0;
    uint32_t baseLevel = 0;
    uint32_t levels = VK_REMAINING_MIP_LEVELS;
    uint32_t baseLayer = 0;
    uint32_t layers = VK_REMAINING_ARRAY_LAYERS;
    VkComponentMapping components{};
    const void* next = nullptr;
};

/// All the layers of one aspect of one level, tightly packed.
struct Subresource {
    uint32_t level = 0;
    /// Zero stands for colour, or else depth, or else stencil.
    VkImageAspectFlags aspect = 0;
};

class Image {
public:
    Image(const Device& device, const ImageInfo& info);

    operator VkImage() const { return image_; }
    const ImageInfo& info() const { return info_; }
    VkDeviceMemory memory() const { return memory_; }
    VkImageAspectFlags aspects() const;
    VkExtent3D extent(uint32_t level = 0) const;
    VkImageSubresourceRange range() const;
    VkImageSubresourceLayers layers(Subresource subresource = {}) const;
    /// A view of everything. To sample a combined depth/stencil format, make a view of one aspect.
    VkImageView view() const { return view_; }
    Owned<VkImageView> makeView(const ViewInfo& info) const;

    void upload(const void* data, size_t size, Subresource subresource = {}) const;
    template <class T>
    void upload(const std::vector<T>& texels, Subresource subresource = {}) const {
        upload(texels.data(), texels.size() * sizeof(T), subresource);
    }

    void download(void* data, size_t size, Subresource subresource = {}) const;
    /// A texel is `perTexel` values of type T.
    template <class T>
    std::vector<T> download(size_t perTexel = 1, Subresource subresource = {}) const {
        const VkExtent3D size = extent(subresource.level);
        std::vector<T> texels(perTexel * size.width * size.height * size.depth * info_.layers);
        download(texels.data(), texels.size() * sizeof(T), subresource);
        return texels;
    }

private:
    const Device* device_;
    ImageInfo info_;
    Owned<VkDeviceMemory> memory_;
    Owned<VkImage> image_;
    Owned<VkImageView> view_;
};

struct SamplerInfo {
    VkFilter filter = VK_FILTER_LINEAR;
    VkSamplerMipmapMode mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR;
    VkSamplerAddressMode addressMode = VK_SAMPLER_ADDRESS_MODE_REPEAT;
    VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    float anisotropy = 0;
    /// VK_COMPARE_OP_MAX_ENUM leaves comparison off.
    VkCompareOp compare = VK_COMPARE_OP_MAX_ENUM;
    VkBorderColor border = VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK;
    const void* next = nullptr;
};

Owned<VkSampler> makeSampler(const Device& device, const SamplerInfo& info = {});
/// For full control. Sets sType.
Owned<VkSampler> makeSamplerFrom(const Device& device, VkSamplerCreateInfo info);

VkImageAspectFlags aspectsOf(VkFormat format);

/// The number of levels in a full mip chain.
uint32_t fullLevelCount(uint32_t width, uint32_t height);

} // namespace client
