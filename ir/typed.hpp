// The typed layer over the current Builder, in which an emitter reads like arithmetic.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <type_traits>

#include "ir/builder.hpp"
#include "ir/field.hpp"

namespace extrema::ir {

Value emit(Op op, Value a = {}, Value b = {}, Value c = {});
Value emitConstant(Type type, uint64_t bits);
Value emitConversion(Op op, Type result, Value operand);

template <class Scalar>
struct Typed {
    static constexpr bool isFloat = std::is_floating_point_v<Scalar>;
    static constexpr bool isBool = std::is_same_v<Scalar, bool>;
    static constexpr bool isSigned = std::is_signed_v<Scalar>;
    static constexpr bool isWide = sizeof(Scalar) == 8;
    static constexpr Type type = isBool    ? Type::Bool
                                 : isFloat ? (isWide ? Type::F64 : Type::F32)
                                           : (isWide ? Type::I64 : Type::I32);
    using Mask = Typed<bool>;

    Value value;

    Typed() = default;
    explicit Typed(Value untyped) : value(untyped) {}
    Typed(Scalar constant) : value(emitConstant(type, bitsOf(constant))) {}

    /// False for one that was default-constructed, which stands for an absent operand.
    bool present() const { return value.id != 0; }

    friend Typed operator+(Typed a, Typed b) { return apply(pick(Op::FAdd, Op::Add, Op::Add), a, b); }
    friend Typed operator-(Typed a, Typed b) { return apply(pick(Op::FSub, Op::Sub, Op::Sub), a, b); }
    friend Typed operator*(Typed a, Typed b) { return apply(pick(Op::FMul, Op::Mul, Op::Mul), a, b); }
    friend Typed operator/(Typed a, Typed b) { return apply(pick(Op::FDiv, Op::DivS, Op::DivU), a, b); }
    friend Typed operator%(Typed a, Typed b) { return apply(isSigned ? Op::RemS : Op::RemU, a, b); }
    friend Typed operator&(Typed a, Typed b) { return apply(Op::And, a, b); }
    friend Typed operator|(Typed a, Typed b) { return apply(Op::Or, a, b); }
    friend Typed operator^(Typed a, Typed b) { return apply(Op::Xor, a, b); }
    friend Typed operator<<(Typed a, Typed b) { return apply(Op::Shl, a, b); }
    friend Typed operator>>(Typed a, Typed b) { return apply(isSigned ? Op::ShrS : Op::ShrU, a, b); }
    friend Typed operator~(Typed a) { return apply(Op::Not, a); }
    friend Typed operator!(Typed a) requires isBool { return apply(Op::Not, a); }
    friend Typed operator-(Typed a) { return isFloat ? apply(Op::FNeg, a) : Typed(Scalar{}) - a; }

    friend Mask operator==(Typed a, Typed b) { return compare(pick(Op::FEq, Op::Eq, Op::Eq), a, b); }
    friend Mask operator!=(Typed a, Typed b) { return compare(pick(Op::FNe, Op::Ne, Op::Ne), a, b); }
    friend Mask operator<(Typed a, Typed b) { return compare(pick(Op::FLt, Op::LtS, Op::LtU), a, b); }
    friend Mask operator<=(Typed a, Typed b) { return compare(pick(Op::FLe, Op::LeS, Op::LeU), a, b); }
    friend Mask operator>(Typed a, Typed b) { return b < a; }
    friend Mask operator>=(Typed a, Typed b) { return b <= a; }

    /// For floats, these give `b` if either is NaN; so clamp() takes NaN to `low`.
    friend Typed min(Typed a, Typed b) { return apply(pick(Op::FMin, Op::MinS, Op::MinU), a, b); }
    friend Typed max(Typed a, Typed b) { return apply(pick(Op::FMax, Op::MaxS, Op::MaxU), a, b); }
    friend Typed clamp(Typed a, Typed low, Typed high) { return min(max(a, low), high); }
    friend Typed abs(Typed a) { return isFloat ? apply(Op::FAbs, a) : max(a, -a); }
    friend Typed select(Mask condition, Typed a, Typed b) {
        return Typed(emit(Op::Select, condition.value, a.value, b.value));
    }

    friend Typed fma(Typed a, Typed b, Typed c) { return Typed(emit(Op::Fma, a.value, b.value, c.value)); }
    friend Typed sqrt(Typed a) { return apply(Op::Sqrt, a); }
    friend Typed floor(Typed a) { return apply(Op::Floor, a); }
    friend Typed ceil(Typed a) { return apply(Op::Ceil, a); }
    friend Typed trunc(Typed a) { return apply(Op::Trunc, a); }
    friend Typed roundEven(Typed a) { return apply(Op::RoundEven, a); }

    friend Typed popCount(Typed a) { return apply(Op::PopCount, a); }
    friend Typed leadingZeros(Typed a) { return apply(Op::LeadingZeros, a); }
    friend Typed trailingZeros(Typed a) { return apply(Op::TrailingZeros, a); }

    /// Any other operation whose operands and result have this type, such as Op::Add16.
    static Typed apply(Op op, Typed a, Typed b = {}) { return Typed(emit(op, a.value, b.value)); }

private:
    static constexpr Op pick(Op forFloat, Op forSigned, Op forUnsigned) {
        return isFloat ? forFloat : isSigned ? forSigned : forUnsigned;
    }
    static Mask compare(Op op, Typed a, Typed b) { return Mask(emit(op, a.value, b.value)); }
    static uint64_t bitsOf(Scalar constant) {
        if constexpr (isBool)
            return constant ? 1 : 0;
        else
            return std::bit_cast<std::conditional_t<isWide, uint64_t, uint32_t>>(constant);
    }
};

using Mask = Typed<bool>;
using Int = Typed<int32_t>;
using UInt = Typed<uint32_t>;
using Long = Typed<int64_t>;
using ULong = Typed<uint64_t>;
using Float = Typed<float>;
using Double = Typed<double>;
using Pointer = ULong;

/// The same bits, as another type of the same width.
template <class To, class Scalar>
To as(Typed<Scalar> from) {
    return To(To::type == from.type ? from.value : emitConversion(Op::Bitcast, To::type, from.value));
}

/// The same number, as a static_cast would give it.
template <class To, class Scalar>
To to(Typed<Scalar> from) {
    using From = Typed<Scalar>;
    if constexpr (To::type == From::type)
        return To(from.value);
    else if constexpr (From::isFloat)
        return To(emitConversion(To::isFloat    ? Op::FConvert
                                 : To::isSigned ? Op::FToS
                                                : Op::FToU,
                                 To::type, from.value));
    else if constexpr (To::isFloat)
        return To(emitConversion(From::isSigned ? Op::SToF : Op::UToF, To::type, from.value));
    else
        return To(emit(From::isWide ? Op::LowWord : From::isSigned ? Op::SignExtend : Op::ZeroExtend, from.value));
}

Int roundToInt(Float value);
Float halfToFloat(UInt bits);
UInt floatToHalf(Float value);
UInt pickBytes(UInt word, uint32_t pattern);

// Lanes. In a fragment program lanes 4k to 4k+3 are a quad: top left, top right, bottom left, bottom right.

uint32_t laneCount();
UInt laneIndex();
UInt laneConstant(FunctionRef<uint32_t(uint32_t lane)> word);
Mask activeLanes();
UInt maskToBits(Mask mask); ///< Of all lanes, active or not.
Mask bitsToMask(UInt uniformBits);
UInt ballot(Mask mask); ///< Of the active lanes, as are any() and all(). All three are uniform.
Mask any(Mask mask);
Mask all(Mask mask);
UInt firstActiveLane();
UInt compress(UInt value, Mask keep);

/// Whether a shuffle with a computed index is one instruction on this host, and so much cheaper than a gather.
bool hasFastShuffle();

/// Whether the code is sure to go to the compiler. An emitter may then spend more instructions on the same result.
bool isForCompiler();

/// Makes it so on this thread, while it lives.
struct CompilerScope {
    CompilerScope();
    ~CompilerScope();
    CompilerScope(const CompilerScope&) = delete;
    CompilerScope& operator=(const CompilerScope&) = delete;
};

template <class Scalar>
Typed<Scalar> shuffle(Typed<Scalar> a, Typed<Scalar> b, UInt index) {
    return Typed<Scalar>(emit(Op::Shuffle, a.value, b.value, index.value));
}

template <class Scalar>
Typed<Scalar> shuffle(Typed<Scalar> a, UInt index) {
    return shuffle(a, a, index);
}

template <class Scalar>
Typed<Scalar> readLane(Typed<Scalar> value, UInt uniformLane) {
    return Typed<Scalar>(emit(Op::ReadLane, value.value, uniformLane.value));
}

/// Uniform; and free, if the value proves to be uniform already.
template <class Scalar>
Typed<Scalar> readFirstLane(Typed<Scalar> value) {
    return readLane(value, firstActiveLane());
}

// Memory. Offsets are below 2^31. Only atomics need alignment. Masked lanes touch nothing, and nor do inactive ones,
// except in Memory::Constant. Shape decides whether an access is scalar, contiguous, or a gather.

Pointer arguments();
UInt instanceIndex();
Pointer hostAddress(const void* address);
Pointer advance(Pointer base, UInt bytes);

struct Access {
    Memory memory = Memory::Mutable;
    Mask mask;         ///< Absent for all lanes.
    uint8_t bytes = 0; ///< 1 or 2 for a narrow integer; zero for the size of the type.
};

/// Lanes [first, first + count). Both are multiples of the count, which is a power of two.
struct Run {
    uint32_t first = 0;
    uint32_t count = 0; ///< Zero for all lanes.
};

Value emitAccess(Op op, Type type, Pointer base, UInt offset, Value value, const Access& access, Run run = {});

/// A LoadWithin or StoreWithin, of the element at `offset + displacement` in the `size` bytes at `base`.
Value emitAccessWithin(Type type, Pointer base, UInt size, UInt offset, uint32_t displacement, Value value,
                       const Access& access);

/// Whether `offset + bytes <= size`, without wrapping.
Mask fitsWithin(UInt offset, uint32_t bytes, UInt size);

/// Memory that is not Coherent is this thread's alone, so the lanes only have to take turns.
Value emitAtomic(AtomicOp op, Pointer base, UInt offset, Value value, Value comparator = {},
                 const Access& access = {Memory::Coherent});

template <class T>
T load(Pointer base, UInt offset, const Access& access = {}) {
    return T(emitAccess(Op::Load, T::type, base, offset, {}, access));
}

/// A field of driver state that stays the same, and readable, for the whole run.
template <class T>
T loadConstant(Pointer base, OffsetOf<T> offset) {
    return load<T>(base, static_cast<uint32_t>(offset.bytes), {Memory::Constant});
}

template <class Scalar>
void store(Pointer base, UInt offset, Typed<Scalar> value, const Access& access = {}) {
    emitAccess(Op::Store, Type::Void, base, offset, value.value, access);
}

template <class T, class Member>
T load(Pointer base, Field<Member> field) {
    return load<T>(base, static_cast<uint32_t>(OffsetOf<T>(field).bytes));
}

template <class Scalar, class Member>
void store(Pointer base, Field<Member> field, Typed<Scalar> value) {
    store(base, static_cast<uint32_t>(OffsetOf<Typed<Scalar>>(field).bytes), value);
}

/// `into`, with a run of its lanes read from consecutive elements at a uniform address.
template <class Scalar>
Typed<Scalar> loadRun(Typed<Scalar> into, Pointer base, UInt offset, Run run = {}, const Access& access = {}) {
    return Typed<Scalar>(emitAccess(Op::LoadRun, into.type, base, offset, into.value, access, run));
}

template <class Scalar>
void storeRun(Pointer base, UInt offset, Typed<Scalar> value, Run run = {}, const Access& access = {}) {
    emitAccess(Op::StoreRun, Type::Void, base, offset, value.value, access, run);
}

void prefetch(Pointer base, UInt uniformOffset);
ULong callHost(HostFunction function, ULong a, ULong b = 0, ULong c = 0);

// Variables and control flow.

/// A name for a variable of the function: copies are the same variable.
template <class T>
class Variable {
public:
    Variable() : index_(Builder::current().addVariable(T::type)) {}
    explicit Variable(T initial) : Variable() { set(initial); }

    T get() const { return T(Builder::current().loadVariable(index_)); }
    void set(T value) const { Builder::current().storeVariable(index_, value.value); }

private:
    uint32_t index_;
};

/// A body whose condition is a constant false is not called.
void ifThen(Mask condition, FunctionRef<void()> then);
void ifLikely(Mask condition, FunctionRef<void()> then);
void ifThenElse(Mask condition, FunctionRef<void()> then, FunctionRef<void()> otherwise);
void block(FunctionRef<void(Label)> body);
void loop(FunctionRef<void(Label)> body);
void breakIf(Label target, Mask condition = true);
void forRange(UInt begin, UInt end, FunctionRef<void(UInt index)> body);

/// A loop of at most maxIndependentTurns, whose turns the compiler may interleave. No turn may read a variable or
/// memory that another writes, and no variable that a turn stores to may be read after the loop.
void forIndependentTurns(UInt uniformCount, FunctionRef<void(UInt index)> body);

/// Runs `body` once for each distinct value among the active lanes, on the lanes that hold it, with a uniform copy.
/// It costs nothing if the value proves to be uniform.
void forEachDistinct(UInt value, FunctionRef<void(UInt uniform)> body);

} // namespace extrema::ir
