#pragma once

#include "icd/pipeline/bound_state.hpp"

namespace extrema::icd {

constexpr VkGraphicsPipelineLibraryFlagsEXT allPipelineParts =
    VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT |
    VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT |
    VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT |
    VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;

/// Adds the state of the given parts to what the pipeline has from its libraries. Returns the stages of those parts.
VkShaderStageFlags readFixedFunction(const VkGraphicsPipelineCreateInfo& info, VkGraphicsPipelineLibraryFlagsEXT parts,
                                     StaticState& state);

} // namespace extrema::icd
