#include "icd/stand_in/shader_checks.hpp"

#include "base/arena.hpp"
#include "base/log.hpp"
#include "icd/core/chain.hpp"
#include "icd/stand_in/report.hpp"
#include "shader/spirv/spirv.hpp"

namespace extrema::icd {
namespace {

struct CapabilityNeed {
    uint32_t capability;
    const char* name;
    device::Words anyOf;
};

/// From "Capabilities" in the Vulkan environment for SPIR-V: those that devices often lack.
constexpr CapabilityNeed capabilityNeeds[] = {
    {spv::CapabilityGeometry, "Geometry", "geometryShader"},
    {spv::CapabilityTessellation, "Tessellation", "tessellationShader"},
    {spv::CapabilityFloat16, "Float16", "shaderFloat16"},
    {spv::CapabilityFloat64, "Float64", "shaderFloat64"},
    {spv::CapabilityInt8, "Int8", "shaderInt8"},
    {spv::CapabilityInt16, "Int16", "shaderInt16"},
    {spv::CapabilityInt64, "Int64", "shaderInt64"},
    {spv::CapabilityInt64Atomics, "Int64Atomics",
     "shaderBufferInt64Atomics shaderSharedInt64Atomics shaderImageInt64Atomics"},
    {spv::CapabilityInt64ImageEXT, "Int64ImageEXT", "shaderImageInt64Atomics"},
    {spv::CapabilityClipDistance, "ClipDistance", "shaderClipDistance"},
    {spv::CapabilityCullDistance, "CullDistance", "shaderCullDistance"},
    {spv::CapabilityImageGatherExtended, "ImageGatherExtended", "shaderImageGatherExtended"},
    {spv::CapabilitySampledCubeArray, "SampledCubeArray", "imageCubeArray"},
    {spv::CapabilityImageCubeArray, "ImageCubeArray", "imageCubeArray"},
    {spv::CapabilityMinLod, "MinLod", "shaderResourceMinLod"},
    {spv::CapabilitySparseResidency, "SparseResidency", "shaderResourceResidency"},
    {spv::CapabilitySampleRateShading, "SampleRateShading", "sampleRateShading"},
    {spv::CapabilityStorageImageMultisample, "StorageImageMultisample", "shaderStorageImageMultisample"},
    {spv::CapabilityStorageImageReadWithoutFormat, "StorageImageReadWithoutFormat",
     "shaderStorageImageReadWithoutFormat 1.3 VK_KHR_format_feature_flags2"},
    {spv::CapabilityStorageImageWriteWithoutFormat, "StorageImageWriteWithoutFormat",
     "shaderStorageImageWriteWithoutFormat 1.3 VK_KHR_format_feature_flags2"},
    {spv::CapabilityMultiViewport, "MultiViewport", "multiViewport"},
    {spv::CapabilityShaderLayer, "ShaderLayer", "shaderOutputLayer"},
    {spv::CapabilityShaderViewportIndex, "ShaderViewportIndex", "shaderOutputViewportIndex"},
    {spv::CapabilityShaderViewportIndexLayerEXT, "ShaderViewportIndexLayerEXT", "VK_EXT_shader_viewport_index_layer"},
    {spv::CapabilityDrawParameters, "DrawParameters", "shaderDrawParameters VK_KHR_shader_draw_parameters"},
    {spv::CapabilityStorageBuffer8BitAccess, "StorageBuffer8BitAccess", "storageBuffer8BitAccess"},
    {spv::CapabilityUniformAndStorageBuffer8BitAccess, "UniformAndStorageBuffer8BitAccess",
     "uniformAndStorageBuffer8BitAccess"},
    {spv::CapabilityStoragePushConstant8, "StoragePushConstant8", "storagePushConstant8"},
    {spv::CapabilityStorageBuffer16BitAccess, "StorageBuffer16BitAccess", "storageBuffer16BitAccess"},
    {spv::CapabilityUniformAndStorageBuffer16BitAccess, "UniformAndStorageBuffer16BitAccess",
     "uniformAndStorageBuffer16BitAccess"},
    {spv::CapabilityStoragePushConstant16, "StoragePushConstant16", "storagePushConstant16"},
    {spv::CapabilityStorageInputOutput16, "StorageInputOutput16", "storageInputOutput16"},
    {spv::CapabilityVariablePointers, "VariablePointers", "variablePointers"},
    {spv::CapabilityPhysicalStorageBufferAddresses, "PhysicalStorageBufferAddresses", "bufferDeviceAddress"},
    {spv::CapabilityVulkanMemoryModel, "VulkanMemoryModel", "vulkanMemoryModel"},
    {spv::CapabilityRuntimeDescriptorArray, "RuntimeDescriptorArray", "runtimeDescriptorArray"},
    {spv::CapabilitySampledImageArrayNonUniformIndexing, "SampledImageArrayNonUniformIndexing",
     "shaderSampledImageArrayNonUniformIndexing"},
    {spv::CapabilityStorageBufferArrayNonUniformIndexing, "StorageBufferArrayNonUniformIndexing",
     "shaderStorageBufferArrayNonUniformIndexing"},
    {spv::CapabilityStorageImageArrayNonUniformIndexing, "StorageImageArrayNonUniformIndexing",
     "shaderStorageImageArrayNonUniformIndexing"},
    {spv::CapabilityUniformBufferArrayNonUniformIndexing, "UniformBufferArrayNonUniformIndexing",
     "shaderUniformBufferArrayNonUniformIndexing"},
    {spv::CapabilityDemoteToHelperInvocation, "DemoteToHelperInvocation", "shaderDemoteToHelperInvocation"},
    {spv::CapabilityDotProduct, "DotProduct", "shaderIntegerDotProduct"},
    {spv::CapabilityAtomicFloat32AddEXT, "AtomicFloat32AddEXT",
     "shaderBufferFloat32AtomicAdd shaderSharedFloat32AtomicAdd shaderImageFloat32AtomicAdd"},
    {spv::CapabilityStencilExportEXT, "StencilExportEXT", "VK_EXT_shader_stencil_export"},
    {spv::CapabilityShaderClockKHR, "ShaderClockKHR", "VK_KHR_shader_clock"},
    {spv::CapabilityTransformFeedback, "TransformFeedback", "transformFeedback"},
    {spv::CapabilityMeshShadingEXT, "MeshShadingEXT", "VK_EXT_mesh_shader"},
    {spv::CapabilityRayQueryKHR, "RayQueryKHR", "rayQuery"},
    {spv::CapabilityFragmentBarycentricKHR, "FragmentBarycentricKHR", "fragmentShaderBarycentric"},
    {shader::newer::CapabilityCooperativeMatrix, "CooperativeMatrixKHR", "cooperativeMatrix"},
};

/// The capabilities from GroupNonUniform to GroupNonUniformQuad are in the order of their bits.
void checkSubgroupCapability(const Checker& check, uint32_t capability, VkShaderStageFlagBits stage) {
    static constexpr const char* names[] = {"BASIC",     "VOTE", "ARITHMETIC", "BALLOT", "SHUFFLE", "SHUFFLE_RELATIVE",
                                            "CLUSTERED", "QUAD"};
    const uint32_t bit = capability - spv::CapabilityGroupNonUniform;
    if (bit >= std::size(names))
        return;
    const device::Properties& properties = device::description().properties;
    if ((properties.subgroupSupportedOperations >> bit & 1) == 0)
        check.report("subgroupSupportedOperations",
                     formatText("subgroupSupportedOperations lacks VK_SUBGROUP_FEATURE_%s_BIT", names[bit]));
    if ((properties.subgroupSupportedStages & stage) == 0)
        check.report("subgroupSupportedStages", "subgroupSupportedStages lacks this stage");
}

void checkModule(const Checker& check, std::span<const uint32_t> code, const shader::Interface& interface) {
    constexpr size_t headerWords = 5;
    if (code.size() < headerWords)
        return;
    static constexpr device::Words versions[] = {"1.0", "1.1", "1.1", "1.1", "1.2 VK_KHR_spirv_1_4", "1.2", "1.3"};
    const uint32_t minor = code[1] >> 8 & 0xff;
    check.needs(minor < std::size(versions), formatText("SPIR-V 1.%u", minor).c_str(),
                versions[minor % std::size(versions)]);
    for (size_t at = headerWords; at + 1 < code.size() && code[at] == (2 << 16 | spv::OpCapability); at += 2) {
        const auto* need = std::ranges::find(capabilityNeeds, code[at + 1], &CapabilityNeed::capability);
        if (need != std::end(capabilityNeeds))
            check.needs(true, formatText("the capability %s", need->name).c_str(), need->anyOf);
        // A module may have other entry points, in other stages.
        if (interface.usesSubgroups)
            checkSubgroupCapability(check, code[at + 1], interface.stage);
    }
}

/// The components of the locations up to the highest that is used.
uint32_t componentsOf(const std::bitset<shader::slot::count>& slots) {
    uint32_t end = 4 * shader::slot::locations;
    while (end > 0 && !slots[shader::slot::user + end - 1])
        end--;
    return end;
}

/// `stage` is Compute, Task or Mesh, as in the names of their limits.
void checkWorkgroup(const Checker& check, const shader::Interface& interface, const std::string& stage) {
    const auto [x, y, z] = interface.workgroupSize;
    for (size_t axis = 0; axis < 3; axis++)
        check.atMost("a side of the workgroup", interface.workgroupSize.at(axis),
                     ("max" + stage + "WorkGroupSize").c_str(), axis);
    check.atMost("the number of invocations", x * y * z, ("max" + stage + "WorkGroupInvocations").c_str());
    check.atMost("the size of shared memory", interface.sharedBytes - interface.exchangeBytes,
                 ("max" + stage + "SharedMemorySize").c_str());
}

void checkInterface(const Checker& check, const shader::Interface& interface) {
    const bool isFragment = interface.stage == VK_SHADER_STAGE_FRAGMENT_BIT;
    if (interface.stage == VK_SHADER_STAGE_COMPUTE_BIT) {
        checkWorkgroup(check, interface, "Compute");
    } else if (interface.stage == VK_SHADER_STAGE_TASK_BIT_EXT) {
        checkWorkgroup(check, interface, "Task");
        check.atMost("the size of the payload", interface.payloadBytes, "maxTaskPayloadSize");
    } else if (interface.stage == VK_SHADER_STAGE_MESH_BIT_EXT) {
        checkWorkgroup(check, interface, "Mesh");
        check.atMost("OutputVertices", interface.outputVertices, "maxMeshOutputVertices");
        check.atMost("OutputPrimitivesEXT", interface.outputPrimitives, "maxMeshOutputPrimitives");
    } else if (interface.stage == VK_SHADER_STAGE_VERTEX_BIT) {
        check.atMost("the number of output components", componentsOf(interface.outputs), "maxVertexOutputComponents");
    } else if (interface.stage == VK_SHADER_STAGE_GEOMETRY_BIT) {
        check.atMost("OutputVertices", interface.outputVertices, "maxGeometryOutputVertices");
    } else if (isFragment) {
        check.atMost("the number of input components", componentsOf(interface.inputs), "maxFragmentInputComponents");
        const uint32_t locations = (componentsOf(interface.outputs) + 3) / 4;
        check.atMost("the number of outputs", locations, "maxFragmentOutputAttachments");
        check.needs(interface.outputs[shader::slot::secondSource], "an output with Index 1", "dualSrcBlend");
    }
    check.needs(interface.writesMemory && (interface.stage & VK_SHADER_STAGE_ALL_GRAPHICS), "a write to memory",
                isFragment ? "fragmentStoresAndAtomics" : "vertexPipelineStoresAndAtomics");
}

void checkRequiredSubgroupSize(const Checker& check, uint32_t size, const shader::Interface& interface) {
    const device::Properties& properties = device::description().properties;
    if ((properties.requiredSubgroupSizeStages & interface.stage) == 0)
        check.report("requiredSubgroupSizeStages", "requiredSubgroupSizeStages lacks this stage");
    check.atLeast("requiredSubgroupSize", size, "minSubgroupSize");
    check.atMost("requiredSubgroupSize", size, "maxSubgroupSize");
    const auto [x, y, z] = interface.workgroupSize;
    check.atMost("the number of subgroups", divideRoundingUp(x * y * z, interface.subgroupSize),
                 "maxComputeWorkgroupSubgroups");
}

} // namespace

void checkOnStandIn(std::span<const uint32_t> code, const shader::Interface& interface, const void* chain) {
    if (!device::description().isStandIn)
        return;
    const Checker check(interface.stage == VK_SHADER_STAGE_COMPUTE_BIT    ? "a compute shader"
                        : interface.stage == VK_SHADER_STAGE_VERTEX_BIT   ? "a vertex shader"
                        : interface.stage == VK_SHADER_STAGE_FRAGMENT_BIT ? "a fragment shader"
                                                                          : "a shader");
    checkModule(check, code, interface);
    checkInterface(check, interface);
    if (const auto* required = findInChain<VkPipelineShaderStageRequiredSubgroupSizeCreateInfo>(chain))
        checkRequiredSubgroupSize(check, required->requiredSubgroupSize, interface);
}

} // namespace extrema::icd
