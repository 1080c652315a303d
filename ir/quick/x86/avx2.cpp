// What AVX2 does in its own way. A Bool that varies is a vector of all ones or zeros.

#include <bit>

#include "ir/quick/x86/generator.hpp"
#include "ir/shuffle_index.hpp"

namespace extrema::ir::quick::x86 {

/// There is only "equal" and a signed "greater".
void Generator::emitComparisonAvx2(const Instruction& instruction) {
    const Op op = instruction.op;
    const bool swaps = op == Op::LtS || op == Op::LtU;
    const Register first = places_.vector(instruction.operands[swaps ? 1 : 0]);
    Operand second = places_.vectorOperand(instruction.operands[swaps ? 0 : 1]);
    if (op == Op::LtU || op == Op::LeU)
        encoder_.lanes(in0F38(0x3b), firstTemporary, first, std::exchange(second, firstTemporary)); // vpminud
    const Register result = places_.define(File::Vector);
    encoder_.lanes(in660F(op == Op::LtS || op == Op::LeS ? 0x66 : 0x76), result, first, second); // vpcmpgtd, vpcmpeqd
    if (op == Op::Ne || op == Op::LeS || op == Op::LtU)
        encoder_.lanes(vectorXor, result, result, places_.broadcastFromPool(UINT32_MAX));
}

/// Each half of the result is permuted from each half of the sources that its index can reach, and the index's upper
/// bits choose among those.
void Generator::emitShuffleAvx2(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const Register indices = places_.vector(instruction.operands[2]);
    const Operand sources[] = {places_.vectorOperand(a), places_.vectorOperand(b)};
    const Register result = places_.define(File::Vector);
    const ShuffleIndex known(function_.code.data(), function_.laneWords.data(), instruction.operands[2]);
    constexpr Register upper = firstTemporary;
    constexpr Register choice = firstTemporary + 1;
    for (uint32_t half = 0; half < 2; ++half) {
        const Register index = halfOf(indices, half);
        const auto chooseByBit = [&](uint32_t bit) {
            encoder_.vex(in660F(0x72), shiftDirection(Op::Shl), choice, index, true);
            encoder_.byte(31 - bit);
        };
        const auto permute = [&](Register target, Operand source) {
            encoder_.vex(in0F38(0x36), target, index, source.half(0), true); // vpermd
            encoder_.vex(in0F38(0x36), upper, index, source.half(1), true);
            encoder_.blend(target, choice, upper, target);
        };
        const ShuffleIndex::Reach reach = known.reach(half * halfLanes, halfLanes, (a == b ? 1 : 2) * defaultLanes);
        const Operand first = sources[reach.first / defaultLanes];
        if (reach.count == halfLanes) {
            encoder_.vex(in0F38(0x36), halfOf(result, half), index, first.half(reach.first / halfLanes % 2), true);
            continue;
        }
        chooseByBit(3);
        permute(halfOf(result, half), first);
        if (reach.count == defaultLanes)
            continue;
        permute(secondTemporary, sources[1]);
        chooseByBit(4);
        encoder_.blend(halfOf(result, half), choice, secondTemporary, halfOf(result, half));
    }
}

void Generator::packHalves(Value words, uint32_t kept) {
    encoder_.lanes(vectorAnd, firstTemporary, places_.vector(words), places_.broadcastFromPool(kept));
    encoder_.vex(in0F38(0x2b), firstTemporary, firstTemporary, halfOf(firstTemporary, 1), true); // vpackusdw
    encoder_.sortQuarters(firstTemporary);
}

/// A signed conversion gives 2^31 for what is too large. There the excess over 2^31 is converted too, and if that is
/// still too large, its sign fills the word.
void Generator::emitToUnsignedAvx2(Value value) {
    constexpr Opcode truncate = in0F(0x5b, Prefix::PF3); // vcvttps2dq
    constexpr Opcode vectorOr = in660F(0xeb);
    encoder_.lanes(in0F(0x5f), firstTemporary, places_.vector(value), places_.broadcastFromPool(0)); // vmaxps
    const Register result = places_.define(File::Vector);
    encoder_.lanes(truncate, result, noRegister, firstTemporary);
    const Operand limit = places_.broadcastFromPool(std::bit_cast<uint32_t>(0x1p31F));
    encoder_.lanes(in0F(0x5c), firstTemporary, firstTemporary, limit); // vsubps
    encoder_.lanes(truncate, firstTemporary, noRegister, firstTemporary);
    encoder_.shiftLanes(in660F(0x72), shiftDirection(Op::ShrS), secondTemporary, firstTemporary, 31);
    encoder_.lanes(vectorOr, firstTemporary, firstTemporary, secondTemporary);
    encoder_.shiftLanes(in660F(0x72), shiftDirection(Op::ShrS), secondTemporary, result, 31);
    encoder_.lanes(vectorAnd, firstTemporary, firstTemporary, secondTemporary);
    encoder_.lanes(vectorOr, result, result, firstTemporary);
}

bool Generator::emitAvx2(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    if (info(instruction.op).family == Family::Compare) {
        emitComparisonAvx2(instruction);
    } else if (instruction.op == Op::Shuffle) {
        emitShuffleAvx2(instruction);
    } else if (instruction.op == Op::Select) {
        const Register condition = places_.vector(a);
        const Register whenFalse = places_.vector(instruction.operands[2]);
        const Operand whenTrue = places_.vectorOperand(instruction.operands[1]);
        const Register result = places_.define(File::Vector);
        for (uint32_t half = 0; half < 2; ++half)
            encoder_.blend(halfOf(result, half), halfOf(condition, half), whenTrue.half(half), halfOf(whenFalse, half));
    } else if (instruction.op == Op::UToF) {
        // Each 16 bits convert exactly, and their sum is rounded once.
        const Register source = places_.vector(a);
        const Register result = places_.define(File::Vector);
        encoder_.shiftLanes(in660F(0x72), shiftDirection(Op::ShrU), firstTemporary, source, 16);
        encoder_.lanes(vectorAnd, result, source, places_.broadcastFromPool(0xffff));
        for (const Register part : {firstTemporary, result})
            encoder_.lanes(in0F(0x5b), part, noRegister, part); // vcvtdq2ps
        const Operand scale = places_.broadcastFromPool(std::bit_cast<uint32_t>(65536.0F));
        encoder_.lanes(in0F38(0xb8), result, firstTemporary, scale); // vfmadd231ps
    } else if (instruction.op == Op::FToU) {
        emitToUnsignedAvx2(a);
    } else if (instruction.op == Op::HalfToFloat) {
        packHalves(a, 0xffff);
        encoder_.extractUpper(halfOf(firstTemporary, 1), firstTemporary);
        encoder_.lanes(in0F38(0x13), places_.define(File::Vector), noRegister, firstTemporary); // vcvtph2ps
    } else if (instruction.op == Op::FloatToHalf) {
        encoder_.lanes(in0F3A(0x1d), places_.vector(a), noRegister, firstTemporary, 0); // vcvtps2ph, to nearest even
        encoder_.lanes(in0F38(0x33), places_.define(File::Vector), noRegister, firstTemporary); // vpmovzxwd
    } else {
        return false;
    }
    return true;
}

} // namespace extrema::ir::quick::x86
