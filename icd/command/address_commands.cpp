// VK_KHR_device_address_commands. Commands resolve a buffer to its bytes as they are recorded, so each of these lends
// its range to the older command as a buffer of its own.
#include <list>

#include "icd/command/command_buffer.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resource/buffer.hpp"

namespace extrema::icd {
namespace {

/// A null handle for an address of zero. The range is cut at the end of its buffer, so one that is too long is an error
/// only if the command needs what is missing.
class Lent {
public:
    template <class Range>
    Lent(const Range& range, const char* command)
        : buffer_(addressRange(range.address, range.address != 0 ? range.size : 0, command)) {}

    operator VkBuffer() { return buffer_.data ? buffer_.handle() : VK_NULL_HANDLE; }

private:
    Buffer buffer_;
};

/// As the arrays that the older commands take.
struct LentArray {
    LentArray(const VkBindTransformFeedbackBuffer2InfoEXT* infos, uint32_t count, const char* command)
        : handles(count), offsets(count) {
        for (uint32_t i = 0; infos && i < count; i++)
            if (infos[i].addressRange.size != 0)
                handles[i] = buffers.emplace_back(infos[i].addressRange, command);
    }

    std::list<Lent> buffers;
    std::vector<VkBuffer> handles;
    std::vector<VkDeviceSize> offsets;
};

uint32_t strideOf(const VkStridedDeviceAddressRangeKHR& range) {
    return static_cast<uint32_t>(std::min<uint64_t>(range.stride, UINT32_MAX));
}

void drawIndirect(PFN_vkCmdDrawIndirect older, VkCommandBuffer commands, const VkDrawIndirect2InfoKHR& info,
                  const char* command) {
    older(commands, Lent(info.addressRange, command), 0, info.drawCount, strideOf(info.addressRange));
}

void drawCounted(PFN_vkCmdDrawIndirectCount older, VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR& info,
                 const char* command) {
    older(commands, Lent(info.addressRange, command), 0, Lent(info.countAddressRange, command), 0, info.maxDrawCount,
          strideOf(info.addressRange));
}

/// The region says how many bytes a copy takes. GPUs ignore the size, so applications get away with one that is too
/// small, and here only the end of the buffer limits it.
VkDeviceAddressRangeKHR restOfBuffer(const VkDeviceMemoryImageCopyKHR& copy) {
    return {copy.addressRange.address, VK_WHOLE_SIZE};
}

VkBufferImageCopy regionOf(const VkDeviceMemoryImageCopyKHR& copy) {
    return {
        0, copy.addressRowLength, copy.addressImageHeight, copy.imageSubresource, copy.imageOffset, copy.imageExtent};
}

} // namespace

void vkCmdBindIndexBuffer3KHR(VkCommandBuffer commands, const VkBindIndexBuffer3InfoKHR* info) {
    vkCmdBindIndexBuffer(commands, Lent(info->addressRange, __func__), 0, info->indexType);
}

void vkCmdBindVertexBuffers3KHR(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                const VkBindVertexBuffer3InfoKHR* infos) {
    for (uint32_t i = 0; i < count; i++) {
        Lent lent(infos[i].addressRange, __func__);
        VkBuffer buffer = lent;
        const VkDeviceSize offset = 0;
        vkCmdBindVertexBuffers2(commands, first + i, 1, &buffer, &offset, nullptr,
                                infos[i].setStride ? &infos[i].addressRange.stride : nullptr);
    }
}

void vkCmdDrawIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
    drawIndirect(vkCmdDrawIndirect, commands, *info, __func__);
}

void vkCmdDrawIndexedIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
    drawIndirect(vkCmdDrawIndexedIndirect, commands, *info, __func__);
}

void vkCmdDrawMeshTasksIndirect2EXT(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
    drawIndirect(vkCmdDrawMeshTasksIndirectEXT, commands, *info, __func__);
}

void vkCmdDrawIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
    drawCounted(vkCmdDrawIndirectCount, commands, *info, __func__);
}

void vkCmdDrawIndexedIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
    drawCounted(vkCmdDrawIndexedIndirectCount, commands, *info, __func__);
}

void vkCmdDrawMeshTasksIndirectCount2EXT(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
    drawCounted(vkCmdDrawMeshTasksIndirectCountEXT, commands, *info, __func__);
}

void vkCmdDispatchIndirect2KHR(VkCommandBuffer commands, const VkDispatchIndirect2InfoKHR* info) {
    vkCmdDispatchIndirect(commands, Lent(info->addressRange, __func__), 0);
}

void vkCmdCopyMemoryKHR(VkCommandBuffer commands, const VkCopyDeviceMemoryInfoKHR* info) {
    for (const VkDeviceMemoryCopyKHR& copy : std::span(info->pRegions, info->regionCount)) {
        for (const VkDeviceAddress address : {copy.srcRange.address, copy.dstRange.address})
            addressBytes(address, copy.srcRange.size, __func__);
        const VkBufferCopy region{0, 0, copy.srcRange.size};
        vkCmdCopyBuffer(commands, Lent(copy.srcRange, __func__), Lent(copy.dstRange, __func__), 1, &region);
    }
}

void vkCmdCopyMemoryToImageKHR(VkCommandBuffer commands, const VkCopyDeviceMemoryImageInfoKHR* info) {
    for (const VkDeviceMemoryImageCopyKHR& copy : std::span(info->pRegions, info->regionCount)) {
        const VkBufferImageCopy region = regionOf(copy);
        vkCmdCopyBufferToImage(commands, Lent(restOfBuffer(copy), __func__), info->image, copy.imageLayout, 1, &region);
    }
}

void vkCmdCopyImageToMemoryKHR(VkCommandBuffer commands, const VkCopyDeviceMemoryImageInfoKHR* info) {
    for (const VkDeviceMemoryImageCopyKHR& copy : std::span(info->pRegions, info->regionCount)) {
        const VkBufferImageCopy region = regionOf(copy);
        vkCmdCopyImageToBuffer(commands, info->image, copy.imageLayout, Lent(restOfBuffer(copy), __func__), 1, &region);
    }
}

void vkCmdUpdateMemoryKHR(VkCommandBuffer commands, const VkDeviceAddressRangeKHR* range, VkAddressCommandFlagsKHR,
                          VkDeviceSize size, const void* data) {
    vkCmdUpdateBuffer(commands, Lent(*range, __func__), 0, size, data);
}

void vkCmdFillMemoryKHR(VkCommandBuffer commands, const VkDeviceAddressRangeKHR* range, VkAddressCommandFlagsKHR,
                        uint32_t word) {
    addressBytes(range->address, range->size, __func__);
    vkCmdFillBuffer(commands, Lent(*range, __func__), 0, VK_WHOLE_SIZE, word);
}

void vkCmdCopyQueryPoolResultsToMemoryKHR(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count,
                                          const VkStridedDeviceAddressRangeKHR* range, VkAddressCommandFlagsKHR,
                                          VkQueryResultFlags flags) {
    vkCmdCopyQueryPoolResults(commands, pool, first, count, Lent(*range, __func__), 0, range->stride, flags);
}

void vkCmdBeginConditionalRendering2EXT(VkCommandBuffer commands, const VkConditionalRenderingBeginInfo2EXT* info) {
    Lent predicate(info->addressRange, __func__);
    const VkConditionalRenderingBeginInfoEXT older{.buffer = predicate, .flags = info->flags};
    vkCmdBeginConditionalRenderingEXT(commands, &older);
}

void vkCmdBindTransformFeedbackBuffers2EXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                           const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
    const LentArray buffers(infos, count, __func__);
    vkCmdBindTransformFeedbackBuffersEXT(commands, first, count, buffers.handles.data(), buffers.offsets.data(),
                                         nullptr);
}

void vkCmdBeginTransformFeedback2EXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                     const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
    vkCmdBeginTransformFeedbackEXT(commands, first, count, LentArray(infos, count, __func__).handles.data(), nullptr);
}

void vkCmdEndTransformFeedback2EXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                   const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
    vkCmdEndTransformFeedbackEXT(commands, first, count, LentArray(infos, count, __func__).handles.data(), nullptr);
}

void vkCmdDrawIndirectByteCount2EXT(VkCommandBuffer commands, uint32_t instanceCount, uint32_t firstInstance,
                                    const VkBindTransformFeedbackBuffer2InfoEXT* counter, uint32_t counterOffset,
                                    uint32_t stride) {
    vkCmdDrawIndirectByteCountEXT(commands, instanceCount, firstInstance, Lent(counter->addressRange, __func__), 0,
                                  counterOffset, stride);
}

VkResult vkCreateAccelerationStructure2KHR(VkDevice device, const VkAccelerationStructureCreateInfo2KHR* info,
                                           const VkAllocationCallbacks* callbacks,
                                           VkAccelerationStructureKHR* structure) {
    Lent storage(info->addressRange, __func__);
    const VkAccelerationStructureCreateInfoKHR older{
        .createFlags = info->createFlags, .buffer = storage, .size = info->addressRange.size, .type = info->type};
    return vkCreateAccelerationStructureKHR(device, &older, callbacks, structure);
}

} // namespace extrema::icd
