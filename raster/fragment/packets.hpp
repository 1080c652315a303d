// A packet's way from interpolation to the attachment is one long chain of dependent operations. Taking a few packets
// through each third of it in turn lets the processor overlap them.
#pragma once

#include <vector>

#include "raster/fragment/fragment_program.hpp"

namespace extrema::raster {

constexpr uint32_t packetsPerGroup = ir::maxIndependentTurns;

/// The packets that go through each third together. All of this is uniform.
struct PacketGroup {
    ir::UInt first;
    ir::UInt count;
    ir::UInt sample; ///< Present under sample shading.

    /// `covered` has a bit for each sample that the triangle covers.
    using Body = FunctionRef<void(ir::UInt index, const Pixels& pixels, ir::UInt covered)>;
    void forEachPacket(const FragmentKey& key, Body body) const;

    /// The same, for a body whose turns are independent.
    void forEachPacketAtOnce(const FragmentKey& key, Body body) const;

    /// As the uniforms of a shared part, after the memory of its PacketBuffer.
    std::vector<ir::ULong> toUniforms(ir::Pointer memory) const;
    static PacketGroup fromUniforms(std::span<const ir::ULong> uniforms);
};

/// The words that one loop over a group's packets leaves in memory for the next.
class PacketBuffer {
public:
    /// Two constants are common, and need no memory.
    enum class Word : uint8_t { Zero, FloatOne, Stored };
    static Word kindOf(ir::UInt word);

    /// Without `memory`, it takes scratch memory.
    explicit PacketBuffer(std::span<const Word> kinds, ir::Pointer memory = {});

    ir::Pointer memory() const { return memory_; }
    void put(ir::UInt packet, std::span<const ir::UInt> words) const;
    std::vector<ir::UInt> get(ir::UInt packet) const;

private:
    std::vector<Word> kinds_;
    uint32_t bytes_;
    ir::Pointer memory_;
};

/// Calls `body` with each sample that an invocation stands for, and the lanes that cover it.
void forEachSample(const FragmentKey& key, ir::UInt shadedSample, ir::UInt coverage,
                   FunctionRef<void(ir::UInt sample, ir::Mask covered)> body);

} // namespace extrema::raster
