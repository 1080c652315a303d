// Computes with scalars each word whose lanes are proved to differ only by constants.
//
//     id = 16 * subgroup + lane              row = subgroup                 uniform, and so are branches on it
//     row = id / 16                    =>    column = 0, 1, ... 15          a constant
//     column = id % 16                       at = 64 * (subgroup / 2) + (0, 0, 1, 1, ...) and so on
//
// The scalar is the value's first lane, which the same operation gives from the first lanes of the operands. It runs
// before divergence is lowered, since what it finds to be uniform needs no mask.

#include <algorithm>

#include "ir/passes/copier.hpp"
#include "ir/passes/lane_patterns.hpp"
#include "ir/passes/passes.hpp"
#include "ir/typed.hpp"

namespace extrema::ir {
namespace {

class Scalarizer {
public:
    Scalarizer(const Function& source, const Shapes& shapes)
        : source_(source), builder_(source.lanes), copier_(source), shapes_(shapes),
          patterns_(findLanePatterns(source, shapes_, Certainty::Proven)), firstLanes_(source.code.size()),
          holdsFirstLane_(source.variables.size()) {
        for (uint32_t index = 1; index < source.code.size(); ++index)
            if (source.code[index].op == Op::LoadVariable && isScalarizable(index))
                holdsFirstLane_[source.code[index].immediate] = true;
    }

    Function run() {
        for (uint32_t index = 1; index < source_.code.size(); ++index) {
            const Instruction& old = source_.code[index];
            if (old.op == Op::StoreVariable && holdsFirstLane_[old.immediate])
                builder_.storeVariable(copier_.variable(old.immediate), firstLane(old.operands[0]));
            else if (isScalarizable(index))
                scalarize(index);
            else
                copier_.copy(index);
        }
        return builder_.finish();
    }

private:
    bool isScalarizable(uint32_t index) const {
        return source_.code[index].type == Type::I32 && patterns_[index].group == source_.lanes &&
               !shapes_.isUniform({index});
    }

    Value firstLane(Value old) {
        if (firstLanes_[old.id])
            return firstLanes_[old.id];
        if (!old || shapes_.isUniform(old))
            return copier_[old];
        return builder_.emit(Op::ReadLane, copier_[old], UInt(0U).value);
    }

    void scalarize(uint32_t index) {
        const LanePattern& pattern = patterns_[index];
        Instruction scalar = source_.code[index];
        Value& first = firstLanes_[index];
        if (pattern.alignment == 32) {
            first = UInt(pattern.addends[0]).value;
        } else if (scalar.op == Op::LoadVariable) {
            first = builder_.loadVariable(copier_.variable(scalar.immediate));
        } else {
            for (Value& operand : scalar.operands)
                operand = firstLane(operand);
            first = builder_.emit(scalar);
        }
        const UInt rest = laneConstant([&](uint32_t lane) { return pattern.addends[lane] - pattern.addends[0]; });
        copier_[{index}] = (UInt(first) + rest).value;
    }

    const Function& source_;
    Builder builder_;
    Copier copier_;
    const Shapes& shapes_;
    std::vector<LanePattern> patterns_;
    std::vector<Value> firstLanes_;
    std::vector<bool> holdsFirstLane_; ///< By variable.
};

} // namespace

Function scalarize(const Function& function) {
    const Shapes shapes = findShapes(function, Structure(function));
    const bool hasGathers = std::ranges::any_of(function.code, [&](const Instruction& each) {
        return info(each.op).family == Family::Bounded && !shapes.isUniform(each.operands[1]);
    });
    return hasGathers ? Scalarizer(function, shapes).run() : function;
}

} // namespace extrema::ir
