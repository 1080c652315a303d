// The last third of a fragment program: blending and storing. Shaders with the same attachments share it.
#pragma once

#include "raster/fragment/packets.hpp"

namespace extrema::raster {

/// The coverage that is left, and then the two source colours of each attachment that is written.
constexpr size_t maxOutputWords = 1 + 8 * maxColorAttachments;

/// `outputs` holds the words above for each packet, of these kinds.
void writeColors(const FragmentKey& key, const PacketGroup& group, std::span<const PacketBuffer::Word> kinds,
                 ir::Pointer outputs);

} // namespace extrema::raster
