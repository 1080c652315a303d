// The depth and stencil tests that follow a shader. Each packet must see what those before it wrote, so they have a
// loop of their own, and leave the shader's packets independent.
#pragma once

#include "raster/fragment/packets.hpp"

namespace extrema::raster {

/// What the shader's loop leaves for them.
struct LateOperands {
    const PacketBuffer& inputs;  ///< From loadInputs().
    const PacketBuffer& outputs; ///< The first word is the coverage, from which failed samples are taken.
    const PacketBuffer& exports; ///< The depth and the stencil reference, where exportsOf() says Stored.
};

std::array<PacketBuffer::Word, 2> exportsOf(const shader::Interface& interface);

void makeLateTests(const shader::Interface& interface, const FragmentKey& key, const PacketGroup& group,
                   const LateOperands& operands, const ir::Variable<ir::UInt>& samplesPassed);

} // namespace extrema::raster
