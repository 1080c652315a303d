#include "shader/translate/declarations.hpp"

#include <cstring>

#include "shader/memory/untyped.hpp"
#include "shader/memory/variable.hpp"
#include "shader/operations/operations.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

namespace {

using Kind = Type::Kind;

void readStruct(Context& context, Instruction instruction, Type& type) {
    const std::span<Member> members = context.allocateArray<Member>(instruction.size() - 2);
    for (uint32_t index = 0; index < members.size(); ++index)
        members[index].type = &context.type(instruction[2 + index]);
    for (const Annotation* each = context.module.annotations(instruction[1]); each != nullptr; each = each->next)
        if (each->member < members.size())
            members[each->member].decorations.apply(each->decoration, each->operand);
    const Decorations& decorations = context.module.decorations(instruction[1]);
    type.kind = Kind::Struct;
    type.isBlock = decorations.block;
    type.isBufferBlock = decorations.bufferBlock;
    type.finishStruct(members);
}

void readNumber(Instruction instruction, Type& type) {
    const bool isFloat = instruction.opcode() == spv::OpTypeFloat;
    type.kind = isFloat ? Kind::Float : Kind::Int;
    type.width = instruction[2];
    type.isSigned = !isFloat && instruction[3] != 0;
    if (type.width != 16 && type.width != 32 && type.width != 64 && (isFloat || type.width != 8))
        refuse("a width of %u bits is not supported", type.width);
    require(!isFloat || instruction.size() == 3, "the floating-point encoding is not supported");
    type.finishScalar();
}

void readSequence(Context& context, Instruction instruction, Type& type) {
    type.element = &context.type(instruction[2]);
    if (instruction.opcode() == spv::OpTypeVector || instruction.opcode() == spv::OpTypeMatrix) {
        const bool isVector = instruction.opcode() == spv::OpTypeVector;
        type.kind = isVector ? Kind::Vector : Kind::Matrix;
        type.length = instruction[3];
        require(type.length >= 2 && type.length <= 4, "the count is not 2, 3 or 4");
        require(isVector ? type.element->isScalar() : type.element->is(Kind::Vector), "the component type is wrong");
        return type.finishSequence(0);
    }
    type.kind = Kind::Array;
    if (instruction.opcode() == spv::OpTypeArray) {
        type.length = context.constant(instruction[3]);
        require(type.length != 0, "the length is zero");
    }
    type.finishSequence(context.module.decorations(instruction[1]).arrayStride);
}

void readCooperativeMatrix(Context& context, Instruction instruction, Type& type) {
    type.kind = Kind::Cooperative;
    type.element = &context.type(instruction[2]);
    type.side = context.constant(instruction[4]);
    require((type.element->is(Kind::Int) || type.element->is(Kind::Float)) && type.element->width <= 32,
            "the component type is not supported");
    require(context.constant(instruction[3]) == spv::ScopeSubgroup, "the scope is not Subgroup");
    if ((type.side != 8 && type.side != 16) || context.constant(instruction[5]) != type.side)
        refuse("a matrix of %u by %u is not supported", type.side, context.constant(instruction[5]));
    type.length = type.side * type.side / context.interface.subgroupSize;
    require(type.length != 0, "the matrix has fewer elements than a subgroup has invocations");
    type.finishSequence(0);
}

void readPointer(Context& context, Instruction instruction, Type& type) {
    type.kind = Kind::Pointer;
    type.storageClass = instruction[2];
    type.stride = context.module.decorations(instruction[1]).arrayStride;
    if (instruction.opcode() == spv::OpTypePointer)
        type.element = &context.type(instruction[3]);
    if (type.storageClass == spv::StorageClassPhysicalStorageBuffer) {
        type.width = 64;
        type.finishScalar();
    } else {
        type.scalars = 3;
        type.hasWideScalars = true;
    }
}

void readOpaque(Context& context, Instruction instruction, Type& type) {
    type.scalars = 2;
    type.hasWideScalars = true;
    if (instruction.opcode() == spv::OpTypeSampler) {
        type.kind = Kind::Sampler;
        return;
    }
    type.element = &context.type(instruction[2]);
    if (instruction.opcode() == spv::OpTypeSampledImage) {
        require(type.element->is(Kind::Image), "the operand is not an image type");
        type.kind = Kind::SampledImage;
        type.scalars = 4;
        return;
    }
    type.kind = Kind::Image;
    type.image = {instruction[3], instruction[5] != 0, instruction[6] != 0, instruction[7] == 2};
}

void readAccelerationStructure(Type& type) {
    type.kind = Kind::AccelerationStructure;
    type.width = 64;
    type.finishScalar();
}

void declareType(Context& context, Instruction instruction) {
    Type type;
    switch (instruction.opcode()) {
    case spv::OpTypeVoid:
    case spv::OpTypeFunction: break;
    case spv::OpTypeBool:
        type.kind = Kind::Bool;
        type.finishScalar();
        break;
    case spv::OpTypeInt:
    case spv::OpTypeFloat: readNumber(instruction, type); break;
    case spv::OpTypeVector:
    case spv::OpTypeMatrix:
    case spv::OpTypeArray:
    case spv::OpTypeRuntimeArray: readSequence(context, instruction, type); break;
    case newer::OpTypeCooperativeMatrix: readCooperativeMatrix(context, instruction, type); break;
    case spv::OpTypeAccelerationStructureKHR: readAccelerationStructure(type); break;
    case spv::OpTypeRayQueryKHR: // See shader/rays/query.cpp.
        type.kind = Kind::Int;
        type.width = 32;
        type.finishScalar();
        break;
    case spv::OpTypeStruct: readStruct(context, instruction, type); break;
    case spv::OpTypePointer:
    case spv::OpTypeForwardPointer: readPointer(context, instruction, type); break;
    case spv::OpTypeImage:
    case spv::OpTypeSampler:
    case spv::OpTypeSampledImage: readOpaque(context, instruction, type); break;
    default: refuse("the type is not supported");
    }
    if (!context.isDefined(instruction[1]))
        return context.define(instruction[1], {Object::Kind::Type, context.arena.make<Type>(type)});

    // Structures already refer to a forward pointer, so it is completed in place.
    const Type& forward = context.type(instruction[1]);
    require(type.is(Kind::Pointer) && forward.is(Kind::Pointer) && forward.element == nullptr &&
                forward.storageClass == type.storageClass,
            "the id is defined twice");
    const_cast<Type&>(forward).element = type.element;
}

/// The value that the pipeline gives a specialisation constant, if it gives one.
std::optional<uint64_t> specialisedBits(Context& context, uint32_t id) {
    const VkSpecializationInfo* info = context.source.specialization;
    const uint32_t specId = context.module.decorations(id).specId;
    if (info == nullptr || specId == Decorations::absent)
        return std::nullopt;
    for (const VkSpecializationMapEntry& entry : std::span(info->pMapEntries, info->mapEntryCount)) {
        if (entry.constantID != specId)
            continue;
        if (entry.size > 8 || entry.size > info->dataSize || entry.offset > info->dataSize - entry.size)
            refuse("specialisation constant %u lies outside its data", specId);
        uint64_t bits = 0;
        if (entry.size != 0)
            std::memcpy(&bits, static_cast<const std::byte*>(info->pData) + entry.offset, entry.size);
        return bits;
    }
    return std::nullopt;
}

void declareScalarConstant(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    const Type& type = context.type(instruction[1]);
    uint64_t bits = opcode == spv::OpConstantTrue || opcode == spv::OpSpecConstantTrue ? 1 : 0;
    if (opcode == spv::OpConstant || opcode == spv::OpSpecConstant) {
        require(type.is(Kind::Int) || type.is(Kind::Float), "the type is not a number");
        bits = instruction[3] | (type.width == 64 ? uint64_t{instruction[4]} << 32 : 0);
    } else {
        require(type.is(Kind::Bool), "the type is not Boolean");
    }
    if (opcode >= spv::OpSpecConstantTrue)
        bits = specialisedBits(context, instruction[2]).value_or(bits);
    context.defineResult(instruction, {constantOf(type, bits)});
}

/// The operation is translated like any other, and the builder folds it.
void declareSpecConstantOp(Context& context, Instruction instruction) {
    require(instruction[3] <= spv::OpCodeMask, "the operation is not an opcode");
    std::vector<uint32_t> words{(instruction.size() - 1) << spv::WordCountShift | instruction[3], instruction[1],
                                instruction[2]};
    words.insert(words.end(), instruction.words() + 4, instruction.words() + instruction.size());
    const Instruction operation(words.data());
    if (operation.opcode() == newer::OpCooperativeMatrixLength)
        translateCooperativeMatrix(context, operation);
    else if (!translateComposite(context, operation) && !translateArithmetic(context, operation))
        refuse("%s is not allowed in a constant", operation.name().c_str());
}

void declare(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    if ((opcode >= spv::OpTypeVoid && opcode <= spv::OpTypeForwardPointer) ||
        opcode == newer::OpTypeCooperativeMatrix || opcode == spv::OpTypeAccelerationStructureKHR ||
        opcode == spv::OpTypeRayQueryKHR)
        return declareType(context, instruction);
    switch (opcode) {
    case spv::OpConstantTrue:
    case spv::OpConstantFalse:
    case spv::OpConstant:
    case spv::OpSpecConstantTrue:
    case spv::OpSpecConstantFalse:
    case spv::OpSpecConstant: return declareScalarConstant(context, instruction);
    case spv::OpSpecConstantOp: return declareSpecConstantOp(context, instruction);
    case spv::OpConstantComposite:
    case spv::OpSpecConstantComposite: return constructComposite(context, instruction);
    case newer::OpConstantCompositeReplicate:
    case newer::OpSpecConstantCompositeReplicate: return replicateComposite(context, instruction);
    case spv::OpConstantNull:
    case spv::OpUndef:
        return context.define(
            instruction[2],
            {.kind = Object::Kind::Zero, .type = &context.type(instruction[1]), .isUndefined = opcode == spv::OpUndef});
    case spv::OpVariable: return declareVariable(context, instruction);
    default: refuse("it is not supported, or not allowed outside a function");
    }
}

} // namespace

void translateDeclarations(Context& context) {
    for (const Instruction instruction : context.module.declarations) {
        context.current = instruction;
        if (!context.module.hasUntypedPointers || !declareUntyped(context, instruction))
            declare(context, instruction);
    }
}

} // namespace extrema::shader
