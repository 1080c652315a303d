// The depth bounds, stencil and depth tests, for the early tests and the late ones alike.
#pragma once

#include "raster/fragment/pixels.hpp"

namespace extrema::raster {

constexpr uint32_t floatExponentBits = 0x7f800000;

struct StencilKey {
    VkStencilOp fail;
    VkStencilOp pass;
    VkStencilOp depthFail;
    VkCompareOp compare;
};

/// All zeros for no tests.
struct DepthStencilKey {
    VkFormat depthFormat; ///< Undefined if no test reads depth.
    VkCompareOp depthCompare;
    uint16_t depthWrite;
    uint16_t boundsTest;
    uint16_t stencilTest;
    uint16_t perViewport; ///< The depth range depends on the triangle.
    StencilKey faces[2];  ///< Front, then back.
};

DepthStencilKey makeDepthStencilKey(const DrawState& state, const Rendering& rendering);

/// A triangle's depth and facing, for each lane.
struct DepthPlane {
    ir::Float offset[2]; ///< From vertex 0 to the pixel's centre.
    ir::Float depth;
    ir::Float slope[2];
    ir::UInt flags;

    /// The words from which the constructor makes one. For the body of Pixels::either.
    static std::vector<ir::UInt> load(const Pixels& pixels, bool isBlock);
    static constexpr size_t wordCount = 6;

    explicit DepthPlane(std::span<const ir::UInt> words);

    /// At a position within the pixel.
    ir::Float at(ir::Float x, ir::Float y) const;

    /// To the viewport's range under depth clamping, and otherwise to [0, 1].
    ir::Float clampDepth(ir::Float value, bool perViewport) const;
};

/// Tests one sample of the covered lanes, writes the attachments, and returns the lanes that pass. `depth` is not yet
/// clamped. `reference` is the shader's stencil reference, if it has one.
ir::Mask emitDepthStencilTests(const DepthStencilKey& key, const Pixels& pixels, const DepthPlane& plane,
                               ir::UInt sample, ir::Mask covered, ir::Float depth, ir::UInt reference = {});

} // namespace extrema::raster
