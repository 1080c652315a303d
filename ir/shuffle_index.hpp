#pragma once

#include <algorithm>
#include <bit>

#include "ir/function.hpp"

namespace extrema::ir {

/// What can be known of a Shuffle's index from the code alone. Where a value takes several registers, that says which
/// of them a part of the result can come from. It knows a lane constant, and the `x & constant | lane constant` with
/// which an emitter keeps lanes within their group.
class ShuffleIndex {
public:
    /// Words of the sources, laid end to end. The count is a power of two, and `first` a multiple of it.
    struct Reach {
        uint32_t first;
        uint32_t count;
    };

    ShuffleIndex(const Instruction* code, const uint32_t* laneWords, Value index) {
        const Instruction* rest = &code[index.id];
        if (rest->op == Op::LaneConstant) {
            fixed_ = laneWords + rest->immediate;
            open_ = 0;
            return;
        }
        for (uint32_t side = 0; side < 2 && rest->op == Op::Or && fixed_ == nullptr; ++side) {
            if (const Instruction& operand = code[rest->operands[side].id]; operand.op == Op::LaneConstant) {
                fixed_ = laneWords + operand.immediate;
                rest = &code[rest->operands[1 - side].id];
            }
        }
        if (rest->op == Op::And && code[rest->operands[1].id].op == Op::Constant)
            open_ = static_cast<uint32_t>(code[rest->operands[1].id].immediate);
    }

    /// Each lane's index if it is a lane constant, and otherwise null.
    const uint32_t* constantWords() const { return open_ == 0 ? fixed_ : nullptr; }

    /// For the `lanes` lanes from `firstLane`, among `words` words. It is at least as long as those lanes.
    Reach reach(uint32_t firstLane, uint32_t lanes, uint32_t words) const {
        const uint32_t model = fixed_ != nullptr ? fixed_[firstLane] : 0;
        uint32_t varying = open_;
        for (uint32_t lane = firstLane; fixed_ != nullptr && lane < firstLane + lanes; ++lane)
            varying |= fixed_[lane] ^ model;
        const uint32_t count = std::max(lanes, std::bit_ceil(varying % words + 1));
        return {model % words / count * count, count};
    }

private:
    const uint32_t* fixed_ = nullptr; ///< The bits that each lane has set.
    uint32_t open_ = UINT32_MAX;      ///< The bits that any lane may have set too.
};

} // namespace extrema::ir
