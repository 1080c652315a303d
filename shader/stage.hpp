// What a shader needs from the pipeline stage that it runs in.
#pragma once

#include <cstdint>

#include "base/vulkan.hpp"
#include "device/limits.hpp"
#include "ir/typed.hpp"

namespace extrema::shader {

constexpr VkShaderStageFlags meshStages = VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
constexpr VkShaderStageFlags workgroupStages = meshStages | VK_SHADER_STAGE_COMPUTE_BIT;
constexpr VkShaderStageFlags rayStages = VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR |
                                         VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR |
                                         VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR;

/// Inputs and outputs are 32-bit words, each in a slot. A 16-bit value is widened to one; a 64-bit value takes two.
namespace slot {
constexpr uint32_t locations = device::maxLocations;
constexpr uint32_t user = 0;             ///< + 4 * Location + Component
constexpr uint32_t patch = 128;          ///< Likewise, for Patch variables.
constexpr uint32_t secondSource = patch; ///< + Component, for a fragment output with Index 1.
constexpr uint32_t position = 256;
constexpr uint32_t pointSize = 260;
constexpr uint32_t layer = 261;
constexpr uint32_t viewportIndex = 262;
constexpr uint32_t primitiveId = 263; ///< As a geometry shader's output.
constexpr uint32_t clipDistance = 264;
constexpr uint32_t cullDistance = 272;
constexpr uint32_t tessLevelOuter = 280;
constexpr uint32_t tessLevelInner = 284;
constexpr uint32_t fragDepth = 288;
constexpr uint32_t sampleMask = 289; ///< As an output.
constexpr uint32_t stencilReference = 290;
constexpr uint32_t shadingRate = 291; ///< As an output.

constexpr uint32_t primitiveIndices = 292;
constexpr uint32_t cullPrimitive = 295;
constexpr uint32_t meshCounts = 296; ///< The operands of OpEmitMeshTasksEXT or OpSetMeshOutputsEXT.
/// Under the check of uninitialised reads, a bit for each user slot that has no value. As a vertex shader's input, a
/// bit for each location.
constexpr uint32_t undefined = 299;

// The rasterizer writes these three words each, for a fragment shader that reads them.
constexpr uint32_t barycentrics = 303;
constexpr uint32_t linearBarycentrics = 306;
constexpr uint32_t corners = 309; ///< Where the primitive's own vertices are, for inputs decorated PerVertexKHR.
constexpr uint32_t count = 312;
} // namespace slot

/// Built-in inputs that no earlier shader writes. The subgroup's own (size, lane, masks) need no stage.
enum class SystemValue : uint8_t {
    VertexIndex,
    InstanceIndex,
    BaseVertex,
    BaseInstance,
    DrawIndex,
    ViewIndex,
    InvocationId,
    PrimitiveId,
    PatchVertices,
    TessCoord,
    FragCoord,
    FrontFacing, ///< 0 or 1.
    PointCoord,
    SampleId,
    SamplePosition,
    SampleMask,
    Layer, ///< The one that a fragment is drawn to, less the ViewIndex.
    ShadingRate,
    WorkgroupId,
    NumWorkgroups,
    SubgroupId, ///< The local invocation index is SubgroupId * lanes + lane.
};

enum class InterpolateAt : uint8_t { Centroid, Sample, Offset };

/// A stage overrides what its shaders can use; the rest throws extrema::Error.
class Stage {
public:
    virtual ~Stage() = default;

    /// The uniform address of a shader::Resources.
    virtual ir::Pointer resources() = 0;

    virtual ir::UInt systemValue(SystemValue value, uint32_t component);

    /// `vertex` is present for arrays that have an element to a vertex or a primitive. The stage keeps it in range.
    virtual ir::UInt loadInput(uint32_t slot, ir::UInt vertex);
    virtual ir::UInt loadOutput(uint32_t slot, ir::UInt vertex);
    virtual void storeOutput(uint32_t slot, ir::UInt vertex, ir::UInt word);

    /// `x` is the sample's index; or `x` and `y` are the float bits of the offset.
    virtual ir::UInt interpolate(uint32_t slot, InterpolateAt where, ir::UInt x, ir::UInt y);

    /// Makes the active lanes helpers. To terminate an invocation, the shader demotes it and returns.
    virtual void demote();

    /// Helpers have no side effects. A constant false outside a fragment shader.
    virtual ir::Mask isHelper();

    virtual void emitVertex(uint32_t stream);
    virtual void endPrimitive(uint32_t stream);

    /// The uniform address of Interface::sharedBytes, on a cache line.
    virtual ir::Pointer sharedMemory();

    /// Likewise, of Interface::payloadBytes.
    virtual ir::Pointer taskPayload();

    /// The uniform address of a RayFrame.
    virtual ir::Pointer rayFrame();
};

} // namespace extrema::shader
