#include "shader/memory/pointer.hpp"

#include <algorithm>
#include <utility>

#include "shader/memory/bounds.hpp"
#include "shader/memory/descriptor.hpp"
#include "shader/memory/untyped.hpp"
#include "shader/memory/variable.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

namespace {

using Kind = Type::Kind;

void addScaled(Context& context, Pointer& pointer, ir::UInt index, uint32_t stride) {
    if (const auto known = context.constantBits(index.value)) {
        pointer.offset += static_cast<uint32_t>(*known) * stride;
        return;
    }
    const ir::UInt scaled = index * stride;
    pointer.dynamicOffset = pointer.dynamicOffset.present() ? pointer.dynamicOffset + scaled : scaled;
}

void addBytes(Context& context, Pointer& pointer, ir::Value index, uint32_t stride) {
    if (pointer.space == Space::Device && context.builder.typeOf(index) == ir::Type::I64)
        pointer.base = pointer.base + ir::ULong(index) * stride;
    else
        addScaled(context, pointer, ir::UInt(resize(index, ir::Type::I32, false)), stride);
}

void addChoices(Context& context, Pointer& pointer, uint32_t count, uint32_t stride) {
    static constexpr uint32_t onlyZero[] = {0};
    const std::span<const uint32_t> before = pointer.choices.empty() ? onlyZero : pointer.choices;
    context.charge(uint64_t{count} * before.size());
    const std::span<uint32_t> after = context.allocateArray<uint32_t>(count * static_cast<uint32_t>(before.size()));
    size_t next = 0;
    for (const uint32_t choice : before)
        for (uint32_t index = 0; index < count; ++index)
            after[next++] = choice + index * stride;
    pointer.choices = after;
}

uint32_t descriptorCount(const Type& type) {
    return type.is(Kind::Array) ? type.length * descriptorCount(*type.element) : 1;
}

void stepIntoMember(Context& context, Pointer& pointer, ir::Value index) {
    const std::optional<uint64_t> known = context.constantBits(index);
    require(known && *known < pointer.type->members.size(), "a structure has no such member");
    const Member& member = pointer.type->members[*known];
    pointer.type = member.type;
    pointer.member = pointer.member != nullptr ? pointer.member : &member;
    pointer.offset += pointer.countsBytes() ? member.offset : member.firstScalar;
    pointer.matrix = member.matrix;
    if (member.decorations.coherent && !pointer.isShared)
        pointer.memory = ir::Memory::Coherent;
}

void stepIntoElement(Context& context, Pointer& pointer, ir::Value index) {
    const Type& sequence = *pointer.type;
    require(sequence.isSequence(), "an index goes into a type that has no parts");
    if (context.checks)
        noteIndex(context, pointer, index);
    pointer.type = sequence.element;
    if (pointer.countsBytes())
        return addBytes(context, pointer, index, sequence.elementStride(pointer.matrix));

    ir::UInt word(resize(index, ir::Type::I32, false));
    if (pointer.space == Space::Descriptor) {
        addScaled(context, pointer, word, descriptorCount(*pointer.type));
        return enterBuffer(context, pointer);
    }
    require(sequence.length != 0, "a runtime array is outside a buffer");
    if (std::exchange(pointer.needsVertex, false)) {
        pointer.vertex = word;
        return;
    }
    // An index past the end is legal in code that never runs.
    if (const auto known = context.constantBits(word.value))
        word = std::min(static_cast<uint32_t>(*known), sequence.length - 1);
    else if (pointer.space == Space::Cells || pointer.space == Space::Interface)
        addChoices(context, pointer, sequence.length, pointer.type->scalars);
    addScaled(context, pointer, word, pointer.type->scalars);
}

uint32_t elementStrideOf(const Context& context, const Type& pointerType, const Type& element) {
    const bool isLaidOut = pointerType.storageClass != spv::StorageClassWorkgroup || context.hasSharedBlocks;
    if (pointerType.stride != 0 && isLaidOut)
        return pointerType.stride;
    return alignUp(element.size, element.alignment);
}

ir::Pointer addressOf(const Pointer& pointer) {
    require(pointer.countsBytes(), "a pointer of this storage class cannot be used as a value");
    return pointer.base + ir::to<ir::ULong>(pointer.totalOffset());
}

} // namespace

void step(Context& context, Pointer& pointer, ir::Value index) {
    if (pointer.type->is(Kind::Struct))
        stepIntoMember(context, pointer, index);
    else
        stepIntoElement(context, pointer, index);
}

void translateAccessChain(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    const bool isUntyped = opcode >= newer::OpUntypedAccessChain;
    uint32_t word = isUntyped ? 4 : 3;
    const uint32_t base = instruction[word++];
    Pointer pointer = pointerTo(context, base);
    if (isUntyped)
        viewAs(context, pointer, accessedType(context));
    if (opcode == spv::OpPtrAccessChain || opcode == spv::OpInBoundsPtrAccessChain ||
        opcode == newer::OpUntypedPtrAccessChain || opcode == newer::OpUntypedInBoundsPtrAccessChain) {
        require(pointer.countsBytes(), "the base is not in memory that has addresses");
        const uint32_t index = instruction[word++];
        const ir::Value element = signedValue(context.scalar(index), context.typeOf(index).width);
        const ir::Type indexType = pointer.space == Space::Device ? ir::Type::I64 : ir::Type::I32;
        addBytes(context, pointer, resize(element, indexType, true),
                 elementStrideOf(context, context.typeOf(base), *pointer.type));
    }
    for (; word < instruction.size(); ++word)
        step(context, pointer, context.scalar(instruction[word]));
    context.defineResult(instruction, pointer);
}

void translatePointerComparison(Context& context, Instruction instruction) {
    const ir::Pointer left = addressOf(pointerTo(context, instruction[3]));
    const ir::Pointer right = addressOf(pointerTo(context, instruction[4]));
    if (instruction.opcode() != spv::OpPtrDiff) {
        const ir::Mask result = instruction.opcode() == spv::OpPtrEqual ? left == right : left != right;
        return context.defineResult(instruction, {result.value});
    }
    const Type& type = context.type(instruction[1]);
    const ir::Long bytes = ir::as<ir::Long>(left - right);
    const Type& pointerType = context.typeOf(instruction[3]);
    require(pointerType.element != nullptr, "a pointer's type is incomplete");
    const uint32_t stride = pointerType.isUntyped ? 1 : elementStrideOf(context, pointerType, *pointerType.element);
    const ir::Long elements = bytes / int64_t{stride};
    context.defineResult(instruction, {narrow(type, resize(elements.value, type.irType(), true))});
}

Values scalarsOfPointer(Context& context, const Pointer& original) {
    Pointer pointer = original;
    prepare(context, pointer);
    // A buffer that a pipeline maps to an address has no known size, and yet its pointers are not device addresses.
    if (pointer.space == Space::Device && pointer.variable != nullptr) {
        pointer.size = static_cast<uint32_t>(device::maxDescriptorRange);
    } else if (pointer.space != Space::Bounded) {
        const Values address = context.allocate(1);
        address[0] = addressOf(pointer).value;
        return address;
    }
    const Values parts = context.allocate(3);
    parts[0] = pointer.base.value;
    parts[1] = pointer.totalOffset().value;
    parts[2] = pointer.size.value;
    return parts;
}

Pointer pointerFromScalars(Context& context, const Type& pointerType, Values scalars) {
    Pointer pointer{.space = Space::Device, .type = pointerType.element, .base = ir::Pointer(scalars[0])};
    if (pointerType.isDeviceAddress())
        return pointer;
    pointer.space = Space::Bounded;
    pointer.dynamicOffset = ir::UInt(scalars[1]);
    pointer.size = ir::UInt(scalars[2]);
    pointer.isShared = pointerType.storageClass == spv::StorageClassWorkgroup;
    // The variable, and so its decorations, are not known.
    if (context.module.hasCoherent && !pointer.isShared)
        pointer.memory = ir::Memory::Coherent;
    return pointer;
}

} // namespace extrema::shader
