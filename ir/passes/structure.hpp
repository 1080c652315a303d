#pragma once

#include <utility>
#include <vector>

#include "ir/function.hpp"

namespace extrema::ir {

/// How a function's constructs nest.
class Structure {
public:
    explicit Structure(const Function& function);

    /// The innermost construct around an instruction, or zero. For an Else or End, the construct that it belongs to.
    uint32_t parent(uint32_t index) const { return parent_[index]; }

    uint32_t end(uint32_t construct) const { return end_[construct]; }

    /// The Else of an If, or zero.
    uint32_t otherArm(uint32_t construct) const { return end_[end_[construct]]; }

    /// The innermost Loop around an instruction, or zero.
    uint32_t loop(uint32_t index) const { return loop_[index]; }

    /// How long a value must be kept for one of its uses: to the end of each loop that holds the use alone.
    uint32_t keptUntil(uint32_t definition, uint32_t use) const {
        uint32_t until = use;
        for (uint32_t outer = loop_[use]; outer > definition; outer = loop_[outer])
            until = end_[outer];
        return until;
    }

private:
    std::vector<uint32_t> parent_;
    std::vector<uint32_t> end_; ///< Of a construct, its End; of an End, the Else before it.
    std::vector<uint32_t> loop_;
};

/// The instruction after which a jump lands, or zero if this one does not jump.
uint32_t jumpTarget(const Function& function, const Structure& structure, uint32_t index);

/// Builds a function from another's instructions in a new order, without folding.
class Reorderer {
public:
    explicit Reorderer(const Function& source);

    /// Its operands, and a Break's target, have been copied already.
    Value copy(uint32_t index) {
        // It is changed in place: copying what was just written in parts would stall the processor.
        const Instruction& old = source_.code[index];
        const Value copied = append(old);
        Instruction& instruction = result.code.back();
        for (size_t i = 0; i < std::size(old.operands); ++i)
            instruction.operands[i] = moved_[old.operands[i].id];
        if (old.op == Op::Break)
            instruction.immediate = moved_[old.immediate].id;
        return moved_[index] = copied;
    }

    Value append(const Instruction& instruction) {
        result.code.push_back(instruction);
        return {static_cast<uint32_t>(result.code.size() - 1)};
    }

    Value& moved(Value old) { return moved_[old.id]; }

    Function result;

private:
    const Function& source_;
    std::vector<Value> moved_;
};

} // namespace extrema::ir
