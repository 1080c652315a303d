#include "ir/interpreter/interpreter.hpp"

#include "ir/passes/lifetimes.hpp"

namespace extrema::ir {

/// Gives each value a slot for as long as it lives, and resolves jumps.
class Interpreter::Assembler {
public:
    Assembler(Interpreter& target, const Lowered& lowered)
        : target_(target), lowered_(lowered), function_(lowered.function), structure_(function_),
          lifetimes_(function_, structure_), size_(static_cast<uint32_t>(function_.code.size())), slots_(size_),
          positions_(size_) {
        target_.frame_.bytes = sizeof(FrameHeader) + function_.scratchBytes;
        for (const Type type : function_.variables)
            variableSlots_.push_back(allocate(type));
    }

    void run() {
        target_.steps_.reserve(size_);
        for (uint32_t index = 1; index < size_; ++index) {
            assemble(index);
            positions_[index] = static_cast<uint32_t>(target_.steps_.size());
        }
        target_.steps_.push_back({[](const Step* /*step*/, std::byte* /*frame*/) -> const Step* { return nullptr; }});
        for (const auto& [step, after] : jumps_)
            target_.steps_[step].immediate = uint64_t{positions_[after]} - step;
    }

private:
    uint32_t allocate(Type type) {
        std::vector<uint32_t>& free = free_[byteSize(type) / 8];
        if (free.empty())
            return std::exchange(target_.frame_.bytes, target_.frame_.bytes + byteSize(type) * function_.lanes);
        const uint32_t slot = free.back();
        free.pop_back();
        return slot;
    }

    void assemble(uint32_t index) {
        const Instruction& instruction = function_.code[index];
        const Op op = instruction.op;
        StepOperands operands{.uniform = true};
        for (uint32_t i = 0; i < info(op).operandCount; ++i) {
            operands.offsets[i] = slots_[lifetimes_.owner(instruction.operands[i])];
            operands.uniform = operands.uniform && lowered_.uniform[instruction.operands[i].id] != 0;
        }
        // Handlers read all their operands before they write, so a result may take the slot of one that dies here.
        lifetimes_.forEachDying(index, [&](uint32_t value) {
            if (!lifetimes_.isBorrowed(value))
                free_[byteSize(function_.code[value].type) / 8].push_back(slots_[value]);
        });
        if (op == Op::LoadVariable)
            slots_[index] = operands.offsets[0] = variableSlots_[instruction.immediate];
        if (op == Op::Bitcast || op == Op::Prefetch || op == Op::Nop || lifetimes_.isBorrowed(index))
            return;
        if (op == Op::StoreVariable)
            operands.result = variableSlots_[instruction.immediate];
        else if (instruction.type != Type::Void)
            operands.result = slots_[index] = allocate(instruction.type);
        appendSteps(index, operands);
    }

    void appendSteps(uint32_t index, const StepOperands& operands) {
        const Instruction& instruction = function_.code[index];
        std::vector<Step>& steps = target_.steps_;
        if (info(instruction.op).kind == Kind::Control) {
            const uint32_t after = jumpTarget(function_, structure_, index);
            if (after == 0)
                return;
            jumps_.emplace_back(steps.size(), after);
        }
        target_.frame_.hasBarriers = target_.frame_.hasBarriers || instruction.op == Op::Barrier;
        Step described[maxStepsPerInstruction];
        uint32_t count = 1;
        described[0].result = operands.result;
        if (info(instruction.op).kind == Kind::Leaf)
            describeLeaf(target_.constants_, instruction, described[0]);
        else
            count = describeOperation(function_, instruction, operands, described);
        steps.insert(steps.end(), described, described + count);
    }

    Interpreter& target_;
    const Lowered& lowered_;
    const Function& function_;
    Structure structure_;
    Lifetimes lifetimes_;
    uint32_t size_;
    std::vector<uint32_t> slots_;
    std::vector<uint32_t> positions_;
    std::vector<uint32_t> variableSlots_;
    std::vector<uint32_t> free_[2];
    std::vector<std::pair<size_t, uint32_t>> jumps_;
};

Interpreter::Interpreter(const Lowered& lowered)
    : constants_{.lanes = lowered.function.lanes, .laneWords = lowered.function.laneWords} {
    Assembler(*this, lowered).run();
}

bool Interpreter::run(const void* arguments, uint32_t instances, std::byte* frames, uint64_t& work) const {
    return frame_.run(arguments, instances, frames, steps_.data(), [&](const void* at, std::byte* frame) {
        uint64_t steps = 0;
        for (const auto* step = static_cast<const Step*>(at); step != nullptr; ++steps)
            step = step->handler(step, frame);
        work += steps;
    });
}

} // namespace extrema::ir
