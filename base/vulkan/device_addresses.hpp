// Commands that take device addresses in place of buffers.
#pragma once

#include "base/vulkan/descriptor_heap.hpp"

#ifndef VK_KHR_copy_memory_indirect
#define VK_KHR_copy_memory_indirect 1
enum VkAddressCopyFlagBitsKHR : uint32_t {};
using VkAddressCopyFlagsKHR = VkFlags;
using VkCopyMemoryIndirectCommandKHR = VkCopyMemoryIndirectCommandNV;
using VkCopyMemoryToImageIndirectCommandKHR = VkCopyMemoryToImageIndirectCommandNV;
using VkPhysicalDeviceCopyMemoryIndirectPropertiesKHR = VkPhysicalDeviceCopyMemoryIndirectPropertiesNV;
#define VK_KHR_COPY_MEMORY_INDIRECT_SPEC_VERSION 1
#define VK_KHR_COPY_MEMORY_INDIRECT_EXTENSION_NAME "VK_KHR_copy_memory_indirect"
constexpr auto VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR = VkAddressCopyFlagBitsKHR(0x1);
constexpr auto VK_ADDRESS_COPY_SPARSE_BIT_KHR = VkAddressCopyFlagBitsKHR(0x2);
constexpr auto VK_ADDRESS_COPY_PROTECTED_BIT_KHR = VkAddressCopyFlagBitsKHR(0x4);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_FEATURES_KHR = VkStructureType(1000549000);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_PROPERTIES_KHR = VkStructureType(1000426001);
constexpr auto VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR = VkStructureType(1000549002);
constexpr auto VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR = VkStructureType(1000549003);
constexpr VkPipelineStageFlagBits2 VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR = 0x400000000000;
constexpr VkFormatFeatureFlagBits2 VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR = 0x800000000000000;

struct VkStridedDeviceAddressRangeKHR {
    VkDeviceAddress address;
    VkDeviceSize size;
    VkDeviceSize stride;
};

struct VkCopyMemoryIndirectInfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkAddressCopyFlagsKHR srcCopyFlags;
    VkAddressCopyFlagsKHR dstCopyFlags;
    uint32_t copyCount;
    VkStridedDeviceAddressRangeKHR copyAddressRange;
};

struct VkCopyMemoryToImageIndirectInfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkAddressCopyFlagsKHR srcCopyFlags;
    uint32_t copyCount;
    VkStridedDeviceAddressRangeKHR copyAddressRange;
    VkImage dstImage;
    VkImageLayout dstImageLayout;
    const VkImageSubresourceLayers* pImageSubresources;
};

struct VkPhysicalDeviceCopyMemoryIndirectFeaturesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 indirectMemoryCopy;
    VkBool32 indirectMemoryToImageCopy;
};

using PFN_vkCmdCopyMemoryIndirectKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkCopyMemoryIndirectInfoKHR*);
using PFN_vkCmdCopyMemoryToImageIndirectKHR = void(VKAPI_PTR*)(VkCommandBuffer,
                                                               const VkCopyMemoryToImageIndirectInfoKHR*);
#endif

#ifndef VK_KHR_device_address_commands
#define VK_KHR_device_address_commands 1
using VkDeviceAddressRangeKHR = VkDeviceAddressRangeEXT;
using VkAddressCommandFlagsKHR = VkFlags;
enum VkAddressCommandFlagBitsKHR : uint32_t {};
#define VK_KHR_DEVICE_ADDRESS_COMMANDS_SPEC_VERSION 1
#define VK_KHR_DEVICE_ADDRESS_COMMANDS_EXTENSION_NAME "VK_KHR_device_address_commands"
constexpr auto VK_ADDRESS_COMMAND_PROTECTED_BIT_KHR = VkAddressCommandFlagBitsKHR(0x1);
constexpr auto VK_ADDRESS_COMMAND_FULLY_BOUND_BIT_KHR = VkAddressCommandFlagBitsKHR(0x2);
constexpr auto VK_ADDRESS_COMMAND_STORAGE_BUFFER_USAGE_BIT_KHR = VkAddressCommandFlagBitsKHR(0x4);
constexpr auto VK_ADDRESS_COMMAND_UNKNOWN_STORAGE_BUFFER_USAGE_BIT_KHR = VkAddressCommandFlagBitsKHR(0x8);
constexpr auto VK_STRUCTURE_TYPE_DEVICE_MEMORY_COPY_KHR = VkStructureType(1000318000);
constexpr auto VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_INFO_KHR = VkStructureType(1000318001);
constexpr auto VK_STRUCTURE_TYPE_DEVICE_MEMORY_IMAGE_COPY_KHR = VkStructureType(1000318002);
constexpr auto VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_IMAGE_INFO_KHR = VkStructureType(1000318003);
constexpr auto VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIERS_INFO_KHR = VkStructureType(1000318004);
constexpr auto VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIER_KHR = VkStructureType(1000318005);
constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_ADDRESS_COMMANDS_FEATURES_KHR = VkStructureType(1000318006);
constexpr auto VK_STRUCTURE_TYPE_BIND_INDEX_BUFFER_3_INFO_KHR = VkStructureType(1000318007);
constexpr auto VK_STRUCTURE_TYPE_BIND_VERTEX_BUFFER_3_INFO_KHR = VkStructureType(1000318008);
constexpr auto VK_STRUCTURE_TYPE_DRAW_INDIRECT_2_INFO_KHR = VkStructureType(1000318009);
constexpr auto VK_STRUCTURE_TYPE_DRAW_INDIRECT_COUNT_2_INFO_KHR = VkStructureType(1000318010);
constexpr auto VK_STRUCTURE_TYPE_DISPATCH_INDIRECT_2_INFO_KHR = VkStructureType(1000318011);
constexpr auto VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_2_EXT = VkStructureType(1000318012);
constexpr auto VK_ADDRESS_COMMAND_TRANSFORM_FEEDBACK_BUFFER_USAGE_BIT_KHR = VkAddressCommandFlagBitsKHR(0x10);
constexpr auto VK_ADDRESS_COMMAND_UNKNOWN_TRANSFORM_FEEDBACK_BUFFER_USAGE_BIT_KHR = VkAddressCommandFlagBitsKHR(0x20);
constexpr auto VK_STRUCTURE_TYPE_BIND_TRANSFORM_FEEDBACK_BUFFER_2_INFO_EXT = VkStructureType(1000318013);
constexpr auto VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_2_KHR = VkStructureType(1000318015);

struct VkDeviceMemoryCopyKHR {
    VkStructureType sType;
    const void* pNext;
    VkDeviceAddressRangeKHR srcRange;
    VkAddressCommandFlagsKHR srcFlags;
    VkDeviceAddressRangeKHR dstRange;
    VkAddressCommandFlagsKHR dstFlags;
};

struct VkCopyDeviceMemoryInfoKHR {
    VkStructureType sType;
    const void* pNext;
    uint32_t regionCount;
    const VkDeviceMemoryCopyKHR* pRegions;
};

struct VkDeviceMemoryImageCopyKHR {
    VkStructureType sType;
    const void* pNext;
    VkDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
    uint32_t addressRowLength;
    uint32_t addressImageHeight;
    VkImageSubresourceLayers imageSubresource;
    VkImageLayout imageLayout;
    VkOffset3D imageOffset;
    VkExtent3D imageExtent;
};

struct VkCopyDeviceMemoryImageInfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkImage image;
    uint32_t regionCount;
    const VkDeviceMemoryImageCopyKHR* pRegions;
};

struct VkMemoryRangeBarrierKHR {
    VkStructureType sType;
    const void* pNext;
    VkPipelineStageFlags2 srcStageMask;
    VkAccessFlags2 srcAccessMask;
    VkPipelineStageFlags2 dstStageMask;
    VkAccessFlags2 dstAccessMask;
    uint32_t srcQueueFamilyIndex;
    uint32_t dstQueueFamilyIndex;
    VkDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
};

struct VkMemoryRangeBarriersInfoKHR {
    VkStructureType sType;
    const void* pNext;
    uint32_t memoryRangeBarrierCount;
    const VkMemoryRangeBarrierKHR* pMemoryRangeBarriers;
};

struct VkPhysicalDeviceDeviceAddressCommandsFeaturesKHR {
    VkStructureType sType;
    void* pNext;
    VkBool32 deviceAddressCommands;
};

struct VkBindIndexBuffer3InfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
    VkIndexType indexType;
};

struct VkBindVertexBuffer3InfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkBool32 setStride;
    VkStridedDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
};

struct VkDrawIndirect2InfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkStridedDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
    uint32_t drawCount;
};

struct VkDrawIndirectCount2InfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkStridedDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
    VkDeviceAddressRangeKHR countAddressRange;
    VkAddressCommandFlagsKHR countAddressFlags;
    uint32_t maxDrawCount;
};

struct VkDispatchIndirect2InfoKHR {
    VkStructureType sType;
    const void* pNext;
    VkDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
};

struct VkConditionalRenderingBeginInfo2EXT {
    VkStructureType sType;
    const void* pNext;
    VkDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
    VkConditionalRenderingFlagsEXT flags;
};

struct VkBindTransformFeedbackBuffer2InfoEXT {
    VkStructureType sType;
    const void* pNext;
    VkDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
};

struct VkAccelerationStructureCreateInfo2KHR {
    VkStructureType sType;
    const void* pNext;
    VkAccelerationStructureCreateFlagsKHR createFlags;
    VkDeviceAddressRangeKHR addressRange;
    VkAddressCommandFlagsKHR addressFlags;
    VkAccelerationStructureTypeKHR type;
};

using PFN_vkCmdBindIndexBuffer3KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkBindIndexBuffer3InfoKHR*);
using PFN_vkCmdBindVertexBuffers3KHR = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t, uint32_t,
                                                        const VkBindVertexBuffer3InfoKHR*);
using PFN_vkCmdDrawIndirect2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirect2InfoKHR*);
using PFN_vkCmdDrawIndexedIndirect2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirect2InfoKHR*);
using PFN_vkCmdDispatchIndirect2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDispatchIndirect2InfoKHR*);
using PFN_vkCmdCopyMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkCopyDeviceMemoryInfoKHR*);
using PFN_vkCmdCopyMemoryToImageKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkCopyDeviceMemoryImageInfoKHR*);
using PFN_vkCmdCopyImageToMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkCopyDeviceMemoryImageInfoKHR*);
using PFN_vkCmdUpdateMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDeviceAddressRangeKHR*,
                                                  VkAddressCommandFlagsKHR, VkDeviceSize, const void*);
using PFN_vkCmdFillMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDeviceAddressRangeKHR*,
                                                VkAddressCommandFlagsKHR, uint32_t);
using PFN_vkCmdCopyQueryPoolResultsToMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, VkQueryPool, uint32_t, uint32_t,
                                                                  const VkStridedDeviceAddressRangeKHR*,
                                                                  VkAddressCommandFlagsKHR, VkQueryResultFlags);
using PFN_vkCmdDrawIndirectCount2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirectCount2InfoKHR*);
using PFN_vkCmdDrawIndexedIndirectCount2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirectCount2InfoKHR*);
using PFN_vkCmdBeginConditionalRendering2EXT = void(VKAPI_PTR*)(VkCommandBuffer,
                                                                const VkConditionalRenderingBeginInfo2EXT*);
using PFN_vkCmdBindTransformFeedbackBuffers2EXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t, uint32_t,
                                                                   const VkBindTransformFeedbackBuffer2InfoEXT*);
using PFN_vkCmdBeginTransformFeedback2EXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t, uint32_t,
                                                             const VkBindTransformFeedbackBuffer2InfoEXT*);
using PFN_vkCmdEndTransformFeedback2EXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t, uint32_t,
                                                           const VkBindTransformFeedbackBuffer2InfoEXT*);
using PFN_vkCmdDrawIndirectByteCount2EXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t, uint32_t,
                                                            const VkBindTransformFeedbackBuffer2InfoEXT*, uint32_t,
                                                            uint32_t);
using PFN_vkCmdDrawMeshTasksIndirect2EXT = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirect2InfoKHR*);
using PFN_vkCmdDrawMeshTasksIndirectCount2EXT = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirectCount2InfoKHR*);
using PFN_vkCreateAccelerationStructure2KHR = VkResult(VKAPI_PTR*)(VkDevice,
                                                                   const VkAccelerationStructureCreateInfo2KHR*,
                                                                   const VkAllocationCallbacks*,
                                                                   VkAccelerationStructureKHR*);
#endif
