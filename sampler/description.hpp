// What the API says about a view and a sampler, and the objects that descriptors point to.
#pragma once

#include <memory>
#include <optional>

#include "device/limits.hpp"
#include "formats/image.hpp"

namespace extrema::sampler {

using device::maxAnisotropy;
using device::maxLodBias;
using device::mipmapPrecisionBits;
using device::subTexelPrecisionBits;

struct YcbcrConversion {
    VkSamplerYcbcrModelConversion model{};
    VkSamplerYcbcrRange range{};
    VkComponentMapping components{};
    VkChromaLocation xChromaOffset{};
    VkChromaLocation yChromaOffset{};
    VkFilter chromaFilter{};
    bool forceExplicitReconstruction = false;
};

struct ViewDescription {
    const formats::Image* image = nullptr; ///< Bound to memory.
    VkImageViewType type{};
    VkFormat format{};
    VkComponentMapping components{};
    VkImageSubresourceRange range{}; ///< With no VK_REMAINING_* counts. In a 2D view of a 3D image, layers are slices.
    float minLod = 0;
    std::optional<YcbcrConversion> conversion;
    uint32_t firstSlice = 0;  ///< With the count, what a 3D view of one level shows as a storage image.
    uint32_t sliceCount = 0;  ///< Zero for a view that is not sliced.
    bool marksWrites = false; ///< For takeWrittenMark().
};

struct SamplerDescription {
    VkSamplerCreateFlags flags = 0;
    VkFilter magFilter{};
    VkFilter minFilter{};
    VkSamplerMipmapMode mipmapMode{};
    VkSamplerAddressMode addressModes[3]{};
    float mipLodBias = 0;
    float maxAnisotropy = 1; ///< One when anisotropy is off.
    bool compareEnable = false;
    VkCompareOp compareOp{};
    float minLod = 0;
    float maxLod = 0;
    VkBorderColor borderColor{};
    VkClearColorValue customBorderColor{};
    bool unnormalizedCoordinates = false;
    VkSamplerReductionMode reductionMode = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
};

/// Only the texture unit sees inside these.
struct View;
struct Sampler;

std::shared_ptr<const View> makeImageView(const ViewDescription& description);
std::shared_ptr<const View> makeBufferView(std::byte* data, uint64_t bytes, VkFormat format);
std::shared_ptr<const Sampler> makeSampler(const SamplerDescription& description);

/// Whether a shader has written through the view since this was last asked.
bool takeWrittenMark(const View& view);

} // namespace extrema::sampler
