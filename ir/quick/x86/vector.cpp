// The operations on all lanes that AVX2 and AVX-512 have in common.

#include <array>

#include "ir/quick/x86/generator.hpp"

namespace extrema::ir::quick::x86 {
namespace {

/// An operation that is one instruction.
struct Row {
    Op op = Op::Nop;
    Opcode opcode;
    int16_t immediate = -1;
    uint32_t constant = 0; ///< If not zero, the second operand of an operation that has only one.
};

// clang-format off
constexpr Row rows[] = {
    {Op::Add, in660F(0xfe)},                    // vpaddd
    {Op::Sub, in660F(0xfa)},                    // vpsubd
    {Op::Mul, in0F38(0x40)},                    // vpmulld
    {Op::And, in660F(0xdb)},                    // vpand
    {Op::Or, in660F(0xeb)},                     // vpor
    {Op::Xor, in660F(0xef)},                    // vpxor
    {Op::Not, in660F(0xef), -1, UINT32_MAX},    // vpxor
    {Op::MinS, in0F38(0x39)},                   // vpminsd
    {Op::MinU, in0F38(0x3b)},                   // vpminud
    {Op::MaxS, in0F38(0x3d)},                   // vpmaxsd
    {Op::MaxU, in0F38(0x3f)},                   // vpmaxud
    {Op::FAdd, in0F(0x58)},                     // vaddps
    {Op::FSub, in0F(0x5c)},                     // vsubps
    {Op::FMul, in0F(0x59)},                     // vmulps
    {Op::FDiv, in0F(0x5e)},                     // vdivps
    {Op::Sqrt, in0F(0x51)},                     // vsqrtps
    {Op::FNeg, in660F(0xef), -1, 0x80000000},   // vpxor
    {Op::FAbs, in660F(0xdb), -1, 0x7fffffff},   // vpand
    {Op::FMin, in0F(0x5d)},                     // vminps
    {Op::FMax, in0F(0x5f)},                     // vmaxps
    {Op::RoundEven, in0F3A(0x08), 8},           // vroundps: the direction, plus 8 to raise no exception
    {Op::Floor, in0F3A(0x08), 9},
    {Op::Ceil, in0F3A(0x08), 10},
    {Op::Trunc, in0F3A(0x08), 11},
    {Op::FEq, in0F(0xc2), 0},                   // vcmpps: EQ_OQ
    {Op::FNe, in0F(0xc2), 4},                   // NEQ_UQ
    {Op::FLt, in0F(0xc2), 0x11},                // LT_OQ
    {Op::FLe, in0F(0xc2), 0x12},                // LE_OQ
    {Op::SToF, in0F(0x5b)},                     // vcvtdq2ps
    {Op::FToS, in0F(0x5b, Prefix::PF3)},        // vcvttps2dq
    {Op::RoundToS, in660F(0x5b)},               // vcvtps2dq
    {Op::Add16, in660F(0xfd)},                  // vpaddw
    {Op::Sub16, in660F(0xf9)},                  // vpsubw
    {Op::MinU16, in0F38(0x3a)},                 // vpminuw
    {Op::MulLow16, in660F(0xd5)},               // vpmullw
    {Op::MulHighU16, in660F(0xe4)},             // vpmulhuw
    {Op::MulRound16, in0F38(0x0b)},             // vpmulhrsw
    {Op::Dot16, in660F(0xf5)},                  // vpmaddwd
    {Op::Dot8, in0F38(0x04)},                   // vpmaddubsw
};
// clang-format on

constexpr auto rowOf = [] {
    std::array<Row, std::size(opTable)> table{};
    for (const Row& row : rows)
        table[static_cast<size_t>(row.op)] = row;
    return table;
}();

} // namespace

void Generator::emitPlain(const Instruction& instruction, Opcode opcode, int immediate, uint32_t constant) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const Register second = b || constant != 0 ? places_.vector(a) : noRegister;
    // Instructions on bytes and halves cannot broadcast.
    const Operand last = constant != 0
                             ? places_.broadcastFromPool(constant)
                             : places_.vectorOperand(b ? b : a, info(instruction.op).family != Family::Packed);
    const bool givesMask = instruction.type == Type::Bool && encoder_.hasAvx512();
    encoder_.lanes(opcode, places_.define(givesMask ? File::Mask : File::Vector), second, last, immediate);
}

void Generator::emitVectorShift(const Instruction& instruction) {
    const Op op = instruction.op;
    const Value count = instruction.operands[1];
    const Register source = places_.vector(instruction.operands[0]);
    if (isConstant(count))
        return encoder_.shiftLanes(in660F(0x72), shiftDirection(op), places_.define(File::Vector), source,
                                   places_.constant(count) % 32);
    encoder_.lanes(in660F(0xdb), firstTemporary, places_.vector(count), places_.broadcastFromPool(31)); // vpand
    const Opcode opcode = in0F38(op == Op::Shl ? 0x47 : op == Op::ShrU ? 0x45 : 0x46); // vpsllvd, vpsrlvd, vpsravd
    encoder_.lanes(opcode, places_.define(File::Vector), source, firstTemporary);
}

/// The first factor is overwritten if it dies here, and else the addend.
void Generator::emitFma(const Instruction& instruction) {
    const auto [a, b, c] = std::array{instruction.operands[0], instruction.operands[1], instruction.operands[2]};
    const bool overFactor = places_.diesHere(a) && places_.isIn(File::Vector, a);
    const Register second = places_.vector(overFactor ? b : a);
    const Operand last = places_.vectorOperand(overFactor ? c : b);
    const Opcode opcode = in0F38(overFactor ? 0xa8 : 0xb8); // vfmadd213ps, vfmadd231ps
    encoder_.lanes(opcode, places_.defineFrom(File::Vector, overFactor ? a : c), second, last);
}

void Generator::emitPickBytes(const Instruction& instruction) {
    std::array<uint32_t, defaultLanes> picks{};
    for (uint32_t lane = 0; lane < defaultLanes; ++lane)
        picks[lane] = (instruction.immediate & 0x83838383) | lane % 4 * 0x04040404;
    const Register source = places_.vector(instruction.operands[0]);
    const Operand table = places_.addToPool(picks.data(), sizeof picks);
    encoder_.lanes(in0F38(0x00), places_.define(File::Vector), source, table); // vpshufb
}

bool Generator::emitReadLane(const Instruction& instruction) {
    const Value source = instruction.operands[0];
    const Value index = instruction.operands[1];
    if (isUniform(source)) {
        places_.defineFrom(File::General, source);
        return true;
    }
    if (places_.form(source) != Form::Vector)
        return false;
    Operand lane = places_.home(source);
    if (isConstant(index)) {
        lane = lane.plus(static_cast<int32_t>(places_.constant(index) % defaultLanes * 4));
    } else {
        encoder_.move(Rax, places_.general(index), false);
        encoder_.legacy(plain(0xc1), 4, Rax); // shl
        encoder_.byte(2);
        encoder_.legacy(plain(0x83), 4, Rax); // and
        encoder_.byte(4 * defaultLanes - 4);
        lane.index = Rax;
    }
    encoder_.move(places_.define(File::General), lane, false);
    return true;
}

bool Generator::emitVector(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    if (instruction.op == Op::ReadLane)
        return emitReadLane(instruction);
    if (isWide(a) || isWide({index_}))
        return encoder_.hasAvx512() ? emitWide(instruction) : emitWideAvx2(instruction);
    if (encoder_.hasAvx512() ? emitAvx512(instruction) : emitAvx2(instruction))
        return true;
    switch (instruction.op) {
    case Op::Shl:
    case Op::ShrS:
    case Op::ShrU: emitVectorShift(instruction); break;
    case Op::Fma: emitFma(instruction); break;
    case Op::PickBytes: emitPickBytes(instruction); break;
    case Op::BitsToMask: places_.defineFrom(File::General, a); break;
    case Op::MaskToBits: {
        const Register bits = places_.general(a);
        encoder_.zeroExtendHalf(places_.define(File::General), bits);
        break;
    }
    default: {
        const Row& row = rowOf[static_cast<size_t>(instruction.op)];
        if (row.op == Op::Nop)
            return false;
        emitPlain(instruction, row.opcode, row.immediate, row.constant);
    }
    }
    return true;
}

} // namespace extrema::ir::quick::x86
