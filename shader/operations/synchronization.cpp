// Atomics and barriers. All the invocations of a workgroup run on one thread, so only wider scopes need a fence.
#include "shader/checks/accesses.hpp"
#include "shader/checks/definedness.hpp"
#include "shader/checks/instrumentation.hpp"
#include "shader/memory/access.hpp"
#include "shader/memory/bounds.hpp"
#include "shader/memory/built_in.hpp"
#include "shader/memory/variable.hpp"
#include "shader/operations/operations.hpp"
#include "shader/operations/subgroup.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

namespace {

using ir::AtomicOp;

constexpr uint32_t bothWays =
    uint32_t{spv::MemorySemanticsAcquireReleaseMask} | spv::MemorySemanticsSequentiallyConsistentMask;
constexpr uint32_t acquires = spv::MemorySemanticsAcquireMask | bothWays;
constexpr uint32_t releases = spv::MemorySemanticsReleaseMask | bothWays;

/// Emits a fence if the scope and the semantics, whose ids start at `word`, order memory between threads.
void fenceIf(Context& context, Instruction instruction, uint32_t word, uint32_t orderings) {
    constexpr uint32_t deviceMemory =
        uint32_t{spv::MemorySemanticsUniformMemoryMask} | spv::MemorySemanticsImageMemoryMask;
    const uint32_t scope = context.constant(instruction[word]);
    const uint32_t semantics = context.constant(instruction[word + 1]);
    const bool crossesThreads =
        scope != spv::ScopeWorkgroup && scope != spv::ScopeSubgroup && scope != spv::ScopeInvocation;
    if (crossesThreads && (semantics & deviceMemory) != 0 && (semantics & orderings) != 0)
        ir::emit(ir::Op::Fence);
}

void controlBarrier(Context& context, Instruction instruction) {
    noteBarrier(context, instruction);
    fenceIf(context, instruction, 2, acquires | releases);
    const bool severalSubgroups = context.isStage(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) ||
                                  workgroupInvocations(context.interface) > context.interface.lanes;
    const bool hasWorkgroups = context.isStage(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT | workgroupStages);
    if (context.constant(instruction[1]) == spv::ScopeWorkgroup && hasWorkgroups && severalSubgroups) {
        context.interface.hasBarriers = true;
        ir::emit(ir::Op::Barrier);
    }
}

std::optional<AtomicOp> atomicOpOf(uint32_t opcode) {
    switch (opcode) {
    case spv::OpAtomicExchange: return AtomicOp::Exchange;
    case spv::OpAtomicCompareExchange: return AtomicOp::CompareExchange;
    case spv::OpAtomicIIncrement:
    case spv::OpAtomicIDecrement:
    case spv::OpAtomicIAdd:
    case spv::OpAtomicISub: return AtomicOp::Add;
    case spv::OpAtomicSMin: return AtomicOp::MinS;
    case spv::OpAtomicUMin: return AtomicOp::MinU;
    case spv::OpAtomicSMax: return AtomicOp::MaxS;
    case spv::OpAtomicUMax: return AtomicOp::MaxU;
    case spv::OpAtomicAnd: return AtomicOp::And;
    case spv::OpAtomicOr: return AtomicOp::Or;
    case spv::OpAtomicXor: return AtomicOp::Xor;
    case spv::OpAtomicFAddEXT: return AtomicOp::FAdd;
    case spv::OpAtomicFMinEXT: return AtomicOp::FMin;
    case spv::OpAtomicFMaxEXT: return AtomicOp::FMax;
    default: return std::nullopt;
    }
}

Pointer atomicPointer(Context& context, uint32_t id) {
    Pointer pointer = pointerTo(context, id);
    require(pointer.type->isScalar() && pointer.type->width >= 32, "the type has no atomic operations");
    if (!pointer.isShared)
        pointer.memory = ir::Memory::Coherent;
    return pointer;
}

ir::Value atomicOperand(Context& context, Instruction instruction, const Type& type) {
    switch (instruction.opcode()) {
    case spv::OpAtomicIIncrement: return constantOf(type, 1);
    case spv::OpAtomicIDecrement: return constantOf(type, ~uint64_t{0});
    case spv::OpAtomicISub: return (-Integer(context.scalar(instruction[6]))).value;
    case spv::OpAtomicCompareExchange: return context.scalar(instruction[7]);
    default: return context.scalar(instruction[6]);
    }
}

void readModifyWrite(Context& context, Instruction instruction, AtomicOp op) {
    const Pointer pointer = atomicPointer(context, instruction[3]);
    // Zink adds floats through a pointer to integers, and gives the addend as an integer. To a GPU they are all bits.
    const Type& type = context.type(instruction[1]);
    require(type.isScalar() && type.width == pointer.type->width, "the result's type is not the pointer's");
    const ir::Mask writers = beginWrite(context, pointer);
    const Location at = locate(context, pointer, 0, type.size, "atomic");
    const ir::Value given = atomicOperand(context, instruction, type);
    require(irTypeOf(given) != ir::Type::Bool && ir::byteSize(irTypeOf(given)) == type.size,
            "the value's type is not the pointer's");
    const ir::Value operand = ir::emitConversion(ir::Op::Bitcast, type.irType(), given);
    const bool onFloats = op >= AtomicOp::FAdd;
    require(onFloats == type.is(Type::Kind::Float) || op == AtomicOp::Exchange, "the operation does not suit the type");
    const ir::Value value = onFloats ? operand : toBits(type, operand);
    const ir::Value comparator = op == AtomicOp::CompareExchange ? context.scalar(instruction[8]) : ir::Value{};

    reportStrayIndex(context, pointer, "atomic");
    const AtomicScope atomic(context, instruction, 4);
    const ir::UInt mark =
        context.checks ? noteUpdate(context, pointer, at.mask, value, op != AtomicOp::Exchange) : ir::UInt();
    fenceIf(context, instruction, 4, releases);
    ir::Value old = ir::emitAtomic(op, at.base, at.offset, value, comparator, {pointer.memory, at.mask & writers});
    if (!pointer.isShared && !pointer.isTexel)
        old = zeroIfUnbound(old, at.base, at.offset);
    if (mark.present())
        old = withMark(old, mark);
    fenceIf(context, instruction, 4, acquires);
    context.defineResult(instruction, {onFloats ? old : fromBits(type, old)});
}

} // namespace

bool translateSynchronization(Context& context, Instruction instruction) {
    // On GPUs a subgroup runs in step, so programs get by with a memory barrier where they need one of control.
    const bool isBarrier =
        instruction.opcode() == spv::OpControlBarrier || instruction.opcode() == spv::OpMemoryBarrier;
    if (isBarrier && context.constant(instruction[1]) == spv::ScopeSubgroup)
        subgroupBarrier(context);
    switch (instruction.opcode()) {
    case spv::OpControlBarrier: controlBarrier(context, instruction); return true;
    case spv::OpMemoryBarrier:
        noteBarrier(context, instruction);
        fenceIf(context, instruction, 1, acquires | releases);
        return true;
    // The rasterizer never has two such invocations of a pixel in flight.
    case spv::OpBeginInvocationInterlockEXT:
    case spv::OpEndInvocationInterlockEXT:
        if (context.checks)
            context.checks->isInInterlock = instruction.opcode() == spv::OpBeginInvocationInterlockEXT;
        return true;
    case spv::OpAtomicLoad: {
        const AtomicScope atomic(context, instruction, 4);
        context.defineResult(instruction, load(context, atomicPointer(context, instruction[3])));
        fenceIf(context, instruction, 4, acquires);
        return true;
    }
    case spv::OpAtomicStore: {
        const AtomicScope atomic(context, instruction, 2);
        const Pointer pointer = atomicPointer(context, instruction[1]);
        fenceIf(context, instruction, 2, releases);
        store(context, pointer, context.values(instruction[4]));
        return true;
    }
    default: break;
    }
    const std::optional<AtomicOp> op = atomicOpOf(instruction.opcode());
    if (op)
        readModifyWrite(context, instruction, *op);
    return op.has_value();
}

} // namespace extrema::shader
