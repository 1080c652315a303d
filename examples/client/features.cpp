#include "examples/client/features.hpp"

#include <cstddef>

namespace client {
namespace {

/// The registry's rule for an extension's enumerants, for those that older headers lack.
constexpr int32_t structureType(int32_t extension, int32_t offset) {
    return 1000000000 + (extension - 1) * 1000 + offset;
}

constexpr int32_t vulkan14Features = 55;

struct ExtensionFeatures {
    const char* extension;
    int32_t type;
};

constexpr ExtensionFeatures extensionFeatures[] = {
    {"VK_EXT_4444_formats", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_4444_FORMATS_FEATURES_EXT},
    {"VK_EXT_attachment_feedback_loop_dynamic_state", structureType(525, 0)},
    {"VK_EXT_attachment_feedback_loop_layout",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_FEATURES_EXT},
    {"VK_EXT_blend_operation_advanced", structureType(149, 0)},
    {"VK_EXT_border_color_swizzle", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BORDER_COLOR_SWIZZLE_FEATURES_EXT},
    {"VK_EXT_color_write_enable", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT},
    {"VK_EXT_conditional_rendering", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT},
    {"VK_EXT_custom_border_color", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_FEATURES_EXT},
    {"VK_EXT_depth_bias_control", structureType(284, 0)},
    {"VK_EXT_depth_clamp_zero_one", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLAMP_ZERO_ONE_FEATURES_EXT},
    {"VK_EXT_depth_clip_control", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_CONTROL_FEATURES_EXT},
    {"VK_EXT_depth_clip_enable", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_ENABLE_FEATURES_EXT},
    {"VK_EXT_descriptor_buffer", structureType(317, 2)},
    {"VK_EXT_descriptor_heap", structureType(136, 9)},
    {"VK_EXT_device_generated_commands", structureType(573, 0)},
    {"VK_EXT_dynamic_rendering_unused_attachments", structureType(500, 0)},
    {"VK_EXT_extended_dynamic_state", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_FEATURES_EXT},
    {"VK_EXT_extended_dynamic_state2", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_2_FEATURES_EXT},
    {"VK_EXT_extended_dynamic_state3", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT},
    {"VK_EXT_fragment_shader_interlock", structureType(252, 0)},
    {"VK_EXT_graphics_pipeline_library", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT},
    {"VK_EXT_image_2d_view_of_3d", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_2D_VIEW_OF_3D_FEATURES_EXT},
    {"VK_EXT_image_sliced_view_of_3d", structureType(419, 0)},
    {"VK_EXT_image_view_min_lod", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_VIEW_MIN_LOD_FEATURES_EXT},
    {"VK_EXT_legacy_vertex_attributes", structureType(496, 0)},
    {"VK_EXT_memory_priority", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT},
    {"VK_EXT_mesh_shader", structureType(329, 0)},
    {"VK_EXT_multi_draw", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT},
    {"VK_EXT_multisampled_render_to_single_sampled", structureType(377, 0)},
    {"VK_EXT_multisampled_render_to_swapchain", structureType(617, 0)},
    {"VK_EXT_mutable_descriptor_type", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT},
    {"VK_EXT_nested_command_buffer", structureType(452, 0)},
    {"VK_EXT_non_seamless_cube_map", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_NON_SEAMLESS_CUBE_MAP_FEATURES_EXT},
    {"VK_EXT_pageable_device_local_memory",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PAGEABLE_DEVICE_LOCAL_MEMORY_FEATURES_EXT},
    {"VK_EXT_pipeline_library_group_handles", structureType(499, 0)},
    {"VK_EXT_primitive_restart_index", structureType(679, 0)},
    {"VK_EXT_primitive_topology_list_restart",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_TOPOLOGY_LIST_RESTART_FEATURES_EXT},
    {"VK_EXT_primitives_generated_query", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVES_GENERATED_QUERY_FEATURES_EXT},
    {"VK_EXT_provoking_vertex", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT},
    {"VK_EXT_rasterization_order_attachment_access", structureType(343, 0)},
    {"VK_EXT_shader_atomic_float", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT},
    {"VK_EXT_shader_atomic_float2", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_2_FEATURES_EXT},
    {"VK_EXT_shader_image_atomic_int64", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT},
    {"VK_EXT_shader_module_identifier", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MODULE_IDENTIFIER_FEATURES_EXT},
    {"VK_EXT_shader_object", structureType(483, 0)},
    {"VK_EXT_shader_replicated_composites", structureType(565, 0)},
    {"VK_EXT_swapchain_maintenance1", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT},
    {"VK_EXT_transform_feedback", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT},
    {"VK_EXT_vertex_input_dynamic_state", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT},
    {"VK_EXT_ycbcr_2plane_444_formats", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_YCBCR_2_PLANE_444_FORMATS_FEATURES_EXT},
    {"VK_EXT_ycbcr_image_arrays", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_YCBCR_IMAGE_ARRAYS_FEATURES_EXT},
    {"VK_EXT_zero_initialize_device_memory", structureType(621, 0)},
    {"VK_KHR_acceleration_structure", structureType(151, 13)},
    {"VK_KHR_compute_shader_derivatives", structureType(202, 0)},
    {"VK_KHR_cooperative_matrix", structureType(507, 0)},
    {"VK_KHR_copy_memory_indirect", structureType(550, 0)},
    {"VK_KHR_device_address_commands", structureType(319, 6)},
    {"VK_KHR_fragment_shader_barycentric", structureType(204, 0)},
    {"VK_KHR_fragment_shading_rate", structureType(227, 3)},
    {"VK_KHR_internally_synchronized_queues", structureType(505, 0)},
    {"VK_KHR_maintenance7", structureType(563, 0)},
    {"VK_KHR_maintenance8", structureType(575, 0)},
    {"VK_KHR_maintenance9", structureType(585, 0)},
    {"VK_KHR_maintenance10", structureType(631, 0)},
    {"VK_KHR_maintenance11", structureType(658, 0)},
    {"VK_KHR_ray_query", structureType(349, 13)},
    {"VK_KHR_ray_tracing_maintenance1", structureType(387, 0)},
    {"VK_KHR_ray_tracing_pipeline", structureType(348, 0)},
    {"VK_KHR_ray_tracing_position_fetch", structureType(482, 0)},
    {"VK_KHR_shader_clock", structureType(182, 0)},
    {"VK_KHR_shader_maximal_reconvergence", structureType(435, 0)},
    {"VK_KHR_shader_quad_control", structureType(236, 0)},
    {"VK_KHR_shader_relaxed_extended_instruction", structureType(559, 0)},
    {"VK_KHR_shader_subgroup_uniform_control_flow",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_SUBGROUP_UNIFORM_CONTROL_FLOW_FEATURES_KHR},
    {"VK_KHR_shader_untyped_pointers", structureType(388, 0)},
    {"VK_KHR_unified_image_layouts", structureType(528, 0)},
    {"VK_KHR_workgroup_memory_explicit_layout",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_WORKGROUP_MEMORY_EXPLICIT_LAYOUT_FEATURES_KHR},
};

/// These may not share a chain with the features of Vulkan 1.4, which include them.
constexpr ExtensionFeatures promotedToVulkan14[] = {
    {"VK_EXT_line_rasterization", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES_EXT},
    {"VK_EXT_vertex_attribute_divisor", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_FEATURES_EXT},
    {"VK_EXT_index_type_uint8", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INDEX_TYPE_UINT8_FEATURES_EXT},
    {"VK_KHR_dynamic_rendering_local_read", structureType(233, 0)},
    {"VK_KHR_maintenance5", structureType(471, 0)},
    {"VK_KHR_maintenance6", structureType(546, 0)},
    {"VK_EXT_host_image_copy", structureType(271, 0)},
};

} // namespace

FeatureChain::FeatureChain(const Device& device, const DeviceOptions& options) {
    links_.reserve(std::size(extensionFeatures) + std::size(promotedToVulkan14) + 5);
    append(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES);
    append(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    Link& vulkan13 = append(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
    const bool hasVulkan14 = device.properties().apiVersion >= VK_MAKE_API_VERSION(0, 1, 4, 0);
    if (options.extensions && hasVulkan14)
        append(vulkan14Features);
    for (const auto& [extension, type] : extensionFeatures)
        if (device.hasExtension(extension))
            append(type);
    for (const auto& [extension, type] : promotedToVulkan14)
        if (!hasVulkan14 && device.hasExtension(extension))
            append(type);
    Link* robustness2 = device.hasExtension("VK_EXT_robustness2")
                            ? &append(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT)
                            : nullptr;
    vkGetPhysicalDeviceFeatures2(device.physical(), &head_);

    if (options.robustness)
        return;
    head_.features.robustBufferAccess = VK_FALSE;
    vulkan13.members[0] = VK_FALSE; // robustImageAccess
    if (robustness2 != nullptr)
        robustness2->members[0] = robustness2->members[1] = VK_FALSE; // all but nullDescriptor
}

FeatureChain::Link& FeatureChain::append(int32_t type) {
    head_.pNext = &links_.emplace_back(Link{type, head_.pNext, {}});
    return links_.back();
}

} // namespace client
