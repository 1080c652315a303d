// The frame of the generated function, its control flow, and its calls.

#include "ir/quick/generator.hpp"

#include <algorithm>

#include "ir/interpreter/step.hpp"

namespace extrema::ir::quick {
namespace {

constexpr Register calleeSaved[] = {Rbx, Rbp, R12, R13, R14, R15};

/// Shorter stretches of code are counted with the next.
constexpr uint32_t minCountedWork = 12;

Operand inHeader(size_t offset) {
    return Operand::memory(frameBase, static_cast<int32_t>(offset));
}

} // namespace

Generator::Generator(const Lowered& lowered, bool hasAvx512)
    : lowered_(lowered), function_(lowered.function), structure_(function_), lifetimes_(function_, structure_),
      encoder_(hasAvx512), places_(function_, lifetimes_, encoder_), positions_(function_.code.size()) {
    for (size_t variable = 0; variable < function_.variables.size(); ++variable)
        variables_.push_back({formOfVariable(variable), places_.allocate(formOfVariable(variable))});
    emitEntry();
    for (index_ = 1; index_ < function_.code.size(); ++index_) {
        encoder_.reserve();
        places_.beginInstruction(index_);
        emitInstruction(function_.code[index_]);
        places_.endInstruction();
        positions_[index_] = encoder_.position();
    }
    encoder_.reserve();
    emitExit();
    for (const auto& [jump, after] : jumps_)
        encoder_.aim(jump, positions_[after]);
}

Form Generator::formOfVariable(size_t variable) const {
    const Type type = function_.variables[variable];
    const bool isUniform = lowered_.uniformVariables[variable] != 0;
    if (type == Type::Bool)
        return isUniform || encoder_.hasAvx512() ? Form::Bits : Form::Vector;
    return isUniform && type != Type::F32 ? Form::Scalar : byteSize(type) == 8 ? Form::Wide : Form::Vector;
}

void Generator::emitEntry() {
    const auto pushOrPop = [&](uint32_t opcode, Register number) {
        encoder_.byte(0x40 | number >> 3);
        encoder_.byte(opcode | (number & 7U));
    };
    encoder_.reserve();
    for (const Register number : calleeSaved)
        pushOrPop(0x50, number);
    pushOrPop(0x50, Rcx); // Aligns the stack.
    encoder_.move(frameBase, Rdi, true);
    encoder_.move(poolBase, Rsi, true);
    encoder_.moveImmediate(workCount, 0);
    encoder_.legacy(plain(0xff), 4, Rdx); // jmp

    exit_ = encoder_.position();
    encoder_.move(Rax, workCount, true);
    pushOrPop(0x58, Rcx);
    for (size_t i = std::size(calleeSaved); i-- > 0;)
        pushOrPop(0x58, calleeSaved[i]);
    encoder_.clearUpperHalves();
    encoder_.byte(0xc3); // ret
    start_ = encoder_.position();
}

void Generator::emitExit() {
    countWork(1);
    encoder_.aim(encoder_.jump(), exit_);
}

void Generator::countWork(uint32_t atLeast) {
    if (uncounted_ >= atLeast)
        encoder_.loadAddress(workCount, Operand::memory(workCount, static_cast<int32_t>(std::exchange(uncounted_, 0))));
}

bool Generator::hasUniformOperands(const Instruction& instruction) const {
    return std::all_of(instruction.operands, instruction.operands + info(instruction.op).operandCount,
                       [&](Value operand) { return isUniform(operand); });
}

void Generator::emitInstruction(const Instruction& instruction) {
    const Kind kind = info(instruction.op).kind;
    if (kind == Kind::Leaf)
        return emitLeaf(instruction);
    if (instruction.op == Op::Nop || instruction.op == Op::Bitcast)
        return;
    ++uncounted_;
    if (kind == Kind::Control)
        return emitControl(instruction);
    switch (instruction.op) {
    case Op::LoadVariable: return loadVariable(instruction);
    case Op::StoreVariable: return storeVariable(instruction);
    case Op::CallHost: return callHost(instruction);
    case Op::Barrier: {
        hasBarriers_ = true;
        const uint32_t resume = encoder_.loadCodeAddress(Rax);
        encoder_.store(inHeader(offsetof(FrameHeader, resume)), Rax, true);
        emitExit();
        encoder_.aim(resume, encoder_.position());
        return places_.forget();
    }
    case Op::Abandon:
        encoder_.legacy(plain(0xc6), 0, inHeader(offsetof(FrameHeader, abandoned))); // mov
        encoder_.byte(1);
        return emitExit();
    default: break;
    }
    const bool emitted = kind > Kind::CrossLane
                             ? emitAccess(instruction)
                             : (isUniform({index_}) && emitScalar(instruction)) || emitVector(instruction);
    if (!emitted)
        callHandler(instruction);
}

void Generator::emitLeaf(const Instruction& instruction) {
    const bool isBool = instruction.type == Type::Bool;
    switch (instruction.op) {
    case Op::Constant:
        return places_.defineConstant(isBool && instruction.immediate != 0 ? allLanes : instruction.immediate);
    case Op::Arguments: return places_.defineAt(Form::Scalar, inHeader(offsetof(FrameHeader, arguments)));
    case Op::Instance: return places_.defineAt(Form::Scalar, inHeader(offsetof(FrameHeader, instance)));
    case Op::Scratch: return places_.defineAt(Form::Scratch, inHeader(sizeof(FrameHeader) + instruction.immediate));
    default: break;
    }
    const uint32_t* words = &function_.laneWords[instruction.immediate];
    if (!isBool)
        return places_.defineAt(Form::Vector, places_.addToPool(words, 4 * defaultLanes));
    uint32_t bits = 0;
    for (uint32_t lane = 0; lane < defaultLanes; ++lane)
        bits |= (words[lane] & 1) << lane;
    places_.defineConstant(bits);
}

void Generator::emitControl(const Instruction& instruction) {
    const Op op = instruction.op;
    if (op == Op::Block)
        return;
    const uint32_t after = jumpTarget(function_, structure_, index_);
    countWork(op == Op::End && after != 0 ? 1 : minCountedWork);
    const bool always =
        op == Op::Break && isConstant(instruction.operands[0]) && places_.constant(instruction.operands[0]) != 0;
    if (always) {
        jumps_.emplace_back(encoder_.jump(), after);
        return;
    }
    if (op == Op::If || op == Op::Break) {
        const Condition holds = test(instruction.operands[0]);
        jumps_.emplace_back(encoder_.jumpIf(op == Op::If ? static_cast<Condition>(holds ^ 1) : holds), after);
        return;
    }
    if (after != 0)
        jumps_.emplace_back(encoder_.jump(), after);
    places_.forget();
}

void Generator::callAddress(uintptr_t address) {
    encoder_.moveImmediate(Rax, address);
    encoder_.legacy(plain(0xff), 2, Rax); // call
}

void Generator::callHost(const Instruction& instruction) {
    places_.storeAndForget();
    constexpr Register parameters[] = {Rdi, Rsi, Rdx};
    for (size_t i = 0; i < std::size(parameters); ++i) {
        const Value argument = instruction.operands[i];
        if (places_.form(argument) == Form::Scratch)
            encoder_.loadAddress(parameters[i], places_.home(argument));
        else
            encoder_.move(parameters[i], places_.home(argument), true);
    }
    encoder_.clearUpperHalves();
    callAddress(instruction.immediate);
    encoder_.move(places_.define(File::General), Rax, true);
}

/// The offset of a slot that holds the value as the interpreter would.
uint32_t Generator::slotForHandler(Value value, uint32_t position) {
    const Form form = places_.form(value);
    if ((form == Form::Vector || form == Form::Wide) && places_.home(value).base == frameBase)
        return static_cast<uint32_t>(places_.home(value).displacement);
    while (handlerSlots_.size() <= position)
        handlerSlots_.push_back(places_.allocate(Form::Wide));
    const Operand slot = handlerSlots_[position];
    if (function_[value].type == Type::Bool && encoder_.hasAvx512()) {
        expandMask(firstTemporary, value);
        encoder_.storeVector(slot, firstTemporary);
    } else if (isWide(value)) {
        copyWide(slot, value);
    } else {
        encoder_.storeVector(slot, places_.vector(value));
    }
    return static_cast<uint32_t>(slot.displacement);
}

void Generator::callHandler(const Instruction& instruction) {
    StepOperands operands{.uniform = hasUniformOperands(instruction)};
    for (uint32_t i = 0; i < info(instruction.op).operandCount; ++i)
        operands.offsets[i] = slotForHandler(instruction.operands[i], i);
    places_.storeAndForget();
    const bool givesMask = instruction.type == Type::Bool && encoder_.hasAvx512();
    if (givesMask && handlerSlots_.empty())
        handlerSlots_.push_back(places_.allocate(Form::Wide));
    const Operand result = givesMask                         ? handlerSlots_[0]
                           : instruction.type == Type::Void  ? Operand(Rax)
                           : byteSize(instruction.type) == 8 ? places_.defineInMemory(Form::Wide)
                                                             : places_.defineInMemory(Form::Vector);
    operands.result = static_cast<uint32_t>(result.displacement);
    Step steps[maxStepsPerInstruction];
    describeOperation(function_, instruction, operands, steps);
    encoder_.loadAddress(Rdi, places_.addToPool(steps, sizeof(Step)));
    encoder_.move(Rsi, frameBase, true);
    callAddress(reinterpret_cast<uintptr_t>(steps[0].handler));
    uncounted_ += 30;
    if (givesMask) {
        encoder_.moveVector(firstTemporary, result);
        encoder_.evex(in0F38(0x39, Prefix::PF3), places_.define(File::Mask), 0, firstTemporary); // vpmovd2m
    }
}

} // namespace extrema::ir::quick
