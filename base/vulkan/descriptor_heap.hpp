// Descriptor heaps, and the untyped pointers through which shaders read them.
#pragma once

#include "base/vulkan/generated_commands.hpp"

#ifndef VK_EXT_descriptor_heap
#define VK_EXT_descriptor_heap 1
struct VkTensorViewCreateInfoARM;
enum VkDescriptorMappingSourceEXT : uint32_t {};
using VkSpirvResourceTypeFlagsEXT = VkFlags;
enum VkSpirvResourceTypeFlagBitsEXT : uint32_t {};
VK_DEFINE_NON_DISPATCHABLE_HANDLE(VkTensorARM)
using VkTensorViewCreateFlagsARM = VkFlags64;
#define VK_EXT_DESCRIPTOR_HEAP_SPEC_VERSION 1
#define VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME "VK_EXT_descriptor_heap"
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT = VkDescriptorMappingSourceEXT(0);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT = VkDescriptorMappingSourceEXT(1);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT = VkDescriptorMappingSourceEXT(2);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT = VkDescriptorMappingSourceEXT(3);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT = VkDescriptorMappingSourceEXT(4);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT = VkDescriptorMappingSourceEXT(5);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT = VkDescriptorMappingSourceEXT(6);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT = VkDescriptorMappingSourceEXT(7);
constexpr auto VK_SPIRV_RESOURCE_TYPE_ALL_EXT = VkSpirvResourceTypeFlagBitsEXT(0x7fffffff);
constexpr auto VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT = VkSpirvResourceTypeFlagBitsEXT(0x1);
constexpr auto VK_SPIRV_RESOURCE_TYPE_SAMPLED_IMAGE_BIT_EXT = VkSpirvResourceTypeFlagBitsEXT(0x2);
constexpr auto VK_SPIRV_RESOURCE_TYPE_READ_ONLY_IMAGE_BIT_EXT = VkSpirvResourceTypeFlagBitsEXT(0x4);
constexpr auto VK_SPIRV_RESOURCE_TYPE_READ_WRITE_IMAGE_BIT_EXT = VkSpirvResourceTypeFlagBitsEXT(0x8);
constexpr auto VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT = VkSpirvResourceTypeFlagBitsEXT(0x10);
constexpr auto VK_SPIRV_RESOURCE_TYPE_UNIFORM_BUFFER_BIT_EXT = VkSpirvResourceTypeFlagBitsEXT(0x20);
constexpr auto VK_SPIRV_RESOURCE_TYPE_READ_ONLY_STORAGE_BUFFER_BIT_EXT = VkSpirvResourceTypeFlagBitsEXT(0x40);
constexpr auto VK_SPIRV_RESOURCE_TYPE_READ_WRITE_STORAGE_BUFFER_BIT_EXT = VkSpirvResourceTypeFlagBitsEXT(0x80);
constexpr auto VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT = VkBufferUsageFlagBits(0x10000000);
constexpr VkBufferUsageFlagBits2 VK_BUFFER_USAGE_2_DESCRIPTOR_HEAP_BIT_EXT = 0x10000000;
constexpr VkPipelineCreateFlagBits2 VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT = 0x1000000000;
constexpr auto VK_IMAGE_CREATE_DESCRIPTOR_HEAP_CAPTURE_REPLAY_BIT_EXT = VkImageCreateFlagBits(0x10000);
constexpr auto VK_STRUCTURE_TYPE_TEXEL_BUFFER_DESCRIPTOR_INFO_EXT = VkStructureType(1000135000);
constexpr auto VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT = VkStructureType(1000135001);
constexpr auto VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT = VkStructureType(1000135002);
constexpr auto VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT = VkStructureType(1000135003);
constexpr auto VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT = VkStructureType(1000135004);
constexpr auto VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT = VkStructureType(1000135005);
constexpr auto VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT = VkStructureType(1000135006);
constexpr VkAccessFlagBits2 VK_ACCESS_2_SAMPLER_HEAP_READ_BIT_EXT = 0x200000000000000;
constexpr VkAccessFlagBits2 VK_ACCESS_2_RESOURCE_HEAP_READ_BIT_EXT = 0x400000000000000;
constexpr auto VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DATA_CREATE_INFO_EXT = VkStructureType(1000135007);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT = VkStructureType(1000135008);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT = VkStructureType(1000135009);
constexpr auto VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_DESCRIPTOR_HEAP_INFO_EXT = VkStructureType(1000135010);
constexpr auto VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_INDEX_CREATE_INFO_EXT = VkStructureType(1000135011);
constexpr auto VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_EXT = VkIndirectCommandsTokenTypeEXT(1000135000);
constexpr auto VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_SEQUENCE_INDEX_EXT =
    VkIndirectCommandsTokenTypeEXT(1000135001);
constexpr auto VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT = VkShaderCreateFlagBitsEXT(0x400);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT = VkDescriptorMappingSourceEXT(8);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_DATA_EXT = VkDescriptorMappingSourceEXT(9);
constexpr auto VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT = VkDescriptorMappingSourceEXT(10);
constexpr auto VK_SPIRV_RESOURCE_TYPE_ACCELERATION_STRUCTURE_BIT_EXT = VkSpirvResourceTypeFlagBitsEXT(0x100);

struct VkDeviceAddressRangeEXT {
    VkDeviceAddress address;
    VkDeviceSize size;
};

struct VkHostAddressRangeEXT {
    void* address;
    size_t size;
};

struct VkHostAddressRangeConstEXT {
    const void* address;
    size_t size;
};

struct VkTexelBufferDescriptorInfoEXT {
    VkStructureType sType;
    const void* pNext;
    VkFormat format;
    VkDeviceAddressRangeEXT addressRange;
};

struct VkImageDescriptorInfoEXT {
    VkStructureType sType;
    const void* pNext;
    const VkImageViewCreateInfo* pView;
    VkImageLayout layout;
};

union VkResourceDescriptorDataEXT {
    const VkImageDescriptorInfoEXT* pImage;
    const VkTexelBufferDescriptorInfoEXT* pTexelBuffer;
    const VkDeviceAddressRangeEXT* pAddressRange;
    const VkTensorViewCreateInfoARM* pTensorARM;
};

struct VkResourceDescriptorInfoEXT {
    VkStructureType sType;
    const void* pNext;
    VkDescriptorType type;
    VkResourceDescriptorDataEXT data;
};

struct VkBindHeapInfoEXT {
    VkStructureType sType;
    const void* pNext;
    VkDeviceAddressRangeEXT heapRange;
    VkDeviceSize reservedRangeOffset;
    VkDeviceSize reservedRangeSize;
};

struct VkPushDataInfoEXT {
    VkStructureType sType;
    const void* pNext;
    uint32_t offset;
    VkHostAddressRangeConstEXT data;
};

struct VkDescriptorMappingSourceConstantOffsetEXT {
    uint32_t heapOffset;
    uint32_t heapArrayStride;
    const VkSamplerCreateInfo* pEmbeddedSampler;
    uint32_t samplerHeapOffset;
    uint32_t samplerHeapArrayStride;
};

struct VkDescriptorMappingSourcePushIndexEXT {
    uint32_t heapOffset;
    uint32_t pushOffset;
    uint32_t heapIndexStride;
    uint32_t heapArrayStride;
    const VkSamplerCreateInfo* pEmbeddedSampler;
    VkBool32 useCombinedImageSamplerIndex;
    uint32_t samplerHeapOffset;
    uint32_t samplerPushOffset;
    uint32_t samplerHeapIndexStride;
    uint32_t samplerHeapArrayStride;
};

struct VkDescriptorMappingSourceIndirectIndexEXT {
    uint32_t heapOffset;
    uint32_t pushOffset;
    uint32_t addressOffset;
    uint32_t heapIndexStride;
    uint32_t heapArrayStride;
    const VkSamplerCreateInfo* pEmbeddedSampler;
    VkBool32 useCombinedImageSamplerIndex;
    uint32_t samplerHeapOffset;
    uint32_t samplerPushOffset;
    uint32_t samplerAddressOffset;
    uint32_t samplerHeapIndexStride;
    uint32_t samplerHeapArrayStride;
};

struct VkDescriptorMappingSourceHeapDataEXT {
    uint32_t heapOffset;
    uint32_t pushOffset;
};

struct VkDescriptorMappingSourceIndirectAddressEXT {
    uint32_t pushOffset;
    uint32_t addressOffset;
};

struct VkDescriptorMappingSourceShaderRecordIndexEXT {
    uint32_t heapOffset;
    uint32_t shaderRecordOffset;
    uint32_t heapIndexStride;
    uint32_t heapArrayStride;
    const VkSamplerCreateInfo* pEmbeddedSampler;
    VkBool32 useCombinedImageSamplerIndex;
    uint32_t samplerHeapOffset;
    uint32_t samplerShaderRecordOffset;
    uint32_t samplerHeapIndexStride;
    uint32_t samplerHeapArrayStride;
};

struct VkDescriptorMappingSourceIndirectIndexArrayEXT {
    uint32_t heapOffset;
    uint32_t pushOffset;
    uint32_t addressOffset;
    uint32_t heapIndexStride;
    const VkSamplerCreateInfo* pEmbeddedSampler;
    VkBool32 useCombinedImageSamplerIndex;
    uint32_t samplerHeapOffset;
    uint32_t samplerPushOffset;
    uint32_t samplerAddressOffset;
    uint32_t samplerHeapIndexStride;
};

union VkDescriptorMappingSourceDataEXT {
    VkDescriptorMappingSourceConstantOffsetEXT constantOffset;
    VkDescriptorMappingSourcePushIndexEXT pushIndex;
    VkDescriptorMappingSourceIndirectIndexEXT indirectIndex;
    VkDescriptorMappingSourceIndirectIndexArrayEXT indirectIndexArray;
    VkDescriptorMappingSourceHeapDataEXT heapData;
    uint32_t pushDataOffset;
    uint32_t pushAddressOffset;
    VkDescriptorMappingSourceIndirectAddressEXT indirectAddress;
    VkDescriptorMappingSourceShaderRecordIndexEXT shaderRecordIndex;
    uint32_t shaderRecordDataOffset;
    uint32_t shaderRecordAddressOffset;
};

struct VkDescriptorSetAndBindingMappingEXT {
    VkStructureType sType;
    const void* pNext;
    uint32_t descriptorSet;
    uint32_t firstBinding;
    uint32_t bindingCount;
    VkSpirvResourceTypeFlagsEXT resourceMask;
    VkDescriptorMappingSourceEXT source;
    VkDescriptorMappingSourceDataEXT sourceData;
};

struct VkShaderDescriptorSetAndBindingMappingInfoEXT {
    VkStructureType sType;
    const void* pNext;
    uint32_t mappingCount;
    const VkDescriptorSetAndBindingMappingEXT* pMappings;
};

struct VkOpaqueCaptureDataCreateInfoEXT {
    VkStructureType sType;
    const void* pNext;
    const VkHostAddressRangeConstEXT* pData;
};

struct VkPhysicalDeviceDescriptorHeapFeaturesEXT {
    VkStructureType sType;
    void* pNext;
    VkBool32 descriptorHeap;
    VkBool32 descriptorHeapCaptureReplay;
};

struct VkPhysicalDeviceDescriptorHeapPropertiesEXT {
    VkStructureType sType;
    void* pNext;
    VkDeviceSize samplerHeapAlignment;
    VkDeviceSize resourceHeapAlignment;
    VkDeviceSize maxSamplerHeapSize;
    VkDeviceSize maxResourceHeapSize;
    VkDeviceSize minSamplerHeapReservedRange;
    VkDeviceSize minSamplerHeapReservedRangeWithEmbedded;
    VkDeviceSize minResourceHeapReservedRange;
    VkDeviceSize samplerDescriptorSize;
    VkDeviceSize imageDescriptorSize;
    VkDeviceSize bufferDescriptorSize;
    VkDeviceSize samplerDescriptorAlignment;
    VkDeviceSize imageDescriptorAlignment;
    VkDeviceSize bufferDescriptorAlignment;
    VkDeviceSize maxPushDataSize;
    size_t imageCaptureReplayOpaqueDataSize;
    uint32_t maxDescriptorHeapEmbeddedSamplers;
    uint32_t samplerYcbcrConversionCount;
    VkBool32 sparseDescriptorHeaps;
    VkBool32 protectedDescriptorHeaps;
};

struct VkCommandBufferInheritanceDescriptorHeapInfoEXT {
    VkStructureType sType;
    const void* pNext;
    const VkBindHeapInfoEXT* pSamplerHeapBindInfo;
    const VkBindHeapInfoEXT* pResourceHeapBindInfo;
};

struct VkSamplerCustomBorderColorIndexCreateInfoEXT {
    VkStructureType sType;
    const void* pNext;
    uint32_t index;
};

using PFN_vkWriteSamplerDescriptorsEXT = VkResult(VKAPI_PTR*)(VkDevice, uint32_t, const VkSamplerCreateInfo*,
                                                              const VkHostAddressRangeEXT*);
using PFN_vkWriteResourceDescriptorsEXT = VkResult(VKAPI_PTR*)(VkDevice, uint32_t, const VkResourceDescriptorInfoEXT*,
                                                               const VkHostAddressRangeEXT*);
using PFN_vkCmdBindSamplerHeapEXT = void(VKAPI_PTR*)(VkCommandBuffer, const VkBindHeapInfoEXT*);
using PFN_vkCmdBindResourceHeapEXT = void(VKAPI_PTR*)(VkCommandBuffer, const VkBindHeapInfoEXT*);
using PFN_vkCmdPushDataEXT = void(VKAPI_PTR*)(VkCommandBuffer, const VkPushDataInfoEXT*);
using PFN_vkGetImageOpaqueCaptureDataEXT = VkResult(VKAPI_PTR*)(VkDevice, uint32_t, const VkImage*,
                                                                VkHostAddressRangeEXT*);
using PFN_vkGetPhysicalDeviceDescriptorSizeEXT = VkDeviceSize(VKAPI_PTR*)(VkPhysicalDevice, VkDescriptorType);
using PFN_vkRegisterCustomBorderColorEXT = VkResult(VKAPI_PTR*)(VkDevice,
                                                                const VkSamplerCustomBorderColorCreateInfoEXT*,
                                                                VkBool32, uint32_t*);
using PFN_vkUnregisterCustomBorderColorEXT = void(VKAPI_PTR*)(VkDevice, uint32_t);
#endif

#ifndef VK_KHR_shader_untyped_pointers
#define VK_KHR_shader_untyped_pointers 1
#define VK_KHR_SHADER_UNTYPED_POINTERS_SPEC_VERSION 1
#define VK_KHR_SHADER_UNTYPED_POINTERS_EXTENSION_NAME "VK_KHR_shader_untyped_pointers"
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_UNTYPED_POINTERS_FEATURES_KHR = VkStructureType(1000387000);

struct VkPhysicalDeviceShaderUntypedPointersFeaturesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 shaderUntypedPointers;
};
#endif
