#include <limits>

#include "shader/operations/componentwise.hpp"
#include "shader/operations/operations.hpp"

namespace extrema::shader {

namespace {

using ir::Op;

/// The remainder with the sign of the divisor.
Integer signedModulo(Integer dividend, Integer divisor) {
    const Integer remainder = dividend.with(Op::RemS, divisor);
    const ir::Mask differs = (remainder ^ divisor).isNegative();
    const ir::Mask adjusts = differs & !remainder.isZero();
    return choose(adjusts, remainder + divisor, remainder);
}

Integer shift(Op op, Integer base, ir::Value count) {
    return base.with(op, Integer(resize(count, irTypeOf(base.value), false)));
}

Integer withSigned(Op op, const Components& in) {
    const Integer left = in.signedInteger(0);
    return left.with(op, in.signedInteger(1));
}

Integer integerOperation(uint32_t opcode, const Components& in) {
    const Integer a = in.integer(0);
    const Integer b = in.integer(1);
    switch (opcode) {
    case spv::OpSNegate: return -a;
    case spv::OpIAdd: return a + b;
    case spv::OpISub: return a - b;
    case spv::OpIMul: return a * b;
    case spv::OpUDiv: return a.with(Op::DivU, b);
    case spv::OpUMod: return a.with(Op::RemU, b);
    case spv::OpSDiv: return withSigned(Op::DivS, in);
    case spv::OpSRem: return withSigned(Op::RemS, in);
    case spv::OpSMod: {
        const Integer dividend = in.signedInteger(0);
        return signedModulo(dividend, in.signedInteger(1));
    }
    case spv::OpShiftRightLogical: return shift(Op::ShrU, a, b.value);
    case spv::OpShiftRightArithmetic: return shift(Op::ShrS, in.signedInteger(0), b.value);
    case spv::OpShiftLeftLogical: return shift(Op::Shl, a, b.value);
    case spv::OpBitwiseOr: return a | b;
    case spv::OpBitwiseXor: return a ^ b;
    case spv::OpBitwiseAnd: return a & b;
    default: return ~a;
    }
}

Real floatOperation(uint32_t opcode, const Contraction& contraction, Real a, Real b) {
    switch (opcode) {
    case spv::OpFNegate: return -a;
    case spv::OpFAdd: return contraction.add(a, b);
    case spv::OpFSub: return contraction.subtract(a, b);
    case spv::OpFDiv: return a / b;
    case spv::OpFRem:
    case spv::OpFMod: {
        const Real turns = (a / b).apply(opcode == spv::OpFRem ? Op::Trunc : Op::Floor);
        // Fused, a quotient that was rounded up would leave a remainder of the wrong sign.
        return a - turns * b;
    }
    default: return contraction.multiply(a, b);
    }
}

ir::Mask compareIntegers(uint32_t opcode, const Components& in) {
    const bool isSigned = opcode == spv::OpSGreaterThan || opcode == spv::OpSGreaterThanEqual ||
                          opcode == spv::OpSLessThan || opcode == spv::OpSLessThanEqual;
    const Integer a = isSigned ? in.signedInteger(0) : in.integer(0);
    const Integer b = isSigned ? in.signedInteger(1) : in.integer(1);
    const Op less = isSigned ? Op::LtS : Op::LtU;
    const Op lessOrEqual = isSigned ? Op::LeS : Op::LeU;
    switch (opcode) {
    case spv::OpIEqual: return a.is(Op::Eq, b);
    case spv::OpINotEqual: return a.is(Op::Ne, b);
    case spv::OpUGreaterThan:
    case spv::OpSGreaterThan: return b.is(less, a);
    case spv::OpUGreaterThanEqual:
    case spv::OpSGreaterThanEqual: return b.is(lessOrEqual, a);
    case spv::OpULessThan:
    case spv::OpSLessThan: return a.is(less, b);
    default: return a.is(lessOrEqual, b);
    }
}

ir::Mask compareFloats(uint32_t opcode, Real a, Real b) {
    switch (opcode) {
    case spv::OpIsNan: return a.isNan();
    case spv::OpIsInf: {
        const Real magnitude = a.apply(Op::FAbs);
        return magnitude.equals(a.constant(std::numeric_limits<double>::infinity()));
    }
    case spv::OpFOrdEqual: return a.equals(b);
    case spv::OpFUnordEqual: return !compareFloats(spv::OpFOrdNotEqual, a, b);
    case spv::OpFOrdNotEqual: {
        const ir::Mask less = a < b;
        return less | (b < a);
    }
    case spv::OpFUnordNotEqual: return ir::Mask(a.apply(Op::FNe, b).value);
    case spv::OpFOrdLessThan: return a < b;
    case spv::OpFUnordLessThan: return !(b <= a);
    case spv::OpFOrdGreaterThan: return b < a;
    case spv::OpFUnordGreaterThan: return !(a <= b);
    case spv::OpFOrdLessThanEqual: return a <= b;
    case spv::OpFUnordLessThanEqual: return !(b < a);
    case spv::OpFOrdGreaterThanEqual: return b <= a;
    default: return !(a < b);
    }
}

ir::Mask logicalOperation(uint32_t opcode, ir::Mask a, ir::Mask b) {
    switch (opcode) {
    case spv::OpLogicalEqual: return !(a ^ b);
    case spv::OpLogicalNotEqual: return a ^ b;
    case spv::OpLogicalOr: return a | b;
    case spv::OpLogicalAnd: return a & b;
    default: return !a;
    }
}

void reduceBooleans(Context& context, Instruction instruction) {
    const bool isAll = instruction.opcode() == spv::OpAll;
    ir::Value result = ir::Mask(isAll).value;
    for (const ir::Value value : context.values(instruction[3]))
        result = ir::emit(isAll ? Op::And : Op::Or, result, value);
    context.defineResult(instruction, {result});
}

} // namespace

bool translateArithmetic(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    const auto among = [&](uint32_t first, uint32_t last) { return opcode >= first && opcode <= last; };
    const auto map = [&](FunctionRef<ir::Value(const Components&)> operation) {
        mapComponents(context, instruction, 3, operation);
        return true;
    };
    switch (opcode) {
    case spv::OpFNegate:
    case spv::OpFAdd:
    case spv::OpFSub:
    case spv::OpFMul:
    case spv::OpFDiv:
    case spv::OpFRem:
    case spv::OpFMod:
    case spv::OpVectorTimesScalar:
    case spv::OpMatrixTimesScalar: {
        if (opcode == spv::OpMatrixTimesScalar && context.type(instruction[1]).component().is(Type::Kind::Int))
            return map([](const Components& in) { return (in.integer(0) * in.integer(1)).value; });
        const Contraction contraction(context, instruction);
        return map(
            [&](const Components& in) { return floatOperation(opcode, contraction, in.real(0), in.real(1)).value; });
    }
    case spv::OpBitcast:
    case spv::OpConvertPtrToU:
    case spv::OpConvertUToPtr: translateBitcast(context, instruction); return true;
    case spv::OpAny:
    case spv::OpAll: reduceBooleans(context, instruction); return true;
    default: break;
    }
    if (among(spv::OpSNegate, spv::OpSMod) || among(spv::OpShiftRightLogical, spv::OpNot))
        return map([&](const Components& in) { return integerOperation(opcode, in).value; });
    if (among(spv::OpIEqual, spv::OpSLessThanEqual))
        return map([&](const Components& in) { return compareIntegers(opcode, in).value; });
    if (among(spv::OpFOrdEqual, spv::OpFUnordGreaterThanEqual) || among(spv::OpIsNan, spv::OpIsInf))
        return map([&](const Components& in) { return compareFloats(opcode, in.real(0), in.real(1)).value; });
    if (among(spv::OpLogicalEqual, spv::OpLogicalNot))
        return map([&](const Components& in) {
            return logicalOperation(opcode, ir::Mask(in.values[0]), ir::Mask(in.values[1])).value;
        });
    if (among(spv::OpConvertFToU, spv::OpQuantizeToF16)) {
        const uint32_t roundingMode = context.module.decorations(instruction[2]).roundingMode;
        return map([&](const Components& in) { return convertNumber(opcode, in, roundingMode); });
    }
    if (among(spv::OpBitFieldInsert, spv::OpBitCount))
        return map([&](const Components& in) { return bitFieldOperation(opcode, in); });
    return false;
}

} // namespace extrema::shader
