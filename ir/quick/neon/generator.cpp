// The frame of the generated function, its jumps, and its calls, as the Procedure Call Standard (AAPCS64) has them.

#include "ir/quick/neon/generator.hpp"

namespace extrema::ir::quick::neon {
namespace {

constexpr Register framePointer = 29;
constexpr Register linkRegister = 30;

/// Pairs of registers that the caller expects back. Of v8 to v15, that is only the low 64 bits.
constexpr std::pair<Code, Register> savedPairs[] = {{storeTwoDoubles, framePointer}, {storeTwoDoubles, frameBase},
                                                    {storeTwoDoubles, workCount},    {storeTwoLowDoubles, 8},
                                                    {storeTwoLowDoubles, 10},        {storeTwoLowDoubles, 12},
                                                    {storeTwoLowDoubles, 14}};
static_assert(linkRegister == framePointer + 1 && poolBase == frameBase + 1);

constexpr auto stackBytes = static_cast<int32_t>(16 * std::size(savedPairs));

} // namespace

MachineCode generate(const Lowered& lowered) {
    MachineCode made = Generator(lowered).run();
    return made.code.size() < Encoder::jumpReach ? std::move(made) : MachineCode{};
}

Generator::Generator(const Lowered& lowered) : Walk(lowered, false), places_(lowered, lifetimes_, encoder_) {}

void Generator::moveSavedRegisters(Direction direction) {
    Address at{stackPointer};
    for (const auto& [code, first] : savedPairs) {
        encoder_.pair(code | direction, 8, first, at);
        at = at.plus(16);
    }
}

void Generator::emitEntry() {
    encoder_.loadAddress(stackPointer, {stackPointer, -stackBytes});
    moveSavedRegisters(Store);
    encoder_.loadAddress(framePointer, {stackPointer});
    encoder_.move(frameBase, X0, true);
    encoder_.move(poolBase, X1, true);
    encoder_.moveImmediate(workCount, 0);
    encoder_.emit(jumpToRegister, 0, X2);
}

void Generator::emitReturn() {
    encoder_.move(X0, workCount, true);
    moveSavedRegisters(Load);
    encoder_.loadAddress(stackPointer, {stackPointer, stackBytes});
    encoder_.emit(returnToCaller, 0, linkRegister);
}

void Generator::addWork(uint32_t count) {
    encoder_.loadAddress(workCount, {workCount, static_cast<int32_t>(count)});
}

uint32_t Generator::jumpIf(Value condition, bool when, uint32_t distance) {
    const Condition holds = test(condition);
    const Condition taken = when ? holds : negated(holds);
    if (distance + 1 < Encoder::conditionalReach / CodeBuffer::maxBytesPerInstruction)
        return encoder_.jumpIf(taken);
    const uint32_t notTaken = encoder_.jumpIf(negated(taken));
    const uint32_t longJump = encoder_.jump();
    encoder_.aimHere(notTaken);
    return longJump;
}

uint32_t Generator::storeCodeAddress(Address target) {
    const uint32_t position = encoder_.loadCodeAddress(X0);
    encoder_.general(Store, 8, X0, target);
    return position;
}

void Generator::storeTrue(Address byte) {
    encoder_.moveImmediate(X0, 1);
    encoder_.general(Store, 1, X0, byte);
}

bool Generator::emitOperation(const Instruction& instruction) {
    const Op op = instruction.op;
    if (info(op).kind > Kind::CrossLane)
        return emitAccess(instruction);
    if (op == Op::ReadLane)
        return emitReadLane(instruction);
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const auto isBits = [&](Value value) { return !value || places_.form(value) != Form::Vector; };
    const bool isOnBits = instruction.type == Type::Bool &&
                          (op == Op::And || op == Op::Or || op == Op::Xor || op == Op::Not) && isBits(a) && isBits(b);
    if ((isUniform({index_}) || isOnBits || op == Op::BitsToMask) && emitScalar(instruction))
        return true;
    return isWide(a) || isWide({index_}) ? emitWide(instruction) : emitVector(instruction);
}

void Generator::callHost(const Instruction& instruction) {
    for (const Register parameter : {X0, X1, X2})
        encoder_.move(parameter, places_.general(instruction.operands[parameter]), true);
    places_.forget();
    encoder_.moveImmediate(addressTemporary, instruction.immediate);
    encoder_.emit(callRegister, 0, addressTemporary);
    encoder_.move(places_.define(File::General), X0, true);
}

void Generator::callStep(Handler /*handler*/, Address step) {
    encoder_.loadAddress(X0, step);
    encoder_.move(X1, frameBase, true);
    encoder_.general(Load, 8, X2, {X0, offsetof(Step, handler)});
    encoder_.emit(callRegister, 0, X2);
}

} // namespace extrema::ir::quick::neon
