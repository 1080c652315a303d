#include "raster/draw/draw_state.hpp"

#include <algorithm>
#include <cmath>

#include "base/log.hpp"
#include "ir/runtime/lasting.hpp"
#include "raster/fragment/fragment_program.hpp"
#include "raster/geometry/assembly.hpp"
#include "raster/geometry/cull_program.hpp"
#include "raster/geometry/stage_programs.hpp"
#include "raster/tile/tile_programs.hpp"

namespace extrema::raster {
namespace {

using shader::Primitive;
using shader::SystemValue;
namespace slot = shader::slot;

ir::Lasting<ir::ProgramCache> programsWithoutShaders;

uint32_t cornersOfLastStage(const GraphicsState& graphics) {
    if (graphics.geometry != nullptr) {
        const Primitive primitive = graphics.geometry->interface().primitive;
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
VertexLayout layoutOfLastStage(const DrawState& state, bool capturing) {
    const GraphicsState& graphics = state.graphics;
    std::bitset<slot::count> read;
    if (graphics.fragment != nullptr && state.rasterizes)
        read = graphics.fragment->interface().inputs;
    read.set(slot::pointSize, state.drawsPoints).set(slot::layer).set(slot::viewportIndex).set(slot::primitiveId);
    for (uint32_t distance = slot::clipDistance; distance < slot::tessLevelOuter; ++distance)
        read.set(distance);
    if (capturing)
        for (const shader::Capture& capture : state.lastShader->shader().captures())
            read.set(capture.slot);
    VertexLayout layout(read & state.lastShader->interface().outputs);
    const Rasterization& rasterization = graphics.rasterization;
    if (state.drawsPoints
            ? graphics.fragment != nullptr && graphics.fragment->interface().uses(SystemValue::PointCoord)
            : state.drawsLines && (rasterization.lineStipple || rasterization.lineMode == LineMode::Smooth)) {
        layout.add(generatedSlot);
        layout.add(generatedSlot + 1);
    }
    return layout;
}

void deriveLayouts(DrawState& state, bool capturing) {
    const GraphicsState& graphics = state.graphics;
    state.layout = layoutOfLastStage(state, capturing);
    state.groupBytes = state.layout.groupBytes();
    const auto between = [&](const BoundShader& producer, const BoundShader* consumer) {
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

void deriveViewports(DrawState& state, const VkRect2D& area) {
    GraphicsState& graphics = state.graphics;
    const Rasterization& rasterization = graphics.rasterization;
    graphics.viewportCount =
        state.layout.has(slot::viewportIndex) ? std::clamp(graphics.viewportCount, 1U, maxViewports) : 1;
    state.nearPlane = rasterization.negativeOneToOne ? -1 : 0;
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
        state.bounds.minDepth[index] = rasterization.depthClamp ? std::clamp(nearest, 0.0F, 1.0F) : 0;
        state.bounds.maxDepth[index] = rasterization.depthClamp ? std::clamp(farthest, 0.0F, 1.0F) : 1;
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
    graphics.multisample.samples = std::bit_floor(std::clamp(graphics.multisample.samples, 1U, maxSamples));
}

void deriveTestOrder(DrawState& state) {
    const GraphicsState& graphics = state.graphics;
    static const shader::Interface none;
    const shader::Interface& fragment = graphics.fragment != nullptr ? graphics.fragment->interface() : none;
    const DepthStencil& tests = graphics.depthStencil;
    const bool multisampled = graphics.multisample.samples > 1;
    const float shadedSamples =
        graphics.multisample.minSampleShading * static_cast<float>(graphics.multisample.samples);
    state.shadesSamples =
        multisampled && (fragment.perSample || (graphics.multisample.sampleShading && shadedSamples > 1));
    const bool changesCoverage = fragment.demotes || fragment.outputs[slot::sampleMask] ||
                                 (graphics.multisample.alphaToCoverage && graphics.fragment != nullptr) ||
                                 (state.drawsLines && graphics.rasterization.lineStipple);
    const bool exports = fragment.outputs[slot::fragDepth] || fragment.outputs[slot::stencilReference];
    const bool seesCoverage = multisampled && fragment.uses(SystemValue::SampleMask);
    const bool seesOwnWrites = fragment.readsInputAttachments && (tests.depthWrite || tests.stencilTest);
    const bool mustRunUntested = exports || fragment.writesMemory || seesCoverage;
    if (!fragment.earlyFragmentTests && (changesCoverage || mustRunUntested || seesOwnWrites)) {
        // With these comparisons, the writes that are still to come can only make the test harder to pass.
        const bool monotonic = !tests.depthWrite || tests.depthCompare != VK_COMPARE_OP_NOT_EQUAL;
        state.tests = tests.depthTest && monotonic && !tests.stencilTest && !mustRunUntested ? Tests::LateAfterPreview
                                                                                             : Tests::Late;
    }
    // A centroid depends on the coverage, and a subgroup on which quads are shaded together.
    const bool seesHiding = fragment.usesSubgroups || seesCoverage ||
                            (multisampled && std::ranges::count(fragment.sampling, shader::Sampling::Centroid) != 0);
    state.mayBeHidden = state.tests == Tests::Early && !fragment.writesMemory && !fragment.readsInputAttachments &&
                        !seesHiding && state.layers == 1;
    state.hides = state.mayBeHidden && !changesCoverage;
}

void findGeometryPrograms(DrawState& state) {
    state.vertexProgram = &vertexProgram(state, false);
    if (state.graphics.tessellationEvaluation != nullptr) {
        state.controlProgram = &controlProgram(state);
        state.evaluationProgram = &evaluationProgram(state);
    }
    if (state.graphics.geometry != nullptr)
        state.geometryProgram = &geometryProgram(state);
}

} // namespace

ir::ProgramCache& fixedFunctionPrograms() {
    return *programsWithoutShaders;
}

void deriveDrawState(DrawState& state, const Rendering& rendering, bool capturing, ThreadPool& pool) {
    GraphicsState& graphics = state.graphics;
    if (graphics.vertex == nullptr)
        throw Error("a draw has no vertex shader");
    if ((graphics.tessellationControl == nullptr) != (graphics.tessellationEvaluation == nullptr))
        throw Error("a draw has only one of the two tessellation shaders");
    graphics.patchControlPoints = std::clamp(graphics.patchControlPoints, 1U, maxPatchSize);
    state.lastShader = graphics.geometry != nullptr                 ? graphics.geometry
                       : graphics.tessellationEvaluation != nullptr ? graphics.tessellationEvaluation
                                                                    : graphics.vertex;
    state.layers =
        rendering.viewMask != 0 ? static_cast<uint32_t>(std::bit_width(rendering.viewMask)) : rendering.layers;
    normalizeTests(graphics, rendering);
    deriveShapes(state);
    deriveLayouts(state, capturing);
    deriveViewports(state, rendering.area);

    if (!state.rasterizes)
        return findGeometryPrograms(state);
    deriveTestOrder(state);
    const FragmentKey key = makeFragmentKey(state, rendering);
    state.hides = state.hides && overwritesColors(key, rendering);
    state.turnsAreInstances = key.turnsAreInstances != 0;
    const auto findPrograms = [&](uint32_t part, uint32_t /*worker*/) {
        if (part == 0) {
            state.fragmentProgram = fragmentProgram(state, key);
        } else if (part == 1) {
            state.setupProgram = &setupProgram(state, rendering);
        } else {
            findGeometryPrograms(state);
            state.cullProgram = &cullProgram();
            state.coverageProgram = &coverageProgram(state, rendering);
        }
    };
    // A shader's first draw has to make the programs, which is worth sharing out.
    constexpr uint32_t parts = 3;
    if (graphics.fragment != nullptr && !graphics.fragment->markDrawn() && !graphics.vertex->markDrawn())
        return pool.run(parts, findPrograms);
    for (uint32_t part = 0; part < parts; ++part)
        findPrograms(part, 0);
}

} // namespace extrema::raster
