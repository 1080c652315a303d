#include "icd/resource/sampler.hpp"

#include "base/cpu.hpp"
#include "checks/checker.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"

namespace extrema::icd {

Sampler::Sampler(const VkSamplerCreateInfo& info) {
    sampler::SamplerDescription description{
        .flags = info.flags,
        .magFilter = info.magFilter,
        .minFilter = info.minFilter,
        .mipmapMode = info.mipmapMode,
        .addressModes = {info.addressModeU, info.addressModeV, info.addressModeW},
        .mipLodBias = info.mipLodBias,
        .maxAnisotropy = info.anisotropyEnable ? info.maxAnisotropy : 1,
        .compareEnable = info.compareEnable != VK_FALSE,
        .compareOp = info.compareEnable ? info.compareOp : VK_COMPARE_OP_NEVER,
        .minLod = info.minLod,
        .maxLod = info.maxLod,
        .borderColor = info.borderColor,
        .unnormalizedCoordinates = info.unnormalizedCoordinates != VK_FALSE,
    };
    if (const auto* border = findInChain<VkSamplerCustomBorderColorCreateInfoEXT>(info.pNext))
        description.customBorderColor = border->customBorderColor;
    if (const auto* reduction = findInChain<VkSamplerReductionModeCreateInfo>(info.pNext))
        description.reductionMode = reduction->reductionMode;
    const FloatModeScope floatMode;
    sampler = sampler::makeSampler(description);
}

YcbcrConversion::YcbcrConversion(const VkSamplerYcbcrConversionCreateInfo& info)
    : description{info.ycbcrModel,
                  info.ycbcrRange,
                  info.components,
                  info.xChromaOffset,
                  info.yChromaOffset,
                  info.chromaFilter,
                  info.forceExplicitReconstruction != VK_FALSE} {}

VkResult vkCreateSampler(VkDevice device, const VkSamplerCreateInfo* info, const VkAllocationCallbacks* callbacks,
                         VkSampler* sampler) {
    return create<Sampler>(device, callbacks, sampler, *info);
}

void vkDestroySampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks* callbacks) {
    if (sampler && settings().checks.bounds)
        from<Device>(device)->checker->resources.quarantineSampler(from<Sampler>(sampler)->sampler);
    destroy<Sampler>(device, sampler, callbacks);
}

VkResult vkCreateSamplerYcbcrConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo* info,
                                        const VkAllocationCallbacks* callbacks, VkSamplerYcbcrConversion* conversion) {
    return create<YcbcrConversion>(device, callbacks, conversion, *info);
}

void vkDestroySamplerYcbcrConversion(VkDevice device, VkSamplerYcbcrConversion conversion,
                                     const VkAllocationCallbacks* callbacks) {
    destroy<YcbcrConversion>(device, conversion, callbacks);
}

} // namespace extrema::icd
