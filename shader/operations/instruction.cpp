#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include "shader/checks/definedness.hpp"
#include "shader/operations/clock.hpp"
#include "shader/operations/operations.hpp"
#include "shader/operations/relaxed_precision.hpp"
#include "shader/rays/instructions.hpp"

namespace extrema::shader {

namespace {

void translateExtendedInstruction(Context& context, Instruction instruction) {
    switch (context.module.instructionSet(instruction[3])) {
    case InstructionSet::Glsl: return translateGlsl(context, instruction);
    case InstructionSet::DebugInfo:
        if (instruction[4] == NonSemanticShaderDebugInfo100DebugLine)
            context.sourceLine = {instruction[5], context.constant(instruction[6])};
        else if (instruction[4] == NonSemanticShaderDebugInfo100DebugNoLine)
            context.sourceLine = {};
        return;
    case InstructionSet::NonSemantic: return;
    case InstructionSet::Unknown: refuse("the extended instruction set is not supported");
    }
}

void translateStreamOperation(Context& context, Instruction instruction, Import import) {
    require(context.isStage(VK_SHADER_STAGE_GEOMETRY_BIT), "it is allowed only in a geometry shader");
    const uint32_t stream = instruction.size() > 1 ? context.constant(instruction[1]) : 0;
    if (stream >= maxStreams)
        refuse("stream %u is over the limit of %u streams", stream, maxStreams);
    context.interface.streams = std::max(context.interface.streams, stream + 1);
    if (import == Import::EmitVertex)
        finishOutputs(context);
    callImport(import, stream, {}, {});
}

/// The operands of the workgroup's first invocation are the ones that count.
void storeMeshCounts(Context& context, Instruction instruction, VkShaderStageFlags stage, uint32_t count) {
    require(context.isStage(stage), "it is not allowed in this stage");
    for (uint32_t index = 0; index < count; ++index)
        callImport(Import::StoreOutput, slot::meshCounts + index, {context.word(instruction[1 + index]).value}, {});
}

bool translateMiscellaneous(Context& context, Instruction instruction) {
    switch (instruction.opcode()) {
    case spv::OpNop:
    case spv::OpAssumeTrueKHR: break;
    case spv::OpLine: context.sourceLine = {instruction[1], instruction[2]}; break;
    case spv::OpNoLine: context.sourceLine = {}; break;
    case spv::OpExtInst:
    case newer::OpExtInstWithForwardRefs: translateExtendedInstruction(context, instruction); break;
    case spv::OpReadClockKHR:
        defineClockResult(context, instruction, ir::ULong(callImport(Import::Clock, 0, {}, {ir::Type::I64})[0]));
        break;
    case spv::OpDemoteToHelperInvocation: demote(context); break;
    case spv::OpIsHelperInvocationEXT:
        context.interface.seesCoverage = true;
        context.defineResult(instruction, {context.isHelper().value});
        break;
    case spv::OpEmitMeshTasksEXT: storeMeshCounts(context, instruction, VK_SHADER_STAGE_TASK_BIT_EXT, 3); break;
    case spv::OpSetMeshOutputsEXT: storeMeshCounts(context, instruction, VK_SHADER_STAGE_MESH_BIT_EXT, 2); break;
    case spv::OpEmitVertex:
    case spv::OpEmitStreamVertex: translateStreamOperation(context, instruction, Import::EmitVertex); break;
    case spv::OpEndPrimitive:
    case spv::OpEndStreamPrimitive: translateStreamOperation(context, instruction, Import::EndPrimitive); break;
    default: return false;
    }
    return true;
}

void translateByFamily(Context& context, Instruction instruction) {
    // The commonest families come first.
    for (const auto translate : {translateMemoryAccess, translateComposite, translateArithmetic, translateMiscellaneous,
                                 translateLinearAlgebra, translateImage, translateSynchronization, translateDerivative,
                                 translateExtendedInteger, translateSubgroup, translateCooperativeMatrix,
                                 translateRayQuery, translateRayTracing})
        if (translate(context, instruction))
            return;
    refuse("it is not supported, or not allowed inside a function");
}

} // namespace

void translateInstruction(Context& context, Instruction instruction) {
    if (context.source.relaxesPrecision)
        return withRelaxedPrecision(context, instruction, translateByFamily);
    translateByFamily(context, instruction);
}

void demote(Context& context) {
    require(context.isStage(VK_SHADER_STAGE_FRAGMENT_BIT), "it is allowed only in a fragment shader");
    context.interface.demotes = true;
    callImport(Import::Demote, 0, {}, {});
}

} // namespace extrema::shader
