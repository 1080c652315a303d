#include "shader/memory/access.hpp"
#include "shader/memory/variable.hpp"
#include "shader/operations/operations.hpp"
#include "shader/operations/scalar.hpp"

namespace extrema::shader {

namespace {

void copyMemory(Context& context, Instruction instruction) {
    constexpr uint32_t withOperand = uint32_t{spv::MemoryAccessAlignedMask} |
                                     spv::MemoryAccessMakePointerAvailableMask |
                                     spv::MemoryAccessMakePointerVisibleMask;
    // A second set of memory operands, if there is one, is the source's.
    const uint32_t second = instruction.size() > 3 ? 4 + std::popcount(instruction[3] & withOperand) : 3;
    const Pointer source = accessedPointer(context, instruction, 2, second < instruction.size() ? second : 3);
    const Values values = load(context, source);
    store(context, accessedPointer(context, instruction, 1, 3), values);
}

void arrayLength(Context& context, Instruction instruction) {
    Pointer pointer = pointerTo(context, instruction[3]);
    require(pointer.space == Space::Bounded, "the structure is not in a buffer");
    step(context, pointer, ir::UInt(instruction[4]).value);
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
    case spv::OpInBoundsPtrAccessChain: translateAccessChain(context, instruction); break;
    case spv::OpVariable:
        require(instruction[3] == spv::StorageClassFunction, "a function's variable has another storage class");
        declareVariable(context, instruction);
        break;
    case spv::OpCopyMemory: copyMemory(context, instruction); break;
    case spv::OpArrayLength: arrayLength(context, instruction); break;
    case spv::OpPtrEqual:
    case spv::OpPtrNotEqual:
    case spv::OpPtrDiff: translatePointerComparison(context, instruction); break;
    default: return false;
    }
    return true;
}

} // namespace extrema::shader
