// What AVX-512 does in its own way. A Bool is in a mask register. encoder.hpp says how to read the numbers.

#include <array>

#include "ir/quick/x86/generator.hpp"

namespace extrema::ir::quick::x86 {
namespace {

constexpr Opcode maskAnd = in0F(0x41);    // kandw
constexpr Opcode maskAndNot = in0F(0x42); // kandnw
constexpr Opcode maskOr = in0F(0x45);     // korw
constexpr Opcode maskXor = in0F(0x47);    // kxorw

constexpr Opcode compareSigned = in0F3A(0x1f);   // vpcmpd
constexpr Opcode compareUnsigned = in0F3A(0x1e); // vpcmpud

/// The immediates of those two.
enum Predicate : uint8_t { IsEqual = 0, IsLess = 1, IsLessOrEqual = 2, IsNotEqual = 4 };

} // namespace

void Generator::emitOnMasks(const Instruction& instruction) {
    const Op op = instruction.op;
    const Register a = places_.mask(instruction.operands[0]);
    if (op == Op::Not) {
        encoder_.vex(in0F(0x44), places_.define(File::Mask), 0, a); // knotw
        return;
    }
    const Register b = places_.mask(instruction.operands[1]);
    if (op != Op::Select) {
        encoder_.vex(op == Op::And ? maskAnd : op == Op::Or ? maskOr : maskXor, places_.define(File::Mask), a, b, true);
        return;
    }
    encoder_.vex(maskAndNot, temporaryMask, a, places_.mask(instruction.operands[2]), true);
    const Register result = places_.define(File::Mask);
    encoder_.vex(maskAnd, result, a, b, true);
    encoder_.vex(maskOr, result, result, temporaryMask, true);
}

/// What it takes to split a pair of words that was loaded as one.
bool Generator::emitWide(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    if (places_.form(a) != Form::Wide)
        return false;
    const Operand source = places_.home(a);
    if (instruction.op == Op::LowWord) {
        std::array<uint32_t, defaultLanes> evenWords{};
        for (uint32_t lane = 0; lane < defaultLanes; ++lane)
            evenWords[lane] = 2 * lane;
        const Register result = places_.define(File::Vector);
        encoder_.moveVector(result, places_.addToPool(evenWords.data(), sizeof evenWords));
        encoder_.moveVector(firstTemporary, source);
        encoder_.evex(in0F38(0x76), result, firstTemporary, source.plus(64)); // vpermi2d
        return true;
    }
    if ((instruction.op != Op::ShrU && instruction.op != Op::Shl) || !isConstant(instruction.operands[1]))
        return false;
    const Operand result = places_.defineInMemory(Form::Wide);
    constexpr Opcode shift = in660F(0x73).widened(); // vpsllq, vpsrlq
    for (const int32_t half : {0, 64}) {
        encoder_.evex(shift, shiftDirection(instruction.op), firstTemporary, source.plus(half));
        encoder_.byte(places_.constant(instruction.operands[1]) % 64);
        encoder_.storeVector(result.plus(half), firstTemporary);
    }
    return true;
}

void Generator::expandMask(Register target, Value value) {
    encoder_.evex(in0F38(0x38, Prefix::PF3), target, 0, places_.mask(value)); // vpmovm2d
}

void Generator::emitShuffleAvx512(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const Value index = instruction.operands[2];
    if (instruction.type == Type::Bool) {
        expandMask(firstTemporary, a);
        expandMask(secondTemporary, b);
        encoder_.evex(in0F38(0x7e), firstTemporary, places_.vector(index), secondTemporary);     // vpermt2d
        encoder_.evex(in0F38(0x39, Prefix::PF3), places_.define(File::Mask), 0, firstTemporary); // vpmovd2m
    } else if (a == b) {
        const Register indices = places_.vector(index);
        const Operand source = places_.vectorOperand(a);
        encoder_.evex(in0F38(0x36), places_.define(File::Vector), indices, source); // vpermd
    } else {
        const Register indices = places_.vector(index);
        const Operand second = places_.vectorOperand(b);
        encoder_.evex(in0F38(0x7e), places_.defineFrom(File::Vector, a), indices, second); // vpermt2d
    }
}

bool Generator::emitAvx512(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    if (instruction.type == Type::Bool && function_[a].type == Type::Bool && instruction.op != Op::Shuffle) {
        emitOnMasks(instruction);
        return true;
    }
    switch (instruction.op) {
    case Op::Eq: emitPlain(instruction, compareSigned, IsEqual); break;
    case Op::Ne: emitPlain(instruction, compareSigned, IsNotEqual); break;
    case Op::LtS: emitPlain(instruction, compareSigned, IsLess); break;
    case Op::LeS: emitPlain(instruction, compareSigned, IsLessOrEqual); break;
    case Op::LtU: emitPlain(instruction, compareUnsigned, IsLess); break;
    case Op::LeU: emitPlain(instruction, compareUnsigned, IsLessOrEqual); break;
    case Op::LeadingZeros: emitPlain(instruction, in0F38(0x44)); break;    // vplzcntd
    case Op::UToF: emitPlain(instruction, in0F(0x7a, Prefix::PF2)); break; // vcvtudq2ps
    case Op::Shuffle: emitShuffleAvx512(instruction); break;
    case Op::Select: {
        const Masking condition{places_.mask(a)};
        const Register whenFalse = places_.vector(instruction.operands[2]);
        const Operand whenTrue = places_.vectorOperand(b);
        encoder_.evex(in0F38(0x64), places_.define(File::Vector), whenFalse, whenTrue, condition); // vpblendmd
        break;
    }
    case Op::Compress: {
        const Masking selected{places_.mask(b), true};
        const Register source = places_.vector(a);
        encoder_.evex(in0F38(0x8b), source, 0, places_.define(File::Vector), selected); // vpcompressd
        break;
    }
    case Op::FToU:
        encoder_.evex(in0F(0x5f), firstTemporary, places_.vector(a), places_.broadcastFromPool(0)); // vmaxps
        encoder_.evex(in0F(0x78), places_.define(File::Vector), 0, firstTemporary);                 // vcvttps2udq
        break;
    case Op::HalfToFloat:
        encoder_.evex(in0F38(0x33, Prefix::PF3), places_.vector(a), 0, firstTemporary); // vpmovdw
        encoder_.evex(in0F38(0x13), places_.define(File::Vector), 0, firstTemporary);   // vcvtph2ps
        break;
    case Op::FloatToHalf:
        encoder_.evex(in0F3A(0x1d), places_.vector(a), 0, firstTemporary);            // vcvtps2ph
        encoder_.byte(0);                                                             // To nearest even.
        encoder_.evex(in0F38(0x33), places_.define(File::Vector), 0, firstTemporary); // vpmovzxwd
        break;
    default: return false;
    }
    return true;
}

bool Generator::accessLanesAvx512(const Instruction& instruction) {
    const bool isLoad = instruction.op == Op::Load;
    if (!isUniform(instruction.operands[0]) || instruction.bytes < 4 || (instruction.bytes == 8 && !isLoad))
        return false;
    Operand at = baseAddress(instruction.operands[0]);
    at.index = places_.vector(instruction.operands[1]);
    const Register lanes = places_.mask(instruction.operands[2]);
    const auto gather = [&](Register target) {
        encoder_.evex(in660F(0xef), target, target, target);                                         // vpxord
        encoder_.evex(in0F38(0x90).widened(instruction.bytes == 8), target, 0, at, {temporaryMask}); // vpgatherdd, dq
    };
    uncounted_ += slowOperationWork;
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
        encoder_.vex(maskAnd, temporaryMask, temporaryMask, places_.mask(mask), true);
    return {temporaryMask};
}

bool Generator::accessRunAvx512(const Instruction& instruction) {
    const uint32_t bytes = instruction.bytes;
    if (bytes == 8)
        return false;
    const bool isLoad = instruction.op == Op::LoadRun;
    const Value mask = instruction.operands[2];
    const Value value = instruction.operands[3];
    const uint32_t count = instruction.laneCount();
    const Operand at = address(instruction.operands[0], instruction.operands[1]);
    // A quarter or a half needs no mask, and a store without one can be forwarded to a load.
    if (bytes == 4 && (count == 4 || count == 8) && isAlways(mask)) {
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
        encoder_.evex(isLoad ? loadUnaligned : storeUnaligned, data, 0, origin, masking);
    else // vpmovzxbd and vpmovdb, or the same for halves
        encoder_.evex(in0F38(bytes == 1 ? 0x31 : 0x33, isLoad ? Prefix::P66 : Prefix::PF3), data, 0, origin, masking);
    return true;
}

} // namespace extrema::ir::quick::x86
