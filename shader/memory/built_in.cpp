#include "shader/memory/built_in.hpp"

#include "shader/memory/square_quads.hpp"
#include "shader/rays/instructions.hpp"

namespace extrema::shader {

namespace {

using ir::UInt;

uint32_t instanceCount(const Interface& interface) {
    return divideRoundingUp(workgroupInvocations(interface), interface.lanes);
}

/// The bound changes nothing, but lets the compiler drop checks on indices that derive from it.
UInt instanceId(Context& context) {
    const uint32_t count = instanceCount(context.interface);
    if (count == 1)
        return 0U;
    const UInt id = context.systemValue(SystemValue::SubgroupId);
    return std::has_single_bit(count) ? id & (count - 1) : min(id, count - 1);
}

UInt quotient(UInt value, uint32_t divisor) {
    return std::has_single_bit(divisor) ? value >> static_cast<uint32_t>(std::countr_zero(divisor)) : value / divisor;
}

UInt remainder(UInt value, uint32_t divisor) {
    return std::has_single_bit(divisor) ? value & (divisor - 1) : value % divisor;
}

/// The forms are chosen so that the IR can see what is uniform, and what rises by one from lane to lane.
UInt localInvocationId(Context& context, uint32_t axis) {
    const std::array<uint32_t, 3>& size = context.interface.workgroupSize;
    if (context.quads == Context::Quads::Square)
        return idInSquareQuads(size, localInvocationIndex(context), axis);
    const uint32_t lanes = context.interface.lanes;
    const uint32_t extent = size[axis];
    uint32_t below = 1;
    for (uint32_t inner = 0; inner < axis; ++inner)
        below *= size[inner];
    const uint32_t period = below * extent;
    const bool wraps = period != workgroupInvocations(context.interface);
    const auto wrap = [&](UInt value, uint32_t limit) { return wraps ? remainder(value, limit) : value; };

    if (extent == 1)
        return 0U;
    if (below % lanes == 0)
        return wrap(quotient(instanceId(context), below / lanes), extent);
    if (lanes % period == 0 && (wraps || period == lanes))
        return ir::laneConstant([&](uint32_t lane) { return lane / below % extent; });
    if (lanes % below == 0 && (period % lanes == 0 || !wraps)) {
        const UInt first = wrap(instanceId(context), period / lanes) * (lanes / below);
        return first + (below == 1 ? ir::laneIndex() : ir::laneConstant([&](uint32_t lane) { return lane / below; }));
    }
    return wrap(quotient(localInvocationIndex(context), below), extent);
}

UInt subgroupId(Context& context) {
    const uint32_t lanes = context.interface.lanes;
    const uint32_t size = context.interface.subgroupSize;
    if (size >= lanes)
        return quotient(instanceId(context), size / lanes);
    const UInt first = instanceId(context) * (lanes / size);
    return first + ir::laneConstant([&](uint32_t lane) { return lane / size; });
}

UInt subgroupMask(Context& context, uint32_t builtIn, uint32_t word) {
    const UInt own = subgroupInvocation(context);
    const UInt all = bitsBelow(context.interface.subgroupSize, word);
    const UInt lower = bitsBelow(own, word) & all;
    const UInt upToOwn = bitsBelow(own + 1U, word) & all;
    switch (builtIn) {
    case spv::BuiltInSubgroupEqMask: return upToOwn ^ lower;
    case spv::BuiltInSubgroupGeMask: return all ^ lower;
    case spv::BuiltInSubgroupGtMask: return all ^ upToOwn;
    case spv::BuiltInSubgroupLeMask: return upToOwn;
    default: return lower;
    }
}

std::optional<SystemValue> systemValueOf(uint32_t builtIn) {
    switch (builtIn) {
    case spv::BuiltInVertexIndex: return SystemValue::VertexIndex;
    case spv::BuiltInInstanceIndex: return SystemValue::InstanceIndex;
    case spv::BuiltInBaseVertex: return SystemValue::BaseVertex;
    case spv::BuiltInBaseInstance: return SystemValue::BaseInstance;
    case spv::BuiltInDrawIndex: return SystemValue::DrawIndex;
    case spv::BuiltInViewIndex: return SystemValue::ViewIndex;
    case spv::BuiltInInvocationId: return SystemValue::InvocationId;
    case spv::BuiltInPrimitiveId: return SystemValue::PrimitiveId;
    case spv::BuiltInPatchVertices: return SystemValue::PatchVertices;
    case spv::BuiltInTessCoord: return SystemValue::TessCoord;
    case spv::BuiltInFragCoord: return SystemValue::FragCoord;
    case spv::BuiltInFrontFacing: return SystemValue::FrontFacing;
    case spv::BuiltInPointCoord: return SystemValue::PointCoord;
    case spv::BuiltInSampleId: return SystemValue::SampleId;
    case spv::BuiltInSamplePosition: return SystemValue::SamplePosition;
    case spv::BuiltInSampleMask: return SystemValue::SampleMask;
    case spv::BuiltInShadingRateKHR: return SystemValue::ShadingRate;
    case spv::BuiltInWorkgroupId: return SystemValue::WorkgroupId;
    case spv::BuiltInNumWorkgroups: return SystemValue::NumWorkgroups;
    default: return std::nullopt;
    }
}

UInt loadComputeBuiltIn(Context& context, uint32_t builtIn, uint32_t component) {
    require(context.isStage(workgroupStages), "only a shader with workgroups has this built-in");
    require(component < 3, "a built-in has too many components");
    switch (builtIn) {
    case spv::BuiltInWorkgroupSize: return context.interface.workgroupSize[component];
    case spv::BuiltInLocalInvocationId: return localInvocationId(context, component);
    case spv::BuiltInLocalInvocationIndex:
        if (context.quads == Context::Quads::Square)
            return indexInSquareQuads(context.interface.workgroupSize, localInvocationIndex(context));
        return localInvocationIndex(context);
    case spv::BuiltInNumSubgroups:
        return divideRoundingUp(workgroupInvocations(context.interface), context.interface.subgroupSize);
    case spv::BuiltInSubgroupId: return subgroupId(context);
    default: {
        const UInt workgroup = context.systemValue(SystemValue::WorkgroupId, component);
        const UInt first = workgroup * context.interface.workgroupSize[component];
        return first + localInvocationId(context, component);
    }
    }
}

} // namespace

std::optional<uint32_t> slotOfBuiltIn(uint32_t builtIn, uint32_t component, bool isOutput) {
    const auto among = [&](uint32_t first, uint32_t count) -> std::optional<uint32_t> {
        require(component < count, "a built-in has too many components");
        return first + component;
    };
    switch (builtIn) {
    case spv::BuiltInPosition: return among(slot::position, 4);
    case spv::BuiltInPointSize: return among(slot::pointSize, 1);
    case spv::BuiltInClipDistance: return among(slot::clipDistance, 8);
    case spv::BuiltInCullDistance: return among(slot::cullDistance, 8);
    // As on GPUs, a fragment shader reads what was written to these two, even if it is out of range.
    case spv::BuiltInLayer: return among(slot::layer, 1);
    case spv::BuiltInViewportIndex: return among(slot::viewportIndex, 1);
    case spv::BuiltInTessLevelOuter: return among(slot::tessLevelOuter, 4);
    case spv::BuiltInTessLevelInner: return among(slot::tessLevelInner, 2);
    default: break;
    }
    if (!isOutput && (builtIn == spv::BuiltInBaryCoordKHR || builtIn == spv::BuiltInBaryCoordNoPerspKHR))
        return among(builtIn == spv::BuiltInBaryCoordKHR ? slot::barycentrics : slot::linearBarycentrics, 3);
    if (!isOutput)
        return std::nullopt;
    switch (builtIn) {
    case spv::BuiltInPrimitiveId: return among(slot::primitiveId, 1);
    case spv::BuiltInFragDepth: return among(slot::fragDepth, 1);
    case spv::BuiltInSampleMask: return among(slot::sampleMask, 1);
    case spv::BuiltInFragStencilRefEXT: return among(slot::stencilReference, 1);
    case spv::BuiltInPrimitiveShadingRateKHR: return among(slot::shadingRate, 1);
    case spv::BuiltInCullPrimitiveEXT: return among(slot::cullPrimitive, 1);
    case spv::BuiltInPrimitivePointIndicesEXT:
    case spv::BuiltInPrimitiveLineIndicesEXT:
    case spv::BuiltInPrimitiveTriangleIndicesEXT: return among(slot::primitiveIndices, 3);
    default: return std::nullopt;
    }
}

UInt loadBuiltIn(Context& context, uint32_t builtIn, uint32_t component) {
    if (const UInt ofRay = loadRayBuiltIn(context, builtIn, component); ofRay.present())
        return ofRay;
    if (builtIn == spv::BuiltInViewIndex &&
        (context.source.viewIndexFromDeviceIndex || context.isStage(VK_SHADER_STAGE_COMPUTE_BIT)))
        return 0U;
    if (const auto value = systemValueOf(builtIn)) {
        context.interface.perSample |= value == SystemValue::SampleId || value == SystemValue::SamplePosition;
        context.interface.seesCoverage |= value == SystemValue::SampleMask;
        return context.systemValue(*value, component);
    }
    switch (builtIn) {
    case spv::BuiltInDeviceIndex: return 0U;
    case spv::BuiltInHelperInvocation:
        context.interface.seesCoverage = true;
        return select(context.isHelper(), UInt(1U), 0U);
    case spv::BuiltInSubgroupSize: return context.interface.subgroupSize;
    case spv::BuiltInSubgroupLocalInvocationId:
        context.interface.usesSubgroups = true;
        return subgroupInvocation(context);
    case spv::BuiltInSubgroupEqMask:
    case spv::BuiltInSubgroupGeMask:
    case spv::BuiltInSubgroupGtMask:
    case spv::BuiltInSubgroupLeMask:
    case spv::BuiltInSubgroupLtMask:
        context.interface.usesSubgroups = true;
        return subgroupMask(context, builtIn, component);
    case spv::BuiltInWorkgroupSize:
    case spv::BuiltInLocalInvocationId:
    case spv::BuiltInLocalInvocationIndex:
    case spv::BuiltInGlobalInvocationId:
    case spv::BuiltInNumSubgroups:
    case spv::BuiltInSubgroupId: return loadComputeBuiltIn(context, builtIn, component);
    default: refuse("the built-in %u is not supported", builtIn);
    }
}

void noteSampleRate(Context& context, const Decorations& input) {
    context.interface.perSample |=
        input.sample || input.builtIn == spv::BuiltInSampleId || input.builtIn == spv::BuiltInSamplePosition;
}

UInt localInvocationIndex(Context& context) {
    const UInt first = instanceId(context) * context.interface.lanes;
    return first + ir::laneIndex();
}

uint32_t workgroupInvocations(const Interface& interface) {
    return interface.workgroupSize[0] * interface.workgroupSize[1] * interface.workgroupSize[2];
}

UInt subgroupInvocation(Context& context) {
    const uint32_t lanes = context.interface.lanes;
    const uint32_t size = context.interface.subgroupSize;
    if (size <= lanes || !context.isStage(workgroupStages))
        return ir::laneConstant([&](uint32_t lane) { return lane % size; });
    const UInt first = remainder(instanceId(context), size / lanes) * lanes;
    return first + ir::laneIndex();
}

UInt bitsBelow(UInt end, uint32_t word) {
    const UInt count = max(end, 32 * word) - 32 * word;
    const UInt some = (UInt(1U) << count) - 1U;
    return select(count < 32U, some, ~0U);
}

} // namespace extrema::shader
