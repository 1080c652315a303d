#include "shader/spirv/capabilities.hpp"

#include "shader/spirv/spirv.hpp"

namespace extrema::shader {

bool isSupportedCapability(uint32_t capability) {
    switch (capability) {
    case spv::CapabilityMatrix:
    case spv::CapabilityShader:
    case spv::CapabilityGeometry:
    case spv::CapabilityTessellation:
    case spv::CapabilityFloat16:
    case spv::CapabilityFloat64:
    case spv::CapabilityInt64:
    case spv::CapabilityInt64Atomics:
    case spv::CapabilityInt16:
    case spv::CapabilityTessellationPointSize:
    case spv::CapabilityGeometryPointSize:
    case spv::CapabilityImageGatherExtended:
    case spv::CapabilityStorageImageMultisample:
    case spv::CapabilityUniformBufferArrayDynamicIndexing:
    case spv::CapabilitySampledImageArrayDynamicIndexing:
    case spv::CapabilityStorageBufferArrayDynamicIndexing:
    case spv::CapabilityStorageImageArrayDynamicIndexing:
    case spv::CapabilityClipDistance:
    case spv::CapabilityCullDistance:
    case spv::CapabilityImageCubeArray:
    case spv::CapabilitySampleRateShading:
    case spv::CapabilityInt8:
    case spv::CapabilityInputAttachment:
    case spv::CapabilityMinLod:
    case spv::CapabilitySampled1D:
    case spv::CapabilityImage1D:
    case spv::CapabilitySampledCubeArray:
    case spv::CapabilitySampledBuffer:
    case spv::CapabilityImageBuffer:
    case spv::CapabilityImageMSArray:
    case spv::CapabilityStorageImageExtendedFormats:
    case spv::CapabilityImageQuery:
    case spv::CapabilityDerivativeControl:
    case spv::CapabilityInterpolationFunction:
    case spv::CapabilityTransformFeedback:
    case spv::CapabilityGeometryStreams:
    case spv::CapabilityStorageImageReadWithoutFormat:
    case spv::CapabilityStorageImageWriteWithoutFormat:
    case spv::CapabilityMultiViewport:
    case spv::CapabilityGroupNonUniform:
    case spv::CapabilityGroupNonUniformVote:
    case spv::CapabilityGroupNonUniformArithmetic:
    case spv::CapabilityGroupNonUniformBallot:
    case spv::CapabilityGroupNonUniformShuffle:
    case spv::CapabilityGroupNonUniformShuffleRelative:
    case spv::CapabilityGroupNonUniformClustered:
    case spv::CapabilityGroupNonUniformQuad:
    case spv::CapabilityShaderLayer:
    case spv::CapabilityShaderViewportIndex:
    case spv::CapabilityUniformDecoration:
    case spv::CapabilitySubgroupBallotKHR:
    case spv::CapabilityDrawParameters:
    case spv::CapabilityWorkgroupMemoryExplicitLayoutKHR:
    case spv::CapabilityWorkgroupMemoryExplicitLayout8BitAccessKHR:
    case spv::CapabilityWorkgroupMemoryExplicitLayout16BitAccessKHR:
    case spv::CapabilitySubgroupVoteKHR:
    case spv::CapabilityStorageBuffer16BitAccess:
    case spv::CapabilityUniformAndStorageBuffer16BitAccess:
    case spv::CapabilityStoragePushConstant16:
    case spv::CapabilityStorageInputOutput16:
    case spv::CapabilityDeviceGroup:
    case spv::CapabilityMultiView:
    case spv::CapabilityVariablePointersStorageBuffer:
    case spv::CapabilityVariablePointers:
    case spv::CapabilityStorageBuffer8BitAccess:
    case spv::CapabilityUniformAndStorageBuffer8BitAccess:
    case spv::CapabilityStoragePushConstant8:
    case spv::CapabilityDenormPreserve:
    case spv::CapabilitySignedZeroInfNanPreserve:
    case spv::CapabilityRoundingModeRTE:
    case spv::CapabilityRayQueryKHR:
    case spv::CapabilityRayTraversalPrimitiveCullingKHR:
    case spv::CapabilityRayTracingKHR:
    case spv::CapabilityRayCullMaskKHR:
    case newer::CapabilityRayTracingPositionFetch:
    case newer::CapabilityRayQueryPositionFetch:
    case spv::CapabilityStencilExportEXT:
    case spv::CapabilitySampleMaskPostDepthCoverage:
    case spv::CapabilityFragmentShadingRateKHR:
    case spv::CapabilityMeshShadingEXT:
    case spv::CapabilityFragmentBarycentricKHR:
    case spv::CapabilityFragmentShaderSampleInterlockEXT:
    case spv::CapabilityFragmentShaderPixelInterlockEXT:
    case spv::CapabilityInt64ImageEXT:
    case spv::CapabilityShaderViewportIndexLayerEXT:
    case spv::CapabilityShaderNonUniform:
    case spv::CapabilityRuntimeDescriptorArray:
    case spv::CapabilityInputAttachmentArrayDynamicIndexing:
    case spv::CapabilityUniformTexelBufferArrayDynamicIndexing:
    case spv::CapabilityStorageTexelBufferArrayDynamicIndexing:
    case spv::CapabilityUniformBufferArrayNonUniformIndexing:
    case spv::CapabilitySampledImageArrayNonUniformIndexing:
    case spv::CapabilityStorageBufferArrayNonUniformIndexing:
    case spv::CapabilityStorageImageArrayNonUniformIndexing:
    case spv::CapabilityInputAttachmentArrayNonUniformIndexing:
    case spv::CapabilityUniformTexelBufferArrayNonUniformIndexing:
    case spv::CapabilityStorageTexelBufferArrayNonUniformIndexing:
    case spv::CapabilityVulkanMemoryModel:
    case spv::CapabilityVulkanMemoryModelDeviceScope:
    case spv::CapabilityPhysicalStorageBufferAddresses:
    case spv::CapabilityDemoteToHelperInvocation:
    case spv::CapabilityAtomicFloat32MinMaxEXT:
    case spv::CapabilityAtomicFloat64MinMaxEXT:
    case spv::CapabilityExpectAssumeKHR:
    case spv::CapabilityDotProductInputAll:
    case spv::CapabilityDotProductInput4x8Bit:
    case spv::CapabilityDotProductInput4x8BitPacked:
    case spv::CapabilityDotProduct:
    case spv::CapabilityGroupNonUniformRotateKHR:
    case spv::CapabilityAtomicFloat32AddEXT:
    case spv::CapabilityAtomicFloat64AddEXT:
    case newer::CapabilityQuadControl:
    case newer::CapabilityCooperativeMatrix:
    case newer::CapabilityReplicatedComposites:
    case newer::CapabilityFloatControls2: return true;
    default: return false;
    }
}

} // namespace extrema::shader
