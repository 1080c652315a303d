// Composites are flat lists of scalars, so most of these instructions emit nothing.
#include "shader/operations/operations.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

namespace {

struct Part {
    const Type* type;
    uint32_t first = 0;
};

/// The part that the literal indices from word `word` on select.
Part findPart(const Type& whole, Instruction instruction, uint32_t word) {
    Part part{&whole};
    for (; word < instruction.size(); ++word) {
        const uint32_t index = instruction[word];
        const Type& type = *part.type;
        require(index < (type.isSequence() ? type.length : type.members.size()), "an index is out of range");
        part.type = type.isSequence() ? type.element : type.members[index].type;
        part.first += type.isSequence() ? index * type.element->scalars : type.members[index].firstScalar;
    }
    return part;
}

void extract(Context& context, Instruction instruction) {
    const Part part = findPart(context.typeOf(instruction[3]), instruction, 4);
    context.defineResult(instruction, context.values(instruction[3]).slice(part.first, part.type->scalars));
}

void insert(Context& context, Instruction instruction) {
    const Part part = findPart(context.typeOf(instruction[4]), instruction, 5);
    const Values whole = context.values(instruction[4]);
    const Values result = context.allocate(whole.size());
    result.copyFrom(whole);
    result.slice(part.first, part.type->scalars).copyFrom(context.values(instruction[3]));
    context.defineResult(instruction, result);
}

void shuffle(Context& context, Instruction instruction) {
    constexpr uint32_t undefined = ~0U;
    const Values first = context.values(instruction[3]);
    const Values second = context.values(instruction[4]);
    const Values result = context.allocate(instruction.size() - 5);
    for (uint32_t index = 0; index < result.size(); ++index) {
        const uint32_t source = instruction[5 + index] == undefined ? 0 : instruction[5 + index];
        result[index] = source < first.size() ? first[source] : second[source - first.size()];
    }
    context.defineResult(instruction, result);
}

void extractDynamic(Context& context, Instruction instruction) {
    const Values vector = context.values(instruction[3]);
    const ir::UInt chosen = context.word(instruction[4]);
    ir::Value result = vector[0];
    for (uint32_t index = 1; index < vector.size(); ++index)
        result = choose(chosen == index, vector[index], result);
    context.defineResult(instruction, {result});
}

void insertDynamic(Context& context, Instruction instruction) {
    const Values vector = context.values(instruction[3]);
    const ir::Value component = context.scalar(instruction[4]);
    const ir::UInt chosen = context.word(instruction[5]);
    const Values result = context.allocate(vector.size());
    for (uint32_t index = 0; index < vector.size(); ++index)
        result[index] = choose(chosen == index, component, vector[index]);
    context.defineResult(instruction, result);
}

void selectComponents(Context& context, Instruction instruction) {
    const Values condition = context.values(instruction[3]);
    const Values ifTrue = context.values(instruction[4]);
    const Values ifFalse = context.values(instruction[5]);
    const Values result = context.allocate(ifTrue.size());
    for (uint32_t index = 0; index < result.size(); ++index)
        result[index] = choose(ir::Mask(condition[condition.size() == 1 ? 0 : index]), ifTrue[index], ifFalse[index]);
    context.defineResult(instruction, result);
}

} // namespace

void constructComposite(Context& context, Instruction instruction) {
    if (context.type(instruction[1]).is(Type::Kind::Cooperative))
        return replicateComposite(context, instruction);
    const Values result = context.allocate(context.type(instruction[1]).scalars);
    uint32_t filled = 0;
    for (uint32_t word = 3; word < instruction.size(); ++word) {
        const Values part = context.values(instruction[word]);
        require(part.size() <= result.size() - filled, "it has too many constituents");
        result.slice(filled, part.size()).copyFrom(part);
        filled += part.size();
    }
    require(filled == result.size(), "it has too few constituents");
    context.defineResult(instruction, result);
}

void replicateComposite(Context& context, Instruction instruction) {
    const Values part = context.values(instruction[3]);
    const Values result = context.allocate(context.type(instruction[1]).scalars);
    require(part.size() != 0 || result.size() == 0, "the constituent is empty");
    for (uint32_t filled = 0; filled < result.size(); filled += part.size())
        result.slice(filled, part.size()).copyFrom(part);
    context.defineResult(instruction, result);
}

bool translateComposite(Context& context, Instruction instruction) {
    switch (instruction.opcode()) {
    case spv::OpCompositeExtract: extract(context, instruction); break;
    case spv::OpCompositeInsert: insert(context, instruction); break;
    case spv::OpCompositeConstruct: constructComposite(context, instruction); break;
    case newer::OpCompositeConstructReplicate: replicateComposite(context, instruction); break;
    case spv::OpVectorShuffle: shuffle(context, instruction); break;
    case spv::OpVectorExtractDynamic: extractDynamic(context, instruction); break;
    case spv::OpVectorInsertDynamic: insertDynamic(context, instruction); break;
    case spv::OpSelect: selectComponents(context, instruction); break;
    case spv::OpCopyLogical: context.defineResult(instruction, context.values(instruction[3])); break;
    case spv::OpCopyObject:
    case spv::OpExpectKHR: context.define(instruction[2], context.object(instruction[3])); break;
    case spv::OpUndef:
        context.define(instruction[2],
                       {.kind = Object::Kind::Zero, .type = &context.type(instruction[1]), .isUndefined = true});
        break;
    default: return false;
    }
    return true;
}

} // namespace extrema::shader
