// The default device's identity and limits.
#include <cstdio>
#include <cstring>

#include "base/os/memory.hpp"
#include "device/defaults.hpp"
#include "device/limits.hpp"

namespace extrema::device {
namespace {

constexpr VkSampleCountFlags sampleCounts = 2 * maxSamples - 1;
constexpr uint32_t interfaceComponents = 4 * maxLocations;
constexpr uint32_t maxDynamicBuffers = 256;
constexpr uint32_t maxInlineUniformBlocks = 64;

void setIdentity(Properties& p) {
    p.core.apiVersion = VK_MAKE_API_VERSION(0, 1, 4, EXTREMA_API_PATCH);
    p.core.driverVersion = VK_MAKE_API_VERSION(0, EXTREMA_VERSION_MAJOR, EXTREMA_VERSION_MINOR, EXTREMA_VERSION_PATCH);
    p.core.deviceType = VK_PHYSICAL_DEVICE_TYPE_CPU;
    std::strcpy(p.core.deviceName, "Extrema");
    std::strcpy(p.driverName, "Extrema");
    std::snprintf(p.driverInfo, sizeof p.driverInfo, "Extrema %d.%d.%d", EXTREMA_VERSION_MAJOR, EXTREMA_VERSION_MINOR,
                  EXTREMA_VERSION_PATCH);
    p.shaderBinaryVersion = 1;
}

void setResourceLimits(Properties& p, VkPhysicalDeviceLimits& l) {
    l.maxImageDimension1D = l.maxImageDimension2D = l.maxImageDimensionCube = maxImageDimension;
    l.maxImageDimension3D = maxImageDimension3D;
    l.maxImageArrayLayers = maxImageLayers;
    l.maxTexelBufferElements = maxDescriptorRange / 16 - 1;
    l.maxUniformBufferRange = 1 << 20;
    l.maxStorageBufferRange = maxDescriptorRange;
    l.maxMemoryAllocationCount = UINT32_MAX;
    l.maxSamplerAllocationCount = p.maxCustomBorderColorSamplers = 1 << 20;
    l.bufferImageGranularity = 1;
    l.minMemoryMapAlignment = l.nonCoherentAtomSize = 64;
    l.minTexelBufferOffsetAlignment = l.minUniformBufferOffsetAlignment = l.minStorageBufferOffsetAlignment = 16;
    l.optimalBufferCopyOffsetAlignment = l.optimalBufferCopyRowPitchAlignment = 16;
    p.maxMemoryAllocationSize = p.maxBufferSize = maxBufferBytes;
    p.storageTexelBufferOffsetAlignmentBytes = p.uniformTexelBufferOffsetAlignmentBytes = 16;
    p.storageTexelBufferOffsetSingleTexelAlignment = p.uniformTexelBufferOffsetSingleTexelAlignment = VK_TRUE;
    p.minImportedHostPointerAlignment = os::pageSize();
    p.identicalMemoryTypeRequirements = p.blockTexelViewCompatibleMultipleLayers = VK_TRUE;

    p.robustStorageBufferAccessSizeAlignment = p.robustUniformBufferAccessSizeAlignment = 4;
    p.defaultRobustnessStorageBuffers = p.defaultRobustnessUniformBuffers = p.defaultRobustnessVertexInputs =
        VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2;
    p.defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2;
    p.robustBufferAccessUpdateAfterBind = VK_TRUE;
}

void setDescriptorLimits(Properties& p, VkPhysicalDeviceLimits& l) {
    l.maxBoundDescriptorSets = maxDescriptorSets;
    l.maxPushConstantsSize = maxPushConstantBytes;
    for (uint32_t* limit : {&l.maxPerStageDescriptorSamplers,
                            &l.maxPerStageDescriptorUniformBuffers,
                            &l.maxPerStageDescriptorStorageBuffers,
                            &l.maxPerStageDescriptorSampledImages,
                            &l.maxPerStageDescriptorStorageImages,
                            &l.maxPerStageDescriptorInputAttachments,
                            &l.maxPerStageResources,
                            &l.maxDescriptorSetSamplers,
                            &l.maxDescriptorSetUniformBuffers,
                            &l.maxDescriptorSetStorageBuffers,
                            &l.maxDescriptorSetSampledImages,
                            &l.maxDescriptorSetStorageImages,
                            &l.maxDescriptorSetInputAttachments,
                            &l.maxFragmentCombinedOutputResources,
                            &p.maxPerSetDescriptors,
                            &p.maxPerStageDescriptorUpdateAfterBindSamplers,
                            &p.maxPerStageDescriptorUpdateAfterBindUniformBuffers,
                            &p.maxPerStageDescriptorUpdateAfterBindStorageBuffers,
                            &p.maxPerStageDescriptorUpdateAfterBindSampledImages,
                            &p.maxPerStageDescriptorUpdateAfterBindStorageImages,
                            &p.maxPerStageDescriptorUpdateAfterBindInputAttachments,
                            &p.maxPerStageUpdateAfterBindResources,
                            &p.maxDescriptorSetUpdateAfterBindSamplers,
                            &p.maxDescriptorSetUpdateAfterBindUniformBuffers,
                            &p.maxDescriptorSetUpdateAfterBindStorageBuffers,
                            &p.maxDescriptorSetUpdateAfterBindSampledImages,
                            &p.maxDescriptorSetUpdateAfterBindStorageImages,
                            &p.maxDescriptorSetUpdateAfterBindInputAttachments})
        *limit = maxDescriptors;
    p.maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX;

    l.maxDescriptorSetUniformBuffersDynamic = l.maxDescriptorSetStorageBuffersDynamic = maxDynamicBuffers;
    p.maxDescriptorSetTotalUniformBuffersDynamic = p.maxDescriptorSetTotalStorageBuffersDynamic = maxDynamicBuffers;
    p.maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = maxDynamicBuffers;
    p.maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = maxDynamicBuffers;
    p.maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic = maxDynamicBuffers;
    p.maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic = maxDynamicBuffers;
    p.maxDescriptorSetTotalBuffersDynamic = p.maxDescriptorSetUpdateAfterBindTotalBuffersDynamic =
        2 * maxDynamicBuffers;

    p.maxInlineUniformBlockSize = maxInlineUniformBlockBytes;
    p.maxPerStageDescriptorInlineUniformBlocks = p.maxDescriptorSetInlineUniformBlocks = maxInlineUniformBlocks;
    p.maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks = maxInlineUniformBlocks;
    p.maxDescriptorSetUpdateAfterBindInlineUniformBlocks = maxInlineUniformBlocks;
    p.maxInlineUniformTotalSize = maxInlineUniformBlocks * maxInlineUniformBlockBytes;
    p.maxPushDescriptors = 32;
    p.maxCombinedImageSamplerDescriptorCount = 1;
}

void setGeometryLimits(Properties& p, VkPhysicalDeviceLimits& l) {
    l.maxVertexInputAttributes = maxVertexAttributes;
    l.maxVertexInputBindings = maxVertexBindings;
    l.maxVertexInputAttributeOffset = 4095;
    l.maxVertexInputBindingStride = 4096;
    l.maxDrawIndexedIndexValue = l.maxDrawIndirectCount = p.maxVertexAttribDivisor = UINT32_MAX;
    p.supportsNonZeroFirstInstance = VK_TRUE;
    p.defaultVertexAttributeValue = VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ONE_KHR;
    p.maxMultiDrawCount = 2048;
    p.maxMultiviewViewCount = 32;
    p.maxMultiviewInstanceIndex = INT32_MAX;

    l.maxVertexOutputComponents = l.maxFragmentInputComponents = interfaceComponents;
    l.maxTessellationGenerationLevel = maxTessellationLevel;
    l.maxTessellationPatchSize = maxPatchSize;
    l.maxTessellationControlPerVertexInputComponents = interfaceComponents;
    l.maxTessellationControlPerVertexOutputComponents = interfaceComponents;
    l.maxTessellationControlPerPatchOutputComponents = interfaceComponents;
    l.maxTessellationControlTotalOutputComponents = maxPatchSize * interfaceComponents;
    l.maxTessellationEvaluationInputComponents = l.maxTessellationEvaluationOutputComponents = interfaceComponents;
    l.maxGeometryShaderInvocations = 32;
    l.maxGeometryInputComponents = l.maxGeometryOutputComponents = interfaceComponents;
    l.maxGeometryOutputVertices = 256;
    l.maxGeometryTotalOutputComponents = 1024;
    l.maxClipDistances = l.maxCullDistances = l.maxCombinedClipAndCullDistances = 8;

    p.maxTransformFeedbackStreams = p.maxTransformFeedbackBuffers = maxFeedbackBuffers;
    p.maxTransformFeedbackBufferSize = maxDescriptorRange;
    p.maxTransformFeedbackStreamDataSize = p.maxTransformFeedbackBufferDataSize = 4 * interfaceComponents;
    p.maxTransformFeedbackBufferDataStride = 2048;
    p.transformFeedbackQueries = p.transformFeedbackStreamsLinesTriangles = VK_TRUE;
    p.transformFeedbackRasterizationStreamSelect = p.transformFeedbackDraw = VK_TRUE;
    p.provokingVertexModePerPipeline = p.transformFeedbackPreservesTriangleFanProvokingVertex = VK_TRUE;
    p.dynamicPrimitiveTopologyUnrestricted = VK_TRUE;
}

void setRasterizationLimits(Properties& p, VkPhysicalDeviceLimits& l) {
    l.subPixelPrecisionBits = l.viewportSubPixelBits = p.lineSubPixelPrecisionBits = subPixelPrecisionBits;
    l.maxViewports = maxViewports;
    l.maxViewportDimensions[0] = l.maxViewportDimensions[1] = maxFramebufferSize;
    l.viewportBoundsRange[0] = -2.0F * maxFramebufferSize;
    l.viewportBoundsRange[1] = 2.0F * maxFramebufferSize - 1;
    l.pointSizeRange[0] = l.lineWidthRange[0] = 1;
    l.pointSizeRange[1] = maxPointSize;
    l.lineWidthRange[1] = maxLineWidth;
    l.pointSizeGranularity = l.lineWidthGranularity = 1.0F / 128;
    l.strictLines = l.standardSampleLocations = VK_TRUE;
    p.pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES;
    p.polygonModePointSize = VK_TRUE;
    l.minInterpolationOffset = -0.5F;
    l.maxInterpolationOffset = 0.5F;
    l.subPixelInterpolationOffsetBits = subPixelPrecisionBits;

    l.maxFramebufferWidth = l.maxFramebufferHeight = maxFramebufferSize;
    l.maxFramebufferLayers = maxFramebufferLayers;
    l.maxColorAttachments = l.maxFragmentOutputAttachments = maxColorAttachments;
    l.maxFragmentDualSrcAttachments = l.maxSampleMaskWords = 1;
    l.framebufferColorSampleCounts = l.framebufferDepthSampleCounts = l.framebufferStencilSampleCounts = sampleCounts;
    l.framebufferNoAttachmentsSampleCounts = p.framebufferIntegerColorSampleCounts = sampleCounts;
    p.earlyFragmentMultisampleCoverageAfterSampleCounting = VK_TRUE;
    p.earlyFragmentSampleMaskTestBeforeSampleCounting = VK_TRUE;
    p.dynamicRenderingLocalReadDepthStencilAttachments = p.dynamicRenderingLocalReadMultisampledAttachments = VK_TRUE;
    p.separateDepthStencilAttachmentAccess = VK_TRUE;

    p.supportedStencilResolveModes =
        VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT;
    p.supportedDepthResolveModes = p.supportedStencilResolveModes | VK_RESOLVE_MODE_AVERAGE_BIT;
    p.independentResolveNone = p.independentResolve = VK_TRUE;
    p.resolveSrgbFormatAppliesTransferFunction = p.resolveSrgbFormatSupportsTransferFunctionControl = VK_TRUE;
}

void setSamplingLimits(Properties& p, VkPhysicalDeviceLimits& l) {
    l.subTexelPrecisionBits = subTexelPrecisionBits;
    l.mipmapPrecisionBits = mipmapPrecisionBits;
    l.maxSamplerLodBias = maxLodBias;
    l.maxSamplerAnisotropy = maxAnisotropy;
    l.minTexelOffset = l.minTexelGatherOffset = -32;
    l.maxTexelOffset = l.maxTexelGatherOffset = 31;
    l.sampledImageColorSampleCounts = l.sampledImageIntegerSampleCounts = l.storageImageSampleCounts = sampleCounts;
    l.sampledImageDepthSampleCounts = l.sampledImageStencilSampleCounts = sampleCounts;
    p.depthStencilSwizzleOneSupport = VK_TRUE;
    p.filterMinmaxSingleComponentFormats = p.filterMinmaxImageComponentMapping = VK_TRUE;
    p.rgba4OpaqueBlackSwizzled = VK_TRUE;
}

void setShaderLimits(Properties& p, VkPhysicalDeviceLimits& l) {
    l.maxComputeSharedMemorySize = 64 << 10;
    l.maxComputeWorkGroupInvocations = maxWorkgroupInvocations;
    for (int axis = 0; axis < 3; axis++) {
        l.maxComputeWorkGroupCount[axis] = 65535;
        l.maxComputeWorkGroupSize[axis] = maxWorkgroupInvocations;
    }

    p.subgroupSize = p.minSubgroupSize = subgroupSize;
    p.maxSubgroupSize = maxSubgroupSize;
    p.maxComputeWorkgroupSubgroups = maxWorkgroupInvocations / subgroupSize;
    p.requiredSubgroupSizeStages = VK_SHADER_STAGE_COMPUTE_BIT;
    p.subgroupSupportedStages = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT;
    p.subgroupSupportedOperations = VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT |
                                    VK_SUBGROUP_FEATURE_ARITHMETIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
                                    VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
                                    VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT |
                                    VK_SUBGROUP_FEATURE_ROTATE_BIT | VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT;
    p.subgroupQuadOperationsInAllStages = VK_TRUE;
    p.cooperativeMatrixSupportedStages = VK_SHADER_STAGE_COMPUTE_BIT;

    p.denormBehaviorIndependence = p.roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL;
    p.shaderSignedZeroInfNanPreserveFloat16 = p.shaderSignedZeroInfNanPreserveFloat32 = VK_TRUE;
    p.shaderSignedZeroInfNanPreserveFloat64 = VK_TRUE;
    p.shaderDenormPreserveFloat16 = p.shaderDenormPreserveFloat32 = p.shaderDenormPreserveFloat64 = VK_TRUE;
    p.shaderRoundingModeRTEFloat16 = p.shaderRoundingModeRTEFloat32 = p.shaderRoundingModeRTEFloat64 = VK_TRUE;
    p.graphicsPipelineLibraryFastLinking = p.graphicsPipelineLibraryIndependentInterpolationDecoration = VK_TRUE;
}

void setQueueLimits(Properties& p, VkPhysicalDeviceLimits& l) {
    l.timestampComputeAndGraphics = VK_TRUE;
    l.timestampPeriod = 1;
    l.discreteQueuePriorities = 2;
    p.maxTimelineSemaphoreValueDifference = UINT64_MAX;
    p.maxCommandBufferNestingLevel = 256;
}

} // namespace

Properties defaultProperties() {
    Properties properties{};
    setIdentity(properties);
    for (auto* set : {setResourceLimits, setDescriptorLimits, setGeometryLimits, setRasterizationLimits,
                      setSamplingLimits, setShaderLimits, setQueueLimits})
        set(properties, properties.core.limits);
    return properties;
}

} // namespace extrema::device
