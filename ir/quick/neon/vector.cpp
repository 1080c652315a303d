// Lanewise operations on words. Each is done for the four parts of a vector in turn, or once for a splat.

#include <bit>

#include "ir/quick/neon/generator.hpp"

namespace extrema::ir::quick::neon {
namespace {

/// The Result, the operands A and B, the Temporaries T and U, and the row's constants K and L.
enum Role : uint8_t { Unused, R, A, B, T, U, K, L };

struct Line {
    Code code = 0;
    Role target = Unused;
    Role first = Unused;
    Role second = Unused;
};

/// R may be the register of A or B, so no line reads those once it is written.
struct Row {
    Op op;
    Line lines[8];
    uint32_t k = 0; ///< Zero if it is not needed.
    uint32_t l = 0;
};

constexpr uint32_t twoToThe31 = std::bit_cast<uint32_t>(0x1p31F);
constexpr uint32_t lowestInteger = 0x80000000;

// clang-format off
constexpr Row rows[] = {
    {Op::Add, {{addWords, R, A, B}}},
    {Op::Sub, {{subtractWords, R, A, B}}},
    {Op::Mul, {{multiplyWords, R, A, B}}},
    {Op::MulHighS, {{lowProducts, T, A, B}, {highProducts, U, A, B}, {oddWords, R, T, U}}},
    {Op::MulHighU, {{lowProductsUnsigned, T, A, B}, {highProductsUnsigned, U, A, B}, {oddWords, R, T, U}}},
    {Op::And, {{andBits, R, A, B}}},
    {Op::Or, {{orBits, R, A, B}}},
    {Op::Xor, {{xorBits, R, A, B}}},
    {Op::Not, {{notBits, R, A}}},
    {Op::Shl, {{andBits, T, B, K}, {shiftWords, R, A, T}}, 31},
    {Op::ShrS, {{andBits, T, B, K}, {negateWords, T, T}, {shiftWordsSigned, R, A, T}}, 31},
    {Op::ShrU, {{andBits, T, B, K}, {negateWords, T, T}, {shiftWords, R, A, T}}, 31},
    {Op::MinS, {{minSigned, R, A, B}}},
    {Op::MinU, {{minUnsigned, R, A, B}}},
    {Op::MaxS, {{maxSigned, R, A, B}}},
    {Op::MaxU, {{maxUnsigned, R, A, B}}},
    {Op::PopCount, {{countBitsOfBytes, R, A}, {addBytePairs, R, R}, {addHalfPairs, R, R}}},
    {Op::LeadingZeros, {{leadingZerosOfWords, R, A}}},
    {Op::TrailingZeros, {{reverseBitsOfBytes, R, A}, {reverseBytesOfWords, R, R}, {leadingZerosOfWords, R, R}}},
    {Op::Eq, {{equal, R, A, B}}},
    {Op::Ne, {{equal, R, A, B}, {notBits, R, R}}},
    {Op::LtS, {{greater, R, B, A}}},
    {Op::LeS, {{greaterOrEqual, R, B, A}}},
    {Op::LtU, {{higher, R, B, A}}},
    {Op::LeU, {{higherOrEqual, R, B, A}}},

    {Op::FAdd, {{addFloats, R, A, B}}},
    {Op::FSub, {{subtractFloats, R, A, B}}},
    {Op::FMul, {{multiplyFloats, R, A, B}}},
    {Op::FDiv, {{divideFloats, R, A, B}}},
    {Op::Sqrt, {{squareRoot, R, A}}},
    {Op::FNeg, {{negateFloats, R, A}}},
    {Op::FAbs, {{absolute, R, A}}},
    {Op::Floor, {{roundDown, R, A}}},
    {Op::Ceil, {{roundUp, R, A}}},
    {Op::Trunc, {{roundToZero, R, A}}},
    {Op::RoundEven, {{roundToEven, R, A}}},
    {Op::FEq, {{equalFloats, R, A, B}}},
    {Op::FNe, {{equalFloats, R, A, B}, {notBits, R, R}}},
    {Op::FLt, {{greaterFloats, R, B, A}}},
    {Op::FLe, {{greaterOrEqualFloats, R, B, A}}},

    {Op::SToF, {{fromSigned, R, A}}},
    {Op::UToF, {{fromUnsigned, R, A}}},
    {Op::FToU, {{toUnsigned, R, A}}},
    // NEON saturates, and makes zero of a NaN. The IR wants the lowest integer for all that is not below 2^31.
    {Op::FToS, {{toSigned, T, A}, {greaterFloats, R, K, A}, {selectByTarget, R, T, L}}, twoToThe31, lowestInteger},
    {Op::RoundToS, {{toNearestSigned, T, A}, {greaterFloats, R, K, A}, {selectByTarget, R, T, L}},
     twoToThe31, lowestInteger},
    {Op::HalfToFloat, {{narrowWords, R, A}, {fromHalfFloats, R, R}}},
    {Op::FloatToHalf, {{toHalfFloats, R, A}, {widenHalves, R, R}}},

    {Op::Add16, {{addHalves, R, A, B}}},
    {Op::Sub16, {{subtractHalves, R, A, B}}},
    {Op::MinU16, {{minHalves, R, A, B}}},
    {Op::MulLow16, {{multiplyHalves, R, A, B}}},
    {Op::MulHighU16, {{lowHalfProductsUnsigned, T, A, B}, {highHalfProductsUnsigned, U, A, B}, {oddHalves, R, T, U}}},
    // sqrdmulh is one instruction, but it saturates the square of -32768, which the IR wraps.
    {Op::MulRound16, {{lowHalfProducts, T, A, B}, {highHalfProducts, U, A, B},
                      {roundIntoLowHalves, R, T}, {roundIntoHighHalves, R, U}}},
    {Op::Dot16, {{lowHalfProducts, T, A, B}, {highHalfProducts, U, A, B}, {addNeighbours, R, T, U}}},
    {Op::Dot8, {{andBits, T, A, K}, {raiseLowBytes, U, B}, {highBytesSigned, U, U}, {multiplyHalves, T, T, U},
                {highBytesSigned, U, B}, {highBytes, R, A}, {multiplyHalves, R, R, U}, {addHalvesSaturating, R, R, T}},
     0x00ff00ff},
    {Op::PickBytes, {{lookUp, R, A, K}}},
};
// clang-format on

constexpr uint8_t noRow = 0xff;

constexpr auto rowOf = [] {
    std::array<uint8_t, std::size(opTable)> table{};
    table.fill(noRow);
    for (size_t row = 0; row < std::size(rows); ++row)
        table[static_cast<size_t>(rows[row].op)] = static_cast<uint8_t>(row);
    return table;
}();

/// The K of PickBytes.
std::array<uint32_t, partLanes> picksOf(const Instruction& instruction) {
    std::array<uint32_t, partLanes> picks{};
    for (uint32_t lane = 0; lane < partLanes; ++lane)
        picks[lane] = (instruction.immediate & 0x83838383) | lane * 0x04040404;
    return picks;
}

} // namespace

bool Generator::emitFromTable(const Instruction& instruction) {
    const uint8_t index = rowOf[static_cast<size_t>(instruction.op)];
    if (index == noRow)
        return false;
    const Row& row = rows[index];
    const Lanes a = places_.lanes(instruction.operands[0]);
    const Lanes b = instruction.operands[1] ? places_.lanes(instruction.operands[1]) : a;
    const Lanes result = defineLanes({instruction.operands[0], instruction.operands[1]});
    if (row.k != 0)
        places_.fill(V2, row.k);
    if (row.l != 0)
        places_.fill(V3, row.l);
    if (instruction.op == Op::PickBytes)
        encoder_.low(Load, vectorBytes, V2, places_.addToPool(picksOf(instruction).data(), vectorBytes));
    for (uint32_t part = 0; part < result.parts(); ++part) {
        const Register registers[] = {0, result[part], a[part], b[part], V0, V1, V2, V3};
        for (const Line* line = row.lines; line != std::end(row.lines) && line->code != 0; ++line)
            encoder_.emit(line->code, registers[line->target], registers[line->first], registers[line->second]);
    }
    return true;
}

/// There is an instruction for each operand that the result may overwrite.
void Generator::blend(Register target, Register condition, Register whenTrue, Register whenFalse) {
    if (target == whenTrue)
        return encoder_.emit(insertIfFalse, target, whenFalse, condition);
    if (target == whenFalse)
        return encoder_.emit(insertIfTrue, target, whenTrue, condition);
    encoder_.moveVector(target, condition);
    encoder_.emit(selectByTarget, target, whenTrue, whenFalse);
}

void Generator::emitSelect(const Instruction& instruction) {
    const Value* operands = instruction.operands;
    const Lanes condition = places_.lanes(operands[0]);
    const Lanes whenTrue = places_.lanes(operands[1]);
    const Lanes whenFalse = places_.lanes(operands[2]);
    const Lanes result = defineLanes({operands[0], operands[1], operands[2]});
    for (uint32_t part = 0; part < result.parts(); ++part)
        blend(result[part], condition[part], whenTrue[part], whenFalse[part]);
}

/// NEON's own minimum and maximum differ from the IR's for a NaN, and for zeros of both signs.
void Generator::emitMinOrMax(const Instruction& instruction) {
    const Lanes a = places_.lanes(instruction.operands[0]);
    const Lanes b = places_.lanes(instruction.operands[1]);
    const Lanes result = defineLanes({instruction.operands[0], instruction.operands[1]});
    const bool isMin = instruction.op == Op::FMin;
    for (uint32_t part = 0; part < result.parts(); ++part) {
        const Register takesA = result[part] == a[part] || result[part] == b[part] ? Register{V0} : result[part];
        encoder_.emit(greaterFloats, takesA, isMin ? b[part] : a[part], isMin ? a[part] : b[part]);
        blend(result[part], takesA, a[part], b[part]);
    }
}

void Generator::emitFma(const Instruction& instruction) {
    const Lanes a = places_.lanes(instruction.operands[0]);
    const Lanes b = places_.lanes(instruction.operands[1]);
    const Lanes addend = places_.lanes(instruction.operands[2]);
    const Lanes result = defineLanes({instruction.operands[2]});
    for (uint32_t part = 0; part < result.parts(); ++part) {
        encoder_.moveVector(result[part], addend[part]);
        encoder_.emit(accumulateProduct, result[part], a[part], b[part]);
    }
}

void Generator::emitShiftByConstant(const Instruction& instruction) {
    const auto count = static_cast<uint32_t>(places_.constant(instruction.operands[1]));
    const Lanes source = places_.lanes(instruction.operands[0]);
    const Lanes result = defineLanes({instruction.operands[0]});
    for (uint32_t part = 0; part < result.parts(); ++part)
        encoder_.shiftLanes(instruction.op, result[part], source[part], count, 32);
}

bool Generator::emitVector(const Instruction& instruction) {
    switch (instruction.op) {
    case Op::Shl:
    case Op::ShrS:
    case Op::ShrU:
        if (!isConstant(instruction.operands[1]))
            return emitFromTable(instruction);
        emitShiftByConstant(instruction);
        break;
    case Op::FMin:
    case Op::FMax: emitMinOrMax(instruction); break;
    case Op::Fma: emitFma(instruction); break;
    case Op::Select: emitSelect(instruction); break;
    case Op::Shuffle: emitShuffle(instruction); break;
    default: return emitFromTable(instruction);
    }
    return true;
}

} // namespace extrema::ir::quick::neon
