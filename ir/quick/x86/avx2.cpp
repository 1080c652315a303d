// What AVX2 does in its own way. A Bool that varies is a vector of all ones or zeros.

#include <algorithm>
#include <array>
#include <bit>

#include "ir/quick/x86/generator.hpp"

namespace extrema::ir::quick::x86 {
namespace {

constexpr uint32_t halfLanes = defaultLanes / 2;

constexpr Opcode vectorAnd = in660F(0xdb);
constexpr Opcode vectorXor = in660F(0xef);
constexpr Opcode toFloat = in0F(0x5b);

Register halfOf(Register pair, uint32_t half) {
    return static_cast<Register>(pair + half);
}

/// On one half, by the sign of each lane of `condition`.
void blend(Encoder& encoder, Register target, Register condition, Operand whenTrue, Register whenFalse) {
    encoder.vex(in0F3A(0x4a), target, whenFalse, whenTrue, true); // vblendvps
    encoder.byte(uint32_t{condition} << 4);
}

} // namespace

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

/// Each half of the result is permuted from each half of the sources, and the index's upper bits choose among those.
void Generator::emitShuffleAvx2(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const Register indices = places_.vector(instruction.operands[2]);
    const Operand sources[] = {places_.vectorOperand(a), places_.vectorOperand(b)};
    const Register result = places_.define(File::Vector);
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
            blend(encoder_, target, choice, upper, target);
        };
        chooseByBit(3);
        permute(halfOf(result, half), sources[0]);
        if (a == b)
            continue;
        permute(secondTemporary, sources[1]);
        chooseByBit(4);
        blend(encoder_, halfOf(result, half), choice, secondTemporary, halfOf(result, half));
    }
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
            blend(encoder_, halfOf(result, half), halfOf(condition, half), whenTrue.half(half),
                  halfOf(whenFalse, half));
    } else if (instruction.op == Op::UToF) {
        // Each 16 bits convert exactly, and their sum is rounded once.
        const Register source = places_.vector(a);
        const Register result = places_.define(File::Vector);
        encoder_.shiftLanes(in660F(0x72), shiftDirection(Op::ShrU), firstTemporary, source, 16);
        encoder_.lanes(vectorAnd, result, source, places_.broadcastFromPool(0xffff));
        for (const Register part : {firstTemporary, result})
            encoder_.lanes(toFloat, part, noRegister, part);
        const Operand scale = places_.broadcastFromPool(std::bit_cast<uint32_t>(65536.0F));
        encoder_.lanes(in0F38(0xb8), result, firstTemporary, scale); // vfmadd231ps
    } else {
        return false;
    }
    return true;
}

bool Generator::accessLanesAvx2(const Instruction& instruction) {
    if (instruction.op != Op::Load || !isUniform(instruction.operands[0]) || instruction.bytes != 4)
        return false;
    Operand at = baseAddress(instruction.operands[0]);
    const Register offsets = places_.vector(instruction.operands[1]);
    encoder_.moveVector(firstTemporary, places_.vectorOperand(instruction.operands[2]));
    const Register result = places_.define(File::Vector);
    encoder_.lanes(vectorXor, result, result, result);
    for (uint32_t half = 0; half < 2; ++half) {
        at.index = halfOf(offsets, half);
        encoder_.vex(in0F38(0x90), halfOf(result, half), halfOf(firstTemporary, half), at, true); // vpgatherdd
    }
    uncounted_ += slowOperationWork;
    return true;
}

bool Generator::accessRunAvx2(const Instruction& instruction) {
    if (instruction.bytes != 4)
        return false;
    const bool isLoad = instruction.op == Op::LoadRun;
    const Value mask = instruction.operands[2];
    const Value value = instruction.operands[3];
    const uint32_t first = instruction.firstLane();
    const uint32_t count = instruction.laneCount();
    const bool isUnmasked = isAlways(mask);
    const bool isWhole = isUnmasked && count >= 4;
    if (!isWhole) {
        std::array<uint32_t, defaultLanes> inRun{};
        std::fill_n(inRun.begin() + first, count, UINT32_MAX);
        const Operand run = places_.addToPool(inRun.data(), sizeof inRun);
        isUnmasked ? encoder_.moveVector(firstTemporary, run)
                   : encoder_.lanes(vectorAnd, firstTemporary, places_.vector(mask), run);
    }
    const Operand at = address(instruction.operands[0], instruction.operands[1]);
    const Register data = !isLoad                            ? places_.vector(value)
                          : isWhole && count == defaultLanes ? places_.define(File::Vector)
                                                             : places_.defineFrom(File::Vector, value);
    for (uint32_t half = first / halfLanes; half * halfLanes < first + count; ++half) {
        const Register own = halfOf(data, half);
        const Register selected = halfOf(firstTemporary, half);
        const Operand memory = at.plus(-4 * static_cast<int32_t>(first)).half(half);
        if (isWhole && count == 4) {
            encoder_.vex(in0F3A(isLoad ? 0x38 : 0x39), own, isLoad ? own : 0, at, true); // vinserti128, vextracti128
            encoder_.byte(first / 4 % 2);
        } else if (isWhole) {
            encoder_.vex(isLoad ? loadUnaligned : storeUnaligned, own, 0, memory, true);
        } else if (isLoad) {
            encoder_.vex(in0F38(0x8c), secondTemporary, selected, memory, true); // vpmaskmovd
            blend(encoder_, own, selected, secondTemporary, own);
        } else {
            encoder_.vex(in0F38(0x8e), own, selected, memory, true);
        }
    }
    return true;
}

} // namespace extrema::ir::quick::x86
