// How to move elements whose places are known, relative to each other, with few runs and constant shuffles.
#pragma once

#include <optional>
#include <span>

#include "ir/passes/lane_patterns.hpp"
#include "ir/typed.hpp"

namespace extrema::ir {

/// Where the elements of some accesses lie. Each group of lanes has an origin of its own.
struct Footprint {
    struct Member {
        uint32_t bytes = 4; ///< 1, 2 or 4.
        std::array<int32_t, maxLanes> positions{};
    };

    uint32_t lanes = defaultLanes;
    uint32_t group = defaultLanes;
    std::vector<Member> members;

    /// Whether each group's elements of a member follow each other.
    bool isConsecutive(const Member& member) const;
};

/// One LoadRun or StoreRun.
struct Piece {
    uint32_t value = 0; ///< Which of the plan's values it fills or takes.
    Run run;
    uint32_t group = 0;
    int32_t position = 0;
    uint32_t bytes = 4; ///< Of an element.

    int32_t end() const { return position + static_cast<int32_t>(run.count * bytes); }
};

/// A load's pieces may cover more than its elements.
struct LoadPlan {
    struct Source {
        LaneWords word{};  ///< By lane: value * lanes + lane.
        LaneWords shift{}; ///< Of a narrow element in that word, in bits.
    };

    std::vector<Piece> pieces;
    uint32_t valueCount = 0;
    std::vector<uint32_t> transposed; ///< The first of each four values that go through transposeQuads.
    std::vector<Source> sources;      ///< By member.
};

struct StorePlan {
    std::vector<Piece> pieces;
    uint32_t membersPerWord = 1;    ///< Narrow members that fill a word are packed first.
    bool transposes = false;        ///< The four words then go through transposeQuads.
    std::vector<LaneWords> sources; ///< By value and lane: word * lanes + lane.
};

/// The cheapest for registers of this many words.
LoadPlan planLoads(const Footprint& footprint, uint32_t registerWords);

/// The members have one size. Nothing, if their elements overlap in part.
std::optional<StorePlan> planStores(Footprint footprint, uint32_t registerWords);

/// `origins` are uniform addresses, by group. Returns the word that holds each member.
std::vector<UInt> emitLoads(const LoadPlan& plan, std::span<const Pointer> origins, Memory memory);

void emitStores(const StorePlan& plan, std::span<const Pointer> origins, std::span<const UInt> members);

} // namespace extrema::ir
