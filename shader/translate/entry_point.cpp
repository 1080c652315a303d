// The translation from start to finish: the entry point, its execution modes, and what runs before its body.
#include "shader/checks/instrumentation.hpp"
#include "shader/translation.hpp"

#include <algorithm>

#include "base/log.hpp"
#include "shader/memory/interface.hpp"
#include "shader/memory/variable.hpp"
#include "shader/operations/subgroup.hpp"
#include "shader/rays/instructions.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/translate/control_flow.hpp"
#include "shader/translate/declarations.hpp"
#include "shader/translate/whole_quads.hpp"

namespace extrema::shader {

namespace {

uint32_t executionModelOf(VkShaderStageFlagBits stage) {
    switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return spv::ExecutionModelVertex;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return spv::ExecutionModelTessellationControl;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return spv::ExecutionModelTessellationEvaluation;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return spv::ExecutionModelGeometry;
    case VK_SHADER_STAGE_TASK_BIT_EXT: return spv::ExecutionModelTaskEXT;
    case VK_SHADER_STAGE_MESH_BIT_EXT: return spv::ExecutionModelMeshEXT;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return spv::ExecutionModelFragment;
    case VK_SHADER_STAGE_COMPUTE_BIT: return spv::ExecutionModelGLCompute;
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return spv::ExecutionModelRayGenerationKHR;
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return spv::ExecutionModelIntersectionKHR;
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return spv::ExecutionModelAnyHitKHR;
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return spv::ExecutionModelClosestHitKHR;
    case VK_SHADER_STAGE_MISS_BIT_KHR: return spv::ExecutionModelMissKHR;
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return spv::ExecutionModelCallableKHR;
    default: refuse("the stage 0x%x is not supported", static_cast<uint32_t>(stage));
    }
}

Instruction findEntryPoint(Context& context) {
    const uint32_t model = executionModelOf(context.source.stage);
    for (const Instruction entry : context.module.entryPoints) {
        context.current = entry;
        if (entry[1] == model && entry.string(3) == context.source.entryPoint)
            return entry;
    }
    context.current = {};
    refuse("no OpEntryPoint for this stage is named \"%s\"", printable(context.source.entryPoint).c_str());
}

void applyFastMathDefault(Context& context, Instruction mode) {
    const uint32_t width = context.type(mode[3]).width;
    if (width >= 32)
        context.contractsByDefault[width / 64] =
            (context.constant(mode[4]) & newer::FPFastMathModeAllowContractMask) != 0;
    context.preservesSpecialValues = true;
}

void applyExecutionMode(Context& context, Instruction mode) {
    Interface& interface = context.interface;
    // A geometry shader's input primitive follows from the draw.
    const bool isGeometry = context.isStage(VK_SHADER_STAGE_GEOMETRY_BIT);
    switch (mode[2]) {
    case spv::ExecutionModeInvocations: interface.invocations = mode[3]; break;
    case spv::ExecutionModeSpacingEqual: interface.spacing = Spacing::Equal; break;
    case spv::ExecutionModeSpacingFractionalEven: interface.spacing = Spacing::FractionalEven; break;
    case spv::ExecutionModeSpacingFractionalOdd: interface.spacing = Spacing::FractionalOdd; break;
    case spv::ExecutionModeVertexOrderCw: interface.winding = Winding::Clockwise; break;
    case spv::ExecutionModeVertexOrderCcw: interface.winding = Winding::CounterClockwise; break;
    case spv::ExecutionModeEarlyFragmentTests: interface.earlyFragmentTests = true; break;
    case spv::ExecutionModePostDepthCoverage: interface.postDepthCoverage = true; break;
    case spv::ExecutionModePixelInterlockOrderedEXT:
    case spv::ExecutionModePixelInterlockUnorderedEXT:
    case spv::ExecutionModeSampleInterlockOrderedEXT:
    case spv::ExecutionModeSampleInterlockUnorderedEXT: interface.interlocks = true; break;
    case spv::ExecutionModePointMode: interface.pointMode = true; break;
    case spv::ExecutionModeLocalSize: interface.workgroupSize = {mode[3], mode[4], mode[5]}; break;
    case spv::ExecutionModeLocalSizeId:
        interface.workgroupSize = {context.constant(mode[3]), context.constant(mode[4]), context.constant(mode[5])};
        break;
    case spv::ExecutionModeTriangles:
        interface.primitive = isGeometry ? interface.primitive : Primitive::Triangles;
        break;
    case spv::ExecutionModeQuads: interface.primitive = Primitive::Quads; break;
    case spv::ExecutionModeIsolines: interface.primitive = Primitive::Isolines; break;
    case spv::ExecutionModeOutputVertices: interface.outputVertices = mode[3]; break;
    case spv::ExecutionModeOutputPoints: interface.primitive = Primitive::Points; break;
    case spv::ExecutionModeOutputPrimitivesEXT: interface.outputPrimitives = mode[3]; break;
    case spv::ExecutionModeOutputLinesEXT:
    case spv::ExecutionModeOutputLineStrip: interface.primitive = Primitive::Lines; break;
    case spv::ExecutionModeOutputTrianglesEXT:
    case spv::ExecutionModeOutputTriangleStrip: interface.primitive = Primitive::Triangles; break;
    case spv::ExecutionModeDerivativeGroupLinearNV: context.quads = Context::Quads::Linear; break;
    case spv::ExecutionModeDerivativeGroupQuadsNV: context.quads = Context::Quads::Square; break;
    case spv::ExecutionModeDenormPreserve:
    case spv::ExecutionModeSignedZeroInfNanPreserve: context.preservesSpecialValues = true; break;
    case newer::ExecutionModeFPFastMathDefault: applyFastMathDefault(context, mode); break;
    case newer::ExecutionModeQuadDerivatives:
    case newer::ExecutionModeRequireFullQuads: interface.usesSubgroups = true; break;

    // These ask for what always holds, or only promise something.
    case spv::ExecutionModeOriginUpperLeft:
    case spv::ExecutionModeXfb:
    case spv::ExecutionModeDepthReplacing:
    case spv::ExecutionModeDepthGreater:
    case spv::ExecutionModeDepthLess:
    case spv::ExecutionModeDepthUnchanged:
    case spv::ExecutionModeInputPoints:
    case spv::ExecutionModeInputLines:
    case spv::ExecutionModeInputLinesAdjacency:
    case spv::ExecutionModeInputTrianglesAdjacency:
    case spv::ExecutionModeSubgroupUniformControlFlowKHR:
    case spv::ExecutionModeRoundingModeRTE:
    case spv::ExecutionModeStencilRefReplacingEXT:
    case newer::ExecutionModeMaximallyReconverges: break;
    default: refuse("execution mode %u is not supported", mode[2]);
    }
}

/// A constant decorated WorkgroupSize takes precedence over the execution mode.
void applyWorkgroupSize(Context& context) {
    std::array<uint32_t, 3>& size = context.interface.workgroupSize;
    for (const Instruction declaration : context.module.declarations) {
        const uint32_t opcode = declaration.opcode();
        if ((opcode != spv::OpConstantComposite && opcode != spv::OpSpecConstantComposite) ||
            context.module.decorations(declaration[2]).builtIn != spv::BuiltInWorkgroupSize)
            continue;
        context.current = declaration;
        size = {context.constant(declaration[3]), context.constant(declaration[4]), context.constant(declaration[5])};
    }
    uint64_t invocations = 1;
    for (const uint32_t extent : size)
        invocations = std::min<uint64_t>(invocations * extent, ~0U);
    if (invocations == 0 || invocations > limits::workgroupInvocations)
        refuse("a workgroup of %u x %u x %u is empty, or over the limit of %u invocations", size[0], size[1], size[2],
               limits::workgroupInvocations);
}

void applyExecutionModes(Context& context, Instruction entry) {
    for (const Instruction mode : context.module.executionModes) {
        context.current = mode;
        if (mode[1] != entry[2])
            continue;
        applyExecutionMode(context, mode);
        const Interface& interface = context.interface;
        if (interface.invocations == 0 || interface.invocations > limits::geometryInvocations)
            refuse("%u invocations are none, or over the limit of %u", interface.invocations,
                   limits::geometryInvocations);
        const uint32_t limit = context.isStage(VK_SHADER_STAGE_GEOMETRY_BIT) ? limits::geometryVertices
                               : context.isStage(meshStages)                 ? limits::meshOutputs
                                                                             : limits::patchVertices;
        if (interface.outputVertices > limit)
            refuse("%u output vertices are over the limit of %u", interface.outputVertices, limit);
        if (interface.outputPrimitives > limits::meshOutputs)
            refuse("%u output primitives are over the limit of %u", interface.outputPrimitives, limits::meshOutputs);
    }
    if (context.isStage(workgroupStages))
        applyWorkgroupSize(context);
}

/// Before SPIR-V 1.4 these are only the inputs and outputs.
std::span<const uint32_t> interfaceOf(Instruction entry) {
    const auto nameWords = static_cast<uint32_t>(entry.string(3).size() / 4 + 1);
    return std::span(entry.words(), entry.size()).subspan(3 + nameWords);
}

ir::Pointer importAddress(Import import) {
    return ir::Pointer(callImport(import, 0, {}, {ir::Type::I64})[0]);
}

/// Shaders load the whole vector, and most then use only x and y.
bool usesFragCoordDepth(const ir::Function& body) {
    const auto isDepth = [&](ir::Value value) {
        if (body[value].op != ir::Op::CallResult || body.code[value.id - 1].op != ir::Op::Call)
            return false;
        const ir::Callee& callee = body.callees[body.code[value.id - 1].immediate];
        return callee.import == static_cast<uint32_t>(Import::SystemValue) &&
               static_cast<uint32_t>(callee.detail) == static_cast<uint32_t>(SystemValue::FragCoord) &&
               callee.detail >> 32 >= 2;
    };
    return std::ranges::any_of(
        body.code, [&](const ir::Instruction& each) { return std::ranges::any_of(each.operands, isDepth); });
}

void translateEntryPoint(Context& context) {
    const Instruction entry = findEntryPoint(context);
    const Function& function = context.module.function(entry[2]);
    context.module.checkInlinedSize(function);

    context.resources = importAddress(Import::Resources);
    context.tables = importAddress(Import::Tables);
    if (context.isStage(workgroupStages))
        context.sharedMemory = importAddress(Import::SharedMemory);

    translateDeclarations(context);
    applyExecutionModes(context, entry);
    context.current = entry;
    for (const uint32_t id : interfaceOf(entry))
        describeInterfaceVariable(context, id);
    initializeGlobalVariables(context);
    if (context.isStage(rayStages))
        beginRayShader(context, interfaceOf(entry));
    if (context.checks)
        context.checks->enter();
    translateEntryFunction(context, function);
    if (context.checks)
        context.checks->leave();
    if (context.isStage(rayStages))
        endRayShader(context);
    context.current = {};
    context.translation.body = context.builder.finish();
    lowerSubgroupOperations(context.translation);
    if (ir::arrayBytesPerLane(context.translation.body) > limits::arrayBytes)
        refuse("dynamically indexed variables are over the limit of %u bytes", limits::arrayBytes);
    if (context.checks)
        context.checks->finish(context.translation.body);
    markIncompleteQuads(context.translation.body);
    context.interface.usesFragCoordDepth =
        context.interface.uses(SystemValue::FragCoord) && usesFragCoordDepth(context.translation.body);
}

} // namespace

Translation translate(const Source& source) {
    Translation translation;
    Instruction current;
    try {
        Context context(source, translation, current);
        translateEntryPoint(context);
    } catch (const Error& error) {
        if (!current)
            throw Error(formatText("SPIR-V: %s", error.what()));
        throw Error(formatText("SPIR-V: %s at word %td: %s", current.name().c_str(),
                               current.words() - source.code.data(), error.what()));
    }
    return translation;
}

} // namespace extrema::shader
