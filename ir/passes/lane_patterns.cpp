#include "ir/passes/lane_patterns.hpp"

#include <algorithm>
#include <bit>
#include <optional>

namespace extrema::ir {
namespace {

LanePattern patternOfConstant(const Function& function, const Instruction& instruction) {
    const uint32_t* words = &function.laneWords[instruction.immediate];
    LanePattern pattern{function.lanes, instruction.type == Type::I32 ? words[1] - words[0] : 0};
    for (uint32_t lane = 1; lane < function.lanes; ++lane)
        if (words[lane] - words[lane - 1] != pattern.stride)
            pattern.group = std::min(pattern.group, 1U << std::countr_zero(lane));
    return pattern;
}

LanePattern meet(LanePattern a, LanePattern b) {
    return a.stride == b.stride ? LanePattern{std::min(a.group, b.group), a.stride} : LanePattern{1, a.stride};
}

LanePattern patternOfOperation(const Function& function, const Instruction& instruction,
                               const std::vector<LanePattern>& patterns) {
    uint32_t group = function.lanes;
    uint32_t anyStride = 0;
    for (uint32_t i = 0; i < info(instruction.op).operandCount; ++i) {
        group = std::min(group, patterns[instruction.operands[i].id].group);
        anyStride |= patterns[instruction.operands[i].id].stride;
    }
    if (group == 1 || anyStride == 0)
        return {group, 0};
    const uint32_t a = patterns[instruction.operands[0].id].stride;
    const uint32_t b = patterns[instruction.operands[1].id].stride;
    const Instruction& factor = function[instruction.operands[1]];
    const auto constant = static_cast<uint32_t>(factor.immediate);
    switch (instruction.op) {
    case Op::Add: return {group, a + b};
    case Op::Sub: return {group, a - b};
    case Op::Mul: return factor.op == Op::Constant ? LanePattern{group, a * constant} : LanePattern{};
    case Op::Shl: return factor.op == Op::Constant ? LanePattern{group, a << (constant & 31)} : LanePattern{};
    default: return {};
    }
}

} // namespace

std::vector<LanePattern> findLanePatterns(const Function& function, const Shapes& shapes) {
    const LanePattern uniform{function.lanes, 0};
    std::vector<LanePattern> patterns(function.code.size());
    std::vector<std::optional<LanePattern>> variables(function.variables.size());
    for (bool changed = true; std::exchange(changed, false);) {
        for (uint32_t index = 1; index < function.code.size(); ++index) {
            const Instruction& instruction = function.code[index];
            if (instruction.op == Op::StoreVariable) {
                std::optional<LanePattern>& known = variables[instruction.immediate];
                const LanePattern stored = patterns[instruction.operands[0].id];
                const LanePattern both = meet(known.value_or(stored), stored);
                changed = changed || (known && both != *known);
                known = both;
            } else if (shapes.isUniform({index})) {
                patterns[index] = uniform;
            } else if (instruction.op == Op::LoadVariable) {
                std::optional<LanePattern>& known = variables[instruction.immediate];
                patterns[index] = known.emplace(known.value_or(uniform));
            } else if (instruction.op == Op::LaneConstant) {
                patterns[index] = patternOfConstant(function, instruction);
            } else if (info(instruction.op).kind == Kind::Lanewise) {
                patterns[index] = patternOfOperation(function, instruction, patterns);
            }
        }
    }
    return patterns;
}

} // namespace extrema::ir
