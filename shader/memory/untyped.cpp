#include "shader/memory/untyped.hpp"

#include "shader/memory/descriptor.hpp"
#include "shader/memory/stored.hpp"
#include "shader/memory/variable.hpp"
#include "shader/spirv/scalar.hpp"
#include "shader/stored_descriptor.hpp"

namespace extrema::shader {

namespace {

/// What an untyped pointer points to. Strides and differences count these.
constexpr Type untypedByte{.size = 1};

void declarePointerType(Context& context, Instruction instruction) {
    Type type{.kind = Type::Kind::Pointer, .isUntyped = true};
    type.stride = context.module.decorations(instruction[1]).arrayStride;
    type.element = &untypedByte;
    type.storageClass = instruction[2];
    type.hasWideScalars = true;
    type.scalars = 3;
    if (type.storageClass == spv::StorageClassPhysicalStorageBuffer) {
        type.width = 64;
        type.finishScalar();
    }
    if (!context.isDefined(instruction[1]))
        return context.define(instruction[1], {Object::Kind::Type, context.arena.make<Type>(type)});
    const Type& forward = context.type(instruction[1]);
    require(forward.is(Type::Kind::Pointer) && forward.element == nullptr && forward.storageClass == type.storageClass,
            "the id is defined twice");
    const_cast<Type&>(forward) = type;
}

void declareDescriptorSize(Context& context, Instruction instruction) {
    const Type& type = context.type(instruction[1]);
    require(type.is(Type::Kind::Int), "the result is not an integer");
    context.defineResult(instruction, {constantOf(type, sizeof(StoredDescriptor))});
}

/// The extension's own example declares a stride after the array that has it.
uint32_t layoutConstant(Context& context, uint32_t id) {
    return context.module.isDescriptorSize(id) ? sizeof(StoredDescriptor) : context.constant(id);
}

StoredPlace placeInHeap(const Pointer& pointer, uint32_t offset) {
    require(pointer.space == Space::Bounded, "the pointer is not into a descriptor heap");
    return {{pointer.base, pointer.size}, pointer.totalOffset(offset), "heap", pointer.variable};
}

} // namespace

bool declareUntyped(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    if (opcode == spv::OpTypeStruct || opcode == spv::OpTypeArray || opcode == spv::OpTypeRuntimeArray ||
        opcode == spv::OpTypePointer || opcode == newer::OpTypeUntypedPointer)
        context.module.resolveLayoutIds(instruction[1], [&](uint32_t id) { return layoutConstant(context, id); });
    switch (opcode) {
    case newer::OpTypeUntypedPointer: declarePointerType(context, instruction); break;
    case newer::OpUntypedVariable: declareVariable(context, instruction); break;
    case newer::OpConstantSizeOf: declareDescriptorSize(context, instruction); break;
    case newer::OpTypeBuffer: // It has no values, and only its size is ever asked for.
        context.define(instruction[1],
                       {Object::Kind::Type, context.arena.make<Type>(Type{.size = sizeof(StoredDescriptor)})});
        break;
    default: return false;
    }
    return true;
}

void viewAs(Context& context, Pointer& pointer, const Type& type) {
    if (pointer.space == Space::Descriptor && pointer.variable->storageClass != spv::StorageClassUniformConstant) {
        // It points to an array of buffers. As anything else, it points into the first of them.
        const Type& inner = type.withoutArrays();
        if (&inner == &type || !(inner.isBlock || inner.isBufferBlock)) {
            pointer.type = &pointer.variable->type->withoutArrays();
            enterBuffer(context, pointer);
        }
    }
    require(pointer.countsBytes() || pointer.space == Space::Descriptor || pointer.type == &type,
            "memory of this storage class cannot be seen as another type");
    // An access chain into a matrix leaves its layout, which holds only for the type that the chain reached.
    if (pointer.type != &type)
        pointer.matrix = {};
    pointer.type = &type;
}

const Type& accessedType(const Context& context) {
    const Instruction instruction = context.current;
    const uint32_t opcode = instruction.opcode();
    switch (opcode) {
    case spv::OpStore: return context.typeOf(instruction[2]);
    case spv::OpAtomicStore: return context.typeOf(instruction[4]);
    case spv::OpCopyMemory: {
        const Type& typed = context.typeOf(instruction[context.typeOf(instruction[1]).isUntyped ? 2 : 1]);
        require(typed.element != nullptr && !typed.isUntyped, "neither operand is a typed pointer");
        return *typed.element;
    }
    case newer::OpUntypedAccessChain:
    case newer::OpUntypedInBoundsAccessChain:
    case newer::OpUntypedPtrAccessChain:
    case newer::OpUntypedInBoundsPtrAccessChain:
    case newer::OpUntypedArrayLength:
    case newer::OpUntypedImageTexelPointer: return context.type(instruction[3]);
    case spv::OpLoad:
    case spv::OpAtomicFAddEXT:
    case spv::OpAtomicFMinEXT:
    case spv::OpAtomicFMaxEXT: return context.type(instruction[1]);
    default:
        return opcode >= spv::OpAtomicLoad && opcode <= spv::OpAtomicXor ? context.type(instruction[1]) : untypedByte;
    }
}

void translateBufferPointer(Context& context, Instruction instruction) {
    const Type& type = context.type(instruction[1]);
    require(type.is(Type::Kind::Pointer) && type.element != nullptr && !type.isDeviceAddress(),
            "the result is not a pointer into a buffer");
    const Region buffer = loadStoredBuffer(context, placeInHeap(pointerTo(context, instruction[3]), 0));
    Pointer pointer{.space = Space::Bounded, .type = type.element, .base = buffer.base, .size = buffer.size};
    const Decorations& decorations = context.module.decorations(instruction[2]);
    const bool isUniform = type.storageClass == spv::StorageClassUniform && !type.element->isBufferBlock;
    if (decorations.coherent)
        pointer.memory = ir::Memory::Coherent;
    else if (isUniform || (decorations.nonWritable && !decorations.aliased))
        pointer.memory = ir::Memory::Invariant;
    context.defineResult(instruction, pointer);
}

void loadFromHeap(Context& context, const Pointer& pointer, uint32_t offset, const Type& type, Values result) {
    loadStoredOpaque(context, placeInHeap(pointer, offset), type, result);
}

} // namespace extrema::shader
