// Builds of acceleration structures. A device address is a host address, so both kinds of command share all but their
// checks, and what an instance's reference is.
#include "rays/builder/build.hpp"
#include "icd/checks/declare.hpp"
#include "icd/resource/buffer.hpp"

#include <cstring>

#include "base/summary.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/rays/acceleration_structure.hpp"
#include "icd/rays/deferred_operation.hpp"

namespace extrema::icd {
namespace {

using BuildInfo = VkAccelerationStructureBuildGeometryInfoKHR;
using BuildRange = VkAccelerationStructureBuildRangeInfoKHR;

/// Builds of fewer primitives run side by side, each on one thread.
constexpr uint64_t primitivesWorthSharing = 8192;

struct StructureBuild {
    bool isUpdate;
    std::span<const std::byte> source;
    std::span<std::byte> target;
    std::byte* scratch;
    rays::Contents contents;
    std::span<const VkAccelerationStructureGeometryKHR> geometries;
    const BuildRange* ranges;
    std::optional<uint32_t> indirectStride;
};

const VkAccelerationStructureGeometryKHR& geometryOf(const BuildInfo& info, uint32_t index) {
    return info.pGeometries ? info.pGeometries[index] : *info.ppGeometries[index];
}

rays::Contents contentsOf(const BuildInfo& info) {
    if (info.geometryCount == 0)
        return info.type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR ? rays::Contents::Instances
                                                                         : rays::Contents::Triangles;
    switch (geometryOf(info, 0).geometryType) {
    case VK_GEOMETRY_TYPE_INSTANCES_KHR: return rays::Contents::Instances;
    case VK_GEOMETRY_TYPE_AABBS_KHR: return rays::Contents::Boxes;
    default: return rays::Contents::Triangles;
    }
}

StructureBuild describeBuild(const BuildInfo& info, std::span<VkAccelerationStructureGeometryKHR> geometries,
                             const BuildRange* ranges) {
    for (uint32_t index = 0; index < geometries.size(); ++index) {
        geometries[index] = geometryOf(info, index);
        if (geometries[index].geometryType != geometries[0].geometryType)
            throw Error("the geometries of an acceleration structure are not all of one type");
    }
    const bool isUpdate = info.mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
    return {isUpdate,
            isUpdate ? storageOf(info.srcAccelerationStructure) : std::span<std::byte>(),
            storageOf(info.dstAccelerationStructure),
            static_cast<std::byte*>(info.scratchData.hostAddress),
            contentsOf(info),
            geometries,
            ranges};
}

const std::byte* bytesAt(VkDeviceOrHostAddressConstKHR address, uint64_t offset) {
    return reinterpret_cast<const std::byte*>(address.deviceAddress + offset);
}

void readTriangles(const VkAccelerationStructureGeometryTrianglesDataKHR& triangles, const BuildRange& range,
                   rays::Geometry& geometry) {
    const bool hasIndices = triangles.indexType != VK_INDEX_TYPE_NONE_KHR;
    geometry.data = bytesAt(triangles.vertexData, hasIndices ? 0 : range.primitiveOffset);
    geometry.stride = triangles.vertexStride;
    geometry.format = formats::findFormat(triangles.vertexFormat);
    geometry.firstVertex = range.firstVertex;
    geometry.indices = bytesAt(triangles.indexData, range.primitiveOffset);
    geometry.indexBytes = !hasIndices ? 0 : triangles.indexType == VK_INDEX_TYPE_UINT32 ? 4 : 2;
    if (triangles.transformData.hostAddress)
        geometry.transform = bytesAt(triangles.transformData, range.transformOffset);
    if (geometry.count != 0 && (!geometry.format || !rays::isVertexFormat(*geometry.format)))
        throw Error(
            formatText("format %d is not one for an acceleration structure's vertices", triangles.vertexFormat));
}

rays::Geometry readGeometry(const VkAccelerationStructureGeometryKHR& given, const BuildRange& range, bool onHost) {
    rays::Geometry geometry{range.primitiveCount, (given.flags & VK_GEOMETRY_OPAQUE_BIT_KHR) != 0};
    if (given.geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
        geometry.data = bytesAt(given.geometry.aabbs.data, range.primitiveOffset);
        geometry.stride = given.geometry.aabbs.stride;
    } else if (given.geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR) {
        geometry.data = bytesAt(given.geometry.instances.data, range.primitiveOffset);
        geometry.hasAddresses = given.geometry.instances.arrayOfPointers;
        geometry.stride = geometry.hasAddresses ? sizeof(VkDeviceAddress) : sizeof(VkAccelerationStructureInstanceKHR);
        if (onHost)
            geometry.addressOfReference = [](uint64_t handle) {
                return accelerationStructureAddress(reinterpret_cast<VkAccelerationStructureKHR>(handle));
            };
    } else {
        readTriangles(given.geometry.triangles, range, geometry);
    }
    return geometry;
}

/// The vertices are checked as far as the indices reach, since applications often get maxVertex wrong.
void checkGeometry(rays::Contents contents, const rays::Geometry& geometry) {
    const auto requireElements = [&](uint64_t first, uint64_t last, uint64_t bytes, const char* what) {
        requireInBuffer(bytesAt({.hostAddress = geometry.data}, first * geometry.stride),
                        (last - first) * geometry.stride + bytes, what);
    };
    if (geometry.count == 0)
        return;
    if (geometry.stride > UINT32_MAX)
        throw Error("the stride of an acceleration structure's geometry is over the limit of 2^32 - 1");
    if (contents == rays::Contents::Boxes)
        return requireElements(0, geometry.count - 1, sizeof(VkAabbPositionsKHR), "a build's array of boxes");
    if (contents == rays::Contents::Instances) {
        requireElements(0, geometry.count - 1, geometry.stride, "a build's array of instances");
        for (uint32_t index = 0; geometry.hasAddresses && index < geometry.count; ++index)
            requireInBuffer(geometry.instanceAt(index), sizeof(VkAccelerationStructureInstanceKHR), "an instance");
        return;
    }
    requireInBuffer(geometry.indices, uint64_t{3} * geometry.count * geometry.indexBytes, "a build's array of indices");
    requireInBuffer(geometry.transform, geometry.transform ? sizeof(VkTransformMatrixKHR) : 0, "a build's transform");
    const auto [first, last] = geometry.vertexRange();
    requireElements(first, last, geometry.vertexBytes(), "a build's array of vertices");
}

rays::Input readInput(const StructureBuild& build, bool onHost) {
    rays::Input input{build.contents};
    for (size_t index = 0; index < build.geometries.size(); ++index) {
        const std::byte* source =
            bytesAt({.hostAddress = build.ranges}, index * build.indirectStride.value_or(sizeof(BuildRange)));
        if (build.indirectStride)
            requireInBuffer(source, sizeof(BuildRange), "an indirect build's range");
        BuildRange range;
        std::memcpy(&range, source, sizeof range);
        input.geometries.push_back(readGeometry(build.geometries[index], range, onHost));
        if (!onHost)
            checkGeometry(build.contents, input.geometries.back());
    }
    if (const uint64_t count = input.primitiveCount(); !onHost && !build.isUpdate && count != 0)
        requireInBuffer(build.scratch, rays::scratchBytes(count), "a build's scratch memory");
    return input;
}

void runBuilds(ThreadPool& pool, std::span<const StructureBuild> builds, bool onHost) {
    const ActivityScope activity(Activity::Transfer);
    std::vector<rays::Input> inputs;
    for (const StructureBuild& build : builds)
        inputs.push_back(readInput(build, onHost));
    const auto runIf = [&](size_t index, bool isLarge) {
        const StructureBuild& build = builds[index];
        if ((inputs[index].primitiveCount() >= primitivesWorthSharing) != isLarge)
            return;
        if (build.isUpdate)
            rays::update(inputs[index], build.source, build.target, pool);
        else
            rays::build(inputs[index], build.target, build.scratch, pool);
    };
    pool.run(static_cast<uint32_t>(builds.size()), [&](uint32_t index, uint32_t /*worker*/) { runIf(index, false); });
    for (size_t index = 0; index < builds.size(); ++index)
        runIf(index, true);
}

void declareGeometry(checks::QueueChecks& checks, rays::Contents contents, const rays::Geometry& geometry) {
    const auto read = [&](const std::byte* data, uint64_t bytes, uint64_t count = 1) {
        checks.access(
            checks::Use::reading(VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR, VK_ACCESS_2_SHADER_READ_BIT),
            "read of geometry", {0, {reinterpret_cast<uintptr_t>(data), bytes, count, geometry.stride}});
    };
    if (contents == rays::Contents::Boxes)
        return read(geometry.data, sizeof(VkAabbPositionsKHR), geometry.count);
    if (contents == rays::Contents::Triangles) {
        const auto [first, last] = geometry.vertexRange();
        read(geometry.indices, uint64_t{3} * geometry.count * geometry.indexBytes);
        read(geometry.transform, geometry.transform ? sizeof(VkTransformMatrixKHR) : 0);
        return read(geometry.data + first * geometry.stride, geometry.vertexBytes(), last - first + 1);
    }
    read(geometry.data, geometry.stride, geometry.count);
    for (uint64_t index = 0, previous = 0; index < geometry.count; ++index) {
        const auto instance =
            readUnaligned<VkAccelerationStructureInstanceKHR>(geometry.instanceAt(static_cast<uint32_t>(index)));
        if (const uint64_t address = instance.accelerationStructureReference;
            std::exchange(previous, address) != address)
            declareStructure(checks, reinterpret_cast<const void*>(address), false);
    }
}

void declareBuild(checks::QueueChecks& checks, const StructureBuild& build) {
    const rays::Input input = readInput(build, false);
    for (const rays::Geometry& geometry : input.geometries)
        if (geometry.count != 0)
            declareGeometry(checks, build.contents, geometry);
    if (build.isUpdate)
        declareStructure(checks, build.source.data(), false);
    if (input.primitiveCount() != 0 && !build.isUpdate)
        checks.access(checks::Use::writing(structureStages, VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR),
                      "write of scratch memory", checks::Region::of(0, build.scratch, 4));
    declareStructure(checks, build.target.data(), true);
}

void recordBuilds(VkCommandBuffer commands, std::span<const BuildInfo> infos,
                  FunctionRef<void(size_t index, StructureBuild& build)> setRanges) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    const std::span<StructureBuild> builds = buffer.allocateArray<StructureBuild>(infos.size());
    for (size_t index = 0; index < infos.size(); ++index) {
        const auto geometries = buffer.allocateArray<VkAccelerationStructureGeometryKHR>(infos[index].geometryCount);
        builds[index] = describeBuild(infos[index], geometries, nullptr);
        setRanges(index, builds[index]);
        declare(commands, [&build = builds[index]](checks::QueueChecks& checks) { declareBuild(checks, build); });
    }
    buffer.record([=](Executor& executor) { runBuilds(executor.pool, builds, false); });
}

} // namespace

void vkGetAccelerationStructureBuildSizesKHR(VkDevice, VkAccelerationStructureBuildTypeKHR, const BuildInfo* info,
                                             const uint32_t* counts, VkAccelerationStructureBuildSizesInfoKHR* sizes) {
    uint64_t primitives = 0;
    for (const uint32_t count : std::span(counts, info->geometryCount))
        primitives += count;
    sizes->accelerationStructureSize = rays::mostStructureBytes(contentsOf(*info), primitives);
    sizes->buildScratchSize = rays::scratchBytes(primitives);
    // An update needs none, but applications make a buffer of this size.
    sizes->updateScratchSize = rays::scratchBytes(0);
}

void vkCmdBuildAccelerationStructuresKHR(VkCommandBuffer commands, uint32_t count, const BuildInfo* infos,
                                         const BuildRange* const* ranges) {
    recordBuilds(commands, {infos, count}, [&](size_t index, StructureBuild& build) {
        if (!build.geometries.empty())
            build.ranges = from<CommandBuffer>(commands)->keep(ranges[index], build.geometries.size()).data();
    });
}

void vkCmdBuildAccelerationStructuresIndirectKHR(VkCommandBuffer commands, uint32_t count, const BuildInfo* infos,
                                                 const VkDeviceAddress* addresses, const uint32_t* strides,
                                                 const uint32_t* const* /*mostPrimitives*/) {
    recordBuilds(commands, {infos, count}, [&](size_t index, StructureBuild& build) {
        build.ranges = reinterpret_cast<const BuildRange*>(addresses[index]);
        build.indirectStride = strides[index];
    });
}

VkResult vkBuildAccelerationStructuresKHR(VkDevice device, VkDeferredOperationKHR operation, uint32_t count,
                                          const BuildInfo* infos, const BuildRange* const* ranges) {
    return runOrDefer(operation, [=] {
        std::vector<std::vector<VkAccelerationStructureGeometryKHR>> geometries(count);
        std::vector<StructureBuild> builds;
        for (uint32_t index = 0; index < count; ++index) {
            geometries[index].resize(infos[index].geometryCount);
            builds.push_back(describeBuild(infos[index], geometries[index], ranges[index]));
        }
        runBuilds(*from<Device>(device)->pool, builds, true);
        return VK_SUCCESS;
    });
}

} // namespace extrema::icd
