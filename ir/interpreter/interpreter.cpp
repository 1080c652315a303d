#include "ir/interpreter/interpreter.hpp"

#include <algorithm>
#include <new>

#include "ir/passes/structure.hpp"

namespace extrema::ir {

/// Gives each value a slot for as long as it lives, and resolves jumps.
class Interpreter::Assembler {
public:
    Assembler(Interpreter& target, const Lowered& lowered)
        : target_(target), lowered_(lowered), function_(lowered.function), structure_(function_),
          size_(static_cast<uint32_t>(function_.code.size())), owner_(size_), lastUse_(size_), slots_(size_),
          firstDying_(size_), nextDying_(size_), positions_(size_) {
        target_.frameBytes_ = sizeof(FrameHeader) + function_.scratchBytes;
        for (const Type type : function_.variables)
            variableSlots_.push_back(allocate(type));
    }

    void run() {
        findLifetimes();
        findBorrowedVariables();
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
    /// Marks a load that reads its variable's slot in place.
    static constexpr uint32_t borrowed = UINT32_MAX;

    uint32_t allocate(Type type) {
        std::vector<uint32_t>& free = free_[byteSize(type) / 8];
        if (free.empty())
            return std::exchange(target_.frameBytes_, target_.frameBytes_ + byteSize(type) * function_.lanes);
        const uint32_t slot = free.back();
        free.pop_back();
        return slot;
    }

    /// A Bitcast shares the slot of its operand, which then owns both lifetimes.
    void findLifetimes() {
        for (uint32_t index = 1; index < size_; ++index) {
            const Instruction& instruction = function_.code[index];
            owner_[index] = instruction.op == Op::Bitcast ? owner_[instruction.operands[0].id] : index;
            lastUse_[index] = index;
            for (uint32_t i = 0; i < info(instruction.op).operandCount; ++i) {
                const uint32_t value = owner_[instruction.operands[i].id];
                lastUse_[value] = std::max(lastUse_[value], structure_.keptUntil(value, index));
            }
        }
    }

    void findBorrowedVariables() {
        std::vector<uint32_t> nextStore(function_.variables.size(), size_);
        for (uint32_t index = size_ - 1; index > 0; --index) {
            const Instruction& instruction = function_.code[index];
            if (instruction.op == Op::StoreVariable)
                nextStore[instruction.immediate] = index;
            else if (instruction.op == Op::LoadVariable && lastUse_[index] <= nextStore[instruction.immediate])
                lastUse_[index] = borrowed;
        }
    }

    /// The instruction after which a jump lands, or zero if this one does not jump.
    uint32_t jumpTarget(uint32_t index) const {
        const Instruction& instruction = function_.code[index];
        const uint32_t parent = structure_.parent(index);
        switch (instruction.op) {
        case Op::If: return structure_.otherArm(index) != 0 ? structure_.otherArm(index) : structure_.end(index);
        case Op::Else: return structure_.end(parent);
        case Op::End: return function_.code[parent].op == Op::Loop ? parent : 0;
        case Op::Break: return structure_.end(static_cast<uint32_t>(instruction.immediate));
        default: return 0;
        }
    }

    void assemble(uint32_t index) {
        const Instruction& instruction = function_.code[index];
        const Op op = instruction.op;
        StepOperands operands{.uniform = true};
        for (uint32_t i = 0; i < info(op).operandCount; ++i) {
            operands.offsets[i] = slots_[owner_[instruction.operands[i].id]];
            operands.uniform = operands.uniform && lowered_.uniform[instruction.operands[i].id] != 0;
        }
        // Handlers read all their operands before they write, so a result may take the slot of one that dies here.
        for (uint32_t value = firstDying_[index]; value != 0; value = nextDying_[value])
            free_[byteSize(function_.code[value].type) / 8].push_back(slots_[value]);
        if (op == Op::LoadVariable)
            slots_[index] = operands.offsets[0] = variableSlots_[instruction.immediate];
        if (op == Op::Bitcast || op == Op::Prefetch || op == Op::Nop || lastUse_[index] == borrowed)
            return;
        if (op == Op::StoreVariable) {
            operands.result = variableSlots_[instruction.immediate];
        } else if (instruction.type != Type::Void) {
            operands.result = slots_[index] = allocate(instruction.type);
            if (lastUse_[index] != index)
                nextDying_[index] = std::exchange(firstDying_[lastUse_[index]], index);
        }
        appendSteps(index, operands);
    }

    void appendSteps(uint32_t index, const StepOperands& operands) {
        const Instruction& instruction = function_.code[index];
        std::vector<Step>& steps = target_.steps_;
        if (info(instruction.op).kind == Kind::Control) {
            const uint32_t after = jumpTarget(index);
            if (after == 0)
                return;
            jumps_.emplace_back(steps.size(), after);
        }
        target_.hasBarriers_ = target_.hasBarriers_ || instruction.op == Op::Barrier;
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
    uint32_t size_;
    std::vector<uint32_t> owner_;
    std::vector<uint32_t> lastUse_;
    std::vector<uint32_t> slots_;
    std::vector<uint32_t> firstDying_;
    std::vector<uint32_t> nextDying_;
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
    uint64_t steps = 0;
    bool abandoned = false;
    bool waiting = true;
    for (bool first = true; waiting && !abandoned; first = false) {
        waiting = false;
        for (uint32_t instance = 0; instance < instances && !abandoned; ++instance) {
            std::byte* frame = frames + (hasBarriers_ ? size_t{frameBytes_} * instance : 0);
            auto* header = first ? new (frame) FrameHeader{arguments, steps_.data(), instance, false}
                                 : reinterpret_cast<FrameHeader*>(frame);
            for (const Step* step = std::exchange(header->resume, nullptr); step != nullptr; ++steps)
                step = step->handler(step, frame);
            waiting = waiting || header->resume != nullptr;
            abandoned = header->abandoned;
        }
    }
    work += steps;
    return !abandoned;
}

} // namespace extrema::ir
