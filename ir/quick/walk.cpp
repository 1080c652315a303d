#include "ir/quick/walk.hpp"

#include <algorithm>

namespace extrema::ir::quick {
namespace {

/// Shorter stretches of code are counted with the next.
constexpr uint32_t minCountedWork = 12;

} // namespace

Walk::Walk(const Lowered& lowered, bool hasMaskRegisters)
    : lowered_(lowered), function_(lowered.function), structure_(function_), lifetimes_(function_, structure_),
      hasMaskRegisters_(hasMaskRegisters) {
    EXTREMA_ASSERT(function_.lanes == defaultLanes);
}

MachineCode Walk::walk(Places& places, CodeBuffer& code) {
    values_ = &places;
    code_ = &code;
    for (size_t variable = 0; variable < function_.variables.size(); ++variable) {
        const Form form = formOfVariable(function_.variables[variable], lowered_.uniformVariables[variable] != 0);
        variables_.push_back({form, places.allocate(form)});
    }
    code.reserve();
    emitEntry();
    return_ = code.position();
    emitReturn();

    std::vector<uint32_t> positions(function_.code.size()); // By instruction: the code after it.
    positions[0] = code.position();
    for (index_ = 1; index_ < positions.size(); ++index_) {
        code.reserve();
        places.beginInstruction(index_);
        emitInstruction(function_.code[index_]);
        places.endInstruction();
        positions[index_] = code.position();
        EXTREMA_ASSERT(positions[index_] - positions[index_ - 1] <= CodeBuffer::maxBytesPerInstruction);
    }
    code.reserve();
    emitExit();
    for (const auto& [from, after] : jumps_)
        aim(from, positions[after]);
    return {code.takeCode(), places.takePool(), positions[0], {places.frameBytes(), hasBarriers_}};
}

void Walk::emitExit() {
    countWork(1);
    aim(jump(), return_);
}

void Walk::countWork(uint32_t atLeast) {
    if (uncounted_ >= atLeast)
        addWork(std::exchange(uncounted_, 0));
}

bool Walk::hasUniformOperands(const Instruction& instruction) const {
    return std::all_of(instruction.operands, instruction.operands + info(instruction.op).operandCount,
                       [&](Value operand) { return isUniform(operand); });
}

bool Walk::servesOnlyABranch(uint32_t index) const {
    if (lifetimes_.lastUse(index) != index + 1)
        return false;
    const Op next = function_.code[index + 1].op;
    return next == Op::If || next == Op::Break || (next == Op::Not && servesOnlyABranch(index + 1));
}

void Walk::emitInstruction(const Instruction& instruction) {
    const Kind kind = info(instruction.op).kind;
    if (kind == Kind::Leaf)
        return emitLeaf(instruction);
    if (instruction.op == Op::Nop || instruction.op == Op::Bitcast)
        return;
    ++uncounted_;
    if (kind == Kind::Control)
        return emitControl(instruction);
    switch (instruction.op) {
    case Op::LoadVariable: {
        const Variable variable = variables_[instruction.immediate];
        return lifetimes_.isBorrowed(index_) ? values_->defineAt(variable.form, variable.home) : loadVariable(variable);
    }
    case Op::StoreVariable: return storeVariable(variables_[instruction.immediate], instruction.operands[0]);
    case Op::CallHost: values_->storeAndForget(); return callHost(instruction);
    case Op::Barrier: return emitBarrier();
    case Op::Abandon: storeTrue(values_->inFrame(offsetof(FrameHeader, abandoned))); return emitExit();
    default:
        if (!emitOperation(instruction))
            callHandler(instruction);
    }
}

void Walk::emitLeaf(const Instruction& instruction) {
    Places& places = *values_;
    const bool isBool = instruction.type == Type::Bool;
    switch (instruction.op) {
    case Op::Constant:
        return places.defineConstant(isBool && instruction.immediate != 0 ? allLanes : instruction.immediate);
    case Op::Arguments: return places.defineAt(Form::Scalar, places.inFrame(offsetof(FrameHeader, arguments)));
    case Op::Instance: return places.defineAt(Form::Scalar, places.inFrame(offsetof(FrameHeader, instance)));
    case Op::Scratch:
        return places.defineAt(Form::Scratch, places.inFrame(sizeof(FrameHeader) + instruction.immediate));
    default: break;
    }
    const uint32_t* words = &function_.laneWords[instruction.immediate];
    if (!isBool)
        return places.defineAt(Form::Vector, places.addToPool(words, 4 * defaultLanes));
    uint32_t bits = 0;
    for (uint32_t lane = 0; lane < defaultLanes; ++lane)
        bits |= (words[lane] & 1) << lane;
    places.defineConstant(bits);
}

void Walk::emitControl(const Instruction& instruction) {
    const Op op = instruction.op;
    if (op == Op::Block)
        return;
    const uint32_t after = jumpTarget(function_, structure_, index_);
    countWork(op == Op::End && after != 0 ? 1 : minCountedWork);
    if (op == Op::If || op == Op::Break) {
        const Value condition = instruction.operands[0];
        EXTREMA_ASSERT(isUniform(condition) && after > index_);
        const bool always = op == Op::Break && isAlways(condition);
        jumps_.emplace_back(always ? jump() : jumpIf(condition, op == Op::Break, after - index_), after);
        return;
    }
    if (after != 0)
        jumps_.emplace_back(jump(), after);
    values_->forget();
}

void Walk::emitBarrier() {
    hasBarriers_ = true;
    const uint32_t resume = storeCodeAddress(values_->inFrame(offsetof(FrameHeader, resume)));
    emitExit();
    aim(resume, code_->position());
    values_->forget();
}

Address Walk::handlerSlot(uint32_t position) {
    while (handlerSlots_.size() <= position)
        handlerSlots_.push_back(values_->allocate(Form::Wide));
    return handlerSlots_[position];
}

/// A slot that holds the value as the interpreter would.
Address Walk::slotHolding(Value value, uint32_t position) {
    const Form form = values_->form(value);
    if ((form == Form::Vector || form == Form::Wide) && values_->isInFrame(values_->home(value)))
        return values_->home(value);
    const Address slot = handlerSlot(position);
    storeLanes(slot, value);
    return slot;
}

void Walk::callHandler(const Instruction& instruction) {
    StepOperands operands{.uniform = hasUniformOperands(instruction)};
    for (uint32_t i = 0; i < info(instruction.op).operandCount; ++i)
        operands.offsets[i] = static_cast<uint32_t>(slotHolding(instruction.operands[i], i).displacement);
    values_->storeAndForget();
    const bool givesMask = instruction.type == Type::Bool && hasMaskRegisters_;
    Address result;
    if (givesMask)
        result = handlerSlot(0);
    else if (instruction.type != Type::Void)
        result = values_->defineInMemory(isWide({index_}) ? Form::Wide : Form::Vector);
    operands.result = static_cast<uint32_t>(result.displacement);
    Step steps[maxStepsPerInstruction];
    describeOperation(function_, instruction, operands, steps);
    callStep(steps[0].handler, values_->addToPool(steps, sizeof(Step)));
    uncounted_ += slowOperationWork;
    if (givesMask)
        defineMask(result);
}

} // namespace extrema::ir::quick
