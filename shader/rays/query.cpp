// A ray query variable holds only whether it has been initialised. Its state is a rays::Batch in scratch memory.
#include "rays/trace/query.hpp"

#include "shader/checks/accesses.hpp"
#include "shader/memory/access.hpp"
#include "shader/memory/variable.hpp"
#include "shader/rays/calls.hpp"
#include "shader/rays/instructions.hpp"

namespace extrema::shader {
namespace {

using rays::field;
using rays::Hit;

class RayQuery {
public:
    RayQuery(Context& context, uint32_t id) : context_(context), pointer_(pointerTo(context, id)) {
        require((pointer_.space == Space::Cells || pointer_.space == Space::Array) &&
                    pointer_.type->is(Type::Kind::Int),
                "the operand is not a ray query");
        const Variable& variable = *pointer_.variable;
        const uint32_t bytes = context.interface.lanes / rays::batchRays * uint32_t{sizeof(rays::Batch)};
        // There is no recursion, so the inlined copies of a function's variable can share their memory.
        ir::Pointer& batches = context.rays.queries[variable.id];
        if (!batches.present())
            batches = ir::Pointer(context.builder.allocateScratch(
                static_cast<uint32_t>(std::min<uint64_t>(uint64_t{bytes} * variable.type->scalars, UINT32_MAX))));
        batches_ = batches;
        offset_ = min(pointer_.totalOffset(), variable.type->scalars - 1) * bytes;
        rows = rays::Rows::ofEach(batches_, offset_);
    }

    ir::Mask isInitialized() const { return ir::UInt(load(context_, pointer_)[0]) != 0U; }

    void initialize(const rays::RayDescription& ray) const {
        rays::emitStart(rows, ray);
        ir::Value yes = ir::UInt(1U).value;
        store(context_, pointer_, {&yes, 1});
    }

    ir::Mask proceed() const {
        const ir::Mask isReady = isInitialized();
        const ir::Variable<ir::Mask> hasCandidate;
        ir::forEachDistinct(offset_, [&](ir::UInt offset) {
            hasCandidate.set(ir::bitsToMask(callForRays(RayCall::Proceed, ir::advance(batches_, offset), isReady)));
        });
        return hasCandidate.get();
    }

    ir::Mask hasCandidate(uint32_t type) const {
        const ir::Mask isReady = isInitialized();
        return isReady & (rows.get(field.candidate.type) == type);
    }

    rays::Rows rows;

private:
    Context& context_;
    Pointer pointer_;
    ir::Pointer batches_;
    ir::UInt offset_;
};

void defineFloats(Context& context, Instruction instruction, uint32_t count,
                  FunctionRef<ir::Float(uint32_t)> component) {
    const Values result = context.allocate(count);
    for (uint32_t index = 0; index < count; ++index)
        result[index] = component(index).value;
    context.defineResult(instruction, result);
}

void getIntersection(Context& context, Instruction instruction) {
    const RayQuery query(context, instruction[3]);
    const bool isCommitted = context.constant(instruction[4]) != 0;
    const rays::HitReader hit(query.rows, isCommitted, query.isInitialized());
    const auto define = [&](auto value) { context.defineResult(instruction, {value.value}); };
    const auto defineEach = [&](uint32_t count, ir::Float (rays::HitReader::*component)(uint32_t) const) {
        defineFloats(context, instruction, count, [&](uint32_t index) { return (hit.*component)(index); });
    };
    switch (instruction.opcode()) {
    case spv::OpRayQueryGetIntersectionTypeKHR:
        return define(isCommitted ? hit[&Hit::type] : select(hit[&Hit::type] == Hit::box, ir::UInt(1U), 0U));
    case spv::OpRayQueryGetIntersectionTKHR: return define(isCommitted ? hit.t() : hit[&Hit::t]);
    case spv::OpRayQueryGetIntersectionInstanceCustomIndexKHR: return define(hit[&Hit::customIndex]);
    case spv::OpRayQueryGetIntersectionInstanceIdKHR: return define(hit[&Hit::instanceIndex]);
    case spv::OpRayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetKHR:
        return define(hit[&Hit::recordOffset]);
    case spv::OpRayQueryGetIntersectionGeometryIndexKHR: return define(hit[&Hit::geometry]);
    case spv::OpRayQueryGetIntersectionPrimitiveIndexKHR: return define(hit[&Hit::primitive]);
    case spv::OpRayQueryGetIntersectionFrontFaceKHR: return define(rays::hasAny(hit[&Hit::details], Hit::frontFacing));
    case spv::OpRayQueryGetIntersectionBarycentricsKHR: return defineEach(2, &rays::HitReader::barycentric);
    case spv::OpRayQueryGetIntersectionObjectRayDirectionKHR: return defineEach(3, &rays::HitReader::objectDirection);
    case spv::OpRayQueryGetIntersectionObjectRayOriginKHR: return defineEach(3, &rays::HitReader::objectOrigin);
    case spv::OpRayQueryGetIntersectionObjectToWorldKHR: return defineEach(12, &rays::HitReader::objectToWorld);
    case spv::OpRayQueryGetIntersectionWorldToObjectKHR: return defineEach(12, &rays::HitReader::worldToObject);
    default: return defineEach(9, &rays::HitReader::vertexCoordinate);
    }
}

void getRay(Context& context, Instruction instruction) {
    const rays::Rows rows = RayQuery(context, instruction[3]).rows;
    switch (instruction.opcode()) {
    case spv::OpRayQueryGetRayTMinKHR: return context.defineResult(instruction, {rows.get(field.tMin).value});
    case spv::OpRayQueryGetRayFlagsKHR: return context.defineResult(instruction, {rows.get(field.flags).value});
    case spv::OpRayQueryGetIntersectionCandidateAABBOpaqueKHR:
        return context.defineResult(instruction, {rays::hasAny(rows.get(field.candidate.details), Hit::opaque).value});
    default: {
        const auto& vector =
            instruction.opcode() == spv::OpRayQueryGetWorldRayOriginKHR ? field.origin : field.direction;
        defineFloats(context, instruction, 3, [&](uint32_t axis) { return rows.get(vector[axis]); });
    }
    }
}

void generateIntersection(Context& context, Instruction instruction) {
    const RayQuery query(context, instruction[1]);
    const ir::Float t(context.scalar(instruction[2]));
    const ir::Mask isAtBox = query.hasCandidate(Hit::box);
    ir::ifThen(isAtBox & rays::isOnRay(query.rows, t), [&] {
        query.rows.set(field.candidate.t, t);
        rays::emitCommit(query.rows);
    });
}

} // namespace

rays::RayDescription readRay(Context& context, Instruction instruction, uint32_t first, uint32_t origin) {
    const auto real = [&](uint32_t word, uint32_t component) {
        const ir::Value value = context.values(instruction[word])[component];
        require(context.builder.typeOf(value) == ir::Type::F32, "a part of the ray is not a float");
        return ir::Float(value);
    };
    require(context.typeOf(instruction[first]).is(Type::Kind::AccelerationStructure) &&
                context.builder.typeOf(context.scalar(instruction[first])) == ir::Type::I64,
            "the operand is not an acceleration structure");
    noteStructureRead(context, ir::Pointer(context.scalar(instruction[first])));
    return {ir::Pointer(context.scalar(instruction[first])),
            context.word(instruction[first + 1]),
            context.word(instruction[first + 2]),
            {real(origin, 0), real(origin, 1), real(origin, 2)},
            {real(origin + 2, 0), real(origin + 2, 1), real(origin + 2, 2)},
            real(origin + 1, 0),
            real(origin + 3, 0)};
}

bool translateRayQuery(Context& context, Instruction instruction) {
    switch (instruction.opcode()) {
    case spv::OpRayQueryInitializeKHR: {
        const RayQuery query(context, instruction[1]);
        query.initialize(readRay(context, instruction, 2, 5));
        break;
    }
    case spv::OpRayQueryProceedKHR:
        context.defineResult(instruction, {RayQuery(context, instruction[3]).proceed().value});
        break;
    case spv::OpRayQueryTerminateKHR: rays::emitTerminate(RayQuery(context, instruction[1]).rows); break;
    case spv::OpRayQueryGenerateIntersectionKHR: generateIntersection(context, instruction); break;
    case spv::OpRayQueryConfirmIntersectionKHR: {
        const RayQuery query(context, instruction[1]);
        ir::ifThen(query.hasCandidate(Hit::triangle), [&] { rays::emitCommit(query.rows); });
        break;
    }
    case spv::OpRayQueryGetRayTMinKHR:
    case spv::OpRayQueryGetRayFlagsKHR:
    case spv::OpRayQueryGetIntersectionCandidateAABBOpaqueKHR:
    case spv::OpRayQueryGetWorldRayDirectionKHR:
    case spv::OpRayQueryGetWorldRayOriginKHR: getRay(context, instruction); break;
    case spv::OpRayQueryGetIntersectionTypeKHR:
    case spv::OpRayQueryGetIntersectionTKHR:
    case spv::OpRayQueryGetIntersectionInstanceCustomIndexKHR:
    case spv::OpRayQueryGetIntersectionInstanceIdKHR:
    case spv::OpRayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetKHR:
    case spv::OpRayQueryGetIntersectionGeometryIndexKHR:
    case spv::OpRayQueryGetIntersectionPrimitiveIndexKHR:
    case spv::OpRayQueryGetIntersectionBarycentricsKHR:
    case spv::OpRayQueryGetIntersectionFrontFaceKHR:
    case spv::OpRayQueryGetIntersectionObjectRayDirectionKHR:
    case spv::OpRayQueryGetIntersectionObjectRayOriginKHR:
    case spv::OpRayQueryGetIntersectionObjectToWorldKHR:
    case spv::OpRayQueryGetIntersectionWorldToObjectKHR:
    case newer::OpRayQueryGetIntersectionTriangleVertexPositions: getIntersection(context, instruction); break;
    default: return false;
    }
    return true;
}

} // namespace extrema::shader
