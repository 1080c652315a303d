// The groups of a ray tracing pipeline: its own, and then those of each library.
#include "icd/rays/pipeline.hpp"

#include <cstring>

#include "icd/pipeline/pipeline.hpp"
#include "rays/trace/batch.hpp"

namespace extrema::icd {
namespace {

using compute::noShader;
using compute::RayPipeline;
using compute::ShaderGroup;

const RayPipeline& raysOf(VkPipeline handle) {
    if (!handle || !from<Pipeline>(handle)->rays)
        throw Error("the pipeline is not a ray tracing pipeline");
    return *from<Pipeline>(handle)->rays;
}

ShaderGroup makeGroup(const RayPipeline& pipeline, std::span<const Hash> keys,
                      const VkRayTracingShaderGroupCreateInfoKHR& info) {
    std::vector<Hash> parts(1); // So that a group without shaders has something to hash.
    const auto take = [&](uint32_t index, bool applies, VkShaderStageFlags stages) {
        if (!applies || index == noShader)
            return noShader;
        if (index >= keys.size() || (pipeline.shaders[index]->interface().stage & stages) == 0)
            throw Error(formatText("a shader group names stage %u, which is missing or of the wrong kind", index));
        parts.push_back(keys[index]);
        return index;
    };
    const bool isGeneral = info.type == VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR;
    ShaderGroup group;
    group.general =
        take(info.generalShader, isGeneral,
             VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR);
    group.closestHit = take(info.closestHitShader, !isGeneral, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR);
    group.anyHit = take(info.anyHitShader, !isGeneral, VK_SHADER_STAGE_ANY_HIT_BIT_KHR);
    group.intersection = take(info.intersectionShader, !isGeneral, VK_SHADER_STAGE_INTERSECTION_BIT_KHR);
    group.handle = hashBytes(parts.data(), parts.size() * sizeof(Hash));
    return group;
}

void linkLibrary(RayPipeline& pipeline, const RayPipeline& library) {
    const auto first = static_cast<uint32_t>(pipeline.shaders.size());
    for (const auto& shader : library.shaders)
        pipeline.addShader(shareStage(shader));
    for (ShaderGroup group : library.groups) {
        for (uint32_t* shader : {&group.general, &group.closestHit, &group.anyHit, &group.intersection})
            *shader = *shader != noShader ? first + *shader : noShader;
        pipeline.addGroup(group);
    }
}

} // namespace

std::shared_ptr<const RayPipeline> makeRayPipeline(const VkRayTracingPipelineCreateInfoKHR& info,
                                                   VkPipelineCreateFlags2 flags,
                                                   FunctionRef<StageResult(uint32_t)> makeShader) {
    const auto pipeline = std::make_shared<RayPipeline>();
    pipeline->maxRecursion = info.maxPipelineRayRecursionDepth;
    if (flags & VK_PIPELINE_CREATE_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR)
        pipeline->rayFlags |= rays::flag::skipTriangles;
    if (flags & VK_PIPELINE_CREATE_RAY_TRACING_SKIP_AABBS_BIT_KHR)
        pipeline->rayFlags |= rays::flag::skipBoxes;
    std::vector<Hash> keys;
    for (uint32_t index = 0; index < info.stageCount; ++index) {
        StageResult stage = makeShader(index);
        keys.push_back(stage.key);
        pipeline->addShader(std::move(stage.shader));
    }
    for (const VkRayTracingShaderGroupCreateInfoKHR& group : std::span(info.pGroups, info.groupCount))
        pipeline->addGroup(makeGroup(*pipeline, keys, group));
    for (uint32_t index = 0; info.pLibraryInfo && index < info.pLibraryInfo->libraryCount; ++index)
        linkLibrary(*pipeline, raysOf(info.pLibraryInfo->pLibraries[index]));
    return pipeline;
}

VkResult vkGetRayTracingShaderGroupHandlesKHR(VkDevice, VkPipeline pipeline, uint32_t first, uint32_t count,
                                              size_t size, void* data) {
    const std::vector<ShaderGroup>& groups = raysOf(pipeline).groups;
    if (uint64_t{first} + count > groups.size() || size / compute::groupHandleBytes < count)
        throw Error(formatText("%u group handles from %u are more than the pipeline has, or than fit", count, first));
    for (size_t index = 0; index < count; ++index) {
        const std::array<Hash, 2> handle{groups[first + index].handle};
        std::memcpy(static_cast<std::byte*>(data) + index * sizeof handle, handle.data(), sizeof handle);
    }
    return VK_SUCCESS;
}

/// A handle depends only on the group's shaders, so a replay gets the same ones without being told.
VkResult vkGetRayTracingCaptureReplayShaderGroupHandlesKHR(VkDevice device, VkPipeline pipeline, uint32_t first,
                                                           uint32_t count, size_t size, void* data) {
    return vkGetRayTracingShaderGroupHandlesKHR(device, pipeline, first, count, size, data);
}

/// Shaders run on the stacks of the driver's threads, and take nothing from the one that an application sizes.
VkDeviceSize vkGetRayTracingShaderGroupStackSizeKHR(VkDevice, VkPipeline, uint32_t /*group*/, VkShaderGroupShaderKHR) {
    return 0;
}

} // namespace extrema::icd
