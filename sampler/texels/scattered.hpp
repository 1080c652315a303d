// Reading each lane's texels with loads of its own, as wide as a row of its square.
#pragma once

#include <vector>

#include "sampler/context.hpp"

namespace extrema::sampler {

/// Whether that is the fastest way here. With 8 words in a register, a quad's window costs more in shuffles than it
/// saves in loads, and in a volume or along an anisotropic footprint it often fails. A first tier spends too many
/// instructions on each load.
bool prefersScatteredReads(const Context& context);

/// Before a read of `side` rows at each lane's offset.
void prefetchTexels(const Context& context, const Level& level, UInt offset, uint32_t side);

/// The texel at each lane's offset, which is inside the image even in an inactive lane.
Packed readEach(const Context& context, const Level& level, UInt offset);

/// Likewise for a square of texels of up to 8 bytes, row by row. It may reach into the image's padding.
std::array<Packed, 4> readEachSquare(const Context& context, const Level& level, UInt offset);

} // namespace extrema::sampler
