#include "shader/operations/relaxed_precision.hpp"

#include "shader/spirv/scalar.hpp"
#include "shader/spirv/spirv.hpp"

namespace extrema::shader {

namespace {

/// The words that hold the numbers which an instruction computes with. None, for one that only fetches or moves them.
struct NumberOperands {
    uint32_t first = 0;
    uint32_t end = 0;
};

/// Nothing, for an instruction that has no precision to lose.
std::optional<NumberOperands> numberOperandsOf(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    const auto among = [&](uint32_t first, uint32_t last) { return opcode >= first && opcode <= last; };
    if (among(spv::OpSNegate, spv::OpDot) || among(spv::OpDPdx, spv::OpFwidthCoarse))
        return NumberOperands{3, instruction.size()};
    if (opcode == spv::OpExtInst && context.module.instructionSet(instruction[3]) == InstructionSet::Glsl)
        return NumberOperands{5, instruction.size()};
    if (among(spv::OpGroupNonUniformIAdd, spv::OpGroupNonUniformFMax))
        return NumberOperands{5, 6};
    if (opcode == spv::OpLoad || opcode == spv::OpSelect || among(spv::OpVectorExtractDynamic, spv::OpTranspose) ||
        among(spv::OpImageSampleImplicitLod, spv::OpImageRead) || among(spv::OpConvertFToU, spv::OpFConvert) ||
        among(spv::OpShiftRightLogical, spv::OpNot))
        return NumberOperands{};
    return std::nullopt;
}

bool holdsWordsOf(const Object& object, Type::Kind kind) {
    const Type& type = *object.type;
    const bool isNumeric = type.is(kind) || type.is(Type::Kind::Vector) || type.is(Type::Kind::Matrix);
    return object.kind == Object::Kind::Value && isNumeric && type.component().is(kind) && type.component().width == 32;
}

/// "Relaxed Precision" in SPIR-V: an integer is extended again by the signedness of its type.
ir::Value inSixteenBits(const Type& type, ir::Value value) {
    if (type.is(Type::Kind::Float))
        return ir::halfToFloat(ir::floatToHalf(ir::Float(value))).value;
    return type.isSigned ? signedValue(value, 16) : (ir::UInt(value) & 0xffffU).value;
}

void relax(Context& context, uint32_t id) {
    Object object = context.object(id);
    const Values precise = std::exchange(object.values, context.allocate(object.values.size()));
    for (uint32_t index = 0; index < precise.size(); ++index)
        object.values[index] = inSixteenBits(object.type->component(), precise[index]);
    context.define(id, object);
}

} // namespace

void withRelaxedPrecision(Context& context, Instruction instruction, void (*translate)(Context&, Instruction)) {
    const std::optional<NumberOperands> operands = numberOperandsOf(context, instruction);
    if (!operands || !context.module.decorations(instruction[2]).relaxedPrecision)
        return translate(context, instruction);

    // The operands are rounded for this instruction alone.
    std::vector<std::pair<uint32_t, Object>> precise;
    for (uint32_t word = operands->first; word < operands->end; ++word)
        if (const Object& operand = context.object(instruction[word]); holdsWordsOf(operand, Type::Kind::Float))
            precise.emplace_back(instruction[word], operand);
    for (const auto& [id, object] : precise)
        relax(context, id);
    translate(context, instruction);
    for (const auto& [id, object] : precise)
        context.define(id, object);

    const Object& result = context.object(instruction[2]);
    if (holdsWordsOf(result, Type::Kind::Float) || holdsWordsOf(result, Type::Kind::Int))
        relax(context, instruction[2]);
}

} // namespace extrema::shader
