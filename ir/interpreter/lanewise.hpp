// What each lanewise operation means, for one lane. This is compiled once for each instruction set, so everything
// here has internal linkage, and uses builtins in place of the standard library's inline functions.
#pragma once

#include <type_traits>

#include "ir/function.hpp"

namespace extrema::ir {
namespace {

using Boolean = int32_t;

[[gnu::always_inline]] inline Boolean boolean(bool value) {
    return value ? -1 : 0;
}

[[gnu::always_inline]] inline float widenHalf(uint32_t half) {
    const uint32_t magnitude = half & 0x7fff;
    const float subnormal = static_cast<float>(static_cast<int32_t>(magnitude)) * 0x1p-24F;
    const uint32_t normal = (magnitude << 13) + (magnitude >= 0x7c00 ? 0x70000000 : 0x38000000);
    const uint32_t quiet = magnitude > 0x7c00 ? 0x400000 : 0;
    const uint32_t bits = magnitude < 0x400 ? __builtin_bit_cast(uint32_t, subnormal) : normal | quiet;
    return __builtin_bit_cast(float, bits | (half & 0x8000) << 16);
}

[[gnu::always_inline]] inline uint32_t narrowToHalf(float value) {
    const auto bits = __builtin_bit_cast(uint32_t, value);
    const uint32_t magnitude = bits & 0x7fffffff;
    // Adding a half puts the last place of a subnormal half in the last place of the float, and rounds there.
    const uint32_t subnormal = __builtin_bit_cast(uint32_t, __builtin_bit_cast(float, magnitude) + 0.5F) - 0x3f000000;
    const uint32_t normal = (magnitude - 0x38000000 + 0xfff + ((magnitude >> 13) & 1)) >> 13;
    const uint32_t special = magnitude > 0x7f800000 ? 0x7e00 | ((magnitude >> 13) & 0x3ff) : 0x7c00;
    return (magnitude < 0x38800000 ? subnormal : magnitude < 0x47800000 ? normal : special) | ((bits >> 16) & 0x8000);
}

template <class Signed, class Real>
[[gnu::always_inline]] inline Signed truncateToSigned(Real value) {
    constexpr auto lowest = static_cast<Signed>(std::make_unsigned_t<Signed>{1} << (8 * sizeof(Signed) - 1));
    constexpr auto limit = static_cast<Real>(lowest);
    return static_cast<Signed>(((value > limit) & (value < -limit)) ? value : limit);
}

template <class Unsigned, class Real>
[[gnu::always_inline]] inline Unsigned truncateToUnsigned(Real value) {
    constexpr Real limit = static_cast<Real>(Unsigned{1} << (8 * sizeof(Unsigned) - 1)) * 2;
    const auto inRange = static_cast<Unsigned>(((value > 0) & (value < limit)) ? value : 0);
    return value >= limit ? ~Unsigned{0} : inRange;
}

template <class Integer>
[[gnu::always_inline]] inline Integer quotient(Integer a, Integer b) {
    bool unusable = b == 0;
    if constexpr (std::is_signed_v<Integer>)
        unusable |= (b == -1) & (a == static_cast<Integer>(std::make_unsigned_t<Integer>{1} << (8 * sizeof a - 1)));
    b = unusable ? 1 : b;
    // A double holds the quotient of two words closely enough to truncate, and its division has a vector form.
    if constexpr (sizeof a == 4)
        return static_cast<Integer>(static_cast<double>(a) / static_cast<double>(b));
    else
        return a / b;
}

template <class Integer>
[[gnu::always_inline]] inline Integer remainderOf(Integer a, Integer b) {
    using Unsigned = std::make_unsigned_t<Integer>;
    const auto product = static_cast<Unsigned>(quotient(a, b)) * static_cast<Unsigned>(b);
    const bool trivial = (b == 0) | (std::is_signed_v<Integer> & (b == static_cast<Integer>(-1)));
    return trivial ? 0 : static_cast<Integer>(static_cast<Unsigned>(a) - product);
}

[[gnu::always_inline]] inline uint16_t dotBytes(uint16_t a, uint16_t b) {
    const int sum = (a & 0xff) * static_cast<int8_t>(b) + (a >> 8) * static_cast<int8_t>(b >> 8);
    return static_cast<uint16_t>(sum < -32768 ? -32768 : sum > 32767 ? 32767 : sum);
}

[[gnu::always_inline]] inline uint32_t dotHalves(int32_t a, int32_t b) {
    return static_cast<uint32_t>(static_cast<int16_t>(a) * static_cast<int16_t>(b)) +
           static_cast<uint32_t>((a >> 16) * (b >> 16));
}

// Each of these hands `visit` the operation's meaning, as a lambda whose parameters have the operands' types.

template <class U, class Visitor>
auto visitInteger(Op op, Visitor visit) -> decltype(visit([](U a) { return a; })) {
    using S = std::make_signed_t<U>;
    constexpr U width = 8 * sizeof(U);
    switch (op) {
    case Op::Add: return visit([](U a, U b) { return a + b; });
    case Op::Sub: return visit([](U a, U b) { return a - b; });
    case Op::Mul: return visit([](U a, U b) { return a * b; });
    case Op::DivS: return visit([](S a, S b) { return quotient(a, b); });
    case Op::DivU: return visit([](U a, U b) { return quotient(a, b); });
    case Op::RemS: return visit([](S a, S b) { return remainderOf(a, b); });
    case Op::RemU: return visit([](U a, U b) { return remainderOf(a, b); });
    case Op::And: return visit([](U a, U b) { return a & b; });
    case Op::Or: return visit([](U a, U b) { return a | b; });
    case Op::Xor: return visit([](U a, U b) { return a ^ b; });
    case Op::Not: return visit([](U a) { return ~a; });
    case Op::Shl: return visit([](U a, U b) { return a << (b % width); });
    case Op::ShrS: return visit([](S a, U b) { return a >> (b % width); });
    case Op::ShrU: return visit([](U a, U b) { return a >> (b % width); });
    case Op::MinS: return visit([](S a, S b) { return a < b ? a : b; });
    case Op::MinU: return visit([](U a, U b) { return a < b ? a : b; });
    case Op::MaxS: return visit([](S a, S b) { return a > b ? a : b; });
    case Op::MaxU: return visit([](U a, U b) { return a > b ? a : b; });
    case Op::PopCount: return visit([](U a) { return static_cast<U>(__builtin_popcountll(a)); });
    case Op::LeadingZeros:
        return visit([](U a) { return a != 0 ? static_cast<U>(__builtin_clzll(a)) - (64 - width) : width; });
    case Op::TrailingZeros: return visit([](U a) { return a != 0 ? static_cast<U>(__builtin_ctzll(a)) : width; });
    case Op::Eq: return visit([](U a, U b) { return boolean(a == b); });
    case Op::Ne: return visit([](U a, U b) { return boolean(a != b); });
    case Op::LtS: return visit([](S a, S b) { return boolean(a < b); });
    case Op::LeS: return visit([](S a, S b) { return boolean(a <= b); });
    case Op::LtU: return visit([](U a, U b) { return boolean(a < b); });
    case Op::LeU: return visit([](U a, U b) { return boolean(a <= b); });
    case Op::Bitcast: return visit([](U a) { return a; });
    case Op::Select: return visit([](Boolean condition, U a, U b) { return condition != 0 ? a : b; });
    default: return {};
    }
}

#define EXTREMA_REAL(name, ...)                                                                                        \
    static_cast<F>(sizeof(F) == 4 ? __builtin_##name##f(__VA_ARGS__) : __builtin_##name(__VA_ARGS__))

template <class F, class Visitor>
auto visitFloat(Op op, Visitor visit) -> decltype(visit([](F a) { return a; })) {
    switch (op) {
    case Op::FAdd: return visit([](F a, F b) { return a + b; });
    case Op::FSub: return visit([](F a, F b) { return a - b; });
    case Op::FMul: return visit([](F a, F b) { return a * b; });
    case Op::FDiv: return visit([](F a, F b) { return a / b; });
    case Op::Fma: return visit([](F a, F b, F c) { return EXTREMA_REAL(fma, a, b, c); });
    case Op::Sqrt: return visit([](F a) { return EXTREMA_REAL(sqrt, a); });
    case Op::FNeg: return visit([](F a) { return -a; });
    case Op::FAbs: return visit([](F a) { return EXTREMA_REAL(copysign, a, F{1}); });
    case Op::FMin: return visit([](F a, F b) { return a < b ? a : b; });
    case Op::FMax: return visit([](F a, F b) { return a > b ? a : b; });
    case Op::Floor: return visit([](F a) { return EXTREMA_REAL(floor, a); });
    case Op::Ceil: return visit([](F a) { return EXTREMA_REAL(ceil, a); });
    case Op::Trunc: return visit([](F a) { return EXTREMA_REAL(trunc, a); });
    case Op::RoundEven: return visit([](F a) { return EXTREMA_REAL(rint, a); });
    case Op::FEq: return visit([](F a, F b) { return boolean(a == b); });
    case Op::FNe: return visit([](F a, F b) { return boolean(a != b); });
    case Op::FLt: return visit([](F a, F b) { return boolean(a < b); });
    case Op::FLe: return visit([](F a, F b) { return boolean(a <= b); });
    default: return {};
    }
}

#undef EXTREMA_REAL

template <class U, class F, class Visitor>
auto visitConversion(Op op, Visitor visit) {
    using S = std::make_signed_t<U>;
    switch (op) {
    case Op::SToF: return visit([](S a) { return static_cast<F>(a); });
    case Op::UToF: return visit([](U a) { return static_cast<F>(a); });
    case Op::FToS: return visit([](F a) { return truncateToSigned<S>(a); });
    default: return visit([](F a) { return truncateToUnsigned<U>(a); });
    }
}

/// A lambda over 16-bit numbers applies to both halves of a word.
template <class Visitor>
auto visitLanewise(Op op, Type operand, Type result, Visitor visit) {
    const bool wide = byteSize(operand) == 8;
    switch (op) {
    case Op::SToF:
    case Op::UToF:
    case Op::FToS:
    case Op::FToU: {
        const bool doubles = operand == Type::F64 || result == Type::F64;
        if (operand == Type::I64 || result == Type::I64)
            return doubles ? visitConversion<uint64_t, double>(op, visit) : visitConversion<uint64_t, float>(op, visit);
        return doubles ? visitConversion<uint32_t, double>(op, visit) : visitConversion<uint32_t, float>(op, visit);
    }
    case Op::MulHighS: return visit([](int32_t a, int32_t b) { return static_cast<int32_t>((int64_t{a} * b) >> 32); });
    case Op::MulHighU:
        return visit([](uint32_t a, uint32_t b) { return static_cast<uint32_t>((uint64_t{a} * b) >> 32); });
    case Op::RoundToS: return visit([](float a) { return truncateToSigned<int32_t>(__builtin_rintf(a)); });
    case Op::FConvert:
        return wide ? visit([](double a) { return static_cast<float>(a); }) : visit([](float a) { return double{a}; });
    case Op::SignExtend: return visit([](int32_t a) { return int64_t{a}; });
    case Op::ZeroExtend: return visit([](uint32_t a) { return uint64_t{a}; });
    case Op::LowWord: return visit([](uint64_t a) { return static_cast<uint32_t>(a); });
    case Op::HalfToFloat: return visit([](uint32_t a) { return widenHalf(a); });
    case Op::FloatToHalf: return visit([](float a) { return narrowToHalf(a); });
    case Op::Add16: return visit([](uint16_t a, uint16_t b) { return static_cast<uint16_t>(a + b); });
    case Op::Sub16: return visit([](uint16_t a, uint16_t b) { return static_cast<uint16_t>(a - b); });
    case Op::MulLow16: return visit([](uint16_t a, uint16_t b) { return static_cast<uint16_t>(uint32_t{a} * b); });
    case Op::MulHighU16:
        return visit([](uint16_t a, uint16_t b) { return static_cast<uint16_t>((uint32_t{a} * b) >> 16); });
    case Op::MulRound16:
        return visit([](int16_t a, int16_t b) { return static_cast<int16_t>((((a * b) >> 14) + 1) >> 1); });
    case Op::MinU16: return visit([](uint16_t a, uint16_t b) { return a < b ? a : b; });
    case Op::Dot8: return visit([](uint16_t a, uint16_t b) { return dotBytes(a, b); });
    case Op::Dot16: return visit([](int32_t a, int32_t b) { return dotHalves(a, b); });
    default:
        if (opTable[static_cast<size_t>(op)].family == Family::Float)
            return wide ? visitFloat<double>(op, visit) : visitFloat<float>(op, visit);
        return wide ? visitInteger<uint64_t>(op, visit) : visitInteger<uint32_t>(op, visit);
    }
}

} // namespace
} // namespace extrema::ir
