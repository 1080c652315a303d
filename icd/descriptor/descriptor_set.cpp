#include "icd/descriptor/descriptor_set.hpp"

namespace extrema::icd {

DescriptorUpdateTemplate::DescriptorUpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo& info)
    : entries(info.pDescriptorUpdateEntries, info.pDescriptorUpdateEntries + info.descriptorUpdateEntryCount),
      bindPoint(info.templateType == VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS
                    ? info.pipelineBindPoint
                    : VK_PIPELINE_BIND_POINT_GRAPHICS) {}

void DescriptorUpdateTemplate::apply(SetContents& contents, const void* data) const {
    for (const VkDescriptorUpdateTemplateEntry& entry : entries)
        contents.write(entry, data);
}

void vkUpdateDescriptorSets(VkDevice, uint32_t writeCount, const VkWriteDescriptorSet* writes, uint32_t copyCount,
                            const VkCopyDescriptorSet* copies) {
    for (const VkWriteDescriptorSet& write : std::span(writes, writeCount))
        from<DescriptorSet>(write.dstSet)->contents.write(write);
    for (const VkCopyDescriptorSet& copy : std::span(copies, copyCount))
        from<DescriptorSet>(copy.dstSet)->contents.copy(from<DescriptorSet>(copy.srcSet)->contents, copy);
}

VkResult vkCreateDescriptorUpdateTemplate(VkDevice device, const VkDescriptorUpdateTemplateCreateInfo* info,
                                          const VkAllocationCallbacks* callbacks,
                                          VkDescriptorUpdateTemplate* updateTemplate) {
    return create<DescriptorUpdateTemplate>(device, callbacks, updateTemplate, *info);
}

void vkDestroyDescriptorUpdateTemplate(VkDevice device, VkDescriptorUpdateTemplate updateTemplate,
                                       const VkAllocationCallbacks* callbacks) {
    destroy<DescriptorUpdateTemplate>(device, updateTemplate, callbacks);
}

void vkUpdateDescriptorSetWithTemplate(VkDevice, VkDescriptorSet set, VkDescriptorUpdateTemplate updateTemplate,
                                       const void* data) {
    from<DescriptorUpdateTemplate>(updateTemplate)->apply(from<DescriptorSet>(set)->contents, data);
}

} // namespace extrema::icd
