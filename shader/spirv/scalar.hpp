// Arithmetic on single IR values whose type is known only as the shader is read.
#pragma once

#include "ir/typed.hpp"
#include "shader/spirv/type.hpp"

namespace extrema::shader {

ir::Type irTypeOf(ir::Value value);
ir::Value choose(ir::Mask condition, ir::Value ifTrue, ir::Value ifFalse);

/// A constant from its bits in memory.
ir::Value constantOf(const Type& type, uint64_t bits);

/// Brings the result of wider arithmetic back to what its type can hold.
ir::Value narrow(const Type& type, ir::Value value);

/// An integer of `width` bits, sign-extended to fill its IR type.
ir::Value signedValue(ir::Value value, uint32_t width);

/// An I32 or I64, as either.
ir::Value resize(ir::Value value, ir::Type type, bool isSigned);

// A scalar's bits in memory, in an I32 or I64.
ir::Type bitsType(const Type& type);
ir::Value toBits(const Type& type, ir::Value value);
ir::Value fromBits(const Type& type, ir::Value bits);

ir::ULong joinWords(ir::UInt low, ir::UInt high);
ir::UInt highWord(ir::ULong value);

/// An I32 or an I64. Shifts to the right and comparisons are unsigned unless their name says otherwise.
struct Integer {
    ir::Value value;

    explicit Integer(ir::Value untyped) : value(untyped) {}

    uint32_t bits() const { return irTypeOf(value) == ir::Type::I64 ? 64 : 32; }
    Integer constant(uint64_t number) const;
    Integer with(ir::Op op, Integer other) const { return Integer(ir::emit(op, value, other.value)); }
    ir::Mask is(ir::Op comparison, Integer other) const { return ir::Mask(with(comparison, other).value); }
    ir::Mask isNegative() const { return is(ir::Op::LtS, constant(0)); }
    ir::Mask isZero() const { return is(ir::Op::Eq, constant(0)); }

    Integer operator+(Integer other) const { return with(ir::Op::Add, other); }
    Integer operator-(Integer other) const { return with(ir::Op::Sub, other); }
    Integer operator*(Integer other) const { return with(ir::Op::Mul, other); }
    Integer operator&(Integer other) const { return with(ir::Op::And, other); }
    Integer operator|(Integer other) const { return with(ir::Op::Or, other); }
    Integer operator^(Integer other) const { return with(ir::Op::Xor, other); }
    Integer operator<<(Integer other) const { return with(ir::Op::Shl, other); }
    Integer operator>>(Integer other) const { return with(ir::Op::ShrU, other); }
    Integer operator&(uint64_t number) const { return *this & constant(number); }
    Integer operator<<(uint64_t number) const { return *this << constant(number); }
    Integer operator>>(uint64_t number) const { return *this >> constant(number); }
    Integer operator~() const { return Integer(ir::emit(ir::Op::Not, value)); }
    Integer operator-() const { return constant(0) - *this; }
};

/// An F32 or an F64.
struct Real {
    ir::Value value;

    Real() = default;
    explicit Real(ir::Value untyped) : value(untyped) {}

    Real constant(double number) const;
    Real apply(ir::Op op, Real other = {}) const { return Real(ir::emit(op, value, other.value)); }

    Real operator+(Real other) const { return apply(ir::Op::FAdd, other); }
    Real operator-(Real other) const { return apply(ir::Op::FSub, other); }
    Real operator*(Real other) const { return apply(ir::Op::FMul, other); }
    Real operator/(Real other) const;
    Real operator-() const { return apply(ir::Op::FNeg); }
    ir::Mask operator<(Real other) const { return ir::Mask(apply(ir::Op::FLt, other).value); }
    ir::Mask operator<=(Real other) const { return ir::Mask(apply(ir::Op::FLe, other).value); }
    ir::Mask equals(Real other) const { return ir::Mask(apply(ir::Op::FEq, other).value); }
    ir::Mask isNan() const { return ir::Mask(apply(ir::Op::FNe, *this).value); }
};

inline Integer choose(ir::Mask condition, Integer ifTrue, Integer ifFalse) {
    return Integer(choose(condition, ifTrue.value, ifFalse.value));
}

inline Real choose(ir::Mask condition, Real ifTrue, Real ifFalse) {
    return Real(choose(condition, ifTrue.value, ifFalse.value));
}

/// These prefer a number to a NaN, and put -0 below +0.
Real minimumNumber(Real a, Real b);
Real maximumNumber(Real a, Real b);

} // namespace extrema::shader
