// Acceleration structures, ray tracing pipelines and shader binding tables.
#pragma once

#include <array>
#include <deque>

#include "examples/client/commands.hpp"

namespace client {

constexpr VkTransformMatrixKHR identityTransform{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

/// A buffer that has an address, and may hold whatever rays need.
Buffer makeRayBuffer(const Device& device, VkDeviceSize size, const void* contents = nullptr);

/// A structure of either level, in a buffer of its own.
class Structure {
public:
    Structure(const Device& device, VkAccelerationStructureTypeKHR type, VkDeviceSize size);

    operator VkAccelerationStructureKHR() const { return handle; }

    /// A visible instance of this bottom level.
    VkAccelerationStructureInstanceKHR instance(const VkTransformMatrixKHR& transform = identityTransform) const;

    Buffer storage;
    Owned<VkAccelerationStructureKHR> handle;
    VkDeviceAddress address = 0;
};

/// The geometries of a build, and the buffers that hold them.
class BuildInput {
public:
    explicit BuildInput(const Device& device) : device_(&device) {}

    /// A vertex is `stride` floats, of which the first three are its position.
    BuildInput& addTriangles(const std::vector<float>& vertices, const std::vector<uint32_t>& indices = {},
                             VkGeometryFlagsKHR geometryFlags = VK_GEOMETRY_OPAQUE_BIT_KHR, uint32_t stride = 3);
    BuildInput& addBoxes(const std::vector<VkAabbPositionsKHR>& boxes, VkGeometryFlagsKHR geometryFlags = 0);
    BuildInput& addInstances(const std::vector<VkAccelerationStructureInstanceKHR>& instances);

    /// The address of a copy, in a buffer that lives as long as this does.
    template <class T>
    VkDeviceAddress keep(const std::vector<T>& contents) {
        const size_t bytes = contents.size() * sizeof(T);
        return buffers.emplace_back(makeRayBuffer(*device_, bytes + (bytes == 0), bytes ? contents.data() : nullptr))
            .deviceAddress();
    }

    VkAccelerationStructureBuildSizesInfoKHR sizes() const;
    Structure allocate() const;

    /// With scratch memory. With a source, it is an update.
    VkAccelerationStructureBuildGeometryInfoKHR info(VkAccelerationStructureKHR target,
                                                     VkAccelerationStructureKHR source = VK_NULL_HANDLE);

    /// These wait for the device.
    void buildInto(VkAccelerationStructureKHR target, VkAccelerationStructureKHR source = VK_NULL_HANDLE);
    Structure build();

    VkBuildAccelerationStructureFlagsKHR flags = VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR;
    std::vector<VkAccelerationStructureGeometryKHR> geometries;
    std::vector<VkAccelerationStructureBuildRangeInfoKHR> ranges;
    std::deque<Buffer> buffers;

private:
    VkAccelerationStructureGeometryDataKHR& add(VkGeometryTypeKHR type, VkGeometryFlagsKHR geometryFlags, size_t count);
    VkAccelerationStructureBuildGeometryInfoKHR bareInfo() const;

    const Device* device_;
    VkDeviceAddress scratch_ = 0;
};

struct HitGroup {
    Shader closestHit;
    Shader anyHit;
    Shader intersection;
};

/// The groups are numbered in this order, and those of the libraries follow.
struct RayPipelineInfo {
    Shader generation;
    std::vector<Shader> misses;
    std::vector<HitGroup> hits;
    std::vector<Shader> callables;
    std::vector<VkDescriptorSetLayout> layouts;
    uint32_t maxRecursion = 1;
    VkPipelineCreateFlags flags = 0;
    std::vector<VkPipeline> libraries;
    /// It is joined before the pipeline is returned.
    VkDeferredOperationKHR operation = VK_NULL_HANDLE;
};

Pipeline makeRayPipeline(const Device& device, const RayPipelineInfo& info);

using GroupHandle = std::array<uint8_t, 32>;
GroupHandle groupHandle(const Device& device, VkPipeline pipeline, uint32_t group);

/// The four tables of a trace, in one buffer.
class BindingTables {
public:
    static constexpr uint32_t stride = 64;

    struct Record {
        uint32_t group = 0; ///< VK_SHADER_UNUSED_KHR for a handle of zeros.
        std::array<uint32_t, 8> data{};
    };
    /// For ray generation, misses, hits and callables.
    using Records = std::array<std::vector<Record>, 4>;

    BindingTables(const Device& device, VkPipeline pipeline, const Records& records);

    /// A record for each of the info's own groups.
    static Records recordsOf(const RayPipelineInfo& info);

    void trace(VkCommandBuffer commands, uint32_t width, uint32_t height = 1, uint32_t depth = 1) const;

    Buffer buffer;
    std::array<VkStridedDeviceAddressRegionKHR, 4> regions{};

private:
    PFN_vkCmdTraceRaysKHR trace_;
};

} // namespace client
