#include "icd/descriptor/pipeline_layout.hpp"

#include "base/log.hpp"

namespace extrema::icd {

PipelineLayout::PipelineLayout(std::span<const VkDescriptorSetLayout> setLayouts) {
    if (setLayouts.size() > sets.size())
        throw Error(formatText("a layout has %zu descriptor sets; the limit is %zu", setLayouts.size(), sets.size()));
    for (size_t i = 0; i < setLayouts.size(); i++) {
        if (setLayouts[i]) {
            sets[i] = from<DescriptorSetLayout>(setLayouts[i])->layout;
            resources[i] = sets[i]->bindings;
        }
    }
}

VkResult vkCreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo* info,
                                const VkAllocationCallbacks* callbacks, VkPipelineLayout* layout) {
    return create<PipelineLayout>(device, callbacks, layout, std::span(info->pSetLayouts, info->setLayoutCount));
}

void vkDestroyPipelineLayout(VkDevice device, VkPipelineLayout layout, const VkAllocationCallbacks* callbacks) {
    destroy<PipelineLayout>(device, layout, callbacks);
}

} // namespace extrema::icd
