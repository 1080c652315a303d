// The frame of the generated function, its jumps, and its calls.

#include "ir/quick/x86/generator.hpp"

#include <span>

namespace extrema::ir::quick::x86 {

/// What a calling convention asks of the entry, and of calls.
struct CallRules {
    std::array<Register, 3> parameters;
    std::span<const Register> savedGenerals;
    uint32_t savedVectors; ///< The low 128 bits of this many, from firstSavedVector.
    uint32_t shadowBytes;  ///< At the top of the stack, for a callee to use.

    /// Below the saved general registers. With an even count of those and the return address, 8 more align the stack.
    constexpr int32_t stackBytes() const { return static_cast<int32_t>(shadowBytes + 16 * savedVectors + 8); }
};

namespace {

constexpr Register firstSavedVector = 6;
constexpr Register savedInSystemV[] = {Rbx, Rbp, R12, R13, R14, R15};
constexpr Register savedInWin64[] = {Rbx, Rbp, Rsi, Rdi, R12, R13, R14, R15};

constexpr CallRules systemV{{Rdi, Rsi, Rdx}, savedInSystemV, 0, 0};
constexpr CallRules win64{{Rcx, Rdx, R8}, savedInWin64, 10, 32};

// Windows grows a stack one guard page at a time. Values live in the frame that the caller passes, and has probed, so
// the code's own use of the stack is fixed, and too small to step over a page.
static_assert(win64.stackBytes() < 4096);

} // namespace

MachineCode generate(const Lowered& lowered, bool hasAvx512, Convention convention) {
    return Generator(lowered, hasAvx512, convention).run();
}

Generator::Generator(const Lowered& lowered, bool hasAvx512, Convention convention)
    : Walk(lowered, hasAvx512), rules_(convention == Convention::Win64 ? win64 : systemV), encoder_(hasAvx512),
      places_(function_, lifetimes_, encoder_) {}

void Generator::moveSavedVectors(Opcode loadOrStore) {
    for (uint32_t i = 0; i < rules_.savedVectors; ++i)
        encoder_.vex(loadOrStore, static_cast<Register>(firstSavedVector + i), 0,
                     Address{Rsp, static_cast<int32_t>(rules_.shadowBytes + 16 * i)});
}

void Generator::emitEntry() {
    for (const Register number : rules_.savedGenerals)
        encoder_.push(number);
    encoder_.loadAddress(Rsp, Address{Rsp, -rules_.stackBytes()});
    moveSavedVectors(storeUnaligned);
    encoder_.move(frameBase, rules_.parameters[0], true);
    encoder_.move(poolBase, rules_.parameters[1], true);
    encoder_.moveImmediate(workCount, 0);
    encoder_.legacy(plain(0xff), 4, rules_.parameters[2]); // jmp
}

void Generator::emitReturn() {
    encoder_.move(Rax, workCount, true);
    encoder_.clearUpperHalves();
    moveSavedVectors(loadUnaligned);
    encoder_.loadAddress(Rsp, Address{Rsp, rules_.stackBytes()});
    for (size_t i = rules_.savedGenerals.size(); i-- > 0;)
        encoder_.pop(rules_.savedGenerals[i]);
    encoder_.byte(0xc3); // ret
}

void Generator::addWork(uint32_t count) {
    encoder_.loadAddress(workCount, Address{workCount, static_cast<int32_t>(count)});
}

uint32_t Generator::jumpIf(Value condition, bool when, uint32_t /*distance*/) {
    return encoder_.jumpIf(static_cast<Condition>(test(condition) ^ (when ? 0 : 1)));
}

uint32_t Generator::storeCodeAddress(Address target) {
    const uint32_t position = encoder_.loadCodeAddress(Rax);
    encoder_.store(target, Rax, true);
    return position;
}

void Generator::storeTrue(Address byte) {
    encoder_.legacy(plain(0xc6), 0, byte); // mov
    encoder_.byte(1);
}

bool Generator::emitOperation(const Instruction& instruction) {
    if (info(instruction.op).kind > Kind::CrossLane)
        return emitAccess(instruction);
    return (isUniform({index_}) && emitScalar(instruction)) || emitVector(instruction);
}

void Generator::callAddress(uintptr_t address) {
    encoder_.moveImmediate(Rax, address);
    encoder_.legacy(plain(0xff), 2, Rax); // call
}

void Generator::callHost(const Instruction& instruction) {
    for (size_t i = 0; i < rules_.parameters.size(); ++i) {
        const Value argument = instruction.operands[i];
        if (places_.form(argument) == Form::Scratch)
            encoder_.loadAddress(rules_.parameters[i], places_.home(argument));
        else
            encoder_.move(rules_.parameters[i], places_.home(argument), true);
    }
    encoder_.clearUpperHalves();
    callAddress(instruction.immediate);
    encoder_.move(places_.define(File::General), Rax, true);
}

void Generator::storeLanes(Address slot, Value value) {
    if (function_[value].type == Type::Bool && encoder_.hasAvx512()) {
        expandMask(firstTemporary, value);
        encoder_.storeVector(slot, firstTemporary);
    } else if (isWide(value)) {
        copyWide(slot, value);
    } else {
        encoder_.storeVector(slot, places_.vector(value));
    }
}

void Generator::callStep(Handler handler, Address step) {
    encoder_.loadAddress(rules_.parameters[0], step);
    encoder_.move(rules_.parameters[1], frameBase, true);
    callAddress(reinterpret_cast<uintptr_t>(handler));
}

void Generator::defineMask(Address slot) {
    encoder_.moveVector(firstTemporary, slot);
    encoder_.evex(in0F38(0x39, Prefix::PF3), places_.define(File::Mask), 0, firstTemporary); // vpmovd2m
}

} // namespace extrema::ir::quick::x86
