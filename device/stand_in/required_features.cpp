#include "base/settings_text.hpp"
#include "device/stand_in/requirements.hpp"

namespace extrema::device {
namespace {

struct Requirement {
    Words condition; ///< For hasAnyOf().
    Words features;
};

constexpr Words ofDescriptorIndexing =
    "shaderSampledImageArrayDynamicIndexing shaderStorageBufferArrayDynamicIndexing "
    "shaderUniformTexelBufferArrayDynamicIndexing shaderStorageTexelBufferArrayDynamicIndexing "
    "shaderSampledImageArrayNonUniformIndexing shaderStorageBufferArrayNonUniformIndexing "
    "shaderUniformTexelBufferArrayNonUniformIndexing descriptorBindingSampledImageUpdateAfterBind "
    "descriptorBindingStorageImageUpdateAfterBind descriptorBindingStorageBufferUpdateAfterBind "
    "descriptorBindingUniformTexelBufferUpdateAfterBind descriptorBindingStorageTexelBufferUpdateAfterBind "
    "descriptorBindingUpdateUnusedWhilePending descriptorBindingPartiallyBound runtimeDescriptorArray";

/// A row may rest on those above it. An extension without a row of its own requires one of its features.
constexpr Requirement requirements[] = {
    {"1.0", "robustBufferAccess"},
    {"1.1", "multiview"},
    {"1.2", "subgroupBroadcastDynamicId imagelessFramebuffer uniformBufferStandardLayout shaderSubgroupExtendedTypes "
            "separateDepthStencilLayouts hostQueryReset timelineSemaphore"},
    {"1.3", "shaderTerminateInvocation shaderDemoteToHelperInvocation privateData pipelineCreationCacheControl "
            "synchronization2 shaderZeroInitializeWorkgroupMemory robustImageAccess subgroupSizeControl "
            "computeFullSubgroups dynamicRendering shaderIntegerDotProduct maintenance4 vulkanMemoryModel "
            "vulkanMemoryModelDeviceScope inlineUniformBlock bufferDeviceAddress"},
    {"1.4", "fullDrawIndexUint32 imageCubeArray independentBlend sampleRateShading drawIndirectFirstInstance "
            "depthClamp depthBiasClamp samplerAnisotropy fragmentStoresAndAtomics shaderStorageImageExtendedFormats "
            "shaderUniformBufferArrayDynamicIndexing shaderSampledImageArrayDynamicIndexing "
            "shaderStorageBufferArrayDynamicIndexing shaderStorageImageArrayDynamicIndexing shaderImageGatherExtended "
            "shaderInt16 largePoints samplerYcbcrConversion storageBuffer16BitAccess variablePointers "
            "variablePointersStorageBuffer samplerMirrorClampToEdge scalarBlockLayout "
            "shaderUniformTexelBufferArrayDynamicIndexing shaderStorageTexelBufferArrayDynamicIndexing shaderInt8 "
            "storageBuffer8BitAccess globalPriorityQuery shaderSubgroupRotate shaderSubgroupRotateClustered "
            "shaderFloatControls2 shaderExpectAssume bresenhamLines vertexAttributeInstanceRateDivisor indexTypeUint8 "
            "maintenance5 pushDescriptor dynamicRenderingLocalRead maintenance6 pipelineRobustness"},
    {"VK_EXT_blend_operation_advanced", ""},
    {"VK_EXT_descriptor_indexing", "descriptorIndexing"},
    {"VK_EXT_extended_dynamic_state3", ""},
    {"VK_EXT_mesh_shader", "taskShader meshShader"},
    {"VK_EXT_rasterization_order_attachment_access", ""},
    {"VK_EXT_sampler_filter_minmax", "samplerFilterMinmax"},
    {"VK_EXT_shader_image_atomic_int64", "shaderImageInt64Atomics shaderInt64"},
    {"VK_EXT_shader_viewport_index_layer", "shaderOutputViewportIndex shaderOutputLayer"},
    {"VK_EXT_subgroup_size_control", "subgroupSizeControl computeFullSubgroups"},
    {"VK_KHR_acceleration_structure",
     "accelerationStructure bufferDeviceAddress descriptorBindingAccelerationStructureUpdateAfterBind"},
    {"VK_KHR_compute_shader_derivatives", "computeDerivativeGroupLinear"},
    {"VK_KHR_draw_indirect_count", "drawIndirectCount"},
    {"VK_KHR_push_descriptor", "pushDescriptor"},
    {"VK_KHR_ray_tracing_pipeline", "rayTracingPipeline rayTracingPipelineTraceRaysIndirect"},
    {"VK_KHR_sampler_mirror_clamp_to_edge", "samplerMirrorClampToEdge"},
    {"VK_KHR_shader_draw_parameters", "shaderDrawParameters"},
    {"descriptorIndexing", ofDescriptorIndexing},
    {"descriptorIndexing", "descriptorBindingInlineUniformBlockUpdateAfterBind"},
    {"shaderBufferInt64Atomics shaderSharedInt64Atomics", "shaderInt64"},
    {"uniformAndStorageBuffer16BitAccess", "storageBuffer16BitAccess"},
    {"uniformAndStorageBuffer8BitAccess", "storageBuffer8BitAccess"},
    {"variablePointers", "variablePointersStorageBuffer"},
};

/// Whether the feature is now on.
bool require(Description& device, const Description& fullest, const Wishes& wishes, std::string_view name) {
    const Member& feature = memberNamed(name);
    if (!wishes.members.contains(&feature))
        feature.set(device, feature.get(fullest));
    return feature.get(device)[0] != 0;
}

void requireOneOf(Description& device, const Description& fullest, const Wishes& wishes, Words features) {
    if (hasAnyOf(device, features))
        return;
    for (const std::string_view name : wordsOf(features))
        if (require(device, fullest, wishes, name))
            return;
}

} // namespace

void addRequiredFeatures(Description& device, const Description& fullest, const Wishes& wishes) {
    const auto applyRows = [&] {
        for (const auto& [condition, features] : requirements)
            for (const std::string_view name : wordsOf(hasAnyOf(device, condition) ? features : ""))
                require(device, fullest, wishes, name);
    };
    applyRows();
    for (size_t i = 0; i < knownExtensions().size(); i++) {
        const std::string_view name = knownExtensions()[i].name;
        if (device.extensions[i] && std::ranges::count(requirements, name, &Requirement::condition) == 0)
            requireOneOf(device, fullest, wishes, featuresByExtension()[i]);
    }
    requireOneOf(device, fullest, wishes, "textureCompressionETC2 textureCompressionBC textureCompressionASTC_LDR");
    applyRows();
}

void dropUnreachableFeatures(Description& device) {
    std::set<std::string_view> reachable;
    const auto reach = [&](Words features) {
        std::ranges::copy(wordsOf(features), std::inserter(reachable, reachable.end()));
    };
    std::ranges::for_each(featuresByVersion().first(VK_API_VERSION_MINOR(device.properties.core.apiVersion) + 1),
                          reach);
    for (size_t i = 0; i < knownExtensions().size(); i++)
        reach(device.extensions[i] ? featuresByExtension()[i] : "");
    for (const Member& member : allMembers())
        if (member.isFeature && !reachable.contains(member.name))
            member.set(device, {});
}

} // namespace extrema::device
