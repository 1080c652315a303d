// What each turn of an interleaved loop keeps in memory from one stage to another, and where.
#pragma once

#include <vector>

#include "ir/passes/liveness.hpp"
#include "ir/passes/stage_plan.hpp"

namespace extrema::ir {

/// A loop whose turns are independent.
struct Turns {
    uint32_t loop;
    uint32_t marker; ///< Its Independent. The body lies between that and the loop's End.
    uint32_t end;
    Value index;
};

class TurnFrames {
public:
    static constexpr uint32_t noHome = UINT32_MAX;

    TurnFrames(const Lowered& lowered, const Structure& structure, const Lifetimes& lifetimes, const Turns& turns,
               const StagePlan& plan);

    /// Zero outside the body. An opened If is the last instruction of its stage.
    uint32_t stageOf(uint32_t index) const { return stages_[index]; }

    /// Whether the instruction does the same in all turns that reach it together, so that it can run once for them,
    /// ahead of its stage. So does all outside the body, but for the turn's index.
    bool isShared(uint32_t index) const { return isShared_[index]; }

    /// Offsets in a turn's frame. A value without a home is computed again by each later stage that needs it.
    uint32_t homeOf(Value value) const { return homes_[value.id]; }
    uint32_t homeOfVariable(uint64_t variable) const { return homes_[stages_.size() + variable]; }

    /// False if the turns share scratch memory that they write, such as a shader's arrays.
    bool arePrivate() const { return arePrivate_; }

    uint32_t bytes() const { return bytes_; }

    /// Whether a varying mask is kept as bits, and not as a word for each lane.
    static bool keepsBits();

private:
    struct Span {
        uint32_t first = 0;
        uint32_t last = 0;
    };

    void findShared(const Liveness& liveness);
    void findSources();
    void findVariables(const Liveness& liveness);
    bool isLaneOfWords(Value value) const; ///< It can be read from its vector's home.
    void keep(Value value, uint32_t use);
    void allocate();

    const Lowered& lowered_;
    const Function& source_;
    const Structure& structure_;
    const Lifetimes& lifetimes_;
    const Turns& turns_;
    const StagePlan& plan_;
    std::vector<uint32_t> stages_;
    std::vector<bool> isShared_;
    std::vector<uint8_t> costs_;     ///< By value: of computing it again from the turn's index.
    std::vector<bool> followsIndex_; ///< By value: it is computed from that index.
    std::vector<Span> spans_;        ///< By value, and then by variable: while it needs a home.
    std::vector<uint32_t> homes_;    ///< Likewise.
    uint32_t bytes_ = 0;
    bool arePrivate_ = true;
};

} // namespace extrema::ir
