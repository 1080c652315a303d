// The features of the default device. Each is false until a line here turns it on, so a new extension or a newer header
// advertises nothing by itself.
#include "device/defaults.hpp"

namespace extrema::device {
namespace {

void enableVulkan10(Features& f) {
    f.core.robustBufferAccess = VK_TRUE;
    f.core.fullDrawIndexUint32 = VK_TRUE;
    f.core.imageCubeArray = VK_TRUE;
    f.core.independentBlend = VK_TRUE;
    f.core.geometryShader = VK_TRUE;
    f.core.tessellationShader = VK_TRUE;
    f.core.sampleRateShading = VK_TRUE;
    f.core.dualSrcBlend = VK_TRUE;
    f.core.logicOp = VK_TRUE;
    f.core.multiDrawIndirect = VK_TRUE;
    f.core.drawIndirectFirstInstance = VK_TRUE;
    f.core.depthClamp = VK_TRUE;
    f.core.depthBiasClamp = VK_TRUE;
    f.core.fillModeNonSolid = VK_TRUE;
    f.core.depthBounds = VK_TRUE;
    f.core.wideLines = VK_TRUE;
    f.core.largePoints = VK_TRUE;
    f.core.alphaToOne = VK_TRUE;
    f.core.multiViewport = VK_TRUE;
    f.core.samplerAnisotropy = VK_TRUE;
    f.core.textureCompressionETC2 = VK_TRUE;
    f.core.textureCompressionASTC_LDR = VK_TRUE;
    f.core.textureCompressionBC = VK_TRUE;
    f.core.occlusionQueryPrecise = VK_TRUE;
    f.core.pipelineStatisticsQuery = VK_TRUE;
    f.core.vertexPipelineStoresAndAtomics = VK_TRUE;
    f.core.fragmentStoresAndAtomics = VK_TRUE;
    f.core.shaderTessellationAndGeometryPointSize = VK_TRUE;
    f.core.shaderImageGatherExtended = VK_TRUE;
    f.core.shaderStorageImageExtendedFormats = VK_TRUE;
    f.core.shaderStorageImageMultisample = VK_TRUE;
    f.core.shaderStorageImageReadWithoutFormat = VK_TRUE;
    f.core.shaderStorageImageWriteWithoutFormat = VK_TRUE;
    f.core.shaderUniformBufferArrayDynamicIndexing = VK_TRUE;
    f.core.shaderSampledImageArrayDynamicIndexing = VK_TRUE;
    f.core.shaderStorageBufferArrayDynamicIndexing = VK_TRUE;
    f.core.shaderStorageImageArrayDynamicIndexing = VK_TRUE;
    f.core.shaderClipDistance = VK_TRUE;
    f.core.shaderCullDistance = VK_TRUE;
    f.core.shaderFloat64 = VK_TRUE;
    f.core.shaderInt64 = VK_TRUE;
    f.core.shaderInt16 = VK_TRUE;
    f.core.shaderResourceMinLod = VK_TRUE;
    f.core.variableMultisampleRate = VK_TRUE;
    f.core.inheritedQueries = VK_TRUE;
}

void enableVulkan11(Features& f) {
    f.storageBuffer16BitAccess = VK_TRUE;
    f.uniformAndStorageBuffer16BitAccess = VK_TRUE;
    f.storagePushConstant16 = VK_TRUE;
    f.storageInputOutput16 = VK_TRUE;
    f.multiview = VK_TRUE;
    f.multiviewGeometryShader = VK_TRUE;
    f.multiviewTessellationShader = VK_TRUE;
    f.variablePointersStorageBuffer = VK_TRUE;
    f.variablePointers = VK_TRUE;
    f.samplerYcbcrConversion = VK_TRUE;
    f.shaderDrawParameters = VK_TRUE;
}

void enableVulkan12(Features& f) {
    f.samplerMirrorClampToEdge = VK_TRUE;
    f.drawIndirectCount = VK_TRUE;
    f.storageBuffer8BitAccess = VK_TRUE;
    f.uniformAndStorageBuffer8BitAccess = VK_TRUE;
    f.storagePushConstant8 = VK_TRUE;
    f.shaderBufferInt64Atomics = VK_TRUE;
    f.shaderSharedInt64Atomics = VK_TRUE;
    f.shaderFloat16 = VK_TRUE;
    f.shaderInt8 = VK_TRUE;
    f.descriptorIndexing = VK_TRUE;
    f.shaderInputAttachmentArrayDynamicIndexing = VK_TRUE;
    f.shaderUniformTexelBufferArrayDynamicIndexing = VK_TRUE;
    f.shaderStorageTexelBufferArrayDynamicIndexing = VK_TRUE;
    f.shaderUniformBufferArrayNonUniformIndexing = VK_TRUE;
    f.shaderSampledImageArrayNonUniformIndexing = VK_TRUE;
    f.shaderStorageBufferArrayNonUniformIndexing = VK_TRUE;
    f.shaderStorageImageArrayNonUniformIndexing = VK_TRUE;
    f.shaderInputAttachmentArrayNonUniformIndexing = VK_TRUE;
    f.shaderUniformTexelBufferArrayNonUniformIndexing = VK_TRUE;
    f.shaderStorageTexelBufferArrayNonUniformIndexing = VK_TRUE;
    f.descriptorBindingUniformBufferUpdateAfterBind = VK_TRUE;
    f.descriptorBindingSampledImageUpdateAfterBind = VK_TRUE;
    f.descriptorBindingStorageImageUpdateAfterBind = VK_TRUE;
    f.descriptorBindingStorageBufferUpdateAfterBind = VK_TRUE;
    f.descriptorBindingUniformTexelBufferUpdateAfterBind = VK_TRUE;
    f.descriptorBindingStorageTexelBufferUpdateAfterBind = VK_TRUE;
    f.descriptorBindingUpdateUnusedWhilePending = VK_TRUE;
    f.descriptorBindingPartiallyBound = VK_TRUE;
    f.descriptorBindingVariableDescriptorCount = VK_TRUE;
    f.runtimeDescriptorArray = VK_TRUE;
    f.samplerFilterMinmax = VK_TRUE;
    f.scalarBlockLayout = VK_TRUE;
    f.imagelessFramebuffer = VK_TRUE;
    f.uniformBufferStandardLayout = VK_TRUE;
    f.shaderSubgroupExtendedTypes = VK_TRUE;
    f.separateDepthStencilLayouts = VK_TRUE;
    f.hostQueryReset = VK_TRUE;
    f.timelineSemaphore = VK_TRUE;
    f.bufferDeviceAddress = VK_TRUE;
    f.vulkanMemoryModel = VK_TRUE;
    f.vulkanMemoryModelDeviceScope = VK_TRUE;
    f.vulkanMemoryModelAvailabilityVisibilityChains = VK_TRUE;
    f.shaderOutputViewportIndex = VK_TRUE;
    f.shaderOutputLayer = VK_TRUE;
    f.subgroupBroadcastDynamicId = VK_TRUE;
}

void enableVulkan13(Features& f) {
    f.robustImageAccess = VK_TRUE;
    f.inlineUniformBlock = VK_TRUE;
    f.descriptorBindingInlineUniformBlockUpdateAfterBind = VK_TRUE;
    f.pipelineCreationCacheControl = VK_TRUE;
    f.privateData = VK_TRUE;
    f.shaderDemoteToHelperInvocation = VK_TRUE;
    f.shaderTerminateInvocation = VK_TRUE;
    f.subgroupSizeControl = VK_TRUE;
    f.computeFullSubgroups = VK_TRUE;
    f.synchronization2 = VK_TRUE;
    f.shaderZeroInitializeWorkgroupMemory = VK_TRUE;
    f.dynamicRendering = VK_TRUE;
    f.shaderIntegerDotProduct = VK_TRUE;
    f.maintenance4 = VK_TRUE;
}

void enableVulkan14(Features& f) {
    f.globalPriorityQuery = VK_TRUE;
    f.shaderSubgroupRotate = VK_TRUE;
    f.shaderSubgroupRotateClustered = VK_TRUE;
    f.shaderFloatControls2 = VK_TRUE;
    f.shaderExpectAssume = VK_TRUE;
    f.rectangularLines = VK_TRUE;
    f.bresenhamLines = VK_TRUE;
    f.smoothLines = VK_TRUE;
    f.stippledRectangularLines = VK_TRUE;
    f.stippledBresenhamLines = VK_TRUE;
    f.stippledSmoothLines = VK_TRUE;
    f.vertexAttributeInstanceRateDivisor = VK_TRUE;
    f.vertexAttributeInstanceRateZeroDivisor = VK_TRUE;
    f.indexTypeUint8 = VK_TRUE;
    f.dynamicRenderingLocalRead = VK_TRUE;
    f.maintenance5 = VK_TRUE;
    f.maintenance6 = VK_TRUE;
    f.pipelineProtectedAccess = VK_TRUE;
    f.pipelineRobustness = VK_TRUE;
    f.hostImageCopy = VK_TRUE;
    f.pushDescriptor = VK_TRUE;
}

void enableShaderExtensions(Features& f) {
    // VK_EXT_robustness2
    f.robustBufferAccess2 = VK_TRUE;
    f.robustImageAccess2 = VK_TRUE;
    f.nullDescriptor = VK_TRUE;
    // VK_EXT_shader_atomic_float
    f.shaderBufferFloat32Atomics = VK_TRUE;
    f.shaderBufferFloat32AtomicAdd = VK_TRUE;
    f.shaderBufferFloat64Atomics = VK_TRUE;
    f.shaderBufferFloat64AtomicAdd = VK_TRUE;
    f.shaderSharedFloat32Atomics = VK_TRUE;
    f.shaderSharedFloat32AtomicAdd = VK_TRUE;
    f.shaderSharedFloat64Atomics = VK_TRUE;
    f.shaderSharedFloat64AtomicAdd = VK_TRUE;
    f.shaderImageFloat32Atomics = VK_TRUE;
    f.shaderImageFloat32AtomicAdd = VK_TRUE;
    // VK_EXT_shader_atomic_float2
    f.shaderBufferFloat32AtomicMinMax = VK_TRUE;
    f.shaderBufferFloat64AtomicMinMax = VK_TRUE;
    f.shaderSharedFloat32AtomicMinMax = VK_TRUE;
    f.shaderSharedFloat64AtomicMinMax = VK_TRUE;
    f.shaderImageFloat32AtomicMinMax = VK_TRUE;
    // VK_EXT_shader_image_atomic_int64
    f.shaderImageInt64Atomics = VK_TRUE;
    // VK_KHR_compute_shader_derivatives
    f.computeDerivativeGroupQuads = VK_TRUE;
    f.computeDerivativeGroupLinear = VK_TRUE;
    // VK_KHR_cooperative_matrix
    f.cooperativeMatrix = VK_TRUE;
    // VK_EXT_shader_replicated_composites
    f.shaderReplicatedComposites = VK_TRUE;
    // VK_KHR_shader_clock
    f.shaderSubgroupClock = VK_TRUE;
    f.shaderDeviceClock = VK_TRUE;
    // VK_KHR_shader_maximal_reconvergence
    f.shaderMaximalReconvergence = VK_TRUE;
    // VK_KHR_shader_quad_control
    f.shaderQuadControl = VK_TRUE;
    // VK_KHR_shader_relaxed_extended_instruction
    f.shaderRelaxedExtendedInstruction = VK_TRUE;
    // VK_KHR_shader_subgroup_uniform_control_flow
    f.shaderSubgroupUniformControlFlow = VK_TRUE;
    // VK_KHR_workgroup_memory_explicit_layout
    f.workgroupMemoryExplicitLayout = VK_TRUE;
    f.workgroupMemoryExplicitLayoutScalarBlockLayout = VK_TRUE;
    f.workgroupMemoryExplicitLayout8BitAccess = VK_TRUE;
    f.workgroupMemoryExplicitLayout16BitAccess = VK_TRUE;
}

void enablePipelineExtensions(Features& f) {
    // VK_EXT_attachment_feedback_loop_dynamic_state
    f.attachmentFeedbackLoopDynamicState = VK_TRUE;
    // VK_EXT_extended_dynamic_state
    f.extendedDynamicState = VK_TRUE;
    // VK_EXT_extended_dynamic_state2
    f.extendedDynamicState2 = VK_TRUE;
    f.extendedDynamicState2LogicOp = VK_TRUE;
    f.extendedDynamicState2PatchControlPoints = VK_TRUE;
    // VK_EXT_extended_dynamic_state3
    f.extendedDynamicState3TessellationDomainOrigin = VK_TRUE;
    f.extendedDynamicState3DepthClampEnable = VK_TRUE;
    f.extendedDynamicState3PolygonMode = VK_TRUE;
    f.extendedDynamicState3RasterizationSamples = VK_TRUE;
    f.extendedDynamicState3SampleMask = VK_TRUE;
    f.extendedDynamicState3AlphaToCoverageEnable = VK_TRUE;
    f.extendedDynamicState3AlphaToOneEnable = VK_TRUE;
    f.extendedDynamicState3LogicOpEnable = VK_TRUE;
    f.extendedDynamicState3ColorBlendEnable = VK_TRUE;
    f.extendedDynamicState3ColorBlendEquation = VK_TRUE;
    f.extendedDynamicState3ColorWriteMask = VK_TRUE;
    f.extendedDynamicState3RasterizationStream = VK_TRUE;
    f.extendedDynamicState3DepthClipEnable = VK_TRUE;
    f.extendedDynamicState3ProvokingVertexMode = VK_TRUE;
    f.extendedDynamicState3LineRasterizationMode = VK_TRUE;
    f.extendedDynamicState3LineStippleEnable = VK_TRUE;
    f.extendedDynamicState3DepthClipNegativeOneToOne = VK_TRUE;
    // VK_EXT_graphics_pipeline_library
    f.graphicsPipelineLibrary = VK_TRUE;
    // VK_EXT_shader_module_identifier
    f.shaderModuleIdentifier = VK_TRUE;
    // VK_EXT_shader_object
    f.shaderObject = VK_TRUE;
    // VK_EXT_vertex_input_dynamic_state
    f.vertexInputDynamicState = VK_TRUE;
}

void enableResourceExtensions(Features& f) {
    // VK_EXT_4444_formats
    f.formatA4R4G4B4 = VK_TRUE;
    f.formatA4B4G4R4 = VK_TRUE;
    // VK_EXT_border_color_swizzle
    f.borderColorSwizzle = VK_TRUE;
    f.borderColorSwizzleFromImage = VK_TRUE;
    // VK_EXT_custom_border_color
    f.customBorderColors = VK_TRUE;
    f.customBorderColorWithoutFormat = VK_TRUE;
    // VK_EXT_image_2d_view_of_3d
    f.image2DViewOf3D = VK_TRUE;
    f.sampler2DViewOf3D = VK_TRUE;
    // VK_EXT_image_view_min_lod
    f.minLod = VK_TRUE;
    // VK_EXT_memory_priority
    f.memoryPriority = VK_TRUE;
    // VK_EXT_mutable_descriptor_type
    f.mutableDescriptorType = VK_TRUE;
    // VK_EXT_non_seamless_cube_map
    f.nonSeamlessCubeMap = VK_TRUE;
    // VK_EXT_pageable_device_local_memory
    f.pageableDeviceLocalMemory = VK_TRUE;
    // VK_EXT_texel_buffer_alignment
    f.texelBufferAlignment = VK_TRUE;
    // VK_EXT_ycbcr_2plane_444_formats
    f.ycbcr2plane444Formats = VK_TRUE;
    // VK_EXT_ycbcr_image_arrays
    f.ycbcrImageArrays = VK_TRUE;
    // VK_EXT_zero_initialize_device_memory
    f.zeroInitializeDeviceMemory = VK_TRUE;
    // VK_KHR_unified_image_layouts
    f.unifiedImageLayouts = VK_TRUE;
}

void enableDrawingExtensions(Features& f) {
    // VK_EXT_attachment_feedback_loop_layout
    f.attachmentFeedbackLoopLayout = VK_TRUE;
    // VK_EXT_color_write_enable
    f.colorWriteEnable = VK_TRUE;
    // VK_EXT_conditional_rendering
    f.conditionalRendering = VK_TRUE;
    f.inheritedConditionalRendering = VK_TRUE;
    // VK_EXT_depth_clamp_zero_one
    f.depthClampZeroOne = VK_TRUE;
    // VK_EXT_depth_clip_control
    f.depthClipControl = VK_TRUE;
    // VK_EXT_depth_clip_enable
    f.depthClipEnable = VK_TRUE;
    // VK_EXT_dynamic_rendering_unused_attachments
    f.dynamicRenderingUnusedAttachments = VK_TRUE;
    // VK_EXT_multi_draw
    f.multiDraw = VK_TRUE;
    // VK_EXT_primitive_topology_list_restart
    f.primitiveTopologyListRestart = VK_TRUE;
    f.primitiveTopologyPatchListRestart = VK_TRUE;
    // VK_EXT_primitives_generated_query
    f.primitivesGeneratedQuery = VK_TRUE;
    f.primitivesGeneratedQueryWithRasterizerDiscard = VK_TRUE;
    f.primitivesGeneratedQueryWithNonZeroStreams = VK_TRUE;
    // VK_EXT_provoking_vertex
    f.provokingVertexLast = VK_TRUE;
    f.transformFeedbackPreservesProvokingVertex = VK_TRUE;
    // VK_EXT_transform_feedback
    f.transformFeedback = VK_TRUE;
    f.geometryStreams = VK_TRUE;
}

void enableGeneralExtensions(Features& f) {
    // VK_EXT_nested_command_buffer
    f.nestedCommandBuffer = VK_TRUE;
    f.nestedCommandBufferRendering = VK_TRUE;
    f.nestedCommandBufferSimultaneousUse = VK_TRUE;
    // VK_EXT_swapchain_maintenance1
    f.swapchainMaintenance1 = VK_TRUE;
    // VK_KHR_internally_synchronized_queues
    f.internallySynchronizedQueues = VK_TRUE;
    // VK_KHR_maintenance7
    f.maintenance7 = VK_TRUE;
    // VK_KHR_maintenance8
    f.maintenance8 = VK_TRUE;
    // VK_KHR_maintenance9
    f.maintenance9 = VK_TRUE;
    // VK_KHR_maintenance10
    f.maintenance10 = VK_TRUE;
    // VK_KHR_maintenance11
    f.maintenance11 = VK_TRUE;
}

} // namespace

Features defaultFeatures() {
    Features features{};
    for (auto* enable :
         {enableVulkan10, enableVulkan11, enableVulkan12, enableVulkan13, enableVulkan14, enableShaderExtensions,
          enablePipelineExtensions, enableResourceExtensions, enableDrawingExtensions, enableGeneralExtensions})
        enable(features);
    return features;
}

} // namespace extrema::device
