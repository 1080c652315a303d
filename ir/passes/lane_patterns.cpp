#include "ir/passes/lane_patterns.hpp"

#include <algorithm>
#include <bit>
#include <optional>

namespace extrema::ir {
namespace {

constexpr uint32_t minUsefulGroup = 4;
constexpr uint32_t maxGuessedRow = 1024;
constexpr uint32_t maxGuessedBits = 24;

uint32_t lowBits(uint32_t count) {
    return count >= 32 ? ~0U : (1U << count) - 1;
}

uint32_t trailingZerosOf(const LaneWords& words) {
    uint32_t any = 0;
    for (const uint32_t word : words)
        any |= word;
    return static_cast<uint32_t>(std::countr_zero(any));
}

/// What each operation does to the patterns of its operands.
class Rules {
public:
    Rules(uint32_t lanes, Certainty certainty) : lanes_(lanes), guesses_(certainty == Certainty::Likely) {}

    /// In the one form that a pattern has: each group's first addend is below the alignment.
    template <class Addend>
    LanePattern make(uint32_t group, uint32_t alignment, const Addend& addend) const {
        LanePattern pattern{alignment >= 32 ? lanes_ : group, std::min(alignment, 32U)};
        uint32_t excess = 0;
        for (uint32_t lane = 0; lane < lanes_; ++lane) {
            const uint32_t own = addend(lane);
            excess = lane % pattern.group == 0 ? own & ~lowBits(alignment) : excess;
            pattern.addends[lane] = own - excess;
        }
        return pattern;
    }

    /// The same, with less said of it.
    LanePattern weaken(const LanePattern& a, uint32_t group, uint32_t alignment = 32) const {
        const uint32_t kept = std::min({a.alignment, alignment, group < a.group ? 31U : 32U});
        return make(std::min(a.group, group), kept, [&](uint32_t lane) { return a.addends[lane]; });
    }

    /// What is true of a value that is one or the other, the same one in all lanes.
    LanePattern either(const LanePattern& a, const LanePattern& b) const {
        LanePattern difference{std::min(a.group, b.group)};
        for (uint32_t lane = 0; lane < lanes_; ++lane)
            difference.addends[lane] = a.addends[lane] - b.addends[lane];
        return weaken(a, difference.evenGroup(lanes_), std::min(b.alignment, trailingZerosOf(difference.addends)));
    }

    /// The same, for a choice that may differ between groups of lanes.
    LanePattern choice(uint32_t group, const LanePattern& a, const LanePattern& b) const {
        const LanePattern both = either(a, b);
        return (guesses_ && group < minUsefulGroup) || both.alignment == 32 ? both : weaken(both, group);
    }

    /// Nothing, if there is no more to say than that equal operands give equal results.
    std::optional<LanePattern> apply(Op op, const LanePattern& a, const LanePattern& b) const {
        const bool isConstant = b.alignment == 32 && b.evenGroup(lanes_) == lanes_;
        const uint32_t constant = b.addends[0];
        switch (op) {
        case Op::Add:
        case Op::Sub:
            return make(std::min(a.group, b.group), std::min(a.alignment, b.alignment), [&](uint32_t lane) {
                return op == Op::Add ? a.addends[lane] + b.addends[lane] : a.addends[lane] - b.addends[lane];
            });
        case Op::Mul: return product(a, b);
        case Op::Shl: return isConstant ? std::optional(product(a, same(1U << constant % 32))) : std::nullopt;
        case Op::ShrU:
        case Op::ShrS: return isConstant ? std::optional(shiftedRight(op, a, constant % 32)) : std::nullopt;
        case Op::And:
        case Op::Or:
        case Op::Xor: return bitwise(op, a, b);
        case Op::DivS:
        case Op::DivU:
        case Op::RemS:
        case Op::RemU: return guesses_ ? guessDivision(op, a, b, isConstant) : std::nullopt;
        case Op::MinS:
        case Op::MinU:
        case Op::MaxS:
        case Op::MaxU: return guesses_ ? guessClamp(a, b) : std::nullopt;
        default: return std::nullopt;
        }
    }

private:
    LanePattern same(uint32_t word) const {
        return make(lanes_, 32, [&](uint32_t /*lane*/) { return word; });
    }

    /// (A + a)(B + b) is AB + Ab + Ba + ab, and a term with a base must be the same throughout a group.
    LanePattern product(const LanePattern& a, const LanePattern& b) const {
        const uint32_t group = std::min(a.alignment == 32 ? b.group : b.evenGroup(lanes_),
                                        b.alignment == 32 ? a.group : a.evenGroup(lanes_));
        const uint32_t alignment = std::min({a.alignment + b.alignment, a.alignment + trailingZerosOf(b.addends),
                                             b.alignment + trailingZerosOf(a.addends)});
        return make(group, alignment, [&](uint32_t lane) { return a.addends[lane] * b.addends[lane]; });
    }

    /// The largest groups in which adding the addends to the base cannot carry, since they have no bit in common.
    LanePattern withoutCarries(LanePattern a) const {
        const auto carries = [&] { return *std::ranges::max_element(a.addends) > lowBits(a.alignment); };
        while (carries())
            a = weaken(a, a.group / 2);
        return a;
    }

    /// A guess that the base of `a` is aligned to the span of the lanes of `model`.
    LanePattern guessAligned(LanePattern a, const LanePattern& model) const {
        const auto bits = static_cast<uint32_t>(std::bit_width(*std::ranges::max_element(model.addends)));
        if (guesses_ && bits < maxGuessedBits && model.evenGroup(lanes_) < model.group)
            a.alignment = std::max(a.alignment, bits);
        return a;
    }

    LanePattern shiftedRight(Op op, const LanePattern& value, uint32_t count) const {
        const LanePattern a = withoutCarries(guessAligned(value, value));
        const uint32_t alignment = a.alignment == 32 ? 32 : a.alignment - std::min(a.alignment, count);
        return make(a.group, alignment, [&](uint32_t lane) {
            return op == Op::ShrU ? a.addends[lane] >> count
                                  : static_cast<uint32_t>(static_cast<int32_t>(a.addends[lane]) >> count);
        });
    }

    LanePattern bitwise(Op op, const LanePattern& first, const LanePattern& second) const {
        const auto combine = [&](uint32_t a, uint32_t b) {
            return op == Op::And ? a & b : op == Op::Or ? a | b : a ^ b;
        };
        const uint32_t highest = *std::ranges::max_element(second.addends);
        if (op == Op::And && second.alignment == 32 && highest <= lowBits(first.alignment))
            return make(lanes_, 32, [&](uint32_t lane) { return first.addends[lane] & second.addends[lane]; });
        LanePattern a = guessAligned(guessAligned(first, first), second);
        LanePattern b = guessAligned(guessAligned(second, second), first);
        const uint32_t shared = std::min(a.alignment, b.alignment);
        a = withoutCarries(weaken(a, lanes_, shared));
        b = withoutCarries(weaken(b, lanes_, shared));
        uint32_t alignment = shared;
        if (op == Op::And && second.alignment == 32) {
            LaneWords high = second.addends;
            for (uint32_t& word : high)
                word &= ~lowBits(shared);
            alignment = trailingZerosOf(high);
        }
        return make(std::min(a.group, b.group), alignment,
                    [&](uint32_t lane) { return combine(a.addends[lane], b.addends[lane]); });
    }

    /// Indices are seldom negative, and a row is usually longer than the lanes.
    std::optional<LanePattern> guessDivision(Op op, const LanePattern& a, const LanePattern& b, bool isConstant) const {
        const bool divides = op == Op::DivS || op == Op::DivU;
        const uint32_t constant = b.addends[0];
        if (isConstant && std::has_single_bit(constant))
            return divides ? shiftedRight(Op::ShrU, a, static_cast<uint32_t>(std::countr_zero(constant)))
                           : bitwise(Op::And, a, same(constant - 1));
        const uint32_t group = std::min(a.group, b.evenGroup(lanes_));
        if (*std::ranges::max_element(a.addends) >= (isConstant ? constant / 4 : maxGuessedRow))
            return std::nullopt;
        return divides ? LanePattern{group} : weaken(a, group, 0);
    }

    /// A limit that is the same in all lanes is seldom reached.
    std::optional<LanePattern> guessClamp(const LanePattern& a, const LanePattern& b) const {
        if (a.evenGroup(lanes_) == lanes_)
            return weaken(b, lanes_, 0);
        return b.evenGroup(lanes_) == lanes_ ? std::optional(weaken(a, lanes_, 0)) : std::nullopt;
    }

    uint32_t lanes_;
    bool guesses_;
};

/// Sweeps forwards until no variable's pattern gets weaker.
class Analysis {
public:
    Analysis(const Function& function, const Shapes& shapes, Certainty certainty)
        : function_(function), shapes_(shapes), rules_(function.lanes, certainty), patterns_(function.code.size()),
          variables_(function.variables.size()) {}

    std::vector<LanePattern> run() {
        constexpr uint32_t maxSweeps = 8;
        for (uint32_t sweep = 0; std::exchange(changed_, false); ++sweep) {
            isHasty_ = sweep >= maxSweeps;
            for (uint32_t index = 1; index < function_.code.size(); ++index) {
                if (function_.code[index].op == Op::StoreVariable)
                    visitStore(index);
                else if (function_.code[index].type != Type::Void)
                    patterns_[index] = patternOf(index);
                if (shapes_.isUniform({index}) && patterns_[index].evenGroup(function_.lanes) != function_.lanes)
                    patterns_[index] = {function_.lanes};
            }
        }
        return std::move(patterns_);
    }

private:
    void visitStore(uint32_t index) {
        const Instruction& store = function_.code[index];
        const LanePattern& stored = patterns_[store.operands[0].id];
        std::optional<LanePattern>& known = variables_[store.immediate];
        const bool isMasked = !shapes_.masked.empty() && shapes_.masked[index];
        const LanePattern both = rules_.choice(isMasked ? 1 : function_.lanes, known.value_or(stored), stored);
        if (known && both != *known) {
            changed_ = true;
            known = isHasty_ ? LanePattern{} : both;
        }
        known = known.value_or(both);
    }

    LanePattern patternOf(uint32_t index) {
        const Instruction& instruction = function_.code[index];
        const auto operand = [&](uint32_t which) -> const LanePattern& {
            return patterns_[instruction.operands[which].id];
        };
        const bool isWord = instruction.type == Type::I32;
        if (instruction.op == Op::Constant || instruction.op == Op::LaneConstant)
            return patternOfConstant(instruction);
        if (instruction.op == Op::LoadVariable) {
            std::optional<LanePattern>& known = variables_[instruction.immediate];
            return known.emplace(known.value_or(LanePattern{function_.lanes}));
        }
        if (instruction.op == Op::Select)
            return rules_.choice(operand(0).group, operand(1), operand(2));
        if (info(instruction.op).kind != Kind::Lanewise)
            return {};
        uint32_t group = function_.lanes;
        for (uint32_t which = 0; which < info(instruction.op).operandCount; ++which)
            group = std::min(group, operand(which).evenGroup(function_.lanes));
        const std::optional<LanePattern> pattern =
            isWord ? rules_.apply(instruction.op, operand(0), operand(1)) : std::nullopt;
        return pattern && pattern->group >= group ? *pattern : LanePattern{group};
    }

    LanePattern patternOfConstant(const Instruction& constant) const {
        const LanePattern pattern = rules_.make(function_.lanes, 32, [&](uint32_t lane) {
            return constant.op == Op::Constant ? static_cast<uint32_t>(constant.immediate)
                                               : function_.laneWords[constant.immediate + lane];
        });
        return constant.type == Type::I32 ? pattern : LanePattern{pattern.evenGroup(function_.lanes)};
    }

    const Function& function_;
    const Shapes& shapes_;
    Rules rules_;
    std::vector<LanePattern> patterns_;
    std::vector<std::optional<LanePattern>> variables_;
    bool changed_ = true;
    bool isHasty_ = false; ///< It gives up on any variable that still changes.
};

} // namespace

uint32_t LanePattern::evenGroup(uint32_t lanes) const {
    uint32_t size = group;
    for (uint32_t lane = 1; lane < lanes && size > 1; ++lane)
        if (addends[lane] != addends[lane - 1])
            size = std::min(size, 1U << std::countr_zero(lane));
    return size;
}

std::vector<LanePattern> findLanePatterns(const Function& function, const Shapes& shapes, Certainty certainty) {
    return Analysis(function, shapes, certainty).run();
}

} // namespace extrema::ir
