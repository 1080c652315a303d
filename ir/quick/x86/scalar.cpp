// Operations on uniform integers, in general registers.

#include <utility>

#include "ir/quick/x86/generator.hpp"

namespace extrema::ir::quick::x86 {
namespace {

// The arithmetic instructions share their encodings, and differ in this number.
constexpr uint8_t addGroup = 0;
constexpr uint8_t orGroup = 1;
constexpr uint8_t andGroup = 4;
constexpr uint8_t subtractGroup = 5;
constexpr uint8_t xorGroup = 6;
constexpr uint8_t compareGroup = 7;

constexpr Opcode moveIf(Condition condition) {
    return in0F(0x40 | condition);
}

} // namespace

void Generator::emitArithmetic(uint8_t group, Register target, Value operand, bool wide) {
    const uint64_t bits = places_.constant(operand);
    if (isConstant(operand) && (!wide || static_cast<int64_t>(bits) == static_cast<int32_t>(bits))) {
        encoder_.legacy(plain(0x81).widened(wide), group, target);
        encoder_.word(static_cast<uint32_t>(bits));
    } else {
        encoder_.legacy(plain(static_cast<uint8_t>(group << 3 | 3)).widened(wide), target, places_.general(operand));
    }
}

void Generator::emitComparison(const Instruction& instruction, Condition condition) {
    const Value a = instruction.operands[0];
    emitArithmetic(compareGroup, places_.general(a), instruction.operands[1], isWide(a));
    if (servesOnlyABranch(index_)) {
        flags_ = condition;
        return;
    }
    const Register result = places_.define(File::General);
    encoder_.moveImmediate(result, 0);
    encoder_.moveImmediate(Rax, allLanes);
    encoder_.legacy(moveIf(condition), result, Rax);
}

Condition Generator::test(Value value) {
    if (const std::optional<Condition> known = std::exchange(flags_, std::nullopt))
        return *known;
    if (places_.isIn(File::Mask, value))
        encoder_.vex(in0F(0x98), places_.mask(value), 0, places_.mask(value)); // kortestw
    else
        encoder_.legacy(plain(0x84), places_.general(value), places_.general(value)); // test, of the low byte
    return NotEqual;
}

void Generator::emitShift(const Instruction& instruction) {
    const Op op = instruction.op;
    const Value a = instruction.operands[0];
    const Value count = instruction.operands[1];
    if (isConstant(count)) {
        const uint8_t direction = op == Op::Shl ? 4 : op == Op::ShrU ? 5 : 7;
        encoder_.legacy(plain(0xc1).widened(isWide(a)), direction, places_.defineFrom(File::General, a));
        return encoder_.byte(static_cast<uint32_t>(places_.constant(count)));
    }
    const Prefix direction = op == Op::Shl ? Prefix::P66 : op == Op::ShrU ? Prefix::PF2 : Prefix::PF3;
    const Register source = places_.general(a);
    const Register by = places_.general(count);
    encoder_.vex(in0F38(0xf7, direction).widened(isWide(a)), places_.define(File::General), by, source); // shlx
}

bool Generator::emitScalar(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const bool wide = isWide(a);
    // Once the result has taken over the first operand's register, only a second operand that was fetched is safe.
    const auto binary = [&](Opcode opcode) {
        const Register second = places_.general(b);
        encoder_.legacy(opcode.widened(wide), places_.defineFrom(File::General, a), second);
    };
    const auto arithmetic = [&](uint8_t group) {
        if (isConstant(b) && !isConstant(a))
            emitArithmetic(group, places_.defineFrom(File::General, a), b, wide);
        else
            binary(plain(static_cast<uint8_t>(group << 3 | 3)));
    };
    const auto unary = [&](Opcode opcode) {
        const Register source = places_.general(a);
        encoder_.legacy(opcode, places_.define(File::General), source);
    };
    const auto secondIf = [&](Condition condition) {
        emitArithmetic(compareGroup, places_.general(a), b, wide);
        binary(moveIf(condition));
    };
    switch (instruction.op) {
    case Op::Add: arithmetic(addGroup); break;
    case Op::Sub: arithmetic(subtractGroup); break;
    case Op::And: arithmetic(andGroup); break;
    case Op::Or: arithmetic(orGroup); break;
    case Op::Xor: arithmetic(xorGroup); break;
    case Op::Mul: binary(in0F(0xaf)); break;
    case Op::Not:
        if (flags_)
            flags_ = static_cast<Condition>(*flags_ ^ 1);
        else
            encoder_.legacy(plain(0xf7).widened(wide), 2, places_.defineFrom(File::General, a));
        break;
    case Op::Shl:
    case Op::ShrS:
    case Op::ShrU: emitShift(instruction); break;
    case Op::MinS: secondIf(Greater); break;
    case Op::MinU: secondIf(Above); break;
    case Op::MaxS: secondIf(Less); break;
    case Op::MaxU: secondIf(Below); break;
    case Op::PopCount: unary(in0F(0xb8, Prefix::PF3).widened(wide)); break;
    case Op::TrailingZeros: unary(in0F(0xbc, Prefix::PF3).widened(wide)); break;
    case Op::LeadingZeros: unary(in0F(0xbd, Prefix::PF3).widened(wide)); break;
    case Op::Eq: emitComparison(instruction, Equal); break;
    case Op::Ne: emitComparison(instruction, NotEqual); break;
    case Op::LtS: emitComparison(instruction, Less); break;
    case Op::LeS: emitComparison(instruction, LessOrEqual); break;
    case Op::LtU: emitComparison(instruction, Below); break;
    case Op::LeU: emitComparison(instruction, BelowOrEqual); break;
    case Op::SignExtend: unary(plain(0x63).widened()); break;
    case Op::ZeroExtend:
    case Op::LowWord: unary(plain(0x8b)); break;
    case Op::Select: {
        if (instruction.type == Type::F32)
            return false;
        const Register whenTrue = places_.general(b);
        places_.general(instruction.operands[2]);
        const Condition holds = test(a);
        encoder_.legacy(moveIf(holds).widened(isWide(b)), places_.defineFrom(File::General, instruction.operands[2]),
                        whenTrue);
        break;
    }
    default: return false;
    }
    return true;
}

} // namespace extrema::ir::quick::x86
