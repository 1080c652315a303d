// Gathers, runs and 64-bit lanes with AVX2.

#include <algorithm>
#include <array>

#include "ir/quick/x86/generator.hpp"

namespace extrema::ir::quick::x86 {
namespace {

constexpr Register upperTemporary = firstTemporary + 1;
constexpr int32_t registerBytes = 32;

} // namespace

/// The forms in which texels and packed words are taken apart.
bool Generator::emitWideAvx2(const Instruction& instruction) {
    const Op op = instruction.op;
    const bool shifts = (op == Op::Shl || op == Op::ShrU) && isConstant(instruction.operands[1]);
    if ((op != Op::LowWord && !shifts) || places_.form(instruction.operands[0]) != Form::Wide)
        return false;
    const Operand source = places_.home(instruction.operands[0]);
    if (shifts) {
        const Operand result = places_.defineInMemory(Form::Wide);
        for (int32_t part = 0; part < 4 * registerBytes; part += registerBytes) {
            encoder_.vex(loadUnaligned, firstTemporary, 0, source.plus(part), true);
            encoder_.vex(in660F(0x73), shiftDirection(op), firstTemporary, firstTemporary, true); // vpsllq, vpsrlq
            encoder_.byte(places_.constant(instruction.operands[1]) % 64);
            encoder_.vex(storeUnaligned, firstTemporary, 0, result.plus(part), true);
        }
        return true;
    }
    const Register result = places_.define(File::Vector);
    for (uint32_t half = 0; half < 2; ++half) {
        const Operand lanes = source.plus(static_cast<int32_t>(half) * 2 * registerBytes);
        encoder_.vex(loadUnaligned, halfOf(result, half), 0, lanes, true);
        encoder_.vex(in0F(0xc6), halfOf(result, half), halfOf(result, half), lanes.half(1), true); // vshufps
        encoder_.byte(0x88);                                                                       // The even words.
        encoder_.sortQuarters(halfOf(result, half));
    }
    return true;
}

/// A load for each lane is faster than the gather instruction on most processors.
void Generator::gatherAllLanes(const Instruction& instruction) {
    const bool wide = instruction.bytes == 8;
    Operand element = baseAddress(instruction.operands[0]);
    element.index = Rax;
    Operand offset = places_.home(instruction.operands[1]);
    const auto fill = [&](Register target) {
        for (const Register quarter : {target, upperTemporary}) {
            for (uint32_t lane = 0; lane < (wide ? 2U : 4U); ++lane, offset = offset.plus(4)) {
                encoder_.legacy(plain(0x63).widened(), Rax, offset); // movsxd
                if (lane == 0) {
                    encoder_.vex(in660F(0x6e).widened(wide), quarter, 0, element); // vmovd, vmovq
                } else {
                    encoder_.vex(in0F3A(0x22).widened(wide), quarter, quarter, element); // vpinsrd, vpinsrq
                    encoder_.byte(lane);
                }
            }
        }
        encoder_.vex(in0F3A(0x38), target, target, upperTemporary, true); // vinserti128
        encoder_.byte(1);
    };
    if (!wide) {
        const Register result = places_.define(File::Vector);
        fill(halfOf(result, 0));
        return fill(halfOf(result, 1));
    }
    const Operand result = places_.defineInMemory(Form::Wide);
    for (int32_t part = 0; part < 4 * registerBytes; part += registerBytes) {
        fill(firstTemporary);
        encoder_.vex(storeUnaligned, firstTemporary, 0, result.plus(part), true);
    }
}

bool Generator::accessLanesAvx2(const Instruction& instruction) {
    if (instruction.op != Op::Load || !isUniform(instruction.operands[0]) || instruction.bytes < 4)
        return false;
    const bool takesAll = isAlways(instruction.operands[2]) && places_.form(instruction.operands[1]) == Form::Vector;
    if (!takesAll && instruction.bytes == 8)
        return false;
    uncounted_ += slowOperationWork;
    if (takesAll) {
        gatherAllLanes(instruction);
        return true;
    }
    Operand at = baseAddress(instruction.operands[0]);
    const Register offsets = places_.vector(instruction.operands[1]);
    encoder_.moveVector(firstTemporary, places_.vectorOperand(instruction.operands[2]));
    const Register result = places_.define(File::Vector);
    encoder_.lanes(vectorXor, result, result, result);
    for (uint32_t half = 0; half < 2; ++half) {
        at.index = halfOf(offsets, half);
        encoder_.vex(in0F38(0x90), halfOf(result, half), halfOf(firstTemporary, half), at, true); // vpgatherdd
    }
    return true;
}

/// Bytes and halves cannot be masked.
bool Generator::accessNarrowRunAvx2(const Instruction& instruction) {
    if (!isAlways(instruction.operands[2]) || instruction.laneCount() != defaultLanes)
        return false;
    const uint32_t bytes = instruction.bytes;
    const Operand at = address(instruction.operands[0], instruction.operands[1]);
    if (instruction.op == Op::LoadRun) {
        const Register result = places_.define(File::Vector);
        for (uint32_t half = 0; half < 2; ++half) // vpmovzxbd, vpmovzxwd
            encoder_.vex(in0F38(bytes == 1 ? 0x31 : 0x33), halfOf(result, half), 0,
                         at.plus(static_cast<int32_t>(half * halfLanes * bytes)), true);
        return true;
    }
    packHalves(instruction.operands[3], bytes == 1 ? 0xff : 0xffff);
    if (bytes == 1) {
        encoder_.extractUpper(upperTemporary, firstTemporary);
        encoder_.vex(in660F(0x67), firstTemporary, firstTemporary, upperTemporary); // vpackuswb
    }
    encoder_.vex(storeUnaligned, firstTemporary, 0, at, bytes == 2);
    return true;
}

bool Generator::accessRunAvx2(const Instruction& instruction) {
    if (instruction.bytes != 4)
        return instruction.bytes < 4 && accessNarrowRunAvx2(instruction);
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
            encoder_.blend(own, selected, secondTemporary, own);
        } else {
            encoder_.vex(in0F38(0x8e), own, selected, memory, true);
        }
    }
    return true;
}

} // namespace extrema::ir::quick::x86
