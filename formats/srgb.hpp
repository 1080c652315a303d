// The sRGB transfer functions, as minimax polynomials that are exact at black and white.
#pragma once

#include "ir/typed.hpp"

namespace extrema::formats {

/// From an 8-bit code, 0 to 255.
ir::Float srgbCodeToLinear(ir::Float code);

/// Both from 0 to 1.
ir::Float linearToSrgb(ir::Float linear);

} // namespace extrema::formats
