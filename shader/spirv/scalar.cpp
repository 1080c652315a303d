#include "shader/spirv/scalar.hpp"

#include <cmath>

#include "ir/subgroups.hpp"

namespace extrema::shader {

namespace {

using Kind = Type::Kind;

} // namespace

ir::Type irTypeOf(ir::Value value) {
    return ir::Builder::current().typeOf(value);
}

ir::Value choose(ir::Mask condition, ir::Value ifTrue, ir::Value ifFalse) {
    return ir::emit(ir::Op::Select, condition.value, ifTrue, ifFalse);
}

ir::Value constantOf(const Type& type, uint64_t bits) {
    if (type.is(Kind::Bool))
        return ir::Mask(bits != 0).value;
    if (type.width < 64)
        bits &= (uint64_t{1} << type.width) - 1;
    if (type.is(Kind::Float) && type.width == 16)
        return ir::halfToFloat(static_cast<uint32_t>(bits)).value;
    return ir::emitConstant(type.irType(), bits);
}

ir::Value narrow(const Type& type, ir::Value value) {
    if (type.width == 0 || type.width >= 32)
        return value;
    if (type.is(Kind::Float))
        return ir::halfToFloat(ir::floatToHalf(ir::Float(value))).value;
    return (ir::UInt(value) & ((1U << type.width) - 1)).value;
}

ir::Value signedValue(ir::Value value, uint32_t width) {
    if (width == 0 || width >= 32)
        return value;
    const ir::Int spare = static_cast<int32_t>(32 - width);
    return (ir::Int(value) << spare >> spare).value;
}

ir::Value resize(ir::Value value, ir::Type type, bool isSigned) {
    if (irTypeOf(value) == type)
        return value;
    return ir::emit(type == ir::Type::I32 ? ir::Op::LowWord
                    : isSigned            ? ir::Op::SignExtend
                                          : ir::Op::ZeroExtend,
                    value);
}

ir::Type bitsType(const Type& type) {
    return type.width == 64 ? ir::Type::I64 : ir::Type::I32;
}

ir::Value toBits(const Type& type, ir::Value value) {
    if (type.is(Kind::Bool))
        return select(ir::Mask(value), ir::UInt(1U), 0U).value;
    if (!type.is(Kind::Float))
        return value;
    if (type.width == 16)
        return ir::floatToHalf(ir::Float(value)).value;
    return ir::emitConversion(ir::Op::Bitcast, bitsType(type), value);
}

ir::Value fromBits(const Type& type, ir::Value bits) {
    if (type.is(Kind::Bool))
        return (ir::UInt(bits) != 0U).value;
    if (!type.is(Kind::Float))
        return bits;
    if (type.width == 16)
        return ir::halfToFloat(ir::UInt(bits)).value;
    return ir::emitConversion(ir::Op::Bitcast, type.irType(), bits);
}

ir::ULong joinWords(ir::UInt low, ir::UInt high) {
    const ir::ULong upper = ir::to<ir::ULong>(high) << 32;
    return upper | ir::to<ir::ULong>(low);
}

ir::UInt highWord(ir::ULong value) {
    return ir::to<ir::UInt>(value >> 32);
}

Integer Integer::constant(uint64_t number) const {
    return Integer(bits() == 64 ? ir::ULong(number).value : ir::UInt(static_cast<uint32_t>(number)).value);
}

Real Real::constant(double number) const {
    return Real(irTypeOf(value) == ir::Type::F64 ? ir::Double(number).value
                                                 : ir::Float(static_cast<float>(number)).value);
}

Real Real::operator/(Real other) const {
    // Only the reciprocal of a power of two gives the same quotient.
    const std::optional<uint64_t> bits = ir::Builder::current().constantBits(other.value);
    if (bits && irTypeOf(other.value) == ir::Type::F32 && (*bits & 0x7fffff) == 0) {
        const auto divisor = std::bit_cast<float>(static_cast<uint32_t>(*bits));
        if (std::isnormal(divisor) && std::abs(divisor) < 0x1p127F)
            return *this * other.constant(1 / divisor);
    }
    return apply(ir::Op::FDiv, other);
}

Real minimumNumber(Real a, Real b) {
    return Real(ir::extremeNumber(ir::Op::FMin, a.value, b.value));
}

Real maximumNumber(Real a, Real b) {
    return Real(ir::extremeNumber(ir::Op::FMax, a.value, b.value));
}

} // namespace extrema::shader
