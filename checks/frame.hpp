// What an instrumented shader and the checks have in common: a frame in each instance's own memory, and the functions
// that the shader calls with it.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include "checks/site.hpp"
#include "ir/function.hpp"

namespace extrema::checks {

struct Command;
class Worker;

/// The most that a shader may have.
constexpr uint32_t maxSharedBytes = 1 << 20;

struct Frame {
    using Row = uint32_t[ir::maxLanes];
    static constexpr uint32_t maxWords = 8;
    /// In place of the null address, where an instruction needs a sampler.
    static constexpr uint64_t missingSampler = 1;

    // Written by the shader on entry. An invocation is two words, or else follows from the workgroup and the instance.
    Row invocationLow;
    Row invocationHigh;

    // Written for an access. Lanes that share a base have an offset from it, and the others have an address.
    Row low;
    Row high;
    Row resources;
    Row undefined;       ///< A bit for each component. It is the result of a read.
    Row words[maxWords]; ///< What a write stores.

    // What each invocation has learnt from atomics: see checks/races/ordering.hpp.
    std::array<uint32_t, ir::maxLanes> known;
    std::array<uint32_t, ir::maxLanes> seen;
    std::array<uint32_t, ir::maxLanes> toRelease;

    const Command* command;
    const ShaderSites* shader;
    std::array<uint32_t, 3> workgroup;
    uint32_t instance;
    uint64_t base; ///< Or an image's ViewUse.
    uint64_t sampler;
    uint32_t resource;
    uint32_t continuing;      ///< A bit for each lane whose bytes start where those of the lane before end.
    uint32_t repeating;       ///< Likewise, where they start.
    uint32_t present;         ///< Those that are in range.
    uint32_t hasOneHigh;      ///< Whether all of those have the same `high`.
    uint32_t storesUndefined; ///< Those that have a bit in `undefined`.
    uint32_t size;            ///< Of what lies at the one base.

    uint32_t lanes; ///< A bit for each that exists.
    uint32_t group;
    Worker* worker;

    uint32_t localIndex(uint32_t lane) const { return instance * shader->facts.lanes + lane; }
    uint64_t invocation(uint32_t lane) const {
        return shader->facts.hasWorkgroups ? invocationIn(workgroup, localIndex(lane))
                                           : uint64_t{invocationHigh[lane]} << 32 | invocationLow[lane];
    }
    uint64_t address(const Site& site, uint32_t lane) const {
        return (site.hasOneBase ? base : uint64_t{high[lane]} << 32) + low[lane];
    }
};

template <class Visit>
void forEachLane(uint32_t lanes, const Visit& visit) {
    for (; lanes != 0; lanes &= lanes - 1)
        visit(static_cast<uint32_t>(std::countr_zero(lanes)));
}

/// Calls `visit(lanes, address, bytes)` for each run of lanes whose accesses lie end to end.
template <class Visit>
[[gnu::always_inline]] inline void forEachRun(const Frame& frame, const Site& site, uint32_t lanes, uint32_t bytes,
                                              const Visit& visit) {
    for (uint32_t starts = lanes & ~(frame.continuing & lanes << 1); starts != 0;) {
        const auto first = static_cast<uint32_t>(std::countr_zero(starts));
        starts &= starts - 1;
        const uint32_t own = lanes & (~0U << first) & ((starts & (0U - starts)) - 1);
        visit(own, frame.address(site, first), bytes * (static_cast<uint32_t>(std::bit_width(own)) - first));
    }
}

// Each takes the frame's address, a site's index, and a bit for each lane that takes part. None throws.

/// Returns the address of a mark for each word of shared memory.
uint64_t enterShader(uint64_t frame, uint64_t, uint64_t lanes);
uint64_t leaveShader(uint64_t frame, uint64_t, uint64_t);
/// Before an access. Not zero if it has set `undefined`. Above the lanes are the bytes of a texel.
uint64_t noteAccess(uint64_t frame, uint64_t site, uint64_t lanes);
uint64_t noteBarrier(uint64_t frame, uint64_t site, uint64_t lanes);
/// For a Fault, `low` and `high` hold the number at fault, and `resources` a length or zero, and the first of `words` a
/// resource. For a Use, `low` is the mark.
uint64_t noteFault(uint64_t frame, uint64_t site, uint64_t lanes);

} // namespace extrema::checks
