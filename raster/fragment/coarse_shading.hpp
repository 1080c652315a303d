#pragma once

#include <vector>

#include "raster/fragment/fragment_stage.hpp"
#include "raster/fragment/packets.hpp"

namespace extrema::raster {

/// Runs the fragment shader once for each coarse fragment of a group of packets from packCoarsely(), four packets to a
/// subgroup. The rest of the fragment program then runs for each pixel, with replay() in place of the shader.
class CoarseShading {
public:
    CoarseShading(const execution::BoundShader& shader, const FragmentKey& key, const PacketGroup& group);

    /// The shader's, without its inputs.
    const shader::Interface& replayedInterface() const { return replayed_; }

    /// Gives each pixel of a packet of the group the outputs of its fragment.
    void replay(FragmentStage& stage, ir::UInt packet) const;

private:
    /// The tag of a quad of a packet of the group.
    ir::UInt tagOf(ir::UInt packet, uint32_t quad) const;

    PacketGroup group_;
    shader::Interface replayed_;
    std::vector<uint32_t> outputSlots_;
    PacketBuffer results_; ///< Whether each invocation ended as a helper, and then its outputs.
};

} // namespace extrema::raster
