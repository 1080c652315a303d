#include <optional>

#include "base/settings_text.hpp"
#include "device/stand_in/requirements.hpp"

namespace extrema::device {
namespace {

struct Floor {
    Words members;
    Value value;
    std::optional<Value> sinceVulkan14;
};

/// Limits that mean something only with a feature.
struct FeatureFloor {
    Words features; ///< For hasAnyOf().
    Floor with;
    Value without;
};

constexpr Number oneOrFourSamples = VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT;
constexpr Number basicOperations = VK_SUBGROUP_FEATURE_BASIC_BIT;
constexpr Number basicAndRotation =
    VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_ROTATE_BIT | VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT;

constexpr Floor floors[] = {
    // Resources.
    {"maxImageDimension1D maxImageDimension2D maxImageDimensionCube", {4096}, {{8192}}},
    {"maxImageDimension3D", {256}, {{512}}},
    {"maxImageArrayLayers", {256}, {{2048}}},
    {"maxTexelBufferElements", {65536}},
    {"maxUniformBufferRange", {16384}, {{65536}}},
    {"maxStorageBufferRange", {1 << 27}},
    {"maxMemoryAllocationCount", {4096}},
    {"maxSamplerAllocationCount", {4000}},
    {"maxMemoryAllocationSize maxBufferSize", {1 << 30}},
    {"bufferImageGranularity", {131072}, {{4096}}},
    {"minTexelBufferOffsetAlignment minUniformBufferOffsetAlignment minStorageBufferOffsetAlignment "
     "storageTexelBufferOffsetAlignmentBytes uniformTexelBufferOffsetAlignmentBytes nonCoherentAtomSize",
     {256}},

    // Descriptors.
    {"maxPushConstantsSize", {128}, {{256}}},
    {"maxBoundDescriptorSets", {4}, {{7}}},
    {"maxPerStageDescriptorSamplers maxPerStageDescriptorSampledImages", {16}},
    {"maxPerStageDescriptorUniformBuffers", {12}, {{15}}},
    {"maxPerStageDescriptorStorageBuffers maxPerStageDescriptorStorageImages maxPerStageDescriptorInputAttachments "
     "maxDescriptorSetInputAttachments maxDescriptorSetStorageBuffersDynamic maxPerStageDescriptorInlineUniformBlocks "
     "maxDescriptorSetInlineUniformBlocks",
     {4}},
    {"maxPerStageResources", {128}, {{200}}},
    {"maxDescriptorSetSamplers maxDescriptorSetSampledImages", {96}},
    {"maxDescriptorSetUniformBuffers", {72}, {{90}}},
    {"maxDescriptorSetUniformBuffersDynamic", {8}},
    {"maxDescriptorSetStorageBuffers", {24}, {{96}}},
    {"maxDescriptorSetStorageImages", {24}, {{144}}},
    {"maxPerSetDescriptors", {1024}},
    {"maxInlineUniformBlockSize maxInlineUniformTotalSize", {256}},

    // Shaders.
    {"maxVertexInputAttributes maxVertexInputBindings", {16}},
    {"maxVertexInputAttributeOffset", {2047}},
    {"maxVertexInputBindingStride", {2048}},
    {"maxVertexAttribDivisor maxComputeWorkGroupCount", {65535, 65535, 65535}},
    {"maxVertexOutputComponents maxFragmentInputComponents", {64}},
    {"maxFragmentOutputAttachments", {4}},
    {"maxFragmentCombinedOutputResources", {4}, {{16}}},
    {"maxComputeSharedMemorySize", {16384}},
    {"maxComputeWorkGroupInvocations", {128}, {{256}}},
    {"maxComputeWorkGroupSize", {128, 128, 64}, {{256, 256, 64}}},
    {"subgroupSize", {1}},
    {"subgroupSupportedStages", {VK_SHADER_STAGE_COMPUTE_BIT}},
    {"subgroupSupportedOperations", {basicOperations}, {{basicAndRotation}}},
    {"shaderSignedZeroInfNanPreserveFloat16 shaderSignedZeroInfNanPreserveFloat32", {0}, {{1}}},
    {"subTexelPrecisionBits", {4}, {{8}}},
    {"mipmapPrecisionBits", {4}, {{6}}},
    {"maxSamplerLodBias", {2}, {{14}}},
    {"minTexelOffset", {-8}},
    {"maxTexelOffset", {7}},

    // Rasterization.
    {"subPixelPrecisionBits lineSubPixelPrecisionBits", {4}},
    {"maxViewportDimensions maxFramebufferWidth maxFramebufferHeight", {4096, 4096}, {{7680, 7680}}},
    {"viewportBoundsRange", {-8192, 8191}, {{-15360, 15359}}},
    {"maxFramebufferLayers", {256}},
    {"maxColorAttachments", {4}, {{8}}},
    {"framebufferColorSampleCounts framebufferDepthSampleCounts framebufferStencilSampleCounts "
     "framebufferNoAttachmentsSampleCounts sampledImageColorSampleCounts sampledImageDepthSampleCounts "
     "sampledImageStencilSampleCounts",
     {oneOrFourSamples}},
    {"framebufferIntegerColorSampleCounts sampledImageIntegerSampleCounts", {VK_SAMPLE_COUNT_1_BIT}},
    {"supportedDepthResolveModes supportedStencilResolveModes", {VK_RESOLVE_MODE_SAMPLE_ZERO_BIT}},
    {"maxMultiviewViewCount", {6}},
    {"maxMultiviewInstanceIndex", {(1 << 27) - 1}},
    {"timestampComputeAndGraphics standardSampleLocations", {0}, {{1}}},
    {"maxTimelineSemaphoreValueDifference", {INT32_MAX}},

    // What no version promises.
    {"viewportSubPixelBits requiredSubgroupSizeStages subgroupQuadOperationsInAllStages independentResolveNone "
     "independentResolve "
     "filterMinmaxSingleComponentFormats filterMinmaxImageComponentMapping robustBufferAccessUpdateAfterBind "
     "shaderSignedZeroInfNanPreserveFloat64 shaderDenormPreserveFloat16 shaderDenormPreserveFloat32 "
     "shaderDenormPreserveFloat64 shaderRoundingModeRTEFloat16 shaderRoundingModeRTEFloat32 "
     "shaderRoundingModeRTEFloat64 storageTexelBufferOffsetSingleTexelAlignment "
     "uniformTexelBufferOffsetSingleTexelAlignment supportsNonZeroFirstInstance depthStencilSwizzleOneSupport "
     "dynamicRenderingLocalReadDepthStencilAttachments dynamicRenderingLocalReadMultisampledAttachments "
     "blockTexelViewCompatibleMultipleLayers",
     {0}},
};

constexpr FeatureFloor featureFloors[] = {
    {"sparseBinding", {"sparseAddressSpaceSize", {1U << 31}}},
    {"tessellationShader",
     {"maxTessellationGenerationLevel maxTessellationControlPerVertexInputComponents "
      "maxTessellationControlPerVertexOutputComponents maxTessellationEvaluationInputComponents "
      "maxTessellationEvaluationOutputComponents",
      {64}}},
    {"tessellationShader", {"maxTessellationPatchSize", {32}}},
    {"tessellationShader", {"maxTessellationControlPerPatchOutputComponents", {120}}},
    {"tessellationShader", {"maxTessellationControlTotalOutputComponents", {2048}}},
    {"geometryShader", {"maxGeometryShaderInvocations", {32}}},
    {"geometryShader", {"maxGeometryInputComponents maxGeometryOutputComponents", {64}}},
    {"geometryShader", {"maxGeometryOutputVertices", {256}}},
    {"geometryShader", {"maxGeometryTotalOutputComponents", {1024}}},
    {"dualSrcBlend", {"maxFragmentDualSrcAttachments", {1}}},
    {"fullDrawIndexUint32", {"maxDrawIndexedIndexValue", {UINT32_MAX}}, {(1 << 24) - 1}},
    {"multiDrawIndirect", {"maxDrawIndirectCount", {65535}}, {1}},
    {"samplerAnisotropy", {"maxSamplerAnisotropy", {16}}, {1}},
    {"multiViewport", {"maxViewports", {16}}, {1}},
    {"shaderImageGatherExtended", {"minTexelGatherOffset", {-8}}},
    {"shaderImageGatherExtended", {"maxTexelGatherOffset", {7}}},
    {"sampleRateShading", {"minInterpolationOffset", {-0.5}}},
    {"sampleRateShading", {"maxInterpolationOffset", {0.4375}}},
    {"sampleRateShading", {"subPixelInterpolationOffsetBits", {4}}},
    {"shaderStorageImageMultisample", {"storageImageSampleCounts", {oneOrFourSamples}}, {VK_SAMPLE_COUNT_1_BIT}},
    {"shaderClipDistance", {"maxClipDistances", {8}}},
    {"shaderCullDistance", {"maxCullDistances", {8}}},
    {"shaderClipDistance shaderCullDistance", {"maxCombinedClipAndCullDistances", {8}}},
    {"largePoints", {"pointSizeRange", {1, 63}, {{1, 255.875}}}, {1, 1}},
    {"largePoints", {"pointSizeGranularity", {1}, {{0.125}}}},
    {"wideLines", {"lineWidthRange", {1, 7}, {{1, 7.5}}}, {1, 1}},
    {"wideLines", {"lineWidthGranularity", {1}, {{0.5}}}},
};

} // namespace

std::map<const Member*, Value> requiredLimits(const Description& device) {
    const bool isVulkan14 = hasAnyOf(device, "1.4");
    std::map<const Member*, Value> limits;
    const auto add = [&](const Floor& floor) {
        for (const std::string_view name : wordsOf(floor.members))
            limits[&memberNamed(name)] = isVulkan14 ? floor.sinceVulkan14.value_or(floor.value) : floor.value;
    };
    std::ranges::for_each(floors, add);
    for (const auto& [features, with, without] : featureFloors)
        add(hasAnyOf(device, features) ? with : Floor{with.members, without});
    if (hasAnyOf(device, "shaderSubgroupRotate"))
        add({"subgroupSupportedOperations", {basicAndRotation}});
    return limits;
}

} // namespace extrema::device
