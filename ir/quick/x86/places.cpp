#include "ir/quick/x86/places.hpp"

namespace extrema::ir::quick::x86 {
namespace {

RegisterPlan planFor(bool hasAvx512) {
    constexpr uint32_t reservedGenerals =
        1U << Rax | 1U << Rcx | 1U << Rsp | 1U << frameBase | 1U << poolBase | 1U << workCount;
    constexpr uint32_t firstOfPairs = 0x5555;
    const uint32_t vectors = (hasAvx512 ? ~0U : firstOfPairs) & ~(1U << firstTemporary | 1U << secondTemporary);
    // Mask register 0 cannot mask an instruction. Only AVX-512 can broadcast an operand as it reads it.
    return {frameBase,
            poolBase,
            {0xffff & ~reservedGenerals, vectors, 0xfe & ~(1U << temporaryMask)},
            hasAvx512 ? 1 : defaultLanes / 2};
}

} // namespace

Places::Places(const Function& function, const Lifetimes& lifetimes, Encoder& encoder)
    : quick::Places(function, lifetimes, planFor(encoder.hasAvx512())), encoder_(encoder) {}

void Places::spill(Address home, File file, Register source, bool wide) {
    if (file == File::Vector)
        encoder_.storeVector(home, source);
    else if (file == File::General)
        encoder_.store(home, source, wide);
    else
        encoder_.vex(in0F(0x91), source, 0, home); // kmovw
}

Register Places::general(Value value) {
    if (const Register known = find(File::General, value); known != noRegister)
        return known;
    const Place& place = at(value);
    const Register target = take(File::General, value);
    if (place.form == Form::Constant)
        encoder_.moveImmediate(target, place.constant);
    else if (place.form == Form::Scratch)
        encoder_.loadAddress(target, home(value));
    else if (isIn(File::Mask, value))
        encoder_.vex(in0F(0x93), target, 0, find(File::Mask, value)); // kmovw
    else if (place.form == Form::Bits)
        encoder_.zeroExtendHalf(target, home(value));
    else if (typeOf(value) == Type::Bool)
        collectBits(target, vector(value));
    else if (isIn(File::Vector, value))
        encoder_.generalFromVector(target, find(File::Vector, value));
    else
        encoder_.move(target, home(value), byteSize(typeOf(value)) == 8);
    return target;
}

Register Places::vector(Value value) {
    if (const Register known = find(File::Vector, value); known != noRegister)
        return known;
    const Place& place = at(value);
    const Register target = take(File::Vector, value);
    if (place.form == Form::Vector)
        encoder_.moveVector(target, home(value));
    else if (place.form == Form::Constant && place.constant == 0)
        encoder_.lanes(in660F(0xef), target, target, target); // vpxor
    else if (typeOf(value) == Type::Bool)
        expandBits(target, general(value));
    else
        encoder_.broadcast(target,
                           place.form == Form::Constant || place.isStored ? Operand(home(value)) : general(value));
    return target;
}

void Places::expandBits(Register target, Register bits) {
    encoder_.broadcast(target, bits);
    encoder_.lanes(in660F(0xdb), target, target, laneBits()); // vpand
    encoder_.lanes(in660F(0x76), target, target, laneBits()); // vpcmpeqd
}

void Places::collectBits(Register target, Register source) {
    encoder_.vex(in0F(0x50), target, 0, source, true); // vmovmskps
    encoder_.vex(in0F(0x50), Rcx, 0, Operand(source).half(1), true);
    encoder_.legacy(plain(0xc1), 4, Rcx); // shl
    encoder_.byte(defaultLanes / 2);
    encoder_.legacy(plain(0x0b), target, Rcx); // or
}

Register Places::mask(Value value) {
    if (const Register known = find(File::Mask, value); known != noRegister)
        return known;
    const bool fromMemory = form(value) == Form::Constant || !isIn(File::General, value);
    const Register target = take(File::Mask, value);
    fromMemory ? encoder_.moveMask(target, home(value)) : encoder_.maskFromGeneral(target, general(value));
    return target;
}

Operand Places::vectorOperand(Value value, bool mayBroadcast) {
    const Place& place = at(value);
    const bool canBroadcast = encoder_.hasAvx512() ? mayBroadcast && (place.isStored || place.form == Form::Constant)
                                                   : place.form == Form::Constant && typeOf(value) != Type::Bool;
    const bool isInMemory = place.form == Form::Vector || canBroadcast;
    if (isIn(File::Vector, value) || !isInMemory)
        return vector(value);
    Operand operand = home(value);
    operand.broadcasts = place.form != Form::Vector;
    return operand;
}

Operand Places::broadcastFromPool(uint32_t word) {
    Operand operand = repeatInPool(word);
    operand.broadcasts = true;
    return operand;
}

Register Places::defineFrom(File file, Value operand) {
    const Register source = file == File::General ? general(operand) : vector(operand);
    if (diesHere(operand))
        return defineOver(file, operand);
    const Register target = define(file);
    file == File::General ? encoder_.move(target, source, true) : encoder_.moveVector(target, source);
    return target;
}

} // namespace extrema::ir::quick::x86
