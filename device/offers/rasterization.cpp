// The features and properties of mesh shaders, and of the extensions of rasterization and blending.
#include "device/defaults.hpp"
#include "device/limits.hpp"

namespace extrema::device {
namespace {

void offerMeshShaders(Features& f, Properties& p) {
    f.taskShader = f.meshShader = f.multiviewMeshShader = f.meshShaderQueries = VK_TRUE;
    f.primitiveFragmentShadingRateMeshShader = VK_TRUE;
    p.meshAndTaskShaderDerivatives = VK_TRUE;
    p.requiredSubgroupSizeStages |= VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
    p.subgroupSupportedStages |= VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;

    p.maxTaskWorkGroupTotalCount = p.maxMeshWorkGroupTotalCount = 1U << 22;
    p.maxTaskWorkGroupInvocations = p.maxMeshWorkGroupInvocations = maxWorkgroupInvocations;
    for (int axis = 0; axis < 3; axis++) {
        p.maxTaskWorkGroupCount[axis] = p.maxMeshWorkGroupCount[axis] = 65535;
        p.maxTaskWorkGroupSize[axis] = p.maxMeshWorkGroupSize[axis] = maxWorkgroupInvocations;
    }
    p.maxMeshOutputVertices = p.maxMeshOutputPrimitives = 256;
    p.maxMeshOutputComponents = 4 * maxLocations;
    p.maxMeshOutputLayers = maxFramebufferLayers;
    p.maxMeshMultiviewViewCount = 16;
    p.meshOutputPerVertexGranularity = p.meshOutputPerPrimitiveGranularity = subgroupSize;

    p.maxTaskPayloadSize = 16 << 10;
    p.maxTaskSharedMemorySize = p.maxMeshSharedMemorySize = p.core.limits.maxComputeSharedMemorySize;
    p.maxTaskPayloadAndSharedMemorySize = p.maxTaskPayloadSize + p.maxTaskSharedMemorySize;
    p.maxMeshPayloadAndSharedMemorySize = p.maxTaskPayloadSize + p.maxMeshSharedMemorySize;
    p.maxMeshOutputMemorySize = 4 * p.maxMeshOutputComponents * p.maxMeshOutputVertices;
    p.maxMeshPayloadAndOutputMemorySize = p.maxTaskPayloadSize + p.maxMeshOutputMemorySize;

    // Neighbouring invocations that write neighbouring outputs make one vector store.
    p.maxPreferredTaskWorkGroupInvocations = p.maxPreferredMeshWorkGroupInvocations = 64;
    p.prefersLocalInvocationVertexOutput = p.prefersLocalInvocationPrimitiveOutput = VK_TRUE;
    p.prefersCompactVertexOutput = p.prefersCompactPrimitiveOutput = VK_TRUE;
}

void offerCoverage(Features& f, Properties& p) {
    // VK_EXT_sample_locations
    f.extendedDynamicState3SampleLocationsEnable = VK_TRUE;
    p.sampleLocationSampleCounts = 2 * maxSamples - 1;
    p.maxSampleLocationGridSize = {1, 1};
    p.sampleLocationCoordinateRange[1] = 15.0F / 16;
    p.sampleLocationSubPixelBits = 4;
    p.variableSampleLocations = VK_TRUE;
    // VK_EXT_conservative_rasterization
    f.extendedDynamicState3ConservativeRasterizationMode = VK_TRUE;
    f.extendedDynamicState3ExtraPrimitiveOverestimationSize = VK_TRUE;
    p.primitiveOverestimationSize = p.extraPrimitiveOverestimationSizeGranularity = 1.0F / (1 << subPixelPrecisionBits);
    p.maxExtraPrimitiveOverestimationSize = 1;
    p.primitiveUnderestimation = p.conservativeRasterizationPostDepthCoverage = VK_TRUE;
    // VK_EXT_multisampled_render_to_single_sampled and VK_EXT_multisampled_render_to_swapchain
    f.multisampledRenderToSingleSampled = f.multisampledRenderToSwapchain = VK_TRUE;
}

void offerShadingRates(Features& f, Properties& p) {
    f.pipelineFragmentShadingRate = f.primitiveFragmentShadingRate = f.attachmentFragmentShadingRate = VK_TRUE;
    p.minFragmentShadingRateAttachmentTexelSize = {8, 8};
    p.maxFragmentShadingRateAttachmentTexelSize = {32, 32};
    p.maxFragmentShadingRateAttachmentTexelSizeAspectRatio = 4;
    p.primitiveFragmentShadingRateWithMultipleViewports = p.layeredShadingRateAttachments = VK_TRUE;
    p.fragmentShadingRateNonTrivialCombinerOps = p.fragmentShadingRateStrictMultiplyCombiner = VK_TRUE;
    p.fragmentShadingRateClampCombinerInputs = VK_TRUE;
    p.maxFragmentSize = {2, 2};
    p.maxFragmentSizeAspectRatio = 2;
    p.maxFragmentShadingRateRasterizationSamples = static_cast<VkSampleCountFlagBits>(maxSamples);
    p.maxFragmentShadingRateCoverageSamples = 4 * maxSamples;
}

void offerFragmentOperations(Features& f, Properties& p) {
    // VK_EXT_blend_operation_advanced
    f.advancedBlendCoherentOperations = f.extendedDynamicState3ColorBlendAdvanced = VK_TRUE;
    p.advancedBlendMaxColorAttachments = maxColorAttachments;
    p.advancedBlendIndependentBlend = p.advancedBlendCorrelatedOverlap = p.advancedBlendAllOperations = VK_TRUE;
    p.advancedBlendNonPremultipliedSrcColor = p.advancedBlendNonPremultipliedDstColor = VK_TRUE;
    // VK_EXT_depth_bias_control
    f.depthBiasControl = f.leastRepresentableValueForceUnormRepresentation = VK_TRUE;
    f.floatRepresentation = f.depthBiasExact = VK_TRUE;
    // VK_EXT_fragment_shader_interlock
    f.fragmentShaderSampleInterlock = f.fragmentShaderPixelInterlock = VK_TRUE;
    // VK_EXT_rasterization_order_attachment_access
    f.rasterizationOrderColorAttachmentAccess = f.rasterizationOrderDepthAttachmentAccess = VK_TRUE;
    f.rasterizationOrderStencilAttachmentAccess = VK_TRUE;
    // VK_KHR_fragment_shader_barycentric
    f.fragmentShaderBarycentric = VK_TRUE;
}

void offerVertexInput(Features& f, Properties& p) {
    f.legacyVertexAttributes = p.nativeUnalignedPerformance = VK_TRUE;
    f.primitiveRestartIndex = VK_TRUE;
}

} // namespace

void offerRasterization(Features& f, Properties& p) {
    for (auto* offer : {offerMeshShaders, offerCoverage, offerShadingRates, offerFragmentOperations, offerVertexInput})
        offer(f, p);
}

} // namespace extrema::device
