#pragma once

#include <utility>

#include "ir/interpreter/step.hpp"
#include "ir/quick/machine_code.hpp"
#include "ir/quick/places.hpp"

namespace extrema::ir::quick {

/// The one pass over a function that writes its quick code: leaves, control flow, barriers, the count of work, and the
/// call of the interpreter's handler for an operation that has no instructions of its own. A generator derives from it
/// and supplies the instructions.
class Walk {
public:
    Walk(const Walk&) = delete;
    Walk& operator=(const Walk&) = delete;

protected:
    struct Variable {
        Form form;
        Address home;
    };

    /// What a handler or a gather costs, in simple IR instructions.
    static constexpr uint32_t slowOperationWork = 30;

    /// With mask registers, a Bool that a handler gives is moved into one.
    Walk(const Lowered& lowered, bool hasMaskRegisters);
    ~Walk() = default;

    MachineCode walk(Places& places, CodeBuffer& code);

    // A jump is named by the position after it.

    virtual void emitEntry() = 0;
    virtual void emitReturn() = 0;
    virtual void addWork(uint32_t count) = 0;
    virtual uint32_t jump() = 0;
    /// Jumps if the uniform Bool equals `when`, over no more than `distance` IR instructions.
    virtual uint32_t jumpIf(Value condition, bool when, uint32_t distance) = 0;
    /// Stores the address of code, which is aimed like a jump.
    virtual uint32_t storeCodeAddress(Address target) = 0;
    virtual void aim(uint32_t jump, uint32_t target) = 0;
    virtual void storeTrue(Address byte) = 0;

    virtual Form formOfVariable(Type type, bool isUniform) const = 0;
    /// Defines a copy.
    virtual void loadVariable(Variable variable) = 0;
    virtual void storeVariable(Variable variable, Value value) = 0;

    /// False if the handler must do it, and then nothing was emitted.
    virtual bool emitOperation(const Instruction& instruction) = 0;
    virtual void callHost(const Instruction& instruction) = 0;
    /// Writes every lane, as in a slot of the interpreter.
    virtual void storeLanes(Address slot, Value value) = 0;
    virtual void callStep(Handler handler, Address step) = 0;
    /// Defines a mask from such a slot.
    virtual void defineMask(Address /*slot*/) {}

    bool isUniform(Value value) const { return lowered_.uniform[value.id] != 0; }
    bool hasUniformOperands(const Instruction& instruction) const;
    bool isWide(Value value) const { return byteSize(function_[value].type) == 8; }
    bool isConstant(Value value) const { return values_->form(value) == Form::Constant; }
    /// Whether a Bool is known to be true in every lane.
    bool isAlways(Value mask) const { return isConstant(mask) && values_->constant(mask) == allLanes; }
    /// Whether the next instruction, perhaps after a Not, is a branch and the only use of this one.
    bool servesOnlyABranch(uint32_t index) const;

    const Lowered& lowered_;
    const Function& function_;
    Structure structure_;
    Lifetimes lifetimes_;
    uint32_t index_ = 0;
    uint32_t uncounted_ = 0; ///< Work that the code has not yet added to its count.

private:
    void emitInstruction(const Instruction& instruction);
    void emitLeaf(const Instruction& instruction);
    void emitControl(const Instruction& instruction);
    void emitBarrier();
    void emitExit();
    void countWork(uint32_t atLeast);
    void callHandler(const Instruction& instruction);
    Address handlerSlot(uint32_t position);
    Address slotHolding(Value value, uint32_t position);

    Places* values_ = nullptr;
    CodeBuffer* code_ = nullptr;
    bool hasMaskRegisters_;
    bool hasBarriers_ = false;
    uint32_t return_ = 0;
    std::vector<Variable> variables_;
    std::vector<Address> handlerSlots_;
    std::vector<std::pair<uint32_t, uint32_t>> jumps_; ///< Each jump, and the instruction after which it lands.
};

} // namespace extrema::ir::quick
