#include "ir/math.hpp"
#include "shader/memory/variable.hpp"
#include "shader/operations/componentwise.hpp"

namespace extrema::shader {

namespace {

using ir::Double;
using ir::Float;
using ir::Op;
using ir::UInt;

/// Truncates, and sets the last bit if that lost anything, so that a second rounding is not a double rounding.
Float roundToOdd(Double value) {
    const Float nearest = ir::to<Float>(value);
    const Double wanted = abs(value);
    const Double got = abs(ir::to<Double>(nearest));
    const UInt bits = ir::as<UInt>(nearest);
    const ir::Mask over = got > wanted;
    const UInt truncated = select(over, bits - 1U, bits);
    const ir::Mask inexact = over | (got < wanted);
    return ir::as<Float>(select(inexact, truncated | 1U, truncated));
}

Float halfTowardZero(Float value) {
    const UInt nearest = ir::floatToHalf(value);
    const Float wanted = abs(value);
    const ir::Mask over = abs(ir::halfToFloat(nearest)) > wanted;
    return ir::halfToFloat(select(over, nearest - 1U, nearest));
}

ir::Value convertFloat(const Components& in, uint32_t roundingMode) {
    ir::Value value = in.values[0];
    if (in.result.width == 16 && irTypeOf(value) == ir::Type::F64)
        value = roundToOdd(Double(value)).value;
    if (irTypeOf(value) != in.result.irType())
        return ir::emitConversion(Op::FConvert, in.result.irType(), value);
    if (in.result.width == 16 && roundingMode == spv::FPRoundingModeRTZ)
        return halfTowardZero(Float(value)).value;
    return value;
}

// SPIR-V leaves a result out of range undefined. GPUs give the nearest integer of the type, and zero for NaN.
ir::Value toSigned(Real value, const Type& type) {
    const Integer converted(ir::emitConversion(Op::FToS, type.irType(), value.value));
    const uint64_t limit = uint64_t{1} << ((type.width - 1) & 63);
    Integer result = converted.with(Op::MaxS, converted.constant(0 - limit));
    result = choose(value.constant(static_cast<double>(limit)) <= value, converted.constant(limit - 1),
                    type.width < 32 ? result : converted);
    return choose(value.isNan(), converted.constant(0), result).value;
}

ir::Value toUnsigned(Real value, const Type& type) {
    const Integer converted(ir::emitConversion(Op::FToU, type.irType(), value.value));
    return (type.width < 32 ? converted.with(Op::MinU, converted.constant((1U << type.width) - 1)) : converted).value;
}

/// Not valid outside device addresses, but Zink casts a pointer into a buffer for its float atomics, and GPUs allow it.
void castPointer(Context& context, Instruction instruction, const Type& resultType) {
    Pointer pointer = pointerTo(context, instruction[3]);
    require(pointer.countsBytes() && resultType.element != nullptr, "a pointer of this storage class cannot be cast");
    pointer.type = resultType.element;
    context.defineResult(instruction, pointer);
}

Float quantizeToHalf(Float value) {
    const Float rounded = ir::halfToFloat(ir::floatToHalf(value));
    const ir::Mask subnormal = abs(rounded) < 0x1p-14F;
    return select(subnormal, ir::copySign(0.0F, value), rounded);
}

} // namespace

ir::Value convertNumber(uint32_t opcode, const Components& in, uint32_t roundingMode) {
    const ir::Type type = in.result.irType();
    const ir::Value value = in.values[0];
    switch (opcode) {
    case spv::OpConvertFToU: return toUnsigned(Real(value), in.result);
    case spv::OpConvertFToS: return toSigned(Real(value), in.result);
    case spv::OpConvertSToF: return ir::emitConversion(Op::SToF, type, in.signedInteger(0).value);
    case spv::OpConvertUToF: return ir::emitConversion(Op::UToF, type, value);
    case spv::OpUConvert: return resize(value, type, false);
    case spv::OpSConvert: return resize(in.signedInteger(0).value, type, true);
    case spv::OpFConvert: return convertFloat(in, roundingMode);
    default: return quantizeToHalf(Float(value)).value;
    }
}

void translateBitcast(Context& context, Instruction instruction) {
    const Type& resultType = context.type(instruction[1]);
    if (resultType.is(Type::Kind::Pointer) && !resultType.isDeviceAddress())
        return castPointer(context, instruction, resultType);
    const Type& to = resultType.component();
    const Type& from = context.typeOf(instruction[3]).component();
    const Values operand = context.values(instruction[3]);
    const Values result = context.allocate(resultType.scalars);
    require(from.width != 0 && to.width != 0, "a Boolean has no bits");
    // Between an address and an integer of another width, the bits are cut or extended.
    const bool sameSize = instruction.opcode() == spv::OpBitcast;
    require(!sameSize || operand.size() * from.width == result.size() * to.width, "the types differ in size");

    for (uint32_t index = 0; index < result.size(); ++index) {
        const uint32_t firstBit = index * to.width;
        Integer bits(toBits(from, operand[firstBit / from.width]));
        if (firstBit % from.width != 0)
            bits = bits >> firstBit % from.width;
        bits = Integer(resize(bits.value, bitsType(to), false));
        for (uint32_t filled = from.width; sameSize && filled < to.width; filled += from.width) {
            const ir::Value part = toBits(from, operand[(firstBit + filled) / from.width]);
            bits = bits | Integer(resize(part, bitsType(to), false)) << filled;
        }
        const ir::Value value = fromBits(to, bits.value);
        result[index] = from.width > to.width && !to.is(Type::Kind::Float) ? narrow(to, value) : value;
    }
    context.defineResult(instruction, result);
}

} // namespace extrema::shader
