// VK_EXT_descriptor_buffer: sets whose memory is the application's.
#include "icd/command/binding.hpp"
#include "icd/descriptor/pipeline_layout.hpp"
#include "icd/descriptor/stored_descriptors.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image_view.hpp"
#include "icd/resource/sampler.hpp"

namespace extrema::icd {
namespace {

constexpr const char* getDescriptor = "vkGetDescriptorEXT";

const sampler::Sampler* samplerOf(VkSampler handle) {
    return handle ? from<Sampler>(handle)->sampler.get() : nullptr;
}

StoredDescriptor describeDescriptor(VkDescriptorType type, const VkDescriptorDataEXT& data) {
    const auto image = [&](const VkDescriptorImageInfo* info) {
        const bool hasSampler = info && type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
        return storeImage(type, info ? from<ImageView>(info->imageView) : nullptr,
                          hasSampler ? samplerOf(info->sampler) : nullptr);
    };
    const auto buffer = [&](const VkDescriptorAddressInfoEXT* info) {
        return info ? storeBuffer(type, info->address, info->range, info->format, getDescriptor) : StoredDescriptor{};
    };
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        return storeImage(type, nullptr, data.pSampler ? samplerOf(*data.pSampler) : nullptr);
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: return image(data.pCombinedImageSampler);
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE: return image(data.pSampledImage);
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE: return image(data.pStorageImage);
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: return image(data.pInputAttachmentImage);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER: return buffer(data.pUniformTexelBuffer);
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return buffer(data.pStorageTexelBuffer);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER: return buffer(data.pUniformBuffer);
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER: return buffer(data.pStorageBuffer);
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: return storeAccelerationStructure(data.accelerationStructure);
    default: throw Error(formatText("%s: descriptors of type %d cannot be put in a buffer", getDescriptor, type));
    }
}

} // namespace

void vkGetDescriptorSetLayoutSizeEXT(VkDevice, VkDescriptorSetLayout layout, VkDeviceSize* size) {
    *size = from<DescriptorSetLayout>(layout)->layout->size();
}

void vkGetDescriptorSetLayoutBindingOffsetEXT(VkDevice, VkDescriptorSetLayout handle, uint32_t binding,
                                              VkDeviceSize* offset) {
    const SetLayout& layout = *from<DescriptorSetLayout>(handle)->layout;
    const uint32_t index = layout.indexOf(binding);
    *offset = index < layout.bindings.size() ? layout.bindings[index].offset : layout.size();
}

void vkGetDescriptorEXT(VkDevice, const VkDescriptorGetInfoEXT* info, size_t size, void* descriptor) {
    writeStored(descriptor, size, getDescriptor, [&] { return describeDescriptor(info->type, info->data); });
}

void vkCmdBindDescriptorBuffersEXT(VkCommandBuffer commands, uint32_t count,
                                   const VkDescriptorBufferBindingInfoEXT* infos) {
    auto& buffers = from<CommandBuffer>(commands)->recording.descriptorBuffers;
    if (count > buffers.size())
        throw Error(formatText("%s: %u buffers are over the limit of %zu", __func__, count, buffers.size()));
    buffers = {};
    for (uint32_t i = 0; i < count; i++)
        buffers[i] = addressRange(infos[i].address, infos[i].address != 0 ? VK_WHOLE_SIZE : 0, __func__);
}

void vkCmdSetDescriptorBufferOffsets2EXT(VkCommandBuffer commands, const VkSetDescriptorBufferOffsetsInfoEXT* info) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    const auto& bound = buffer.recording.descriptorBuffers;
    for (uint32_t i = 0; i < info->setCount; i++) {
        const uint32_t index = info->pBufferIndices[i];
        if (index >= bound.size() || !bound[index].data())
            throw Error(formatText("descriptor set %u is to be in descriptor buffer %u, which is not bound",
                                   info->firstSet + i, index));
        const uint64_t offset = std::min<uint64_t>(info->pOffsets[i], bound[index].size());
        recordRegion(buffer, info->stageFlags, shader::SetKind::Stored, info->firstSet + i,
                     bound[index].subspan(offset));
    }
}

void vkCmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer commands, VkPipelineBindPoint bindPoint,
                                        VkPipelineLayout layout, uint32_t first, uint32_t count,
                                        const uint32_t* indices, const VkDeviceSize* offsets) {
    const VkSetDescriptorBufferOffsetsInfoEXT info{{},      nullptr, stagesOf(bindPoint), layout, first, count,
                                                   indices, offsets};
    vkCmdSetDescriptorBufferOffsets2EXT(commands, &info);
}

void vkCmdBindDescriptorBufferEmbeddedSamplers2EXT(VkCommandBuffer commands,
                                                   const VkBindDescriptorBufferEmbeddedSamplersInfoEXT* info) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    const SetLayout& layout = keepSetLayout(buffer, info->layout, info->set);
    recordSet(buffer, info->stageFlags, info->set, makeRecordedSet(buffer, layout), nullptr);
}

void vkCmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer commands, VkPipelineBindPoint bindPoint,
                                                  VkPipelineLayout layout, uint32_t set) {
    const VkBindDescriptorBufferEmbeddedSamplersInfoEXT info{{}, nullptr, stagesOf(bindPoint), layout, set};
    vkCmdBindDescriptorBufferEmbeddedSamplers2EXT(commands, &info);
}

} // namespace extrema::icd
