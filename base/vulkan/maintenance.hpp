// The maintenance extensions since Vulkan 1.4.
#pragma once

#include "base/vulkan/core_1_4.hpp"

#ifndef VK_KHR_maintenance7
#define VK_KHR_maintenance7 1
enum VkPhysicalDeviceLayeredApiKHR : uint32_t {};
#define VK_KHR_MAINTENANCE_7_SPEC_VERSION 1
#define VK_KHR_MAINTENANCE_7_EXTENSION_NAME "VK_KHR_maintenance7"
constexpr auto VK_PHYSICAL_DEVICE_LAYERED_API_VULKAN_KHR = VkPhysicalDeviceLayeredApiKHR(0);
constexpr auto VK_PHYSICAL_DEVICE_LAYERED_API_D3D12_KHR = VkPhysicalDeviceLayeredApiKHR(1);
constexpr auto VK_PHYSICAL_DEVICE_LAYERED_API_METAL_KHR = VkPhysicalDeviceLayeredApiKHR(2);
constexpr auto VK_PHYSICAL_DEVICE_LAYERED_API_OPENGL_KHR = VkPhysicalDeviceLayeredApiKHR(3);
constexpr auto VK_PHYSICAL_DEVICE_LAYERED_API_OPENGLES_KHR = VkPhysicalDeviceLayeredApiKHR(4);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_7_FEATURES_KHR = VkStructureType(1000562000);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_7_PROPERTIES_KHR = VkStructureType(1000562001);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_LIST_KHR = VkStructureType(1000562002);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_KHR = VkStructureType(1000562003);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LAYERED_API_VULKAN_PROPERTIES_KHR = VkStructureType(1000562004);
constexpr auto VK_SUBPASS_CONTENTS_INLINE_AND_SECONDARY_COMMAND_BUFFERS_KHR = VkSubpassContents(1000451000);
constexpr auto VK_RENDERING_CONTENTS_INLINE_BIT_KHR = VkRenderingFlagBits(0x10);

struct VkPhysicalDeviceMaintenance7FeaturesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 maintenance7;
};

struct VkPhysicalDeviceMaintenance7PropertiesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 robustFragmentShadingRateAttachmentAccess;
    VkBool32 separateDepthStencilAttachmentAccess;
    uint32_t maxDescriptorSetTotalUniformBuffersDynamic;
    uint32_t maxDescriptorSetTotalStorageBuffersDynamic;
    uint32_t maxDescriptorSetTotalBuffersDynamic;
    uint32_t maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic;
    uint32_t maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic;
    uint32_t maxDescriptorSetUpdateAfterBindTotalBuffersDynamic;
};

struct VkPhysicalDeviceLayeredApiPropertiesKHR {
    VkStructureType sType;
    void* pNext;
    uint32_t vendorID;
    uint32_t deviceID;
    VkPhysicalDeviceLayeredApiKHR layeredAPI;
    char deviceName[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE];
};

struct VkPhysicalDeviceLayeredApiPropertiesListKHR {
    VkStructureType sType;
    void* pNext;
    uint32_t layeredApiCount;
    VkPhysicalDeviceLayeredApiPropertiesKHR* pLayeredApis;
};

struct VkPhysicalDeviceLayeredApiVulkanPropertiesKHR {
    VkStructureType sType;
    void* pNext;
    VkPhysicalDeviceProperties2 properties;
};
#endif

#ifndef VK_KHR_maintenance8
#define VK_KHR_maintenance8 1
using VkAccessFlags3KHR = VkFlags64;
using VkAccessFlagBits3KHR = VkFlags64;
#define VK_KHR_MAINTENANCE_8_SPEC_VERSION 1
#define VK_KHR_MAINTENANCE_8_EXTENSION_NAME "VK_KHR_maintenance8"
constexpr VkAccessFlagBits3KHR VK_ACCESS_3_NONE_KHR = 0;
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR = VkStructureType(1000574000);
constexpr auto VK_PIPELINE_CACHE_CREATE_INTERNALLY_SYNCHRONIZED_MERGE_BIT_KHR = VkPipelineCacheCreateFlagBits(0x8);
constexpr auto VK_STRUCTURE_TYPE_MEMORY_BARRIER_ACCESS_FLAGS_3_KHR = VkStructureType(1000574002);
constexpr auto VK_DEPENDENCY_QUEUE_FAMILY_OWNERSHIP_TRANSFER_USE_ALL_STAGES_BIT_KHR = VkDependencyFlagBits(0x20);

struct VkMemoryBarrierAccessFlags3KHR {
    VkStructureType sType;
    const void* pNext;
    VkAccessFlags3KHR srcAccessMask3;
    VkAccessFlags3KHR dstAccessMask3;
};

struct VkPhysicalDeviceMaintenance8FeaturesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 maintenance8;
};
#endif

#ifndef VK_KHR_maintenance9
#define VK_KHR_maintenance9 1
enum VkDefaultVertexAttributeValueKHR : uint32_t {};
#define VK_KHR_MAINTENANCE_9_SPEC_VERSION 1
#define VK_KHR_MAINTENANCE_9_EXTENSION_NAME "VK_KHR_maintenance9"
constexpr auto VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ZERO_KHR = VkDefaultVertexAttributeValueKHR(0);
constexpr auto VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ONE_KHR = VkDefaultVertexAttributeValueKHR(1);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_9_FEATURES_KHR = VkStructureType(1000584000);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_9_PROPERTIES_KHR = VkStructureType(1000584001);
constexpr auto VK_STRUCTURE_TYPE_QUEUE_FAMILY_OWNERSHIP_TRANSFER_PROPERTIES_KHR = VkStructureType(1000584002);
constexpr auto VK_DEPENDENCY_ASYMMETRIC_EVENT_BIT_KHR = VkDependencyFlagBits(0x40);

struct VkPhysicalDeviceMaintenance9FeaturesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 maintenance9;
};

struct VkPhysicalDeviceMaintenance9PropertiesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 image2DViewOf3DSparse;
    VkDefaultVertexAttributeValueKHR defaultVertexAttributeValue;
};

struct VkQueueFamilyOwnershipTransferPropertiesKHR {
    VkStructureType sType;
    void* pNext;
    uint32_t optimalImageTransferToQueueFamilies;
};
#endif

#ifndef VK_KHR_maintenance10
#define VK_KHR_maintenance10 1
using VkRenderingAttachmentFlagsKHR = VkFlags;
enum VkRenderingAttachmentFlagBitsKHR : uint32_t {};
using VkResolveImageFlagsKHR = VkFlags;
enum VkResolveImageFlagBitsKHR : uint32_t {};
#define VK_KHR_MAINTENANCE_10_SPEC_VERSION 1
#define VK_KHR_MAINTENANCE_10_EXTENSION_NAME "VK_KHR_maintenance10"
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_10_FEATURES_KHR = VkStructureType(1000630000);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_10_PROPERTIES_KHR = VkStructureType(1000630001);
constexpr auto VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_FLAGS_INFO_KHR = VkStructureType(1000630002);
constexpr auto VK_STRUCTURE_TYPE_RENDERING_END_INFO_KHR = VkStructureType(1000619003);
constexpr auto VK_STRUCTURE_TYPE_RESOLVE_IMAGE_MODE_INFO_KHR = VkStructureType(1000630004);
constexpr auto VK_ATTACHMENT_DESCRIPTION_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR = VkAttachmentDescriptionFlagBits(0x2);
constexpr auto VK_ATTACHMENT_DESCRIPTION_RESOLVE_ENABLE_TRANSFER_FUNCTION_BIT_KHR =
    VkAttachmentDescriptionFlagBits(0x4);
constexpr auto VK_RENDERING_LOCAL_READ_CONCURRENT_ACCESS_CONTROL_BIT_KHR = VkRenderingFlagBits(0x100);
constexpr auto VK_RENDERING_ATTACHMENT_INPUT_ATTACHMENT_FEEDBACK_BIT_KHR = VkRenderingAttachmentFlagBitsKHR(0x1);
constexpr VkFormatFeatureFlagBits2 VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_COMPUTE_QUEUE_BIT_KHR = 0x10000000000000;
constexpr VkFormatFeatureFlagBits2 VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_TRANSFER_QUEUE_BIT_KHR = 0x20000000000000;
constexpr VkFormatFeatureFlagBits2 VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_COMPUTE_QUEUE_BIT_KHR = 0x40000000000000;
constexpr VkFormatFeatureFlagBits2 VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_TRANSFER_QUEUE_BIT_KHR = 0x80000000000000;
constexpr auto VK_RENDERING_ATTACHMENT_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR = VkRenderingAttachmentFlagBitsKHR(0x2);
constexpr auto VK_RENDERING_ATTACHMENT_RESOLVE_ENABLE_TRANSFER_FUNCTION_BIT_KHR = VkRenderingAttachmentFlagBitsKHR(0x4);
constexpr auto VK_RESOLVE_IMAGE_SKIP_TRANSFER_FUNCTION_BIT_KHR = VkResolveImageFlagBitsKHR(0x1);
constexpr auto VK_RESOLVE_IMAGE_ENABLE_TRANSFER_FUNCTION_BIT_KHR = VkResolveImageFlagBitsKHR(0x2);

struct VkPhysicalDeviceMaintenance10FeaturesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 maintenance10;
};

struct VkPhysicalDeviceMaintenance10PropertiesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 rgba4OpaqueBlackSwizzled;
    VkBool32 resolveSrgbFormatAppliesTransferFunction;
    VkBool32 resolveSrgbFormatSupportsTransferFunctionControl;
};

struct VkRenderingEndInfoKHR {
    VkStructureType sType;
    const void* pNext;
};

struct VkRenderingAttachmentFlagsInfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkRenderingAttachmentFlagsKHR flags;
};

struct VkResolveImageModeInfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkResolveImageFlagsKHR flags;
    VkResolveModeFlagBits resolveMode;
    VkResolveModeFlagBits stencilResolveMode;
};

using PFN_vkCmdEndRendering2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkRenderingEndInfoKHR*);
#endif

#ifndef VK_KHR_maintenance11
#define VK_KHR_maintenance11 1
#define VK_KHR_MAINTENANCE_11_SPEC_VERSION 1
#define VK_KHR_MAINTENANCE_11_EXTENSION_NAME "VK_KHR_maintenance11"
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_11_FEATURES_KHR = VkStructureType(1000657000);
constexpr auto VK_STRUCTURE_TYPE_QUEUE_FAMILY_OPTIMAL_IMAGE_TRANSFER_GRANULARITY_PROPERTIES_KHR =
    VkStructureType(1000657001);
constexpr auto VK_IMAGE_CREATE_ALIAS_SINGLE_LAYER_DESCRIPTOR_BIT_KHR = VkImageCreateFlagBits(0x400000);
constexpr auto VK_SHADER_CREATE_INDEPENDENT_SETS_BIT_KHR = VkShaderCreateFlagBitsEXT(0x40000);
constexpr auto VK_PIPELINE_LAYOUT_CREATE_NO_TASK_SHADER_BIT_KHR = VkPipelineLayoutCreateFlagBits(0x4);

struct VkPhysicalDeviceMaintenance11FeaturesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 maintenance11;
};

struct VkQueueFamilyOptimalImageTransferGranularityPropertiesKHR {
    VkStructureType sType;
    void* pNext;
    VkExtent3D optimalImageTransferGranularity;
};
#endif
