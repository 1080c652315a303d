#include "shader/translate/ranges.hpp"

#include <algorithm>

namespace extrema::shader {

namespace {

using ir::Op;

constexpr uint32_t maxDepth = 7;
constexpr uint64_t anyWord = UINT32_MAX;

} // namespace

struct Ranges::Query {
    bool usesFacts = false;
    std::vector<ir::Value> unlessNegative; ///< The bound holds only where none of these is negative.
};

void Ranges::assume(ir::Mask condition) {
    assume(condition.value, true, 0);
}

void Ranges::assume(ir::Value condition, bool holds, uint32_t depth) {
    const ir::Instruction& test = builder_.function()[condition];
    if (depth == maxDepth)
        return;
    if (test.op == Op::Not)
        return assume(test.operands[0], !holds, depth + 1);
    if (test.op == (holds ? Op::And : Op::Or)) {
        assume(test.operands[0], holds, depth + 1);
        return assume(test.operands[1], holds, depth + 1);
    }
    if (test.op < Op::LtS || test.op > Op::LeU || builder_.typeOf(test.operands[0]) != ir::Type::I32)
        return;
    // That a < b fails means that b <= a.
    const bool strict = (test.op == Op::LtS || test.op == Op::LtU) == holds;
    const ir::Value lower = test.operands[holds ? 0 : 1];
    const std::optional<uint64_t> limit = builder_.constantBits(test.operands[holds ? 1 : 0]);
    if (limit && *limit != 0 && *limit <= INT32_MAX)
        facts_[lower.id] = {static_cast<uint32_t>(*limit - (strict ? 1 : 0)), test.op <= Op::LeS, flow_.scope()};
}

ir::Mask Ranges::isBelow(ir::UInt value, ir::UInt limit, bool everywhere) const {
    const std::optional<uint64_t> known = builder_.constantBits(limit.value);
    Query query{!everywhere};
    if (!known || highest(value.value, query, 0) >= *known)
        return value < limit;
    // The counter of a loop is seldom negative, and the compiler can tell when it is not.
    ir::Mask certain = true;
    for (const ir::Value counter : query.unlessNegative)
        certain = certain & (ir::Int(counter) >= 0);
    return query.unlessNegative.empty() ? certain : certain | (value < limit);
}

uint64_t Ranges::highest(ir::Value value, Query& query, uint32_t depth) const {
    const uint64_t computed = std::min(highestResult(builder_.function()[value], query, depth), anyWord);
    const auto found = query.usesFacts ? facts_.find(value.id) : facts_.end();
    if (found == facts_.end() || !flow_.isOpen(found->second.scope) || found->second.highest >= computed)
        return computed;
    if (found->second.isSigned)
        query.unlessNegative.push_back(value);
    return found->second.highest;
}

uint64_t Ranges::highestResult(const ir::Instruction& instruction, Query& query, uint32_t depth) const {
    if (instruction.op == Op::Constant)
        return instruction.immediate;
    if (instruction.op == Op::LaneConstant) {
        const uint32_t* words = &builder_.function().laneWords[instruction.immediate];
        return *std::max_element(words, words + builder_.lanes());
    }
    if (depth == maxDepth)
        return anyWord;
    const auto operand = [&](size_t index) { return highest(instruction.operands[index], query, depth + 1); };
    const std::optional<uint64_t> constant = builder_.constantBits(instruction.operands[1]);
    switch (instruction.op) {
    case Op::Add:
    case Op::Mul:
    case Op::And:
    case Op::MinU: {
        const uint64_t left = operand(0);
        const uint64_t right = operand(1);
        return instruction.op == Op::Add   ? left + right
               : instruction.op == Op::Mul ? left * right
                                           : std::min(left, right);
    }
    case Op::Shl: return constant ? operand(0) << (*constant & 31) : anyWord;
    case Op::ShrU: return operand(0) >> (constant.value_or(0) & 31);
    case Op::DivU: return operand(0) / std::max<uint64_t>(constant.value_or(1), 1);
    case Op::RemU: return constant.value_or(0) != 0 ? *constant - 1 : anyWord;
    default: return anyWord;
    }
}

} // namespace extrema::shader
