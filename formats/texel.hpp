// Emitters that convert between a texel's bits and its components.
#pragma once

#include <array>

#include "formats/format.hpp"
#include "ir/typed.hpp"

namespace extrema::formats {

/// A texel as it is in memory, in little-endian words. One narrower than a word is zero-extended.
using Packed = std::array<ir::UInt, 4>;

/// R, G, B and A: the bits of floats, or integers for an integer format. A 64-bit R is the first two words.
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

/// The texels of a run of lanes from consecutive addresses, with contiguous accesses. `offset` is uniform, and the
/// texel size is 1, 2, 4, 8 or 16 bytes. Lanes outside the run keep the value of `into`, which may be absent.
Packed loadPackedRun(const Format& format, const Packed& into, ir::Pointer base, ir::UInt offset, ir::Run run = {},
                     const ir::Access& access = {});
void storePackedRun(const Format& format, ir::Pointer base, ir::UInt offset, const Packed& packed, ir::Run run = {},
                    const ir::Access& access = {});

/// The division by 2^bits - 1 that unpack() does, for a UNORM code that has been filtered as a float.
ir::Float normalizeCode(ir::Float code, uint32_t bits);

} // namespace extrema::formats
