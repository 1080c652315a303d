// From a texel's components to its bits.
#include <bit>

#include "base/log.hpp"
#include "formats/srgb.hpp"
#include "formats/texel.hpp"

namespace extrema::formats {
namespace {

using ir::as;
using ir::Float;
using ir::Int;
using ir::Mask;
using ir::UInt;

constexpr uint32_t lowBits(uint32_t count) {
    return count >= 32 ? ~0U : (1U << count) - 1;
}

/// Floats near this one are whole numbers, so adding it rounds, and leaves the integer in the low bits.
constexpr float roundingBias = 0x1.8p23F;

/// A field's value plus a known constant. The constants of all of a word's fields are taken off together.
struct Biased {
    UInt value;
    uint32_t bias = 0;
};

Biased roundProduct(Float value, uint32_t scale) {
    if (scale >= 1U << 22)
        return {as<UInt>(roundToInt(value * static_cast<float>(scale)))};
    return {as<UInt>(fma(value, static_cast<float>(scale), roundingBias)), std::bit_cast<uint32_t>(roundingBias)};
}

UInt packSigned(Float value, float low, float high, uint32_t scale, uint32_t bits) {
    const Float clamped = clamp(value, low, high);
    const Mask isNan = value != value; // NOLINT(misc-redundant-expression)
    return roundProduct(select(isNan, Float(0.0F), clamped), scale).value & lowBits(bits);
}

/// To an unsigned float with five bits of exponent. Finite values stay finite.
UInt packSmallFloat(Float value, uint32_t bits) {
    const uint32_t mantissaBits = bits - 5;
    const uint32_t dropped = 23 - mantissaBits;
    const uint32_t infinity = 31U << mantissaBits;
    const Float positive = max(value, 0.0F);
    const UInt word = as<UInt>(positive);
    const UInt toEven = (word >> dropped) & 1U;
    const UInt normal = (word + (lowBits(dropped - 1) - ((127U - 15) << 23)) + toEven) >> dropped;
    const UInt subnormal = as<UInt>(roundToInt(positive * static_cast<float>(1U << (14 + mantissaBits))));
    const Mask isSubnormal = positive < 0x1p-14F;
    const UInt finite = select(isSubnormal, subnormal, min(normal, infinity - 1));
    const UInt number = select(word == 0x7f800000U, UInt(infinity), finite);
    return select(value != value, UInt(lowBits(bits)), number); // NOLINT(misc-redundant-expression)
}

Biased packField(UInt component, Numeric numeric, uint32_t bits) {
    const uint32_t largest = lowBits(bits);
    const auto largestSigned = static_cast<int32_t>(largest / 2);
    if (bits == 32)
        return {component};
    if (numeric == Numeric::Uint)
        return {min(component, largest)};
    if (numeric == Numeric::Sint)
        return {as<UInt>(clamp(as<Int>(component), -largestSigned - 1, largestSigned)) & largest};

    const Float value = as<Float>(component);
    const auto limit = static_cast<float>(largestSigned);
    switch (numeric) {
    case Numeric::Unorm: return roundProduct(clamp(value, 0.0F, 1.0F), largest);
    case Numeric::Srgb: return roundProduct(linearToSrgb(clamp(value, 0.0F, 1.0F)), largest);
    case Numeric::Snorm: return {packSigned(value, -1, 1, largestSigned, bits)};
    case Numeric::Uscaled: return roundProduct(clamp(value, 0.0F, static_cast<float>(largest)), 1);
    case Numeric::Sscaled: return {packSigned(value, -limit - 1, limit, 1, bits)};
    case Numeric::Ufloat: return {packSmallFloat(value, bits)};
    default: return {floatToHalf(value)};
    }
}

/// The specification's "RGB to Shared Exponent Conversion".
UInt packSharedExponent(const Texel& texel) {
    constexpr uint32_t exponentBias = 15;
    constexpr uint32_t mantissaBits = 9;
    constexpr float largest = 511.0F / 512 * 65536;
    std::array<Float, 3> clamped;
    for (uint32_t index = 0; index < 3; ++index)
        clamped[index] = clamp(as<Float>(texel[index]), 0.0F, largest);

    // Adding half of the last place carries into the exponent just where the mantissa would round up to 512.
    const UInt rounded = as<UInt>(max(max(clamped[0], clamped[1]), clamped[2])) + (1U << (23 - mantissaBits));
    constexpr uint32_t lowestExponent = 127 - exponentBias - 1;
    const UInt exponent = max(rounded >> 23U, lowestExponent) - lowestExponent;
    const Float twiceScale = as<Float>((UInt(128 + exponentBias + mantissaBits) - exponent) << 23U);
    UInt word = exponent << 27U;
    for (uint32_t index = 0; index < 3; ++index) {
        const UInt halves = as<UInt>(ir::to<Int>(clamped[index] * twiceScale));
        word = word | (((halves + 1U) >> 1U) << (index * mantissaBits));
    }
    return word;
}

} // namespace

Packed pack(const Format& format, const Texel& texel) {
    if (format.blockWidth > 1 || !std::has_single_bit(format.aspects))
        throw Error(formatText("%s has no texels of its own to write", format.name));
    if (format.format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32)
        return {packSharedExponent(texel), 0U, 0U, 0U};
    if (format.isWide())
        return {texel[0], texel[1], 0U, 0U};

    std::array<Biased, 4> words;
    for (uint32_t index = 0; index < 4; ++index) {
        const Component component = format.components[index];
        if (!component.bits)
            continue;
        const Numeric numeric = index == 3 && format.numeric == Numeric::Srgb ? Numeric::Unorm : format.numeric;
        const Biased field = packField(texel[index], numeric, component.bits);
        const uint32_t shift = component.offset % 32;
        const UInt placed = shift ? field.value << shift : field.value;
        Biased& word = words[component.offset / 32];
        word = {word.value.present() ? word.value + placed : placed, word.bias + (field.bias << shift)};
    }
    Packed packed;
    for (uint32_t index = 0; index < 4; ++index) {
        const Biased& word = words[index];
        packed[index] = !word.value.present() ? UInt(0U) : word.bias ? word.value - word.bias : word.value;
    }
    return packed;
}

std::array<uint32_t, 4> componentBits(const Format& format, VkColorComponentFlags components) {
    // The three components that share an exponent are written together or not at all.
    if (format.format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32)
        return {components & format.componentMask() ? ~0U : 0};
    if (format.isWide())
        return components & VK_COLOR_COMPONENT_R_BIT ? std::array{~0U, ~0U, 0U, 0U} : std::array<uint32_t, 4>{};
    std::array<uint32_t, 4> bits{};
    for (uint32_t index = 0; index < 4; ++index) {
        const Component component = format.components[index];
        if (components & 1U << index)
            bits[component.offset / 32] |= lowBits(component.bits) << component.offset % 32;
    }
    return bits;
}

} // namespace extrema::formats
