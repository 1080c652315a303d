#include "examples/client/rays.hpp"

#include <algorithm>

namespace client {
namespace {

/// The largest alignment that a driver may ask of scratch memory.
constexpr VkDeviceSize scratchAlignment = 256;

size_t recordCount(const BindingTables::Records& records) {
    size_t count = 0;
    for (const auto& table : records)
        count += table.size();
    return count;
}

} // namespace

Buffer makeRayBuffer(const Device& device, VkDeviceSize size, const void* contents) {
    return {device, size, contents,
            VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |
                VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR};
}

Structure::Structure(const Device& device, VkAccelerationStructureTypeKHR type, VkDeviceSize size)
    : storage(makeRayBuffer(device, size)) {
    const VkAccelerationStructureCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                                                    .buffer = storage,
                                                    .size = size,
                                                    .type = type};
    handle = create(device, info, CLIENT_FUNCTION(device, vkCreateAccelerationStructureKHR),
                    CLIENT_FUNCTION(device, vkDestroyAccelerationStructureKHR));
    const VkAccelerationStructureDeviceAddressInfoKHR query{
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, nullptr, handle};
    address = CLIENT_FUNCTION(device, vkGetAccelerationStructureDeviceAddressKHR)(device, &query);
}

VkAccelerationStructureInstanceKHR Structure::instance(const VkTransformMatrixKHR& transform) const {
    return {transform, 0, 0xff, 0, 0, address};
}

VkAccelerationStructureGeometryDataKHR& BuildInput::add(VkGeometryTypeKHR type, VkGeometryFlagsKHR geometryFlags,
                                                        size_t count) {
    ranges.push_back({static_cast<uint32_t>(count)});
    geometries.push_back({VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR, nullptr, type, {}, geometryFlags});
    return geometries.back().geometry;
}

BuildInput& BuildInput::addTriangles(const std::vector<float>& vertices, const std::vector<uint32_t>& indices,
                                     VkGeometryFlagsKHR geometryFlags, uint32_t stride) {
    const auto vertexCount = static_cast<uint32_t>(vertices.size() / stride);
    add(VK_GEOMETRY_TYPE_TRIANGLES_KHR, geometryFlags, (indices.empty() ? vertexCount : indices.size()) / 3)
        .triangles = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                      .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                      .vertexData = {keep(vertices)},
                      .vertexStride = stride * sizeof(float),
                      .maxVertex = std::max(vertexCount, 1U) - 1,
                      .indexType = indices.empty() ? VK_INDEX_TYPE_NONE_KHR : VK_INDEX_TYPE_UINT32,
                      .indexData = {indices.empty() ? 0 : keep(indices)}};
    return *this;
}

BuildInput& BuildInput::addBoxes(const std::vector<VkAabbPositionsKHR>& boxes, VkGeometryFlagsKHR geometryFlags) {
    add(VK_GEOMETRY_TYPE_AABBS_KHR, geometryFlags, boxes.size()).aabbs = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR, nullptr, {keep(boxes)}, sizeof boxes[0]};
    return *this;
}

BuildInput& BuildInput::addInstances(const std::vector<VkAccelerationStructureInstanceKHR>& instances) {
    add(VK_GEOMETRY_TYPE_INSTANCES_KHR, 0, instances.size()).instances = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR, nullptr, VK_FALSE, {keep(instances)}};
    return *this;
}

VkAccelerationStructureBuildGeometryInfoKHR BuildInput::bareInfo() const {
    const bool isTop = !geometries.empty() && geometries[0].geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
    return {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
            .type =
                isTop ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
            .flags = flags,
            .geometryCount = static_cast<uint32_t>(geometries.size()),
            .pGeometries = geometries.data()};
}

VkAccelerationStructureBuildSizesInfoKHR BuildInput::sizes() const {
    std::vector<uint32_t> counts;
    for (const VkAccelerationStructureBuildRangeInfoKHR& range : ranges)
        counts.push_back(range.primitiveCount);
    const VkAccelerationStructureBuildGeometryInfoKHR bare = bareInfo();
    VkAccelerationStructureBuildSizesInfoKHR result{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    CLIENT_FUNCTION(*device_, vkGetAccelerationStructureBuildSizesKHR)
    (*device_, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_HOST_OR_DEVICE_KHR, &bare, counts.data(), &result);
    return result;
}

Structure BuildInput::allocate() const {
    return {*device_, bareInfo().type, sizes().accelerationStructureSize};
}

VkAccelerationStructureBuildGeometryInfoKHR BuildInput::info(VkAccelerationStructureKHR target,
                                                             VkAccelerationStructureKHR source) {
    if (scratch_ == 0) {
        const VkAccelerationStructureBuildSizesInfoKHR needed = sizes();
        const VkDeviceSize size = std::max(needed.buildScratchSize, needed.updateScratchSize) + scratchAlignment;
        scratch_ = buffers.emplace_back(makeRayBuffer(*device_, size)).deviceAddress();
    }
    VkAccelerationStructureBuildGeometryInfoKHR result = bareInfo();
    result.mode =
        source ? VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR : VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR;
    result.srcAccelerationStructure = source;
    result.dstAccelerationStructure = target;
    result.scratchData.deviceAddress = (scratch_ + scratchAlignment - 1) / scratchAlignment * scratchAlignment;
    return result;
}

void BuildInput::buildInto(VkAccelerationStructureKHR target, VkAccelerationStructureKHR source) {
    const VkAccelerationStructureBuildGeometryInfoKHR whole = info(target, source);
    const VkAccelerationStructureBuildRangeInfoKHR* const firstRange = ranges.data();
    run(*device_, [&](Commands& commands) {
        CLIENT_FUNCTION(*device_, vkCmdBuildAccelerationStructuresKHR)(commands, 1, &whole, &firstRange);
    });
}

Structure BuildInput::build() {
    Structure structure = allocate();
    buildInto(structure);
    return structure;
}

Pipeline makeRayPipeline(const Device& device, const RayPipelineInfo& info) {
    std::vector<Owned<VkShaderModule>> modules;
    std::vector<VkPipelineShaderStageCreateInfo> stages;
    std::vector<VkRayTracingShaderGroupCreateInfoKHR> groups;
    const auto addStage = [&](VkShaderStageFlagBits stage, const Shader& shader) {
        if (shader.glsl.empty() && shader.spirv.empty())
            return VK_SHADER_UNUSED_KHR;
        modules.push_back(makeShaderModule(device, stage, shader));
        stages.push_back(
            {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, modules.back(), "main"});
        return static_cast<uint32_t>(stages.size() - 1);
    };
    const auto addGeneral = [&](VkShaderStageFlagBits stage, const Shader& shader) {
        if (const uint32_t index = addStage(stage, shader); index != VK_SHADER_UNUSED_KHR)
            groups.push_back({VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR, nullptr,
                              VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR, index, VK_SHADER_UNUSED_KHR,
                              VK_SHADER_UNUSED_KHR, VK_SHADER_UNUSED_KHR});
    };
    addGeneral(VK_SHADER_STAGE_RAYGEN_BIT_KHR, info.generation);
    for (const Shader& shader : info.misses)
        addGeneral(VK_SHADER_STAGE_MISS_BIT_KHR, shader);
    for (const HitGroup& group : info.hits) {
        const uint32_t intersection = addStage(VK_SHADER_STAGE_INTERSECTION_BIT_KHR, group.intersection);
        groups.push_back({VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR, nullptr,
                          intersection == VK_SHADER_UNUSED_KHR
                              ? VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR
                              : VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR,
                          VK_SHADER_UNUSED_KHR, addStage(VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, group.closestHit),
                          addStage(VK_SHADER_STAGE_ANY_HIT_BIT_KHR, group.anyHit), intersection});
    }
    for (const Shader& shader : info.callables)
        addGeneral(VK_SHADER_STAGE_CALLABLE_BIT_KHR, shader);

    Pipeline pipeline{VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, makePipelineLayout(device, info.layouts)};
    const VkPipelineLibraryCreateInfoKHR libraries{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
                                                   static_cast<uint32_t>(info.libraries.size()), info.libraries.data()};
    const VkRayTracingPipelineInterfaceCreateInfoKHR sizes{
        VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_INTERFACE_CREATE_INFO_KHR, nullptr, 256, 32};
    const bool isLinked = !info.libraries.empty() || (info.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) != 0;
    const VkRayTracingPipelineCreateInfoKHR whole{.sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                                  .flags = info.flags,
                                                  .stageCount = static_cast<uint32_t>(stages.size()),
                                                  .pStages = stages.data(),
                                                  .groupCount = static_cast<uint32_t>(groups.size()),
                                                  .pGroups = groups.data(),
                                                  .maxPipelineRayRecursionDepth = info.maxRecursion,
                                                  .pLibraryInfo = isLinked ? &libraries : nullptr,
                                                  .pLibraryInterface = isLinked ? &sizes : nullptr,
                                                  .layout = pipeline.layout};
    VkPipeline handle = VK_NULL_HANDLE;
    VkResult result = CLIENT_FUNCTION(device, vkCreateRayTracingPipelinesKHR)(device, info.operation, VK_NULL_HANDLE, 1,
                                                                              &whole, nullptr, &handle);
    if (result == VK_OPERATION_DEFERRED_KHR) {
        check(CLIENT_FUNCTION(device, vkDeferredOperationJoinKHR)(device, info.operation));
        result = CLIENT_FUNCTION(device, vkGetDeferredOperationResultKHR)(device, info.operation);
    }
    check(result);
    pipeline.handle = {device, handle, vkDestroyPipeline};
    return pipeline;
}

GroupHandle groupHandle(const Device& device, VkPipeline pipeline, uint32_t group) {
    GroupHandle handle{};
    if (group != VK_SHADER_UNUSED_KHR)
        check(CLIENT_FUNCTION(device, vkGetRayTracingShaderGroupHandlesKHR)(device, pipeline, group, 1, handle.size(),
                                                                            handle.data()));
    return handle;
}

BindingTables::BindingTables(const Device& device, VkPipeline pipeline, const Records& records)
    : buffer(makeRayBuffer(device, recordCount(records) * stride)), trace_(CLIENT_FUNCTION(device, vkCmdTraceRaysKHR)) {
    size_t offset = 0;
    for (size_t table = 0; table < records.size(); ++table) {
        if (!records[table].empty())
            regions[table] = {buffer.deviceAddress() + offset, stride, records[table].size() * stride};
        for (const Record& record : records[table]) {
            std::ranges::copy(groupHandle(device, pipeline, record.group), buffer.data() + offset);
            std::memcpy(buffer.data() + offset + sizeof(GroupHandle), record.data.data(), sizeof record.data);
            offset += stride;
        }
    }
}

BindingTables::Records BindingTables::recordsOf(const RayPipelineInfo& info) {
    Records records;
    const size_t counts[] = {1, info.misses.size(), info.hits.size(), info.callables.size()};
    uint32_t group = 0;
    for (size_t table = 0; table < records.size(); ++table)
        while (records[table].size() < counts[table])
            records[table].push_back({group++});
    return records;
}

void BindingTables::trace(VkCommandBuffer commands, uint32_t width, uint32_t height, uint32_t depth) const {
    trace_(commands, &regions[0], &regions[1], &regions[2], &regions[3], width, height, depth);
}

} // namespace client
