// The state that a draw depends on. All of it is dynamic: pipelines are the API's concern.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "base/vulkan.hpp"
#include "device/limits.hpp"

namespace extrema::execution {
class BoundShader;
} // namespace extrema::execution

namespace extrema::raster {

using device::maxColorAttachments;
using device::maxFeedbackBuffers;
using device::maxFramebufferLayers;
using device::maxFramebufferSize;
using device::maxLineWidth;
using device::maxPatchSize;
using device::maxPointSize;
using device::maxSamples;
using device::maxTessellationLevel;
using device::maxVertexAttributes;
using device::maxVertexBindings;
using device::maxViewports;
using device::subPixelPrecisionBits;

struct VertexAttribute {
    VkFormat format = VK_FORMAT_UNDEFINED; ///< Undefined where the location has no attribute.
    uint32_t binding = 0;
    uint32_t offset = 0;
};

struct VertexInput {
    std::array<VertexAttribute, maxVertexAttributes> attributes; ///< By location.
    uint32_t instanceRateBindings = 0;                           ///< A bit for each binding.
    std::array<uint32_t, maxVertexBindings> divisors{};          ///< For those of instance rate.
};

enum class LineMode : uint8_t { Rectangular, Bresenham, Smooth };

enum class DepthBiasUnit : uint8_t { OfFormat, Unorm, One }; ///< As VkDepthBiasRepresentationEXT.

struct Rasterization {
    bool discard = false;
    bool depthClamp = false;
    bool depthClip = true;
    bool negativeOneToOne = false;
    bool provokingVertexLast = false;
    uint32_t stream = 0;
    VkPolygonMode polygonMode = VK_POLYGON_MODE_FILL;
    VkCullModeFlags cullMode = VK_CULL_MODE_NONE;
    VkFrontFace frontFace = VK_FRONT_FACE_COUNTER_CLOCKWISE;
    bool depthBias = false;
    float depthBiasConstant = 0;
    float depthBiasClamp = 0;
    float depthBiasSlope = 0;
    DepthBiasUnit depthBiasUnit = DepthBiasUnit::OfFormat;
    bool depthBiasExact = false;
    VkConservativeRasterizationModeEXT conservativeMode = VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT;
    float extraOverestimation = 0; ///< In pixels.
    float lineWidth = 1;
    LineMode lineMode = LineMode::Rectangular; ///< The default mode too: lines are strict.
    bool lineStipple = false;
    uint32_t lineStippleFactor = 1;
    uint16_t lineStipplePattern = 0xffff;
};

/// In sixteenths of a pixel.
struct SampleLocation {
    uint8_t x;
    uint8_t y;

    bool operator==(const SampleLocation&) const = default;
};

using SamplePattern = std::array<SampleLocation, maxSamples>;

struct Multisample {
    uint32_t samples = 1;
    uint32_t sampleMask = ~0U;
    bool sampleShading = false;
    float minSampleShading = 0;
    bool alphaToCoverage = false;
    bool alphaToOne = false;
    bool hasCustomLocations = false;
    SamplePattern customLocations{};
};

struct DepthStencil {
    bool depthTest = false;
    bool depthWrite = false;
    VkCompareOp depthCompare = VK_COMPARE_OP_ALWAYS;
    bool depthBoundsTest = false;
    float minDepthBounds = 0;
    float maxDepthBounds = 1;
    bool stencilTest = false;
    bool readsInOrder = false; ///< A shader that reads the attachment sees what all earlier primitives wrote.
    VkStencilOpState front{};
    VkStencilOpState back{};
};

/// The parameters of an advanced blend operation.
struct AdvancedBlend {
    uint8_t sourcePremultiplied = 1;
    uint8_t destinationPremultiplied = 1;
    uint8_t overlap = VK_BLEND_OVERLAP_UNCORRELATED_EXT;
    uint8_t clampsResults = 0;
};

struct ColorBlend {
    bool logicOpEnable = false;
    bool readsInOrder = false; ///< As for depth and stencil.
    VkLogicOp logicOp = VK_LOGIC_OP_COPY;
    std::array<VkPipelineColorBlendAttachmentState, maxColorAttachments> attachments{};
    std::array<AdvancedBlend, maxColorAttachments> advanced{};
    uint32_t writeEnables = ~0U; ///< A bit for each attachment.
    std::array<float, 4> constants{};

    /// The fragment output that each attachment receives, or VK_ATTACHMENT_UNUSED.
    std::array<uint32_t, maxColorAttachments> locations{0, 1, 2, 3, 4, 5, 6, 7};
};

struct ShadingRate {
    VkExtent2D fragmentSize{1, 1};
    std::array<VkFragmentShadingRateCombinerOpKHR, 2> combiners{}; ///< With the primitive's, then the attachment's.
};

struct GraphicsState {
    const execution::BoundShader* vertex = nullptr;
    const execution::BoundShader* tessellationControl = nullptr;
    const execution::BoundShader* tessellationEvaluation = nullptr;
    const execution::BoundShader* geometry = nullptr;
    const execution::BoundShader* task = nullptr;
    const execution::BoundShader* mesh = nullptr;
    const execution::BoundShader* fragment = nullptr;

    VertexInput vertexInput;
    VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    bool primitiveRestart = false;
    uint32_t patchControlPoints = 1;
    bool lowerLeftDomainOrigin = false;
    uint32_t viewportCount = 1;
    std::array<VkViewport, maxViewports> viewports{};
    std::array<VkRect2D, maxViewports> scissors{};
    Rasterization rasterization;
    Multisample multisample;
    DepthStencil depthStencil;
    ColorBlend blend;
    ShadingRate shadingRate;
    bool depthIsUnrestricted = false; ///< A floating-point attachment takes depths outside [0, 1].

    /// The aspects of the attachments that the shaders may also read as textures.
    VkImageAspectFlags feedbackLoopAspects = 0;
    uint32_t watchedTargets = 0; ///< A bit for each whose pixels the checks follow: see raster/tile/watch.hpp.
};

/// Reads past `size` give zeros, and a null buffer has size zero.
struct VertexBuffer {
    const std::byte* data = nullptr;
    uint64_t size = 0;
    uint32_t stride = 0;
};

using VertexBuffers = std::array<VertexBuffer, maxVertexBindings>;

struct DrawCall {
    uint32_t count = 0; ///< Of vertices, indices or workgroups.
    uint32_t first = 0;
    uint32_t instanceCount = 1;
    uint32_t firstInstance = 0;
    uint32_t drawIndex = 0;

    int32_t vertexOffset = 0;
    uint32_t indexBytes = 0; ///< 1, 2 or 4; zero for a draw without indices.
    const std::byte* indices = nullptr;
    uint64_t indexBufferSize = 0;         ///< In bytes. Indices past it are zero.
    std::optional<uint32_t> restartIndex; ///< In place of the greatest index.

    std::array<uint32_t, 3> workgroups{}; ///< Of a draw of mesh tasks. `count` is their product.
};

constexpr uint32_t maxMeshWorkgroups = 1U << 22; ///< Of one draw, or of one task.

/// Their product. It saturates above maxMeshWorkgroups.
constexpr uint32_t countWorkgroups(const std::array<uint32_t, 3>& workgroups) {
    uint64_t count = 1;
    for (const uint32_t extent : workgroups)
        count = std::min<uint64_t>(count * extent, maxMeshWorkgroups + 1);
    return static_cast<uint32_t>(count);
}

} // namespace extrema::raster
