// The features and properties of descriptor buffers and heaps, generated commands and commands on addresses.
#include "device/binding_limits.hpp"
#include "device/defaults.hpp"
#include "device/limits.hpp"

namespace extrema::device {
namespace {

void offerDescriptorBuffers(Features& f, Properties& p) {
    f.descriptorBuffer = f.descriptorBufferImageLayoutIgnored = f.descriptorBufferPushDescriptors = VK_TRUE;
    p.combinedImageSamplerDescriptorSingleArray = p.bufferlessPushDescriptors = VK_TRUE;
    p.descriptorBufferOffsetAlignment = storedDescriptorBytes;
    p.maxDescriptorBufferBindings = p.maxEmbeddedImmutableSamplerBindings = maxDescriptorSets;
    p.maxResourceDescriptorBufferBindings = p.maxSamplerDescriptorBufferBindings = maxDescriptorSets;
    p.maxEmbeddedImmutableSamplers = maxDescriptors;
    for (size_t* size :
         {&p.samplerDescriptorSize, &p.combinedImageSamplerDescriptorSize, &p.sampledImageDescriptorSize,
          &p.storageImageDescriptorSize, &p.uniformTexelBufferDescriptorSize, &p.robustUniformTexelBufferDescriptorSize,
          &p.storageTexelBufferDescriptorSize, &p.robustStorageTexelBufferDescriptorSize,
          &p.uniformBufferDescriptorSize, &p.robustUniformBufferDescriptorSize, &p.storageBufferDescriptorSize,
          &p.robustStorageBufferDescriptorSize, &p.inputAttachmentDescriptorSize,
          &p.accelerationStructureDescriptorSize})
        *size = storedDescriptorBytes;
    p.maxSamplerDescriptorBufferRange = p.maxResourceDescriptorBufferRange = maxBufferBytes;
    p.samplerDescriptorBufferAddressSpaceSize = p.resourceDescriptorBufferAddressSpaceSize = maxBufferBytes;
    p.descriptorBufferAddressSpaceSize = maxBufferBytes;
}

/// The driver keeps nothing in a heap, so the reserved ranges are empty.
void offerDescriptorHeaps(Features& f, Properties& p) {
    f.descriptorHeap = f.shaderUntypedPointers = VK_TRUE;
    p.samplerHeapAlignment = p.resourceHeapAlignment = storedDescriptorBytes;
    p.maxSamplerHeapSize = p.maxResourceHeapSize = maxHeapBytes;
    p.heapSamplerDescriptorSize = p.imageDescriptorSize = p.bufferDescriptorSize = storedDescriptorBytes;
    p.samplerDescriptorAlignment = p.imageDescriptorAlignment = p.bufferDescriptorAlignment = storedDescriptorBytes;
    p.maxPushDataSize = maxPushConstantBytes;
    p.maxDescriptorHeapEmbeddedSamplers = maxDescriptors;
    p.samplerYcbcrConversionCount = 1;
    p.sparseDescriptorHeaps = VK_TRUE;
}

void offerGeneratedCommands(Features& f, Properties& p) {
    f.deviceGeneratedCommands = f.dynamicGeneratedPipelineLayout = VK_TRUE;
    p.maxIndirectPipelineCount = p.maxIndirectShaderObjectCount = maxExecutionSetSize;
    p.maxIndirectSequenceCount = 1U << 24;
    p.maxIndirectCommandsTokenCount = 256;
    p.maxIndirectCommandsTokenOffset = p.maxIndirectCommandsIndirectStride = 1U << 16;
    p.supportedIndirectCommandsInputModes =
        VK_INDIRECT_COMMANDS_INPUT_MODE_VULKAN_INDEX_BUFFER_EXT | VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT;
    constexpr VkShaderStageFlags objectStages = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT |
                                                VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
    constexpr VkShaderStageFlags rayStages = VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR |
                                             VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR |
                                             VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR;
    p.supportedIndirectCommandsShaderStages = objectStages | rayStages;
    p.supportedIndirectCommandsShaderStagesPipelineBinding = objectStages | rayStages;
    p.supportedIndirectCommandsShaderStagesShaderBinding = objectStages;
    p.deviceGeneratedCommandsTransformFeedback = p.deviceGeneratedCommandsMultiDrawIndirectCount = VK_TRUE;
}

} // namespace

void offerBindingModels(Features& f, Properties& p) {
    offerDescriptorBuffers(f, p);
    offerDescriptorHeaps(f, p);
    offerGeneratedCommands(f, p);
    f.deviceAddressCommands = f.indirectMemoryCopy = f.indirectMemoryToImageCopy = VK_TRUE;
    p.supportedQueues = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
}

} // namespace extrema::device
