#include "raster/draw/draw_state.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/log.hpp"
#include "raster/draw/sampling_rules.hpp"
#include "raster/fragment/fragment_program.hpp"
#include "raster/geometry/assembly.hpp"
#include "raster/geometry/barycentrics.hpp"
#include "raster/geometry/cull_program.hpp"
#include "raster/geometry/stage_programs.hpp"
#include "raster/mesh/mesh_programs.hpp"
#include "raster/tile/tile_programs.hpp"

namespace extrema::raster {
namespace {

using shader::Primitive;
using shader::SystemValue;
namespace slot = shader::slot;

const execution::BoundShader& firstShader(const GraphicsState& graphics) {
    return graphics.mesh != nullptr ? *graphics.mesh : *graphics.vertex;
}

/// Shader objects of the kind of pipeline that is not in use may still be bound.
void deriveStages(DrawState& state) {
    GraphicsState& graphics = state.graphics;
    if (graphics.mesh != nullptr)
        graphics.vertex = graphics.tessellationControl = graphics.tessellationEvaluation = graphics.geometry = nullptr;
    else if (graphics.vertex != nullptr)
        graphics.task = nullptr;
    else
        throw Error("a draw has no vertex shader");
    if ((graphics.tessellationControl == nullptr) != (graphics.tessellationEvaluation == nullptr))
        throw Error("a draw has only one of the two tessellation shaders");
    if (graphics.mesh != nullptr && state.captures)
        throw Error("transform feedback is active in a draw of mesh tasks");
    graphics.patchControlPoints = std::clamp(graphics.patchControlPoints, 1U, maxPatchSize);
    state.lastShader = graphics.geometry != nullptr                 ? graphics.geometry
                       : graphics.tessellationEvaluation != nullptr ? graphics.tessellationEvaluation
                                                                    : &firstShader(graphics);
    state.batchWeight = graphics.tessellationEvaluation != nullptr ? 64 : graphics.geometry != nullptr ? 8 : 1;
    if (graphics.mesh != nullptr) {
        const shader::Interface& mesh = graphics.mesh->interface();
        state.batchWeight = std::max({mesh.outputVertices, mesh.outputPrimitives, invocationsOf(*graphics.mesh), 16U});
    }
}

uint32_t cornersOfLastStage(const GraphicsState& graphics) {
    if (const execution::BoundShader* shader = graphics.mesh != nullptr ? graphics.mesh : graphics.geometry) {
        const Primitive primitive = shader->interface().primitive;
        return primitive == Primitive::Points ? 1 : primitive == Primitive::Lines ? 2 : 3;
    }
    if (graphics.tessellationEvaluation != nullptr)
        return tessellationModes(graphics).corners();
    return Assembly(graphics).verticesPerPrimitive();
}

void deriveShapes(DrawState& state) {
    const GraphicsState& graphics = state.graphics;
    const Rasterization& rasterization = graphics.rasterization;
    state.corners = cornersOfLastStage(graphics);
    state.drawsPoints =
        state.corners == 1 || (state.corners == 3 && rasterization.polygonMode == VK_POLYGON_MODE_POINT);
    state.drawsLines = state.corners == 2 || (state.corners == 3 && rasterization.polygonMode == VK_POLYGON_MODE_LINE);
    state.coversWholePixels = state.drawsLines && rasterization.lineMode != LineMode::Rectangular;
    state.rasterizes = !rasterization.discard && state.corners <= 3;
}

/// The last stage keeps only what the fragment shader, transform feedback or a fixed function reads.
VertexLayout layoutOfLastStage(const DrawState& state) {
    const GraphicsState& graphics = state.graphics;
    std::bitset<slot::count> read;
    if (graphics.fragment != nullptr && state.rasterizes)
        read = graphics.fragment->interface().inputs;
    read.set(slot::pointSize, state.drawsPoints).set(slot::layer).set(slot::viewportIndex);
    read.set(slot::primitiveId, graphics.mesh == nullptr).set(slot::shadingRate, state.shadesCoarsely);
    for (uint32_t distance = slot::clipDistance; distance < slot::tessLevelOuter; ++distance)
        read.set(distance);
    if (state.captures)
        for (const shader::Capture& capture : state.lastShader->shader().captures())
            read.set(capture.slot);
    VertexLayout layout(read & state.lastShader->interface().outputs);
    for (uint32_t index = slot::barycentrics; index < slot::corners + 3; ++index)
        if (read[index])
            layout.add(index);
    const Rasterization& rasterization = graphics.rasterization;
    if (state.drawsLines && (rasterization.lineStipple || rasterization.lineMode == LineMode::Smooth)) {
        layout.add(generatedSlot);
        layout.add(generatedSlot + 1);
    }
    if (state.drawsLines && rasterization.lineMode == LineMode::Smooth) {
        layout.add(generatedSlot + 2);
        layout.add(generatedSlot + 3);
    }
    return layout;
}

void deriveLayouts(DrawState& state) {
    const GraphicsState& graphics = state.graphics;
    state.layout = layoutOfLastStage(state);
    state.groupBytes = state.layout.groupBytes();
    const VertexLayout& layout = state.layout;
    state.pointSizeOffset = layout.holds(slot::pointSize) ? layout.slotOffset(slot::pointSize) : 0;
    state.hasPlainTriangles =
        !state.drawsLines && !state.drawsPoints && !Barycentrics::areIn(layout) &&
        std::ranges::none_of(std::array{slot::layer, slot::viewportIndex, slot::primitiveId, slot::shadingRate},
                             [&](uint32_t index) { return layout.holds(index); });
    if (graphics.mesh != nullptr) {
        state.meshLayout = MeshLayout(graphics.mesh->interface(), state.layout);
        return;
    }
    const auto between = [&](const execution::BoundShader& producer, const execution::BoundShader* consumer) {
        return consumer != nullptr ? VertexLayout(producer.interface().outputs & consumer->interface().inputs)
                                   : state.layout;
    };
    if (graphics.tessellationEvaluation == nullptr) {
        state.vertexOutputs = between(*graphics.vertex, graphics.geometry);
        return;
    }
    state.vertexOutputs = between(*graphics.vertex, graphics.tessellationControl);
    state.controlOutputs = VertexLayout(graphics.tessellationControl->interface().outputs);
    state.evaluationOutputs = between(*graphics.tessellationEvaluation, graphics.geometry);
}

/// The pixels of one axis that the render area, the scissor and, but for points, the viewport leave.
void deriveBounds(DrawState& state, uint32_t index, uint32_t axis, const VkRect2D& area) {
    int64_t low = 0;
    int64_t high = maxFramebufferSize;
    for (const VkRect2D& rect : {area, state.graphics.scissors[index]}) {
        const int64_t start = axis == 0 ? rect.offset.x : rect.offset.y;
        low = std::max(low, start);
        high = std::min(high, start + (axis == 0 ? rect.extent.width : rect.extent.height));
    }
    if (!state.drawsPoints) {
        const ViewportTransform& transform = state.transforms[index];
        const auto firstPixelFrom = [&](float sign) {
            const float edge = (transform.offset[axis] + sign * std::abs(transform.scale[axis])) / subPixels - 0.5F;
            return static_cast<int64_t>(std::ceil(edge > 0 ? std::min<float>(edge, maxFramebufferSize) : 0));
        };
        low = std::max(low, firstPixelFrom(-1));
        high = std::min(high, firstPixelFrom(1));
    }
    state.bounds.low[axis][index] = static_cast<int32_t>(std::min<int64_t>(low, maxFramebufferSize));
    state.bounds.high[axis][index] = static_cast<int32_t>(std::max<int64_t>(high, 0) - 1);
}

void deriveViewports(DrawState& state, const Rendering& rendering) {
    const VkRect2D& area = rendering.area;
    GraphicsState& graphics = state.graphics;
    const Rasterization& rasterization = graphics.rasterization;
    graphics.viewportCount =
        state.layout.has(slot::viewportIndex) ? std::clamp(graphics.viewportCount, 1U, maxViewports) : 1;
    state.nearPlane = rasterization.negativeOneToOne ? -1 : 0;
    const bool isUnrestricted = graphics.depthIsUnrestricted && rendering.depth.surface.format == VK_FORMAT_D32_SFLOAT;
    const float least = isUnrestricted ? -std::numeric_limits<float>::infinity() : 0;
    const float greatest = isUnrestricted ? std::numeric_limits<float>::infinity() : 1;
    for (uint32_t index = 0; index < graphics.viewportCount; ++index) {
        const VkViewport& viewport = graphics.viewports[index];
        const float depthScale = (viewport.maxDepth - viewport.minDepth) * (rasterization.negativeOneToOne ? 0.5F : 1);
        state.transforms[index] = {{viewport.width / 2 * subPixels, viewport.height / 2 * subPixels, depthScale},
                                   {(viewport.x + viewport.width / 2) * subPixels,
                                    (viewport.y + viewport.height / 2) * subPixels,
                                    viewport.minDepth - state.nearPlane * depthScale}};
        deriveBounds(state, index, 0, area);
        deriveBounds(state, index, 1, area);
        const auto [nearest, farthest] = std::minmax(viewport.minDepth, viewport.maxDepth);
        state.bounds.minDepth[index] = rasterization.depthClamp ? std::clamp(nearest, least, greatest) : least;
        state.bounds.maxDepth[index] = rasterization.depthClamp ? std::clamp(farthest, least, greatest) : greatest;
    }
}

/// Attachments that are not there turn their tests off.
void normalizeTests(GraphicsState& graphics, const Rendering& rendering) {
    DepthStencil& tests = graphics.depthStencil;
    const bool hasDepth = rendering.depth.surface.data != nullptr;
    tests.depthTest = tests.depthTest && hasDepth;
    tests.depthWrite = tests.depthWrite && tests.depthTest;
    tests.depthBoundsTest = tests.depthBoundsTest && hasDepth;
    tests.stencilTest = tests.stencilTest && rendering.stencil.surface.data != nullptr;
    // The test rounds the bounds to the format, which would bring an unrestricted one into its range.
    if (rendering.depth.surface.format != VK_FORMAT_D32_SFLOAT &&
        (tests.minDepthBounds > 1 || tests.maxDepthBounds < 0)) {
        tests.minDepthBounds = 1;
        tests.maxDepthBounds = 0;
    }
    graphics.multisample.samples = std::bit_floor(std::clamp(graphics.multisample.samples, 1U, maxSamples));
}

bool anyShaderBeforeRasterization(const GraphicsState& graphics, bool (*holds)(const shader::Interface&)) {
    return std::ranges::any_of(
        std::array{graphics.vertex, graphics.tessellationControl, graphics.tessellationEvaluation, graphics.geometry,
                   graphics.task, graphics.mesh},
        [&](const execution::BoundShader* shader) { return shader != nullptr && holds(shader->interface()); });
}

const shader::Interface& fragmentInterface(const GraphicsState& graphics) {
    static const shader::Interface none;
    return graphics.fragment != nullptr ? graphics.fragment->interface() : none;
}

/// Transform feedback appends in order, and a stipple runs on from one batch to the next. Batches that amplify are
/// the ones that overflow the vertex store and run again, which their stores must not show.
void deriveBatchOrder(DrawState& state) {
    const GraphicsState& graphics = state.graphics;
    const bool amplifies = state.lastShader != graphics.vertex;
    if (graphics.mesh != nullptr) {
        state.runsInOrder = graphics.mesh->interface().writesMemory;
        return;
    }
    state.runsInOrder =
        state.captures || (state.corners == 2 && graphics.rasterization.lineStipple) ||
        (amplifies && anyShaderBeforeRasterization(graphics, [](const auto& each) { return each.writesMemory; }));
}

/// The specification wants a feedback loop declared by both the attachment and the draw. Either is enough here.
void deriveAttachmentReads(DrawState& state, const Rendering& rendering) {
    const GraphicsState& graphics = state.graphics;
    const auto note = [&](const Attachment& attachment, VkImageAspectFlags aspect) {
        if (attachment.surface.data != nullptr &&
            (attachment.inFeedbackLoop || (graphics.feedbackLoopAspects & aspect) != 0))
            state.feedbackLoopAspects |= aspect;
    };
    if (fragmentInterface(graphics).descriptorSets != 0 ||
        anyShaderBeforeRasterization(graphics, [](const auto& each) { return each.descriptorSets != 0; })) {
        for (const Attachment& color : rendering.colors)
            note(color, VK_IMAGE_ASPECT_COLOR_BIT);
        note(rendering.depth, VK_IMAGE_ASPECT_DEPTH_BIT);
        note(rendering.stencil, VK_IMAGE_ASPECT_STENCIL_BIT);
    }
    state.readsAttachments = state.feedbackLoopAspects != 0 || fragmentInterface(graphics).readsInputAttachments;
}

/// Which fragments are hidden, previewed away or packed together depends on when the tiles are flushed, and so on the
/// threads' timing. A shader that could tell gets none of the three.
void deriveTestOrder(DrawState& state) {
    const GraphicsState& graphics = state.graphics;
    const shader::Interface& fragment = fragmentInterface(graphics);
    const DepthStencil& tests = graphics.depthStencil;
    const bool multisampled = graphics.multisample.samples > 1;
    const float shadedSamples =
        graphics.multisample.minSampleShading * static_cast<float>(graphics.multisample.samples);
    state.shadesSamples = (multisampled || !isCentred(state.samplePattern, 1)) &&
                          (fragment.perSample || (graphics.multisample.sampleShading && shadedSamples > 1));
    const bool changesCoverage = fragment.demotes || fragment.outputs[slot::sampleMask] ||
                                 (graphics.multisample.alphaToCoverage && graphics.fragment != nullptr) ||
                                 (state.drawsLines && graphics.rasterization.lineStipple);
    const bool exports = fragment.outputs[slot::fragDepth] || fragment.outputs[slot::stencilReference];
    const bool readsSampleMask = multisampled && fragment.uses(SystemValue::SampleMask);
    const bool seesCoverage = fragment.seesCoverage || fragment.usesSubgroups || readsSampleMask ||
                              ((multisampled || state.shadesCoarsely) &&
                               std::ranges::count(fragment.sampling, shader::Sampling::Centroid) != 0);
    const bool readsDepthOrStencil =
        fragment.readsInputAttachments || (state.feedbackLoopAspects & ~VK_IMAGE_ASPECT_COLOR_BIT) != 0;
    const bool seesOwnWrites = readsDepthOrStencil && (tests.depthWrite || tests.stencilTest);
    const bool mustRunUntested = exports || fragment.writesMemory || readsSampleMask;
    if (!fragment.earlyFragmentTests && !fragment.postDepthCoverage &&
        (changesCoverage || mustRunUntested || seesOwnWrites)) {
        // A preview misses the writes that are still to come. With these comparisons they only make the test harder.
        const bool mayPreview = !tests.depthWrite || (tests.depthCompare != VK_COMPARE_OP_NOT_EQUAL && !seesCoverage);
        state.tests = tests.depthTest && mayPreview && !tests.stencilTest && !mustRunUntested ? Tests::LateAfterPreview
                                                                                              : Tests::Late;
    }
    state.mayBeHidden = state.tests == Tests::Early && !fragment.writesMemory && !state.readsAttachments &&
                        !seesCoverage && state.layers == 1;
    state.hides = state.mayBeHidden && !changesCoverage;
    state.packsTriangles = !fragment.usesSubgroups;
    state.ordersPixels =
        fragment.interlocks || (state.readsAttachments && (graphics.blend.readsInOrder || tests.readsInOrder));
}

void findGeometryPrograms(DrawState& state) {
    if (state.graphics.mesh != nullptr) {
        if (state.graphics.task != nullptr)
            state.taskProgram = workgroupProgram(state, *state.graphics.task);
        state.meshProgram = workgroupProgram(state, *state.graphics.mesh);
        state.meshVertexProgram = meshVertexProgram(state);
        return;
    }
    state.vertexProgram = vertexProgram(state, false);
    if (state.graphics.tessellationEvaluation != nullptr) {
        state.controlProgram = controlProgram(state);
        state.evaluationProgram = evaluationProgram(state);
    }
    if (state.graphics.geometry != nullptr)
        state.geometryProgram = geometryProgram(state);
}

} // namespace

void throwTimeout(const Draw& draw, const char* step) {
    throw execution::Timeout("a draw of " + firstShader(draw.state->graphics).describePipeline() + " was still in " +
                             step);
}

void deriveDrawState(DrawState& state, const Rendering& rendering, ThreadPool& pool) {
    GraphicsState& graphics = state.graphics;
    deriveStages(state);
    state.layers =
        rendering.viewMask != 0 ? static_cast<uint32_t>(std::bit_width(rendering.viewMask)) : rendering.layers;
    normalizeTests(graphics, rendering);
    deriveShapes(state);
    deriveSamplingRules(state, rendering);
    deriveLayouts(state);
    deriveBatchOrder(state);
    deriveAttachmentReads(state, rendering);
    deriveViewports(state, rendering);

    if (!state.rasterizes)
        return findGeometryPrograms(state);
    deriveTestOrder(state);
    const FragmentKey key = makeFragmentKey(state, rendering);
    state.hides = state.hides && overwritesColors(key, rendering);
    const auto findPrograms = [&](uint32_t part, uint32_t /*worker*/) {
        if (part == 0) {
            state.fragmentProgram = fragmentProgram(state, key);
        } else if (part == 1) {
            state.setupProgram = setupProgram(state, rendering);
        } else {
            findGeometryPrograms(state);
            state.cullProgram = cullProgram(state);
            state.coverageProgram = coverageProgram(state, rendering);
        }
    };
    // A shader's first draw has to make the programs, which is worth sharing out.
    constexpr uint32_t parts = 3;
    if (graphics.fragment != nullptr && !graphics.fragment->markDrawn() && !firstShader(graphics).markDrawn())
        return pool.run(parts, findPrograms);
    for (uint32_t part = 0; part < parts; ++part)
        findPrograms(part, 0);
}

} // namespace extrema::raster
