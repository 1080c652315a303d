#pragma once

#include <vector>

#include "examples/client/device.hpp"

namespace client {

/// The contents of one binding.
struct Binding {
    VkDescriptorType type;
    std::vector<VkDescriptorImageInfo> images;
    std::vector<VkDescriptorBufferInfo> buffers;
    std::vector<VkBufferView> texelBuffers;
    std::vector<VkAccelerationStructureKHR> structures;
};

Binding combinedSampler(VkImageView view, VkSampler sampler);
Binding storageImage(VkImageView view);
Binding inputAttachment(VkImageView view);
Binding uniformBuffer(VkBuffer buffer, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE);
Binding storageBuffer(VkBuffer buffer, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE);
Binding accelerationStructure(VkAccelerationStructureKHR structure);
/// One binding that holds the descriptors of several, which have the same type.
Binding arrayOf(const std::vector<Binding>& elements);

/// A set with its own layout and pool. Bindings are numbered from 0 and are visible to every stage.
/// Sets whose bindings have the same types suit the same pipelines.
class DescriptorSet {
public:
    DescriptorSet(const Device& device, const std::vector<Binding>& bindings);

    operator VkDescriptorSet() const { return set_; }
    VkDescriptorSetLayout layout() const { return layout_; }
    void update(uint32_t number, const Binding& binding) const;

private:
    VkDevice device_;
    Owned<VkDescriptorSetLayout> layout_;
    Owned<VkDescriptorPool> pool_;
    VkDescriptorSet set_ = VK_NULL_HANDLE;
};

} // namespace client
