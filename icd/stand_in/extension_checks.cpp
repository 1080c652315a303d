// Descriptor buffers and heaps, meshes and rays against a stand-in's limits.
#include "icd/core/chain.hpp"
#include "icd/stand_in/interposition.hpp"
#include "icd/stand_in/report.hpp"

namespace extrema::icd {
namespace {

void checkDescriptorRange(const Checker& check, VkDescriptorType type, VkDeviceAddress address, VkDeviceSize size) {
    const bool isUniform = type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
    check.multipleOf("a buffer's address", address,
                     isUniform ? "minUniformBufferOffsetAlignment" : "minStorageBufferOffsetAlignment");
    check.atMost("a buffer's range", size, isUniform ? "maxUniformBufferRange" : "maxStorageBufferRange");
}

void checkTexelFormat(const Checker& check, VkDescriptorType type, VkFormat format) {
    check.formatHas(format, &formats::Features::buffer,
                    type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER ? VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT
                                                                    : VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT);
}

bool isPlainBuffer(VkDescriptorType type) {
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
}

bool isTexelBuffer(VkDescriptorType type) {
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}

void checkGetDescriptor(VkDevice, const VkDescriptorGetInfoEXT* info, size_t, void*) {
    if (!isPlainBuffer(info->type) && !isTexelBuffer(info->type))
        return;
    const Checker check("vkGetDescriptorEXT");
    const VkDescriptorAddressInfoEXT* buffer = info->data.pUniformBuffer; // All four have this type.
    if (buffer == nullptr || buffer->address == 0)
        return;
    if (isPlainBuffer(info->type))
        checkDescriptorRange(check, info->type, buffer->address, buffer->range);
    else
        checkTexelFormat(check, info->type, buffer->format);
}

void checkDescriptorBuffers(VkCommandBuffer, uint32_t count, const VkDescriptorBufferBindingInfoEXT* bindings) {
    const Checker check("vkCmdBindDescriptorBuffersEXT");
    uint32_t ofSamplers = 0;
    uint32_t ofResources = 0;
    for (const VkDescriptorBufferBindingInfoEXT& binding : std::span(bindings, count)) {
        const auto* wider = findInChain<VkBufferUsageFlags2CreateInfo>(binding.pNext);
        const uint64_t usage = wider ? wider->usage : binding.usage;
        ofSamplers += (usage & VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT) != 0 ? 1 : 0;
        ofResources += (usage & VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT) != 0 ? 1 : 0;
        check.multipleOf("address", binding.address, "descriptorBufferOffsetAlignment");
    }
    check.atMost("bufferCount", count, "maxDescriptorBufferBindings");
    check.atMost("the number of buffers of samplers", ofSamplers, "maxSamplerDescriptorBufferBindings");
    check.atMost("the number of buffers of resources", ofResources, "maxResourceDescriptorBufferBindings");
}

void checkSetOffsets(VkCommandBuffer, VkPipelineBindPoint, VkPipelineLayout, uint32_t, uint32_t count, const uint32_t*,
                     const VkDeviceSize* offsets) {
    for (const VkDeviceSize offset : std::span(offsets, count))
        Checker("vkCmdSetDescriptorBufferOffsetsEXT")
            .multipleOf("a set's offset", offset, "descriptorBufferOffsetAlignment");
}

void checkSetOffsets2(VkCommandBuffer commands, const VkSetDescriptorBufferOffsetsInfoEXT* info) {
    checkSetOffsets(commands, {}, {}, 0, info->setCount, nullptr, info->pOffsets);
}

void checkResourceDescriptors(VkDevice, uint32_t count, const VkResourceDescriptorInfoEXT* resources,
                              const VkHostAddressRangeEXT*) {
    const Checker check("vkWriteResourceDescriptorsEXT");
    for (const VkResourceDescriptorInfoEXT& each : std::span(resources, count)) {
        if (isPlainBuffer(each.type) && each.data.pAddressRange != nullptr)
            checkDescriptorRange(check, each.type, each.data.pAddressRange->address, each.data.pAddressRange->size);
        else if (isTexelBuffer(each.type) && each.data.pTexelBuffer != nullptr)
            checkTexelFormat(check, each.type, each.data.pTexelBuffer->format);
    }
}

void checkSamplerHeap(VkCommandBuffer, const VkBindHeapInfoEXT* info) {
    const Checker check("vkCmdBindSamplerHeapEXT");
    check.multipleOf("the heap's address", info->heapRange.address, "samplerHeapAlignment");
    check.atMost("the heap's size", info->heapRange.size, "maxSamplerHeapSize");
    check.atLeast("reservedRangeSize", info->reservedRangeSize, "minSamplerHeapReservedRange");
}

void checkResourceHeap(VkCommandBuffer, const VkBindHeapInfoEXT* info) {
    const Checker check("vkCmdBindResourceHeapEXT");
    check.multipleOf("the heap's address", info->heapRange.address, "resourceHeapAlignment");
    check.atMost("the heap's size", info->heapRange.size, "maxResourceHeapSize");
    check.atLeast("reservedRangeSize", info->reservedRangeSize, "minResourceHeapReservedRange");
}

void checkPushData(VkCommandBuffer, const VkPushDataInfoEXT* info) {
    Checker("vkCmdPushDataEXT").atMost("the end of the data", info->offset + info->data.size, "maxPushDataSize");
}

/// Which of the two limits counts depends on the pipeline, so only a count beyond both is reported.
void checkMeshTasks(VkCommandBuffer, uint32_t x, uint32_t y, uint32_t z) {
    const Checker check("vkCmdDrawMeshTasksEXT");
    const device::Properties& own = device::description().properties;
    const uint32_t counts[] = {x, y, z};
    for (size_t axis = 0; axis < 3; axis++)
        if (counts[axis] > own.maxTaskWorkGroupCount[axis])
            check.atMost("a groupCount", counts[axis], "maxMeshWorkGroupCount", axis);
    if (const auto total = static_cast<device::Number>(x) * y * z; total > own.maxTaskWorkGroupTotalCount)
        check.atMost("the number of workgroups", total, "maxMeshWorkGroupTotalCount");
}

void checkMultiDraw(VkCommandBuffer, uint32_t count, const VkMultiDrawInfoEXT*, uint32_t, uint32_t, uint32_t) {
    Checker("vkCmdDrawMultiEXT").atMost("drawCount", count, "maxMultiDrawCount");
}

void checkIndexedMultiDraw(VkCommandBuffer, uint32_t count, const VkMultiDrawIndexedInfoEXT*, uint32_t, uint32_t,
                           uint32_t, const int32_t*) {
    Checker("vkCmdDrawMultiIndexedEXT").atMost("drawCount", count, "maxMultiDrawCount");
}

void checkFeedbackBuffers(VkCommandBuffer, uint32_t first, uint32_t count, const VkBuffer*, const VkDeviceSize*,
                          const VkDeviceSize*) {
    Checker("vkCmdBindTransformFeedbackBuffersEXT")
        .atMost("the number of buffers", uint64_t{first} + count, "maxTransformFeedbackBuffers");
}

void checkStructureBuilds(VkCommandBuffer, uint32_t count, const VkAccelerationStructureBuildGeometryInfoKHR* builds,
                          const VkAccelerationStructureBuildRangeInfoKHR* const*) {
    for (const VkAccelerationStructureBuildGeometryInfoKHR& build : std::span(builds, count))
        Checker("vkCmdBuildAccelerationStructuresKHR")
            .multipleOf("scratchData", build.scratchData.deviceAddress,
                        "minAccelerationStructureScratchOffsetAlignment");
}

void checkRayPipelines(VkDevice, VkDeferredOperationKHR, VkPipelineCache, uint32_t count,
                       const VkRayTracingPipelineCreateInfoKHR* infos, const VkAllocationCallbacks*, VkPipeline*) {
    for (const VkRayTracingPipelineCreateInfoKHR& info : std::span(infos, count))
        Checker("vkCreateRayTracingPipelinesKHR")
            .atMost("maxPipelineRayRecursionDepth", info.maxPipelineRayRecursionDepth, "maxRayRecursionDepth");
}

using TableRegion = const VkStridedDeviceAddressRegionKHR*;

void checkTraceRays(VkCommandBuffer, TableRegion generation, TableRegion miss, TableRegion hit, TableRegion callable,
                    uint32_t width, uint32_t height, uint32_t depth) {
    const Checker check("vkCmdTraceRaysKHR");
    for (const TableRegion table : {generation, miss, hit, callable}) {
        check.multipleOf("a table's address", table->deviceAddress, "shaderGroupBaseAlignment");
        if (table == generation)
            continue;
        check.multipleOf("a table's stride", table->stride, "shaderGroupHandleAlignment");
        check.atMost("a table's stride", table->stride, "maxShaderGroupStride");
    }
    check.atMost("the number of rays", static_cast<device::Number>(width) * height * depth,
                 "maxRayDispatchInvocationCount");
}

} // namespace

Interposers extensionInterposers() {
    return {checking<checkGetDescriptor, vkGetDescriptorEXT>("vkGetDescriptor"),
            checking<checkDescriptorBuffers, vkCmdBindDescriptorBuffersEXT>("vkCmdBindDescriptorBuffers"),
            checking<checkSetOffsets, vkCmdSetDescriptorBufferOffsetsEXT>("vkCmdSetDescriptorBufferOffsets"),
            checking<checkSetOffsets2, vkCmdSetDescriptorBufferOffsets2EXT>("vkCmdSetDescriptorBufferOffsets2"),
            checking<checkResourceDescriptors, vkWriteResourceDescriptorsEXT>("vkWriteResourceDescriptors"),
            checking<checkSamplerHeap, vkCmdBindSamplerHeapEXT>("vkCmdBindSamplerHeap"),
            checking<checkResourceHeap, vkCmdBindResourceHeapEXT>("vkCmdBindResourceHeap"),
            checking<checkPushData, vkCmdPushDataEXT>("vkCmdPushData"),
            checking<checkMeshTasks, vkCmdDrawMeshTasksEXT>("vkCmdDrawMeshTasks"),
            checking<checkMultiDraw, vkCmdDrawMultiEXT>("vkCmdDrawMulti"),
            checking<checkIndexedMultiDraw, vkCmdDrawMultiIndexedEXT>("vkCmdDrawMultiIndexed"),
            checking<checkFeedbackBuffers, vkCmdBindTransformFeedbackBuffersEXT>("vkCmdBindTransformFeedbackBuffers"),
            checking<checkStructureBuilds, vkCmdBuildAccelerationStructuresKHR>("vkCmdBuildAccelerationStructures"),
            checking<checkRayPipelines, vkCreateRayTracingPipelinesKHR>("vkCreateRayTracingPipelines"),
            checking<checkTraceRays, vkCmdTraceRaysKHR>("vkCmdTraceRays")};
}

} // namespace extrema::icd
