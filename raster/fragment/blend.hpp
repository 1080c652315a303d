// Blending, logic operations and write masks.
#pragma once

#include "formats/texel.hpp"
#include "raster/state.hpp"

namespace extrema::raster {

/// All zeros for an attachment that is not written.
struct ColorKey {
    VkFormat format;
    uint8_t location;
    uint8_t writeMask; ///< The components that the format lacks are set.
    uint8_t logicOp;   ///< One more than a VkLogicOp, or zero.
    uint8_t blends;

    struct Equation {
        uint8_t source;
        uint8_t destination;
        uint16_t op;
    } color, alpha;

    /// In place of the equations: one more than an operation's distance from VK_BLEND_OP_ZERO_EXT, or zero.
    uint32_t advancedOp;
    AdvancedBlend advanced{0, 0, 0, 0};

    /// The components of the shader's colour that have a part in the result.
    uint32_t sourceComponents() const;

    bool readsDestination() const { return blends != 0 || logicOp != 0 || writeMask != 0xf; }
};

/// `format` is that of the attachment at `index`.
ColorKey makeColorKey(const ColorBlend& blend, uint32_t index, VkFormat format);

struct BlendInputs {
    formats::Texel source;
    formats::Texel secondSource;
    std::array<ir::Float, 4> constants;
};

/// The texel to store. `destination` is needed only if the key reads it.
formats::Packed emitBlend(const ColorKey& key, const BlendInputs& inputs, const formats::Packed& destination);

} // namespace extrema::raster
