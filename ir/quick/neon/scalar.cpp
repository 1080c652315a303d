// Operations on uniform integers and on the bits of masks, in general registers.

#include "ir/quick/neon/generator.hpp"

namespace extrema::ir::quick::neon {
namespace {

constexpr uint64_t maxImmediate = 4095;

} // namespace

void Generator::emitArithmetic(const Instruction& instruction, Code code, Code immediateCode) {
    const Value b = instruction.operands[1];
    const bool wide = isWide({index_});
    const Register first = places_.general(instruction.operands[0]);
    if (immediateCode != 0 && isConstant(b) && places_.constant(b) <= maxImmediate)
        return encoder_.withImmediate(widened(immediateCode, wide), places_.define(File::General), first,
                                      static_cast<uint32_t>(places_.constant(b)));
    const Register second = b ? places_.general(b) : Register{0};
    encoder_.emit(widened(code, wide), places_.define(File::General), first, second);
}

/// A quotient that overflows is already the dividend, as the IR defines it.
void Generator::emitDivision(const Instruction& instruction) {
    const Op op = instruction.op;
    const bool wide = isWide({index_});
    const Register dividend = places_.general(instruction.operands[0]);
    const Register divisor = places_.general(instruction.operands[1]);
    const Register result = places_.define(File::General);
    encoder_.withImmediate(widened(compareImmediate, wide), zeroRegister, divisor, 0);
    encoder_.conditional(widened(chooseOrIncrement, wide), NotEqual, X0, divisor, zeroRegister);
    encoder_.emit(widened(op == Op::DivS || op == Op::RemS ? divideSigned : divideUnsigned, wide), result, dividend,
                  X0);
    if (op == Op::RemS || op == Op::RemU) // The minuend is at bit 10.
        encoder_.emit(widened(multiplySubtract, wide) | uint32_t{dividend} << 10, result, result, X0);
}

void Generator::setFlags(Value a, Value b) {
    const Register first = places_.general(a);
    if (isConstant(b) && places_.constant(b) <= maxImmediate)
        encoder_.withImmediate(widened(compareImmediate, isWide(a)), zeroRegister, first,
                               static_cast<uint32_t>(places_.constant(b)));
    else
        encoder_.emit(widened(compare, isWide(a)), zeroRegister, first, places_.general(b));
}

void Generator::emitComparison(const Instruction& instruction, Condition condition) {
    setFlags(instruction.operands[0], instruction.operands[1]);
    if (servesOnlyABranch(index_))
        flags_ = condition;
    else
        encoder_.conditional(chooseOrInvert, negated(condition), places_.define(File::General), zeroRegister,
                             zeroRegister);
}

void Generator::emitChoice(Condition condition, Value whenTrue, Value whenFalse) {
    const Register first = places_.general(whenTrue);
    const Register second = places_.general(whenFalse);
    encoder_.conditional(widened(choose, isWide(whenTrue)), condition, places_.define(File::General), first, second);
}

Condition Generator::test(Value value) {
    if (const std::optional<Condition> known = std::exchange(flags_, std::nullopt))
        return *known;
    encoder_.emit(testLowBit, zeroRegister, places_.general(value));
    return NotEqual;
}

bool Generator::emitScalar(const Instruction& instruction) {
    const Op op = instruction.op;
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const bool wide = isWide(a);
    const auto unary = [&](Code code) {
        const Register source = places_.general(a);
        const Register result = places_.define(File::General);
        encoder_.emit(code, result, source);
        return result;
    };
    // `bitOr` with zero is a move, and `bitOrNot` an inversion.
    const auto withZero = [&](Code code) {
        const Register source = places_.general(a);
        encoder_.emit(code, places_.define(File::General), zeroRegister, source);
    };
    const auto shift = [&](Code byRegister) {
        if (!isConstant(b))
            return emitArithmetic(instruction, byRegister);
        const Register source = places_.general(a);
        encoder_.shift(op, places_.define(File::General), source, static_cast<uint32_t>(places_.constant(b)), wide);
    };
    const auto firstIf = [&](Condition condition) {
        setFlags(a, b);
        emitChoice(condition, a, b);
    };
    switch (op) {
    case Op::Add: emitArithmetic(instruction, add, addImmediate); break;
    case Op::Sub: emitArithmetic(instruction, subtract, subtractImmediate); break;
    case Op::Mul: emitArithmetic(instruction, multiply); break;
    case Op::And: emitArithmetic(instruction, bitAnd); break;
    case Op::Or: emitArithmetic(instruction, bitOr); break;
    case Op::Xor: emitArithmetic(instruction, bitXor); break;
    case Op::DivS:
    case Op::DivU:
    case Op::RemS:
    case Op::RemU: emitDivision(instruction); break;
    case Op::Not:
        if (flags_)
            flags_ = negated(*flags_);
        else
            withZero(widened(bitOrNot, wide));
        break;
    case Op::Shl: shift(shiftLeft); break;
    case Op::ShrS: shift(shiftRightSigned); break;
    case Op::ShrU: shift(shiftRight); break;
    case Op::MinS: firstIf(Less); break;
    case Op::MinU: firstIf(Lower); break;
    case Op::MaxS: firstIf(Greater); break;
    case Op::MaxU: firstIf(Higher); break;
    case Op::LeadingZeros: unary(widened(leadingZeros, wide)); break;
    case Op::TrailingZeros: {
        const Register reversed = unary(widened(reverseBits, wide));
        encoder_.emit(widened(leadingZeros, wide), reversed, reversed);
        break;
    }
    case Op::Eq: emitComparison(instruction, Equal); break;
    case Op::Ne: emitComparison(instruction, NotEqual); break;
    case Op::LtS: emitComparison(instruction, Less); break;
    case Op::LeS: emitComparison(instruction, LessOrEqual); break;
    case Op::LtU: emitComparison(instruction, Lower); break;
    case Op::LeU: emitComparison(instruction, LowerOrSame); break;
    case Op::SignExtend: unary(signExtend); break;
    case Op::ZeroExtend:
    case Op::LowWord:
    case Op::BitsToMask: withZero(bitOr); break;
    case Op::MaskToBits: unary(lowHalf); break;
    case Op::Select:
        if (instruction.type == Type::F32)
            return false;
        emitChoice(test(a), b, instruction.operands[2]);
        break;
    default: return false;
    }
    return true;
}

} // namespace extrema::ir::quick::neon
