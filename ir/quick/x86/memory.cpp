// Variables, loads and stores.

#include <cstdlib>

#include "ir/quick/x86/generator.hpp"

namespace extrema::ir::quick::x86 {

void Generator::copyWide(Operand target, Value source) {
    const bool isUniformSource = places_.form(source) != Form::Wide;
    if (isUniformSource)
        encoder_.broadcast(firstTemporary, places_.general(source), true);
    for (const int32_t half : {0, 64}) {
        if (!isUniformSource)
            encoder_.moveVector(firstTemporary, places_.home(source).plus(half));
        encoder_.storeVector(target.plus(half), firstTemporary);
    }
}

Form Generator::formOfVariable(Type type, bool isUniform) const {
    if (type == Type::Bool)
        return isUniform || encoder_.hasAvx512() ? Form::Bits : Form::Vector;
    return isUniform && type != Type::F32 ? Form::Scalar : byteSize(type) == 8 ? Form::Wide : Form::Vector;
}

void Generator::loadVariable(Variable variable) {
    const auto [form, home] = variable;
    if (form == Form::Scalar) {
        encoder_.move(places_.define(File::General), home, isWide({index_}));
    } else if (form == Form::Bits) {
        encoder_.hasAvx512() ? encoder_.moveMask(places_.define(File::Mask), home)
                             : encoder_.zeroExtendHalf(places_.define(File::General), home);
    } else if (form == Form::Vector) {
        encoder_.moveVector(places_.define(File::Vector), home);
    } else {
        const Operand copy = places_.defineInMemory(Form::Wide);
        for (const int32_t half : {0, 64}) {
            encoder_.moveVector(firstTemporary, home.plus(half));
            encoder_.storeVector(copy.plus(half), firstTemporary);
        }
    }
}

void Generator::storeVariable(Variable variable, Value value) {
    const auto [form, home] = variable;
    if (form == Form::Wide)
        copyWide(home, value);
    else if (form == Form::Vector)
        encoder_.storeVector(home, places_.vector(value));
    else if (places_.isIn(File::Mask, value))
        encoder_.vex(in0F(0x91), places_.mask(value), 0, home); // kmovw
    else
        encoder_.store(home, places_.general(value), isWide(value));
}

Operand Generator::baseAddress(Value base) {
    return places_.form(base) == Form::Scratch ? places_.home(base) : Address{places_.general(base)};
}

/// It may use Rax.
Operand Generator::address(Value base, Value offset) {
    Operand result = baseAddress(base);
    const auto known = static_cast<int32_t>(places_.constant(offset));
    if (isConstant(offset) && std::abs(int64_t{known}) < (1 << 30))
        return result.plus(known);
    encoder_.legacy(plain(0x63).widened(), Rax, places_.general(offset)); // movsxd
    result.index = Rax;
    return result;
}

void Generator::accessScalar(const Instruction& instruction) {
    const bool isLoad = instruction.op == Op::Load;
    const uint32_t bytes = instruction.bytes;
    const Value enabled = instruction.operands[2];
    const bool always = isAlways(enabled);
    const Operand at = address(instruction.operands[0], instruction.operands[1]);
    if (isLoad && always && instruction.type == Type::F32)
        return encoder_.broadcast(places_.define(File::Vector), at);

    // Nothing may move between registers and homes in the code that is skipped.
    const Register value = isLoad ? places_.define(File::General) : places_.general(instruction.operands[3]);
    if (isLoad && !always)
        encoder_.moveImmediate(value, 0);
    const uint32_t skip = always ? 0 : encoder_.jumpIf(static_cast<Condition>(test(enabled) ^ 1));
    if (bytes >= 4)
        isLoad ? encoder_.move(value, at, bytes == 8) : encoder_.store(at, value, bytes == 8);
    else if (isLoad)
        encoder_.legacy(in0F(bytes == 1 ? 0xb6 : 0xb7), value, at); // movzx
    else
        encoder_.legacy(bytes == 1 ? plain(0x88) : Opcode{Prefix::P66, Map::Plain, 0x89}, value, at);
    if (!always)
        encoder_.aim(skip, encoder_.position());
}

bool Generator::emitAccess(const Instruction& instruction) {
    switch (instruction.op) {
    case Op::Load:
    case Op::Store:
        if (!hasUniformOperands(instruction))
            return encoder_.hasAvx512() ? accessLanesAvx512(instruction) : accessLanesAvx2(instruction);
        accessScalar(instruction);
        return true;
    case Op::LoadRun:
    case Op::StoreRun: return encoder_.hasAvx512() ? accessRunAvx512(instruction) : accessRunAvx2(instruction);
    case Op::Prefetch:
        encoder_.legacy(in0F(0x18), 1, address(instruction.operands[0], instruction.operands[1])); // prefetcht0
        return true;
    default: return false;
    }
}

} // namespace extrema::ir::quick::x86
