// The graphics state, which commands and pipelines both set.
#pragma once

#include <array>
#include <span>

#include "raster/state.hpp"

namespace extrema::icd {

constexpr VkShaderStageFlagBits graphicsStages[] = {VK_SHADER_STAGE_VERTEX_BIT,
                                                    VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
                                                    VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
                                                    VK_SHADER_STAGE_GEOMETRY_BIT,
                                                    VK_SHADER_STAGE_TASK_BIT_EXT,
                                                    VK_SHADER_STAGE_MESH_BIT_EXT,
                                                    VK_SHADER_STAGE_FRAGMENT_BIT};

/// VK_SHADER_STAGE_ALL_GRAPHICS is older than the task and mesh stages.
constexpr VkShaderStageFlags allGraphicsStages =
    VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;

enum class DepthClip : uint8_t { UnlessClamped, Enabled, Disabled };

/// The renderer's state, and the API's inputs to those of its members that depend on more than one.
struct alignas(16) BoundState {
    /// Brings those members up to date.
    void derive();

    const execution::BoundShader*& shader(VkShaderStageFlagBits stage);

    raster::GraphicsState graphics;
    std::array<uint32_t, raster::maxVertexBindings> strides{};
    DepthClip depthClip = DepthClip::UnlessClamped;
    uint32_t colorWriteEnables = ~0U;
    uint32_t colorsWithFormat = ~0U; ///< A pipeline does not write an attachment for which it has no format.
    VkImageAspectFlags feedbackLoopByPipeline = 0;
    VkImageAspectFlags feedbackLoopByCommand = 0;
};

/// The part of a BoundState that a pipeline sets: the values, and a mask of their bytes.
class StaticState {
public:
    /// Marks the state of the given parts of a pipeline, apart from what is dynamic.
    void include(VkGraphicsPipelineLibraryFlagsEXT parts, std::span<const VkDynamicState> dynamicStates);
    void includeShaders();
    void includeFeedbackLoop(VkImageAspectFlags aspects, bool isDynamic);
    void merge(const StaticState& library);

    /// False if that changed nothing.
    bool applyTo(BoundState& state) const;

    /// Whether the pipeline sets a member of `values`.
    bool sets(const void* member) const;

    BoundState values;
    bool hasMeshShader = false; ///< Then there is no vertex input state.

private:
    alignas(16) std::array<uint8_t, sizeof(BoundState)> mask_{};
};

raster::LineMode toLineMode(VkLineRasterizationMode mode);

/// Rounded to the nearest locations that the device has.
raster::SamplePattern toSamplePattern(const VkSampleLocationsInfoEXT& info);

/// A bit for each element that is true.
uint32_t toBits(std::span<const VkBool32> values);

} // namespace extrema::icd
