#include "shader/memory/variable.hpp"

#include <algorithm>
#include <utility>

#include "shader/checks/definedness.hpp"
#include "shader/memory/access.hpp"
#include "shader/memory/array.hpp"
#include "shader/memory/built_in.hpp"
#include "shader/memory/descriptor.hpp"
#include "shader/memory/interface.hpp"
#include "shader/memory/stored.hpp"
#include "shader/memory/untyped.hpp"
#include "shader/rays/instructions.hpp"
#include "shader/spirv/limits.hpp"

namespace extrema::shader {

namespace {

/// Up to this size, choosing among registers beats memory, and vanishes when the compiler unrolls a loop.
constexpr uint32_t maxScalarsToChooseAmong = 16;

constexpr uint32_t sharedAlignment = 64;

/// These are private variables that other shaders' values are copied into.
bool isRayData(uint32_t storageClass) {
    return storageClass == spv::StorageClassRayPayloadKHR || storageClass == spv::StorageClassIncomingRayPayloadKHR ||
           storageClass == spv::StorageClassHitAttributeKHR || storageClass == spv::StorageClassCallableDataKHR ||
           storageClass == spv::StorageClassIncomingCallableDataKHR;
}

/// Zero if it has none.
uint32_t initializerOf(Instruction declaration) {
    const uint32_t word = declaration.opcode() == spv::OpVariable ? 4 : 5;
    return word < declaration.size() ? declaration[word] : 0;
}

bool isVariable(Instruction declaration) {
    return declaration.opcode() == spv::OpVariable || declaration.opcode() == newer::OpUntypedVariable;
}

std::optional<Heap> heapOf(const Context& context, const Variable& variable) {
    switch (context.module.decorations(variable.id).builtIn) {
    case newer::BuiltInSamplerHeap: return Heap::Samplers;
    case newer::BuiltInResourceHeap: return Heap::Resources;
    default: return std::nullopt;
    }
}

const Type* dataTypeOf(Context& context, Instruction declaration) {
    const Type& pointerType = context.type(declaration[1]);
    require(pointerType.is(Type::Kind::Pointer) && pointerType.element != nullptr, "its type is not a pointer");
    if (declaration.opcode() == spv::OpVariable)
        return pointerType.element;
    const uint32_t storageClass = declaration[3];
    require(storageClass == spv::StorageClassUniformConstant || storageClass == spv::StorageClassUniform ||
                storageClass == spv::StorageClassStorageBuffer || storageClass == spv::StorageClassPushConstant ||
                storageClass == spv::StorageClassWorkgroup,
            "a variable of this storage class cannot be untyped");
    return declaration.size() > 4 ? &context.type(declaration[4]) : pointerType.element;
}

/// The id that a variable holds whenever it is defined, or zero.
uint32_t onlyValueOf(Context& context, Instruction declaration) {
    const Usage usage = context.module.usage(declaration[2]);
    if (usage.escapes || isRayData(declaration[3]))
        return 0;
    if (declaration.size() > 4)
        return usage.onlyValue == 0 ? declaration[4] : 0;
    return usage.onlyValue;
}

bool placeInTable(Context& context, Variable& variable, uint32_t constant) {
    if (constant == 0 || !context.module.isConstant(constant) || !context.isDefined(constant))
        return false;
    const Values values = context.values(constant);
    const std::optional<uint32_t> offset =
        values.size() == variable.type->scalars ? addTable(context, values, variable.scalarBytes()) : std::nullopt;
    variable.offset = offset.value_or(0);
    return offset.has_value();
}

Space placePrivate(Context& context, Variable& variable, Instruction declaration) {
    const uint32_t scalars = variable.type->scalars;
    const bool isIndexed = context.module.usage(variable.id).dynamicallyIndexed;
    if (isIndexed && scalars > 4 && placeInTable(context, variable, onlyValueOf(context, declaration)))
        return Space::Table;
    if (isIndexed && scalars > maxScalarsToChooseAmong) {
        variable.array = declareArray(context, variable);
        return Space::Array;
    }
    variable.cells = context.allocateCells(*variable.type);
    // The one store to a Private variable may be inlined more than once.
    variable.writtenOnce = variable.storageClass == spv::StorageClassFunction && onlyValueOf(context, declaration) != 0;
    for (Cell& cell : variable.cells)
        cell.writtenOnce = variable.writtenOnce;
    return Space::Cells;
}

/// Blocks of explicit layout all alias each other. With untyped pointers, only those that are Aliased do.
bool overlaysOthers(const Context& context, const Variable& variable) {
    return variable.type->isBlock &&
           (!context.module.hasUntypedPointers || context.module.decorations(variable.id).aliased);
}

/// The size of the largest of them.
uint32_t overlaidBytes(Context& context) {
    uint32_t bytes = 0;
    for (const Instruction declaration : context.module.declarations) {
        if (!isVariable(declaration) || declaration[3] != spv::StorageClassWorkgroup)
            continue;
        const Variable* variable = context.pointer(declaration[2]).variable;
        if (variable != nullptr && overlaysOthers(context, *variable))
            bytes = std::max(bytes, variable->type->size);
    }
    return bytes;
}

/// What overlays starts at zero. Without untyped pointers, a module has only such variables, or none.
void allocateShared(Context& context, Variable& variable) {
    require(context.sharedMemory.present(), "only a compute shader has Workgroup variables");
    uint32_t& total = context.interface.sharedBytes;
    const Type& type = *variable.type;
    if (total == 0 && context.module.hasUntypedPointers)
        total = alignUp(std::min(overlaidBytes(context), limits::sharedBytes), 4);
    if (!overlaysOthers(context, variable))
        variable.offset = alignUp(total, type.size >= sharedAlignment ? sharedAlignment : 8);
    if (uint64_t{variable.offset} + type.size > limits::sharedBytes)
        refuse("Workgroup variables are over the limit of %u bytes", limits::sharedBytes);
    total = std::max(total, alignUp(variable.offset + type.size, 4));
    noteSharedVariable(context, variable, false);
}

void enterPayload(Context& context, Pointer& pointer) {
    require(context.isStage(meshStages), "only task and mesh shaders have a payload");
    const uint32_t size = pointer.variable->type->size;
    if (size > limits::payloadBytes)
        refuse("the payload is over the limit of %u bytes", limits::payloadBytes);
    context.interface.payloadBytes = std::max(context.interface.payloadBytes, size);
    pointer.base = ir::Pointer(callImport(Import::TaskPayload, 0, {}, {ir::Type::I64})[0]);
    pointer.size = size;
    pointer.isShared = true;
    if (context.isStage(VK_SHADER_STAGE_MESH_BIT_EXT))
        pointer.memory = ir::Memory::Constant;
}

void zeroShared(Context& context, const Pointer& pointer) {
    const uint32_t invocations = workgroupInvocations(context.interface);
    const uint32_t end = alignUp(pointer.offset + pointer.type->size, 4);
    const ir::UInt own = localInvocationIndex(context) * 4U + pointer.offset;
    ir::forRange(0U, divideRoundingUp(end - pointer.offset, invocations * 4), [&](ir::UInt turn) {
        const ir::UInt offset = own + turn * (invocations * 4);
        ir::store(pointer.base, offset, ir::UInt(0U), {.mask = offset < end});
    });
}

void initializeOutput(Context& context, Pointer pointer, Values values) {
    if (pointer.needsVertex && !context.isStage(meshStages)) {
        pointer.needsVertex = false;
        pointer.vertex = context.systemValue(SystemValue::InvocationId);
        pointer.type = pointer.type->element;
        // Each invocation writes its own vertex, with that vertex's part of the value.
        for (uint32_t vertex = 0; vertex < pointer.variable->type->length; ++vertex) {
            const Values part = values.slice(vertex * pointer.type->scalars, pointer.type->scalars);
            context.flow.beginIf(pointer.vertex == vertex);
            store(context, pointer, part);
            context.flow.end();
        }
        return;
    }
    store(context, pointer, values);
}

} // namespace

void declareVariable(Context& context, Instruction instruction) {
    auto* variable =
        context.arena.make<Variable>(Variable{instruction[2], instruction[3], dataTypeOf(context, instruction)});
    Pointer pointer{.type = variable->type, .variable = variable};
    switch (variable->storageClass) {
    case spv::StorageClassFunction:
    case spv::StorageClassPrivate: pointer.space = placePrivate(context, *variable, instruction); break;
    case spv::StorageClassInput:
    case spv::StorageClassOutput:
        pointer.space = Space::Interface;
        pointer.needsVertex = isPerVertex(context, *variable);
        break;
    case spv::StorageClassUniformConstant:
        pointer.space = heapOf(context, *variable) ? Space::Bounded : Space::Descriptor;
        break;
    case spv::StorageClassUniform:
    case spv::StorageClassStorageBuffer: pointer.space = Space::Descriptor; break;
    case spv::StorageClassShaderRecordBufferKHR:
    case spv::StorageClassTaskPayloadWorkgroupEXT:
    case spv::StorageClassPushConstant: pointer.space = Space::Bounded; break;
    case spv::StorageClassWorkgroup:
        pointer.space = Space::Bounded;
        context.hasSharedBlocks |= variable->type->isBlock;
        break;
    default:
        if (!isRayData(variable->storageClass))
            refuse("storage class %u is not supported", variable->storageClass);
        pointer.space = placePrivate(context, *variable, instruction);
    }
    context.defineResult(instruction, pointer);
    if (variable->storageClass == spv::StorageClassPrivate && instruction.size() <= 4)
        markUnwritten(context, pointer);
    if (variable->storageClass != spv::StorageClassFunction)
        return;
    if (instruction.size() > 4)
        store(context, pointerTo(context, variable->id), context.values(instruction[4]));
    else if (pointer.space == Space::Cells && context.flow.inLoop() && !variable->writtenOnce)
        store(context, pointer, context.zeros(*variable->type)); // Or its value would be carried round the loop.
    if (instruction.size() <= 4)
        markUnwritten(context, pointer);
}

void initializeGlobalVariables(Context& context) {
    bool othersRead = false;
    for (const Instruction declaration : context.module.declarations) {
        if (!isVariable(declaration) || initializerOf(declaration) == 0)
            continue;
        context.current = declaration;
        const Variable* variable = context.pointer(declaration[2]).variable;
        require(variable != nullptr, "the id is defined twice");
        if (variable->storageClass == spv::StorageClassPrivate) {
            store(context, pointerTo(context, variable->id), context.values(declaration[4]));
        } else if (variable->storageClass == spv::StorageClassOutput && variable->prepared) {
            initializeOutput(context, pointerTo(context, variable->id), context.values(declaration[4]));
            othersRead |= context.isStage(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT | meshStages);
        } else if (variable->storageClass == spv::StorageClassWorkgroup && context.sharedMemory.present()) {
            Pointer pointer = context.pointer(variable->id);
            prepare(context, pointer);
            zeroShared(context, pointer);
            noteSharedVariable(context, *variable, true);
            othersRead = true;
        }
    }
    if (othersRead)
        ir::emit(ir::Op::Barrier);
}

void prepare(Context& context, Pointer& pointer) {
    if (pointer.variable == nullptr || pointer.base.present())
        return;
    Variable& variable = *pointer.variable;
    const bool first = !std::exchange(variable.prepared, true);
    if (pointer.space == Space::Interface && first) {
        mapInterfaceVariable(context, variable);
    } else if (pointer.space == Space::Descriptor) {
        enterBuffer(context, pointer);
    } else if (variable.storageClass == spv::StorageClassPushConstant) {
        pointer.base = ir::loadConstant<ir::Pointer>(context.resources, offsetof(Resources, pushConstants));
        pointer.size = maxPushConstantBytes;
        pointer.memory = ir::Memory::Constant;
    } else if (variable.storageClass == spv::StorageClassTaskPayloadWorkgroupEXT) {
        enterPayload(context, pointer);
    } else if (variable.storageClass == spv::StorageClassShaderRecordBufferKHR) {
        const ShaderRecord record = shaderRecordOf(context);
        pointer.base = record.base;
        pointer.dynamicOffset = record.offset;
        pointer.size = record.tableBytes;
        pointer.memory = ir::Memory::Invariant;
    } else if (variable.storageClass == spv::StorageClassUniformConstant) {
        const Region heap = heapRegion(context, heapOf(context, variable).value_or(Heap::Resources));
        pointer.base = heap.base;
        pointer.size = heap.size;
        pointer.memory = ir::Memory::Constant;
    } else if (variable.storageClass == spv::StorageClassWorkgroup) {
        if (first)
            allocateShared(context, variable);
        pointer.base = context.sharedMemory;
        pointer.offset = variable.offset;
        pointer.size = variable.offset + variable.type->size;
        pointer.isShared = true;
    }
}

Pointer pointerTo(Context& context, uint32_t id) {
    Pointer pointer = context.pointer(id);
    prepare(context, pointer);
    // That instruction names no type, and so means the variable's.
    if (context.module.hasUntypedPointers && context.typeOf(id).isUntyped &&
        context.current.opcode() != spv::OpImageTexelPointer)
        viewAs(context, pointer, accessedType(context));
    return pointer;
}

} // namespace extrema::shader
