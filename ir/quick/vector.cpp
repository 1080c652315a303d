// Operations on all lanes, in vector and mask registers.

#include <array>

#include "ir/quick/generator.hpp"

namespace extrema::ir::quick {
namespace {

/// An operation that is one instruction.
struct Row {
    Op op = Op::Nop;
    Opcode opcode;
    int16_t immediate = -1;
    uint32_t constant = 0; ///< If not zero, the second operand of an operation that has only one.
};

constexpr Row rows[] = {
    {Op::Add, in660F(0xfe)},
    {Op::Sub, in660F(0xfa)},
    {Op::Mul, in0F38(0x40)},
    {Op::And, in660F(0xdb)},
    {Op::Or, in660F(0xeb)},
    {Op::Xor, in660F(0xef)},
    {Op::Not, in660F(0xef), -1, UINT32_MAX},
    {Op::MinS, in0F38(0x39)},
    {Op::MinU, in0F38(0x3b)},
    {Op::MaxS, in0F38(0x3d)},
    {Op::MaxU, in0F38(0x3f)},
    {Op::LeadingZeros, in0F38(0x44)},
    {Op::Eq, in0F3A(0x1f), 0},
    {Op::Ne, in0F3A(0x1f), 4},
    {Op::LtS, in0F3A(0x1f), 1},
    {Op::LeS, in0F3A(0x1f), 2},
    {Op::LtU, in0F3A(0x1e), 1},
    {Op::LeU, in0F3A(0x1e), 2},
    {Op::FAdd, in0F(0x58)},
    {Op::FSub, in0F(0x5c)},
    {Op::FMul, in0F(0x59)},
    {Op::FDiv, in0F(0x5e)},
    {Op::Sqrt, in0F(0x51)},
    {Op::FNeg, in660F(0xef), -1, 0x80000000},
    {Op::FAbs, in660F(0xdb), -1, 0x7fffffff},
    {Op::FMin, in0F(0x5d)},
    {Op::FMax, in0F(0x5f)},
    {Op::RoundEven, in0F3A(0x08), 8},
    {Op::Floor, in0F3A(0x08), 9},
    {Op::Ceil, in0F3A(0x08), 10},
    {Op::Trunc, in0F3A(0x08), 11},
    {Op::FEq, in0F(0xc2), 0},
    {Op::FNe, in0F(0xc2), 4},
    {Op::FLt, in0F(0xc2), 0x11},
    {Op::FLe, in0F(0xc2), 0x12},
    {Op::SToF, in0F(0x5b)},
    {Op::UToF, in0F(0x7a, Prefix::PF2)},
    {Op::FToS, in0F(0x5b, Prefix::PF3)},
    {Op::RoundToS, in660F(0x5b)},
    {Op::Add16, in660F(0xfd)},
    {Op::Sub16, in660F(0xf9)},
    {Op::MinU16, in0F38(0x3a)},
    {Op::MulLow16, in660F(0xd5)},
    {Op::MulHighU16, in660F(0xe4)},
    {Op::MulRound16, in0F38(0x0b)},
    {Op::Dot16, in660F(0xf5)},
    {Op::Dot8, in0F38(0x04)},
};

constexpr auto rowOf = [] {
    std::array<Row, std::size(opTable)> table{};
    for (const Row& row : rows)
        table[static_cast<size_t>(row.op)] = row;
    return table;
}();

constexpr Opcode maskAnd = in0F(0x41);
constexpr Opcode maskAndNot = in0F(0x42);
constexpr Opcode maskOr = in0F(0x45);
constexpr Opcode maskXor = in0F(0x47);

/// The extension of the opcode of a shift by an immediate.
constexpr Register shiftDirection(Op op) {
    return op == Op::Shl ? 6 : op == Op::ShrU ? 2 : 4;
}

} // namespace

bool Generator::emitFromTable(const Instruction& instruction) {
    const Row& row = rowOf[static_cast<size_t>(instruction.op)];
    if (row.op == Op::Nop)
        return false;
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const Register second = b || row.constant != 0 ? places_.vector(a) : 0;
    // Instructions on bytes and halves cannot broadcast.
    const Operand last =
        row.constant != 0 ? places_.broadcastFromPool(row.constant) : places_.vectorOperand(b ? b : a, row.op < Op::Add16);
    encoder_.evex(row.opcode, places_.define(instruction.type == Type::Bool ? File::Mask : File::Vector), second, last);
    if (row.immediate >= 0)
        encoder_.byte(static_cast<uint32_t>(row.immediate));
    return true;
}

bool Generator::emitOnMasks(const Instruction& instruction) {
    const Op op = instruction.op;
    const Register a = places_.mask(instruction.operands[0]);
    if (op == Op::Not) {
        encoder_.vex(in0F(0x44), places_.define(File::Mask), 0, a);
        return true;
    }
    const Register b = places_.mask(instruction.operands[1]);
    if (op != Op::Select) {
        encoder_.vex(op == Op::And ? maskAnd : op == Op::Or ? maskOr : maskXor, places_.define(File::Mask), a, b, true);
        return true;
    }
    encoder_.vex(maskAndNot, temporaryMask, a, places_.mask(instruction.operands[2]), true);
    const Register result = places_.define(File::Mask);
    encoder_.vex(maskAnd, result, a, b, true);
    encoder_.vex(maskOr, result, result, temporaryMask, true);
    return true;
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
    for (const int32_t half : {0, 64}) {
        encoder_.evex(in660F(0x73).widened(), shiftDirection(instruction.op), firstTemporary, source.plus(half));
        encoder_.byte(places_.constant(instruction.operands[1]) % 64);
        encoder_.storeVector(result.plus(half), firstTemporary);
    }
    return true;
}

void Generator::emitVectorShift(const Instruction& instruction) {
    const Op op = instruction.op;
    const Value count = instruction.operands[1];
    const Register source = places_.vector(instruction.operands[0]);
    if (isConstant(count)) {
        encoder_.evex(in660F(0x72), shiftDirection(op), places_.define(File::Vector), source);
        return encoder_.byte(places_.constant(count) % 32);
    }
    encoder_.evex(in660F(0xdb), firstTemporary, places_.vector(count), places_.broadcastFromPool(31)); // vpandd
    const Opcode opcode = in0F38(op == Op::Shl ? 0x47 : op == Op::ShrU ? 0x45 : 0x46);
    encoder_.evex(opcode, places_.define(File::Vector), source, firstTemporary);
}

bool Generator::emitVector(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const Value c = instruction.operands[2];
    if (isWide(a) || isWide({index_}))
        return emitWide(instruction);
    if (instruction.type == Type::Bool && function_[a].type == Type::Bool)
        return emitOnMasks(instruction);
    switch (instruction.op) {
    case Op::Shl:
    case Op::ShrS:
    case Op::ShrU: emitVectorShift(instruction); break;
    case Op::Fma: {
        // The product's first factor is overwritten if it dies here, and else the addend.
        const bool overFactor = lifetimes_.lastUse(lifetimes_.owner(a)) == index_ && places_.isIn(File::Vector, a);
        const Register second = places_.vector(overFactor ? b : a);
        const Operand last = places_.vectorOperand(overFactor ? c : b);
        encoder_.evex(in0F38(overFactor ? 0xa8 : 0xb8), places_.defineFrom(File::Vector, overFactor ? a : c), second, last);
        break;
    }
    case Op::Select: {
        const Masking condition{places_.mask(a)};
        const Register whenFalse = places_.vector(c);
        const Operand whenTrue = places_.vectorOperand(b);
        encoder_.evex(in0F38(0x64), places_.define(File::Vector), whenFalse, whenTrue, condition); // vpblendmd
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
        encoder_.evex(in0F3A(0x1d), places_.vector(a), 0, firstTemporary); // vcvtps2ph
        encoder_.byte(0);
        encoder_.evex(in0F38(0x33), places_.define(File::Vector), 0, firstTemporary); // vpmovzxwd
        break;
    case Op::PickBytes: {
        std::array<uint32_t, defaultLanes> picks{};
        for (uint32_t lane = 0; lane < defaultLanes; ++lane)
            picks[lane] = (instruction.immediate & 0x83838383) | lane % 4 * 0x04040404;
        const Register source = places_.vector(a);
        encoder_.evex(in0F38(0x00), places_.define(File::Vector), source,
                      places_.addToPool(picks.data(), sizeof picks)); // vpshufb
        break;
    }
    default: return emitFromTable(instruction);
    }
    return true;
}

void Generator::expandMask(Register target, Value value) {
    encoder_.evex(in0F38(0x38, Prefix::PF3), target, 0, places_.mask(value)); // vpmovm2d
}

void Generator::emitShuffle(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const Value index = instruction.operands[2];
    if (instruction.type == Type::Bool) {
        expandMask(firstTemporary, a);
        expandMask(secondTemporary, b);
        encoder_.evex(in0F38(0x7e), firstTemporary, places_.vector(index), secondTemporary);      // vpermt2d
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

bool Generator::emitCrossLane(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    switch (instruction.op) {
    case Op::Shuffle:
        if (isWide(a))
            return false;
        emitShuffle(instruction);
        break;
    case Op::Compress: {
        const Masking selected{places_.mask(b), true};
        const Register source = places_.vector(a);
        encoder_.evex(in0F38(0x8b), source, 0, places_.define(File::Vector), selected); // vpcompressd
        break;
    }
    case Op::ReadLane: {
        if (isUniform(a)) {
            places_.defineFrom(File::General, a);
            break;
        }
        if (places_.form(a) != Form::Vector)
            return false;
        Operand lane = places_.home(a);
        if (isConstant(b)) {
            lane = lane.plus(static_cast<int32_t>(places_.constant(b) % defaultLanes * 4));
        } else {
            encoder_.move(Rax, places_.general(b), false);
            encoder_.legacy(plain(0xc1), 4, Rax); // shl
            encoder_.byte(2);
            encoder_.legacy(plain(0x83), 4, Rax); // and
            encoder_.byte(4 * defaultLanes - 4);
            lane.index = Rax;
        }
        encoder_.move(places_.define(File::General), lane, false);
        break;
    }
    case Op::MaskToBits: {
        const Register bits = places_.general(a);
        encoder_.zeroExtendHalf(places_.define(File::General), bits);
        break;
    }
    case Op::BitsToMask: places_.defineFrom(File::General, a); break;
    default: return false;
    }
    return true;
}

} // namespace extrema::ir::quick
