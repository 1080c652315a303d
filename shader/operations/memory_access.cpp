#include "shader/memory/access.hpp"
#include "shader/memory/untyped.hpp"
#include "shader/memory/variable.hpp"
#include "shader/operations/operations.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

namespace {

/// The target and the source of a copy, whose memory operands start at `maskWord`.
std::pair<Pointer, Pointer> copiedPointers(Context& context, Instruction instruction, uint32_t maskWord) {
    constexpr uint32_t withOperand = uint32_t{spv::MemoryAccessAlignedMask} |
                                     spv::MemoryAccessMakePointerAvailableMask |
                                     spv::MemoryAccessMakePointerVisibleMask;
    // A second set of memory operands, if there is one, is the source's.
    const uint32_t second =
        instruction.size() > maskWord ? maskWord + 1 + std::popcount(instruction[maskWord] & withOperand) : maskWord;
    const Pointer source = accessedPointer(context, instruction, 2, second < instruction.size() ? second : maskWord);
    return {accessedPointer(context, instruction, 1, maskWord), source};
}

void copyMemory(Context& context, Instruction instruction) {
    const auto [target, source] = copiedPointers(context, instruction, 3);
    store(context, target, load(context, source));
}

/// Copies the integers of `width` bits from index `first` up to `end`.
void copyIntegers(Context& context, const std::pair<Pointer, Pointer>& ends, uint32_t width, ir::UInt first,
                  ir::UInt end) {
    Type integer{.kind = Type::Kind::Int, .width = width};
    integer.finishScalar();
    ir::forRange(first, end, [&](ir::UInt index) {
        const auto element = [&](Pointer pointer) {
            viewAs(context, pointer, integer);
            require(pointer.countsBytes(), "an operand is not in memory that has addresses");
            const ir::UInt offset = index * integer.size;
            pointer.dynamicOffset = pointer.dynamicOffset.present() ? pointer.dynamicOffset + offset : offset;
            return pointer;
        };
        const Values value = load(context, element(ends.second));
        store(context, element(ends.first), value);
    });
}

void copyMemorySized(Context& context, Instruction instruction) {
    const std::pair<Pointer, Pointer> ends = copiedPointers(context, instruction, 4);
    ir::UInt size = context.word(instruction[3]);
    // What would not be stored anyway need take no time. One more word is left, for EXTREMA_DEBUG=bounds to find.
    if (!context.constantBits(size.value) && ends.first.space == Space::Bounded)
        size = min(size, ends.first.size + 4U);
    copyIntegers(context, ends, 32, 0U, size / 4U);
    if (context.constantBits(size.value).value_or(1) % 4 != 0)
        copyIntegers(context, ends, 8, size & ~3U, size);
}

void arrayLength(Context& context, Instruction instruction) {
    const bool isUntyped = instruction.opcode() == newer::OpUntypedArrayLength;
    Pointer pointer = pointerTo(context, instruction[isUntyped ? 4 : 3]);
    if (isUntyped)
        viewAs(context, pointer, accessedType(context));
    require(pointer.space == Space::Bounded, "the structure is not in a buffer of known size");
    step(context, pointer, ir::UInt(instruction[isUntyped ? 5 : 4]).value);
    require(pointer.type->is(Type::Kind::Array), "the member is not an array");
    const ir::UInt start = pointer.totalOffset();
    const ir::UInt length = (max(pointer.size, start) - start) / pointer.type->stride;
    context.defineResult(instruction, {resize(length.value, bitsType(context.type(instruction[1])), false)});
}

} // namespace

Pointer accessedPointer(Context& context, Instruction instruction, uint32_t pointerWord, uint32_t maskWord) {
    constexpr uint32_t ordered = uint32_t{spv::MemoryAccessVolatileMask} | spv::MemoryAccessMakePointerAvailableMask |
                                 spv::MemoryAccessMakePointerVisibleMask | spv::MemoryAccessNonPrivatePointerMask;
    Pointer pointer = pointerTo(context, instruction[pointerWord]);
    // A workgroup runs on one thread, so its shared memory is always in order.
    if (maskWord < instruction.size() && (instruction[maskWord] & ordered) != 0 && !pointer.isShared)
        pointer.memory = ir::Memory::Coherent;
    return pointer;
}

bool translateMemoryAccess(Context& context, Instruction instruction) {
    switch (instruction.opcode()) {
    case spv::OpLoad:
        context.defineResult(instruction, load(context, accessedPointer(context, instruction, 3, 4)));
        break;
    case spv::OpStore: {
        const Pointer pointer = accessedPointer(context, instruction, 1, 3);
        store(context, pointer, context.values(instruction[2]));
        break;
    }
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain:
    case spv::OpPtrAccessChain:
    case spv::OpInBoundsPtrAccessChain:
    case newer::OpUntypedAccessChain:
    case newer::OpUntypedInBoundsAccessChain:
    case newer::OpUntypedPtrAccessChain:
    case newer::OpUntypedInBoundsPtrAccessChain: translateAccessChain(context, instruction); break;
    case spv::OpVariable:
        require(instruction[3] == spv::StorageClassFunction, "a function's variable has another storage class");
        declareVariable(context, instruction);
        break;
    case spv::OpCopyMemory: copyMemory(context, instruction); break;
    case spv::OpCopyMemorySized: copyMemorySized(context, instruction); break;
    case spv::OpArrayLength:
    case newer::OpUntypedArrayLength: arrayLength(context, instruction); break;
    case newer::OpBufferPointer: translateBufferPointer(context, instruction); break;
    case spv::OpPtrEqual:
    case spv::OpPtrNotEqual:
    case spv::OpPtrDiff: translatePointerComparison(context, instruction); break;
    default: return false;
    }
    return true;
}

} // namespace extrema::shader
