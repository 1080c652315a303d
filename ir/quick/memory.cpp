// Variables, loads and stores.

#include <cstdlib>

#include "ir/quick/generator.hpp"

namespace extrema::ir::quick {

void Generator::copyWide(Operand target, Value source) {
    const bool isUniformSource = places_.form(source) != Form::Wide;
    if (isUniformSource)
        encoder_.evex(in0F38(0x7c).widened(), firstTemporary, 0, places_.general(source)); // vpbroadcastq
    for (const int32_t half : {0, 64}) {
        if (!isUniformSource)
            encoder_.moveVector(firstTemporary, places_.home(source).plus(half));
        encoder_.storeVector(target.plus(half), firstTemporary);
    }
}

void Generator::loadVariable(const Instruction& instruction) {
    const auto [form, home] = variables_[instruction.immediate];
    if (lifetimes_.isBorrowed(index_)) {
        places_.defineAt(form, home);
    } else if (form == Form::Scalar) {
        encoder_.move(places_.define(File::General), home, isWide({index_}));
    } else if (form == Form::Bits) {
        encoder_.moveMask(places_.define(File::Mask), home);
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

void Generator::storeVariable(const Instruction& instruction) {
    const auto [form, home] = variables_[instruction.immediate];
    const Value value = instruction.operands[0];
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
    return places_.form(base) == Form::Scratch ? places_.home(base) : Operand::memory(places_.general(base), 0);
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
    const bool always = isConstant(enabled) && places_.constant(enabled) != 0;
    const Operand at = address(instruction.operands[0], instruction.operands[1]);
    if (isLoad && always && instruction.type == Type::F32)
        return encoder_.evex(in0F38(0x58), places_.define(File::Vector), 0, at); // vpbroadcastd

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

bool Generator::accessLanes(const Instruction& instruction) {
    const bool isLoad = instruction.op == Op::Load;
    if (!isUniform(instruction.operands[0]) || instruction.bytes < 4 || (instruction.bytes == 8 && !isLoad))
        return false;
    Operand at = baseAddress(instruction.operands[0]);
    at.index = places_.vector(instruction.operands[1]);
    const Register lanes = places_.mask(instruction.operands[2]);
    const auto gather = [&](Register target) {
        encoder_.evex(in660F(0xef), target, target, target); // vpxord
        encoder_.evex(in0F38(0x90).widened(instruction.bytes == 8), target, 0, at, {temporaryMask});
    };
    uncounted_ += 30;
    encoder_.moveMask(temporaryMask, lanes);
    if (!isLoad) {
        encoder_.evex(in0F38(0xa0), places_.vector(instruction.operands[3]), 0, at, {temporaryMask}); // vpscatterdd
    } else if (instruction.bytes == 4) {
        gather(places_.define(File::Vector));
    } else {
        const Operand result = places_.defineInMemory(Form::Wide);
        gather(firstTemporary);
        encoder_.storeVector(result, firstTemporary);
        encoder_.evex(in0F3A(0x3b), std::exchange(at.index, secondTemporary), 0, secondTemporary); // vextracti32x8
        encoder_.byte(1);
        encoder_.vex(in0F3A(0x30).widened(), temporaryMask, 0, lanes); // kshiftrw
        encoder_.byte(defaultLanes / 2);
        gather(firstTemporary);
        encoder_.storeVector(result.plus(64), firstTemporary);
    }
    return true;
}

/// It may use Rcx.
Masking Generator::maskOfRun(const Instruction& instruction) {
    const Value mask = instruction.operands[2];
    const uint32_t run = ((1U << instruction.laneCount()) - 1) << instruction.firstLane();
    if (!isConstant(mask) && run == allLanes)
        return {places_.mask(mask)};
    const uint64_t known = isConstant(mask) ? run & places_.constant(mask) : run;
    if (known == allLanes)
        return {};
    encoder_.moveImmediate(Rcx, known);
    encoder_.maskFromGeneral(temporaryMask, Rcx);
    if (!isConstant(mask))
        encoder_.vex(in0F(0x41), temporaryMask, temporaryMask, places_.mask(mask), true); // kandw
    return {temporaryMask};
}

bool Generator::accessRun(const Instruction& instruction) {
    const uint32_t bytes = instruction.bytes;
    if (bytes == 8)
        return false;
    const bool isLoad = instruction.op == Op::LoadRun;
    const Value mask = instruction.operands[2];
    const Value value = instruction.operands[3];
    const uint32_t count = instruction.laneCount();
    const Operand at = address(instruction.operands[0], instruction.operands[1]);
    // A quarter or a half needs no mask, and a store without one can be forwarded to a load.
    if (bytes == 4 && (count == 4 || count == 8) && isConstant(mask) && places_.constant(mask) == allLanes) {
        const Register source = places_.vector(value);
        if (isLoad)
            encoder_.evex(in0F3A(count == 4 ? 0x38 : 0x3a), places_.define(File::Vector), source, at); // vinserti32x4
        else
            encoder_.evex(in0F3A(count == 4 ? 0x39 : 0x3b), source, 0, at); // vextracti32x4
        encoder_.byte(instruction.firstLane() / count);
        return true;
    }
    const Masking masking = maskOfRun(instruction);
    const Operand origin = at.plus(-static_cast<int32_t>(instruction.firstLane() * bytes));
    const Register data = !isLoad             ? places_.vector(value)
                          : masking.mask != 0 ? places_.defineFrom(File::Vector, value)
                                              : places_.define(File::Vector);
    if (bytes == 4)
        isLoad ? encoder_.moveVector(data, origin, masking) : encoder_.storeVector(origin, data, masking);
    else // vpmovzxbd and vpmovdb, or the same for halves
        encoder_.evex(in0F38(bytes == 1 ? 0x31 : 0x33, isLoad ? Prefix::P66 : Prefix::PF3), data, 0, origin, masking);
    return true;
}

bool Generator::emitAccess(const Instruction& instruction) {
    switch (instruction.op) {
    case Op::Load:
    case Op::Store:
        if (!hasUniformOperands(instruction))
            return accessLanes(instruction);
        accessScalar(instruction);
        return true;
    case Op::LoadRun:
    case Op::StoreRun: return accessRun(instruction);
    case Op::Prefetch:
        encoder_.legacy(in0F(0x18), 1, address(instruction.operands[0], instruction.operands[1]));
        return true;
    default: return false;
    }
}

} // namespace extrema::ir::quick
