#pragma once

#include "icd/core/object.hpp"
#include "sampler/description.hpp"

namespace extrema::icd {

struct Sampler : ObjectOf<VkSampler> {
    explicit Sampler(const VkSamplerCreateInfo& info);

    std::shared_ptr<const sampler::Sampler> sampler;
};

struct YcbcrConversion : ObjectOf<VkSamplerYcbcrConversion> {
    explicit YcbcrConversion(const VkSamplerYcbcrConversionCreateInfo& info);

    const sampler::YcbcrConversion description;
};

} // namespace extrema::icd
