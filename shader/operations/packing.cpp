#include "shader/operations/componentwise.hpp"

namespace extrema::shader {

namespace {

using ir::Float;
using ir::UInt;

/// Equal fields of one word.
struct Packing {
    enum class Encoding : uint8_t { Unorm, Snorm, Half };

    Encoding encoding;
    uint32_t bits;

    uint32_t mask() const { return (1U << bits) - 1; }
    float scale() const { return static_cast<float>(encoding == Encoding::Snorm ? mask() / 2 : mask()); }

    UInt encode(Float value) const {
        if (encoding == Encoding::Half)
            return ir::floatToHalf(value);
        const Float clamped = clamp(value, encoding == Encoding::Snorm ? -1.0F : 0.0F, 1.0F);
        return ir::as<UInt>(ir::roundToInt(clamped * scale())) & mask();
    }

    Float decode(UInt field) const {
        if (encoding == Encoding::Half)
            return ir::halfToFloat(field);
        if (encoding == Encoding::Unorm)
            return ir::to<Float>(ir::as<ir::Int>(field & mask())) / scale();
        return max(ir::to<Float>(ir::Int(signedValue(field.value, bits))) / scale(), -1.0F);
    }
};

Packing packingOf(uint32_t operation) {
    switch (operation) {
    case GLSLstd450PackSnorm4x8:
    case GLSLstd450UnpackSnorm4x8: return {Packing::Encoding::Snorm, 8};
    case GLSLstd450PackUnorm4x8:
    case GLSLstd450UnpackUnorm4x8: return {Packing::Encoding::Unorm, 8};
    case GLSLstd450PackSnorm2x16:
    case GLSLstd450UnpackSnorm2x16: return {Packing::Encoding::Snorm, 16};
    case GLSLstd450PackUnorm2x16:
    case GLSLstd450UnpackUnorm2x16: return {Packing::Encoding::Unorm, 16};
    default: return {Packing::Encoding::Half, 16};
    }
}

} // namespace

void translatePacking(Context& context, Instruction instruction) {
    const uint32_t operation = instruction[4];
    const Values operand = context.values(instruction[5]);
    if (operation == GLSLstd450PackDouble2x32)
        return context.defineResult(instruction,
                                    {ir::as<ir::Double>(joinWords(UInt(operand[0]), UInt(operand[1]))).value});
    if (operation == GLSLstd450UnpackDouble2x32) {
        const auto bits = ir::as<ir::ULong>(ir::Double(operand[0]));
        return context.defineResult(instruction, {ir::to<UInt>(bits).value, highWord(bits).value});
    }

    const Packing packing = packingOf(operation);
    const uint32_t fields = 32 / packing.bits;
    if (operation < GLSLstd450PackDouble2x32) {
        UInt word = packing.encode(Float(operand[0]));
        for (uint32_t index = 1; index < fields; ++index)
            word = word | packing.encode(Float(operand[index])) << index * packing.bits;
        return context.defineResult(instruction, {word.value});
    }
    const Values result = context.allocate(fields);
    for (uint32_t index = 0; index < fields; ++index)
        result[index] = packing.decode(UInt(operand[0]) >> index * packing.bits).value;
    context.defineResult(instruction, result);
}

} // namespace extrema::shader
