#pragma once

#include "icd/descriptor/set_contents.hpp"

namespace extrema::icd {

/// Its contents follow it in the same allocation.
struct alignas(16) DescriptorSet : ObjectOf<VkDescriptorSet> {
    DescriptorSet(std::shared_ptr<const SetLayout> sharedLayout, uint32_t size, size_t indexInPool)
        : layout(std::move(sharedLayout)), contents(*layout, this + 1, size), indexInPool(indexInPool) {}

    const std::shared_ptr<const SetLayout> layout;
    SetContents contents;
    size_t indexInPool;
};

struct DescriptorUpdateTemplate : ObjectOf<VkDescriptorUpdateTemplate> {
    explicit DescriptorUpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo& info);

    void apply(SetContents& contents, const void* data) const;

    const std::vector<VkDescriptorUpdateTemplateEntry> entries;
    const VkPipelineBindPoint bindPoint; ///< For push descriptors.
};

} // namespace extrema::icd
