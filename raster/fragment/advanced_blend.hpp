// The advanced blend operations.
#pragma once

#include <array>

#include "ir/typed.hpp"
#include "raster/state.hpp"

namespace extrema::raster {

using Color = std::array<ir::Float, 4>;

constexpr bool isAdvanced(VkBlendOp op) {
    return op >= VK_BLEND_OP_ZERO_EXT && op <= VK_BLEND_OP_BLUE_EXT;
}

/// `rounding` is how far a stored component may be from the value that was written.
Color emitAdvancedBlend(VkBlendOp op, const AdvancedBlend& parameters, const Color& source, const Color& destination,
                        float rounding);

} // namespace extrema::raster
