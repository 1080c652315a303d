// The shaders of a ray tracing pipeline: their built-ins, their calls, and the data that they pass.
#include <algorithm>

#include "rays/trace/query.hpp"
#include "shader/memory/access.hpp"
#include "shader/memory/variable.hpp"
#include "shader/rays/calls.hpp"
#include "shader/rays/frame.hpp"
#include "shader/rays/instructions.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {
namespace {

using ir::UInt;
using rays::field;
using rays::Hit;

constexpr VkShaderStageFlags candidateStages = VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR;
constexpr VkShaderStageFlags hitStages = candidateStages | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR;
constexpr VkShaderStageFlags tracingStages =
    VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR;

/// Finds the row that holds a word of a variable.
using RowFinder = FunctionRef<ir::Pointer(uint32_t word)>;

void requireStage(Context& context, VkShaderStageFlags stages) {
    require(context.isStage(stages) && context.rays.frame.present(), "it is not allowed in this stage");
}

template <class Value>
Value ofFrame(Context& context, size_t offset) {
    return ir::loadConstant<Value>(context.rays.frame, offset);
}

UInt loadRow(ir::Pointer row) {
    return ir::loadRun(UInt(0U), row, 0U);
}

void storeRow(ir::Pointer base, size_t offset, UInt words) {
    rays::blendIntoRow(base, static_cast<uint32_t>(offset), words.value);
}

rays::Rows incomingRays(Context& context) {
    return rays::Rows::ofAll(ofFrame<ir::Pointer>(context, offsetof(RayFrame, incomingRays)));
}

ir::Pointer rowIn(Context& context, size_t pointerInFrame, uint32_t word) {
    return ir::advance(ofFrame<ir::Pointer>(context, pointerInFrame), word * uint32_t{sizeof(WordRow)});
}

ir::Pointer attributeRow(Context& context, uint32_t word) {
    const Hit& hit = context.isStage(candidateStages) ? field.candidate : field.committed;
    if (word >= hit.barycentrics.size())
        return rowIn(context, offsetof(RayFrame, attributes), word - static_cast<uint32_t>(hit.barycentrics.size()));
    return ir::advance(ofFrame<ir::Pointer>(context, offsetof(RayFrame, incomingRays)),
                       rays::offsetInBatch(hit.barycentrics[word]));
}

/// `most` is raised to the number of words that the variable has.
void copyIn(Context& context, const Pointer& variable, RowFinder rowOf, uint32_t& most) {
    const Values values = context.allocate(variable.type->scalars);
    uint32_t scalar = 0;
    uint32_t word = 0;
    variable.type->forEachScalar([&](ir::Type type) {
        const UInt low = loadRow(rowOf(word++));
        const ir::Value bits = ir::byteSize(type) == 8 ? joinWords(low, loadRow(rowOf(word++))).value : low.value;
        values[scalar++] = type == ir::Type::Bool ? (low != 0U).value : ir::emitConversion(ir::Op::Bitcast, type, bits);
    });
    store(context, variable, values);
    most = std::max(most, word);
}

void copyOut(Context& context, const Pointer& variable, RowFinder rowOf, uint32_t& most) {
    uint32_t word = 0;
    const auto append = [&](UInt words) { storeRow(rowOf(word++), 0, words); };
    for (const ir::Value value : load(context, variable)) {
        if (irTypeOf(value) == ir::Type::Bool) {
            append(select(ir::Mask(value), UInt(1U), 0U));
        } else if (ir::byteSize(irTypeOf(value)) == 4) {
            append(UInt(ir::emitConversion(ir::Op::Bitcast, ir::Type::I32, value)));
        } else {
            const ir::ULong bits(ir::emitConversion(ir::Op::Bitcast, ir::Type::I64, value));
            append(ir::to<UInt>(bits));
            append(highWord(bits));
        }
    }
    most = std::max(most, word);
}

void callWithData(Context& context, RayCall call, uint32_t id) {
    const Pointer data = pointerTo(context, id);
    require(data.space == Space::Cells || data.space == Space::Array, "the data has the wrong storage class");
    const auto rowOf = [&](uint32_t word) { return rowIn(context, offsetof(RayFrame, outgoingData), word); };
    copyOut(context, data, rowOf, context.interface.rayDataWords);
    callForRays(call, context.rays.frame);
    copyIn(context, data, rowOf, context.interface.rayDataWords);
    context.rays.passedOn.push_back(data.variable->id);
}

void traceRay(Context& context, Instruction instruction) {
    requireStage(context, tracingStages);
    const rays::RayDescription ray = readRay(context, instruction, 1, 7);
    rays::emitStart(rays::Rows::ofAll(ofFrame<ir::Pointer>(context, offsetof(RayFrame, outgoingRays))), ray);
    storeRow(context.rays.frame, offsetof(RayFrame, recordIndex), context.word(instruction[4]) & 0xfU);
    storeRow(context.rays.frame, offsetof(RayFrame, recordStride), context.word(instruction[5]) & 0xfU);
    storeRow(context.rays.frame, offsetof(RayFrame, missIndex), context.word(instruction[6]) & 0xffffU);
    callWithData(context, RayCall::TraceRay, instruction[11]);
}

void giveVerdict(Context& context, HitVerdict verdict) {
    requireStage(context, VK_SHADER_STAGE_ANY_HIT_BIT_KHR);
    storeRow(context.rays.frame, offsetof(RayFrame, verdict), static_cast<uint32_t>(verdict));
}

void convertToStructure(Context& context, Instruction instruction) {
    const Values address = context.values(instruction[3]);
    const ir::Value joined = address.size() == 1 ? address[0] : joinWords(UInt(address[0]), UInt(address[1])).value;
    context.defineResult(instruction, {joined});
}

UInt launchId(Context& context, uint32_t axis) {
    const UInt first = ofFrame<UInt>(context, offsetof(RayFrame, firstLaunchId) + sizeof(uint32_t) * axis);
    const UInt shift = ofFrame<UInt>(context, offsetof(RayFrame, widthShift));
    const UInt row = ir::laneIndex() >> shift;
    return axis == 0 ? first + (ir::laneIndex() - (row << shift)) : axis == 1 ? first + row : first;
}

UInt hitKind(const rays::HitReader& hit) {
    constexpr uint32_t frontFacingTriangle = 0xfe;
    constexpr uint32_t backFacingTriangle = 0xff;
    const UInt details = hit[&Hit::details];
    const UInt facing = select(rays::hasAny(details, Hit::frontFacing), UInt(frontFacingTriangle), backFacingTriangle);
    return select(hit[&Hit::type] == Hit::triangle, facing, details >> Hit::kindShift);
}

UInt loadHitBuiltIn(Context& context, uint32_t builtIn, uint32_t component) {
    const rays::HitReader hit(incomingRays(context), !context.isStage(candidateStages));
    const auto among = [&](uint32_t count, ir::Float (rays::HitReader::*read)(uint32_t) const) {
        require(component < count, "a built-in has too many components");
        return ir::as<UInt>((hit.*read)(component));
    };
    switch (builtIn) {
    case spv::BuiltInPrimitiveId: return hit[&Hit::primitive];
    case spv::BuiltInInstanceId: return hit[&Hit::instanceIndex];
    case spv::BuiltInInstanceCustomIndexKHR: return hit[&Hit::customIndex];
    case spv::BuiltInRayGeometryIndexKHR: return hit[&Hit::geometry];
    case spv::BuiltInHitKindKHR: return hitKind(hit);
    case spv::BuiltInObjectRayOriginKHR: return among(3, &rays::HitReader::objectOrigin);
    case spv::BuiltInObjectRayDirectionKHR: return among(3, &rays::HitReader::objectDirection);
    case spv::BuiltInObjectToWorldKHR: return among(12, &rays::HitReader::objectToWorld);
    case spv::BuiltInWorldToObjectKHR: return among(12, &rays::HitReader::worldToObject);
    case newer::BuiltInHitTriangleVertexPositions: return among(9, &rays::HitReader::vertexCoordinate);
    default: return {};
    }
}

} // namespace

bool translateRayTracing(Context& context, Instruction instruction) {
    switch (instruction.opcode()) {
    case spv::OpTraceRayKHR: traceRay(context, instruction); break;
    case spv::OpExecuteCallableKHR:
        requireStage(context, tracingStages | VK_SHADER_STAGE_CALLABLE_BIT_KHR);
        storeRow(context.rays.frame, offsetof(RayFrame, recordIndex), context.word(instruction[1]));
        callWithData(context, RayCall::ExecuteCallable, instruction[2]);
        break;
    case spv::OpIgnoreIntersectionKHR: giveVerdict(context, HitVerdict::Ignore); break;
    case spv::OpTerminateRayKHR: giveVerdict(context, HitVerdict::Terminate); break;
    case spv::OpConvertUToAccelerationStructureKHR: convertToStructure(context, instruction); break;
    default: return false;
    }
    return true;
}

ir::Mask reportIntersection(Context& context, Instruction instruction) {
    requireStage(context, VK_SHADER_STAGE_INTERSECTION_BIT_KHR);
    const rays::Rows rows = incomingRays(context);
    const ir::Float t(context.scalar(instruction[3]));
    const ir::Mask isOnRay = rays::isOnRay(rows, t);
    const UInt kind = (context.word(instruction[4]) & 0x7fU) << Hit::kindShift;
    rows.set(field.candidate.t, t);
    rows.set(field.candidate.details, kind | (rows.get(field.candidate.details) & Hit::opaque));
    for (const uint32_t id : context.rays.attributes)
        copyOut(
            context, pointerTo(context, id), [&](uint32_t word) { return attributeRow(context, word); },
            context.interface.attributeWords);
    const UInt outcome = callForRays(RayCall::ReportIntersection, context.rays.frame, isOnRay);
    context.defineResult(instruction, {ir::bitsToMask(outcome).value});
    return ir::bitsToMask(outcome >> rays::batchRays);
}

void beginRayShader(Context& context, std::span<const uint32_t> interface) {
    require(context.interface.lanes == rays::batchRays, "a ray tracing shader has subgroups of 16");
    context.rays.frame = importRayFrame();
    for (const uint32_t id : interface) {
        const Variable* variable = context.pointer(id).variable;
        const uint32_t storageClass = variable != nullptr ? variable->storageClass : 0;
        if (storageClass == spv::StorageClassHitAttributeKHR && context.isStage(hitStages)) {
            context.rays.attributes.push_back(id);
            if (!context.isStage(VK_SHADER_STAGE_INTERSECTION_BIT_KHR))
                copyIn(
                    context, pointerTo(context, id), [&](uint32_t word) { return attributeRow(context, word); },
                    context.interface.attributeWords);
        } else if ((storageClass == spv::StorageClassIncomingRayPayloadKHR ||
                    storageClass == spv::StorageClassIncomingCallableDataKHR) &&
                   !context.isStage(VK_SHADER_STAGE_RAYGEN_BIT_KHR)) {
            context.rays.incoming.push_back(id);
            copyIn(
                context, pointerTo(context, id),
                [&](uint32_t word) { return rowIn(context, offsetof(RayFrame, incomingData), word); },
                context.interface.rayDataWords);
        }
    }
}

void endRayShader(Context& context) {
    for (const uint32_t id : context.rays.incoming) {
        const Usage usage = context.module.usage(id);
        if (usage.escapes || usage.onlyValue != 0 || std::ranges::count(context.rays.passedOn, id) != 0)
            copyOut(
                context, pointerTo(context, id),
                [&](uint32_t word) { return rowIn(context, offsetof(RayFrame, incomingData), word); },
                context.interface.rayDataWords);
    }
}

UInt loadRayBuiltIn(Context& context, uint32_t builtIn, uint32_t component) {
    if (!context.rays.frame.present())
        return {};
    const auto axis = [&] {
        require(component < 3, "a built-in has too many components");
        return component;
    };
    if (builtIn == spv::BuiltInLaunchIdKHR)
        return launchId(context, axis());
    if (builtIn == spv::BuiltInLaunchSizeKHR)
        return ofFrame<UInt>(context, offsetof(RayFrame, launchSize) + sizeof(uint32_t) * axis());
    if (!context.isStage(hitStages | VK_SHADER_STAGE_MISS_BIT_KHR))
        return {};
    const rays::Rows rows = incomingRays(context);
    const Hit& nearest = context.isStage(VK_SHADER_STAGE_ANY_HIT_BIT_KHR) ? field.candidate : field.committed;
    switch (builtIn) {
    case spv::BuiltInWorldRayOriginKHR: return ir::as<UInt>(rows.get(field.origin[axis()]));
    case spv::BuiltInWorldRayDirectionKHR: return ir::as<UInt>(rows.get(field.direction[axis()]));
    case spv::BuiltInRayTminKHR: return ir::as<UInt>(rows.get(field.tMin));
    case spv::BuiltInRayTmaxKHR: return ir::as<UInt>(rows.get(nearest.t));
    case spv::BuiltInIncomingRayFlagsKHR: return rows.get(field.flags) & rays::flag::ofShader;
    case spv::BuiltInCullMaskKHR: return rows.get(field.cullMask);
    default: return context.isStage(hitStages) ? loadHitBuiltIn(context, builtIn, component) : UInt();
    }
}

ShaderRecord shaderRecordOf(Context& context) {
    requireStage(context, rayStages);
    const UInt offset = ir::load<UInt>(
        context.rays.frame, ir::laneIndex() * 4U + uint32_t{offsetof(RayFrame, recordData)}, {ir::Memory::Constant});
    return {ofFrame<ir::Pointer>(context, offsetof(RayFrame, table)), offset,
            ofFrame<UInt>(context, offsetof(RayFrame, tableBytes))};
}

} // namespace extrema::shader
