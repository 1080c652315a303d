// The device has every feature of Vulkan 1.4 and of its extensions, except those named here.
#include <array>
#include <bit>

#include "base/settings.hpp"
#include "icd/instance/capabilities.hpp"

namespace extrema::icd {
namespace {

void removeSparse(VkPhysicalDeviceFeatures& core) {
    core.sparseBinding = core.sparseResidencyBuffer = core.sparseResidencyAliased = VK_FALSE;
    core.sparseResidencyImage2D = core.sparseResidencyImage3D = VK_FALSE;
    core.sparseResidency2Samples = core.sparseResidency4Samples = VK_FALSE;
    core.sparseResidency8Samples = core.sparseResidency16Samples = VK_FALSE;
    core.shaderResourceResidency = VK_FALSE;
}

/// The states of extensions that the device lacks.
void removeDynamicStates(Features& features) {
    features.extendedDynamicState3ColorBlendAdvanced = VK_FALSE;
    features.extendedDynamicState3ConservativeRasterizationMode = VK_FALSE;
    features.extendedDynamicState3CoverageModulationMode = VK_FALSE;
    features.extendedDynamicState3CoverageModulationTable = VK_FALSE;
    features.extendedDynamicState3CoverageModulationTableEnable = VK_FALSE;
    features.extendedDynamicState3CoverageReductionMode = VK_FALSE;
    features.extendedDynamicState3CoverageToColorEnable = VK_FALSE;
    features.extendedDynamicState3CoverageToColorLocation = VK_FALSE;
    features.extendedDynamicState3ExtraPrimitiveOverestimationSize = VK_FALSE;
    features.extendedDynamicState3RepresentativeFragmentTestEnable = VK_FALSE;
    features.extendedDynamicState3SampleLocationsEnable = VK_FALSE;
    features.extendedDynamicState3ShadingRateImageEnable = VK_FALSE;
    features.extendedDynamicState3ViewportSwizzle = VK_FALSE;
    features.extendedDynamicState3ViewportWScalingEnable = VK_FALSE;
}

} // namespace

Features supportedFeatures() {
    std::array<VkBool32, sizeof(Features) / sizeof(VkBool32)> all;
    all.fill(VK_TRUE);
    auto features = std::bit_cast<Features>(all);

    removeSparse(features.core);
    features.sparseImageFloat32Atomics = features.sparseImageFloat32AtomicAdd = VK_FALSE;
    features.sparseImageFloat32AtomicMinMax = features.sparseImageInt64Atomics = VK_FALSE;
    removeDynamicStates(features);

    features.shaderBufferFloat16Atomics = features.shaderSharedFloat16Atomics = VK_FALSE;
    features.shaderBufferFloat16AtomicAdd = features.shaderSharedFloat16AtomicAdd = VK_FALSE;
    features.shaderBufferFloat16AtomicMinMax = features.shaderSharedFloat16AtomicMinMax = VK_FALSE;

    features.protectedMemory = features.pipelineProtectedAccess = VK_FALSE;
    features.bufferDeviceAddressCaptureReplay = features.bufferDeviceAddressMultiDevice = VK_FALSE;
    features.textureCompressionASTC_HDR = VK_FALSE;
    features.unifiedImageLayoutsVideo = VK_FALSE;

    features.samplerFilterMinmax = settings().profile.filterMinmax;
    return features;
}

} // namespace extrema::icd
