// From a texel's bits to its components.
#include <bit>

#include "base/log.hpp"
#include "formats/srgb.hpp"
#include "formats/texel.hpp"

namespace extrema::formats {
namespace {

using ir::as;
using ir::Float;
using ir::Int;
using ir::to;
using ir::UInt;

constexpr uint32_t lowBits(uint32_t count) {
    return count >= 32 ? ~0U : (1U << count) - 1;
}

/// Where a component is, in its word.
struct Field {
    UInt word;
    uint32_t shift;
    uint32_t bits;
    bool isTop; ///< Only zeros lie above it.

    Field(const Format& format, const Packed& packed, Component component)
        : word(packed[component.offset / 32]), shift(component.offset % 32), bits(component.bits),
          isTop(shift + bits == 32 || component.offset + bits == format.blockBytes * 8U) {}

    UInt asUnsigned() const {
        if (bits == 8 && !isTop && (shift == 8 || shift == 16))
            return pickBytes(word, 0x80808000 | shift / 8);
        const UInt shifted = shift ? word >> shift : word;
        return isTop ? shifted : shifted & lowBits(bits);
    }

    Float asCode() const { return to<Float>(as<Int>(asUnsigned())); }

    Int asSigned() const {
        const Int top = as<Int>(shift + bits == 32 ? word : word << (32 - shift - bits));
        return bits == 32 ? top : top >> static_cast<int32_t>(32 - bits);
    }
};

/// The correctly rounded quotient, for every code of up to 24 bits: the reciprocal is split into two floats.
Float divideCode(Float code, double divisor) {
    const auto high = static_cast<float>(1 / divisor);
    const auto low = static_cast<float>(1 / divisor - high);
    return low == 0 ? code * high : fma(code, high, code * low);
}

Float unormField(const Field& field) {
    if (field.isTop)
        return normalizeCode(field.asCode(), field.bits);
    // The field stays where it is, and the divisor absorbs the shift.
    const uint32_t mask = lowBits(field.bits) << field.shift;
    return divideCode(to<Float>(as<Int>(field.word & mask)), mask);
}

Float floatField(const Field& field) {
    if (field.bits == 32)
        return as<Float>(field.word);
    if (field.bits == 16)
        return halfToFloat(field.shift ? field.word >> field.shift : field.word);
    // The unsigned 10- and 11-bit floats are halves with a shorter mantissa.
    const uint32_t target = 15 - field.bits;
    const UInt moved =
        field.shift > target ? field.word >> (field.shift - target) : field.word << (target - field.shift);
    return halfToFloat(moved & (lowBits(field.bits) << target));
}

UInt unpackField(const Field& field, Numeric numeric) {
    switch (numeric) {
    case Numeric::Unorm: return as<UInt>(unormField(field));
    case Numeric::Srgb: return as<UInt>(srgbCodeToLinear(field.asCode()));
    case Numeric::Snorm: return as<UInt>(max(divideCode(to<Float>(field.asSigned()), lowBits(field.bits - 1)), -1.0F));
    case Numeric::Uscaled: return as<UInt>(field.asCode());
    case Numeric::Sscaled: return as<UInt>(to<Float>(field.asSigned()));
    case Numeric::Uint: return field.asUnsigned();
    case Numeric::Sint: return as<UInt>(field.asSigned());
    case Numeric::Ufloat:
    case Numeric::Sfloat: break;
    }
    return as<UInt>(floatField(field));
}

Texel unpackSharedExponent(const Format& format, const Packed& packed) {
    constexpr uint32_t exponentBias = 15;
    constexpr uint32_t mantissaBits = 9;
    const Float scale = as<Float>(((packed[0] >> 27U) + (127 - exponentBias - mantissaBits)) << 23U);
    Texel texel;
    for (uint32_t index = 0; index < 3; ++index) {
        const Field field(format, packed, format.components[index]);
        texel[index] = as<UInt>(field.asCode() * scale);
    }
    texel[3] = std::bit_cast<uint32_t>(1.0F);
    return texel;
}

} // namespace

Float normalizeCode(Float code, uint32_t bits) {
    return divideCode(code, lowBits(bits));
}

Texel unpack(const Format& format, const Packed& packed) {
    if (format.isCompressed() || !std::has_single_bit(format.aspects))
        throw Error(formatText("%s has no texels of its own to read", format.name));
    if (format.format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32)
        return unpackSharedExponent(format, packed);
    if (format.isWide())
        return {packed[0], packed[1], 0U, 1U};

    const uint32_t one = format.isInteger() ? 1 : std::bit_cast<uint32_t>(1.0F);
    Texel texel;
    for (uint32_t index = 0; index < 4; ++index) {
        const Component component = format.components[index];
        const Numeric numeric = index == 3 && format.numeric == Numeric::Srgb ? Numeric::Unorm : format.numeric;
        texel[index] = component.bits ? unpackField({format, packed, component}, numeric) : UInt(index == 3 ? one : 0);
    }
    return texel;
}

} // namespace extrema::formats
