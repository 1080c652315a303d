// The features and properties of ray tracing.
#include "device/defaults.hpp"

namespace extrema::device {

void offerRays(Features& f, Properties& p) {
    // VK_KHR_acceleration_structure
    f.accelerationStructure = VK_TRUE;
    f.accelerationStructureIndirectBuild = VK_TRUE;
    f.accelerationStructureHostCommands = VK_TRUE;
    f.descriptorBindingAccelerationStructureUpdateAfterBind = VK_TRUE;
    // The least that the specification allows. The size of a buffer is the closer limit.
    p.maxGeometryCount = p.maxInstanceCount = (1 << 24) - 1;
    p.maxPrimitiveCount = (1 << 29) - 1;
    p.maxPerStageDescriptorAccelerationStructures = p.maxDescriptorSetAccelerationStructures = 1 << 20;
    p.maxPerStageDescriptorUpdateAfterBindAccelerationStructures = 1 << 20;
    p.maxDescriptorSetUpdateAfterBindAccelerationStructures = 1 << 20;
    p.minAccelerationStructureScratchOffsetAlignment = 16;

    // VK_KHR_ray_query
    f.rayQuery = VK_TRUE;

    // VK_KHR_ray_tracing_pipeline
    f.rayTracingPipeline = VK_TRUE;
    f.rayTracingPipelineShaderGroupHandleCaptureReplay = VK_TRUE;
    f.rayTracingPipelineShaderGroupHandleCaptureReplayMixed = VK_TRUE;
    f.rayTracingPipelineTraceRaysIndirect = VK_TRUE;
    f.rayTraversalPrimitiveCulling = VK_TRUE;
    p.shaderGroupHandleSize = p.shaderGroupHandleCaptureReplaySize = 32;
    p.shaderGroupBaseAlignment = p.shaderGroupHandleAlignment = 32;
    p.maxShaderGroupStride = 1 << 16;
    p.maxRayRecursionDepth = 31;
    p.maxRayDispatchInvocationCount = 1 << 30;
    p.maxRayHitAttributeSize = 32;
    p.subgroupSupportedStages |= VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR |
                                 VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR |
                                 VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR;

    // VK_KHR_ray_tracing_maintenance1
    f.rayTracingMaintenance1 = VK_TRUE;
    f.rayTracingPipelineTraceRaysIndirect2 = VK_TRUE;
    // VK_KHR_ray_tracing_position_fetch
    f.rayTracingPositionFetch = VK_TRUE;
    // VK_EXT_pipeline_library_group_handles
    f.pipelineLibraryGroupHandles = VK_TRUE;
}

} // namespace extrema::device
