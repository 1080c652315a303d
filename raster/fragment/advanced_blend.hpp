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

Color emitAdvancedBlend(VkBlendOp op, const AdvancedBlend& parameters, const Color& source, const Color& destination);

} // namespace extrema::raster
