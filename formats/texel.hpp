// Emitters that convert between a texel's bits and its components.
#pragma once

#include <array>

#include "formats/format.hpp"
#include "ir/typed.hpp"

namespace extrema::formats {

/// A texel as it is in memory, in little-endian words. One narrower than a word is zero-extended.
using Packed = std::array<ir::UInt, 4>;

/// R, G, B and A: the bits of floats, or integers for an integer format.
using Texel = std::array<ir::UInt, 4>;

/// Components that the format lacks are 0, and 1 for alpha. sRGB is decoded.
Texel unpack(const Format& format, const Packed& packed);

/// Clamps to the format's range and rounds to nearest. sRGB is encoded.
Packed pack(const Format& format, const Texel& texel);

/// The bits of each packed word that belong to the given components.
std::array<uint32_t, 4> componentBits(const Format& format, VkColorComponentFlags components);

/// A texel for each lane, of any size up to 16 bytes, at offsets aligned as vertex attributes and texels are.
Packed loadPacked(const Format& format, ir::Pointer base, ir::UInt offset, const ir::Access& access = {});
void storePacked(const Format& format, ir::Pointer base, ir::UInt offset, const Packed& packed,
                 const ir::Access& access = {});

ir::Float srgbToLinear(ir::Float encoded);
ir::Float linearToSrgb(ir::Float linear);

} // namespace extrema::formats
