// Extensions of drawing.
#pragma once

#include "base/vulkan/core_1_4.hpp"

#ifndef VK_EXT_depth_bias_control
#define VK_EXT_depth_bias_control 1
enum VkDepthBiasRepresentationEXT : uint32_t {};
#define VK_EXT_DEPTH_BIAS_CONTROL_SPEC_VERSION 1
#define VK_EXT_DEPTH_BIAS_CONTROL_EXTENSION_NAME "VK_EXT_depth_bias_control"
constexpr auto VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT = VkDepthBiasRepresentationEXT(0);
constexpr auto VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT = VkDepthBiasRepresentationEXT(1);
constexpr auto VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT = VkDepthBiasRepresentationEXT(2);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_BIAS_CONTROL_FEATURES_EXT = VkStructureType(1000283000);
constexpr auto VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT = VkStructureType(1000283001);
constexpr auto VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT = VkStructureType(1000283002);

struct VkPhysicalDeviceDepthBiasControlFeaturesEXT {
    VkStructureType sType;
    void* pNext;
    VkBool32 depthBiasControl;
    VkBool32 leastRepresentableValueForceUnormRepresentation;
    VkBool32 floatRepresentation;
    VkBool32 depthBiasExact;
};

struct VkDepthBiasInfoEXT {
    VkStructureType sType;
    const void* pNext;
    float depthBiasConstantFactor;
    float depthBiasClamp;
    float depthBiasSlopeFactor;
};

struct VkDepthBiasRepresentationInfoEXT {
    VkStructureType sType;
    const void* pNext;
    VkDepthBiasRepresentationEXT depthBiasRepresentation;
    VkBool32 depthBiasExact;
};

using PFN_vkCmdSetDepthBias2EXT = void(VKAPI_PTR*)(VkCommandBuffer, const VkDepthBiasInfoEXT*);
#endif

#ifndef VK_EXT_multisampled_render_to_swapchain
#define VK_EXT_multisampled_render_to_swapchain 1
#define VK_EXT_MULTISAMPLED_RENDER_TO_SWAPCHAIN_SPEC_VERSION 1
#define VK_EXT_MULTISAMPLED_RENDER_TO_SWAPCHAIN_EXTENSION_NAME "VK_EXT_multisampled_render_to_swapchain"
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTISAMPLED_RENDER_TO_SWAPCHAIN_FEATURES_EXT =
    VkStructureType(1000616000);
constexpr auto VK_STRUCTURE_TYPE_SWAPCHAIN_FLAGS_SURFACE_CAPABILITIES_EXT = VkStructureType(1000616001);
constexpr auto VK_SWAPCHAIN_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT = VkSwapchainCreateFlagBitsKHR(0x100);

struct VkPhysicalDeviceMultisampledRenderToSwapchainFeaturesEXT {
    VkStructureType sType;
    void* pNext;
    VkBool32 multisampledRenderToSwapchain;
};

struct VkSwapchainFlagsSurfaceCapabilitiesEXT {
    VkStructureType sType;
    void* pNext;
    VkSwapchainCreateFlagsKHR swapchainSupportedFlags;
};
#endif

#ifndef VK_EXT_primitive_restart_index
#define VK_EXT_primitive_restart_index 1
#define VK_EXT_PRIMITIVE_RESTART_INDEX_SPEC_VERSION 1
#define VK_EXT_PRIMITIVE_RESTART_INDEX_EXTENSION_NAME "VK_EXT_primitive_restart_index"
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_RESTART_INDEX_FEATURES_EXT = VkStructureType(1000678000);

struct VkPhysicalDevicePrimitiveRestartIndexFeaturesEXT {
    VkStructureType sType;
    void* pNext;
    VkBool32 primitiveRestartIndex;
};

using PFN_vkCmdSetPrimitiveRestartIndexEXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t);
#endif
