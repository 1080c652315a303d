#include "examples/client/descriptors.hpp"

namespace client {
namespace {

uint32_t countOf(const Binding& binding) {
    return static_cast<uint32_t>(binding.images.size() + binding.buffers.size() + binding.texelBuffers.size() +
                                 binding.structures.size());
}

VkShaderStageFlags stagesOf(const Binding& binding) {
    return binding.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL;
}

} // namespace

Binding combinedSampler(VkImageView view, VkSampler sampler) {
    return {.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .images = {{sampler, view, VK_IMAGE_LAYOUT_GENERAL}}};
}

Binding storageImage(VkImageView view) {
    return {.type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .images = {{VK_NULL_HANDLE, view, VK_IMAGE_LAYOUT_GENERAL}}};
}

Binding inputAttachment(VkImageView view) {
    return {.type = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .images = {{VK_NULL_HANDLE, view, VK_IMAGE_LAYOUT_GENERAL}}};
}

Binding uniformBuffer(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize range) {
    return {.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffers = {{buffer, offset, range}}};
}

Binding storageBuffer(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize range) {
    return {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffers = {{buffer, offset, range}}};
}

Binding accelerationStructure(VkAccelerationStructureKHR structure) {
    return {.type = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, .structures = {structure}};
}

Binding arrayOf(const std::vector<Binding>& elements) {
    Binding all{elements.at(0).type};
    for (const Binding& element : elements) {
        all.images.insert(all.images.end(), element.images.begin(), element.images.end());
        all.buffers.insert(all.buffers.end(), element.buffers.begin(), element.buffers.end());
        all.texelBuffers.insert(all.texelBuffers.end(), element.texelBuffers.begin(), element.texelBuffers.end());
        all.structures.insert(all.structures.end(), element.structures.begin(), element.structures.end());
    }
    return all;
}

DescriptorSet::DescriptorSet(const Device& device, const std::vector<Binding>& bindings) : device_(device) {
    const auto count = static_cast<uint32_t>(bindings.size());
    std::vector<VkDescriptorSetLayoutBinding> entries;
    std::vector<VkDescriptorPoolSize> sizes;
    for (uint32_t number = 0; number < count; ++number) {
        const Binding& binding = bindings[number];
        entries.push_back({number, binding.type, countOf(binding), stagesOf(binding)});
        sizes.push_back({binding.type, countOf(binding)});
    }
    const VkDescriptorSetLayoutCreateInfo layoutInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0,
                                                     count, entries.data()};
    layout_ = create(device, layoutInfo, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout);
    const VkDescriptorPoolCreateInfo poolInfo{
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, count, sizes.data()};
    pool_ = create(device, poolInfo, vkCreateDescriptorPool, vkDestroyDescriptorPool);
    const VkDescriptorSetAllocateInfo setInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool_, 1,
                                              layout_.address()};
    check(vkAllocateDescriptorSets(device, &setInfo, &set_));
    for (uint32_t number = 0; number < count; ++number)
        update(number, bindings[number]);
}

void DescriptorSet::update(uint32_t number, const Binding& binding) const {
    const VkWriteDescriptorSetAccelerationStructureKHR structures{
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, nullptr, countOf(binding),
        binding.structures.data()};
    const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                     .pNext = binding.structures.empty() ? nullptr : &structures,
                                     .dstSet = set_,
                                     .dstBinding = number,
                                     .descriptorCount = countOf(binding),
                                     .descriptorType = binding.type,
                                     .pImageInfo = binding.images.data(),
                                     .pBufferInfo = binding.buffers.data(),
                                     .pTexelBufferView = binding.texelBuffers.data()};
    vkUpdateDescriptorSets(device_, 1, &write, 0, nullptr);
}

} // namespace client
