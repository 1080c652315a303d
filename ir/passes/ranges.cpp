#include "ir/passes/ranges.hpp"

#include <algorithm>

namespace extrema::ir {
namespace {

constexpr uint32_t maxDepth = 9;
constexpr uint64_t anyWord = UINT32_MAX;

/// A counter that is below this, and steps by less, cannot overflow.
constexpr uint64_t smallWord = 1U << 30;

} // namespace

Ranges::Ranges(const Function& function, const Structure& structure)
    : function_(function), mayBeNegative_(function.variables.size()) {
    const auto endOfArm = [&](uint32_t construct, uint32_t index) {
        const uint32_t otherArm = structure.otherArm(construct);
        return otherArm > index ? otherArm : structure.end(construct);
    };
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        const Instruction& each = function.code[index];
        if (each.op == Op::If)
            assume(each.operands[0], true, index, endOfArm(index, index), 0);
        else if (each.op == Op::Break)
            assume(each.operands[0], false, index, endOfArm(structure.parent(index), index), 0);
        else if (each.op == Op::StoreVariable && !staysPositive(each, index))
            mayBeNegative_[each.immediate] = true;
    }
}

void Ranges::assume(Value condition, bool holds, uint32_t from, uint32_t until, uint32_t depth) {
    const Instruction& test = function_[condition];
    if (depth == maxDepth)
        return;
    if (test.op == Op::Not)
        return assume(test.operands[0], !holds, from, until, depth + 1);
    if (test.op == (holds ? Op::And : Op::Or)) {
        assume(test.operands[0], holds, from, until, depth + 1);
        return assume(test.operands[1], holds, from, until, depth + 1);
    }
    const bool isSigned = test.op == Op::LtS || test.op == Op::LeS;
    if (!isSigned && test.op != Op::LtU && test.op != Op::LeU)
        return;
    // That a < b fails means that b <= a.
    const bool strict = (test.op == Op::LtS || test.op == Op::LtU) == holds;
    const Instruction& limit = function_[test.operands[holds ? 1 : 0]];
    if (limit.op == Op::Constant && limit.type == Type::I32 && limit.immediate != 0 && limit.immediate < smallWord)
        facts_.emplace(test.operands[holds ? 0 : 1].id,
                       Fact{static_cast<uint32_t>(limit.immediate - (strict ? 1 : 0)), isSigned, from, until});
}

const Ranges::Fact* Ranges::factAbout(Value value, uint32_t at) const {
    const auto [first, last] = facts_.equal_range(value.id);
    const auto found =
        std::find_if(first, last, [&](const auto& each) { return each.second.from < at && at < each.second.until; });
    return found != last ? &found->second : nullptr;
}

/// Whether a store leaves a variable that was not negative so.
bool Ranges::staysPositive(const Instruction& store, uint32_t at) const {
    const auto isSmall = [&](const Instruction& each) { return each.op == Op::Constant && each.immediate < smallWord; };
    const Instruction& value = function_[store.operands[0]];
    if (value.op != Op::Add)
        return isSmall(value);
    const Instruction& old = function_[value.operands[0]];
    return old.op == Op::LoadVariable && old.immediate == store.immediate && isSmall(function_[value.operands[1]]) &&
           factAbout(value.operands[0], at) != nullptr;
}

uint64_t Ranges::highest(Value value, uint32_t at, uint32_t depth) const {
    const Instruction& definition = function_[value];
    const uint64_t computed = std::min(highestResult(definition, at, depth), anyWord);
    const Fact* fact = factAbout(value, at);
    const bool isPositive =
        computed <= INT32_MAX || (definition.op == Op::LoadVariable && !mayBeNegative_[definition.immediate]);
    return fact != nullptr && (isPositive || !fact->isSigned) ? std::min<uint64_t>(computed, fact->highest) : computed;
}

uint64_t Ranges::highestResult(const Instruction& instruction, uint32_t at, uint32_t depth) const {
    if (instruction.op == Op::Constant)
        return instruction.immediate;
    if (instruction.op == Op::LaneConstant) {
        const uint32_t* words = &function_.laneWords[instruction.immediate];
        return *std::max_element(words, words + function_.lanes);
    }
    if (depth == maxDepth)
        return anyWord;
    const auto operand = [&](size_t index) { return highest(instruction.operands[index], at, depth + 1); };
    const Instruction& second = function_[instruction.operands[1]];
    const bool byConstant = second.op == Op::Constant;
    switch (instruction.op) {
    case Op::Add: return operand(0) + operand(1);
    case Op::Mul: return operand(0) * operand(1);
    case Op::And:
    case Op::MinU: return std::min(operand(0), operand(1));
    case Op::Select: return std::max(operand(1), operand(2));
    case Op::Shl: return byConstant ? operand(0) << second.immediate % 32 : anyWord;
    case Op::ShrU: return operand(0) >> (byConstant ? second.immediate % 32 : 0);
    case Op::DivU: return operand(0) / (byConstant ? std::max<uint64_t>(second.immediate, 1) : 1);
    case Op::RemU: return byConstant && second.immediate != 0 ? second.immediate - 1 : anyWord;
    default: return anyWord;
    }
}

} // namespace extrema::ir
