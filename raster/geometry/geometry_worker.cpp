#include "raster/geometry/geometry_worker.hpp"

#include <algorithm>
#include <numeric>

#include "base/settings.hpp"
#include "raster/draw/lanes.hpp"
#include "raster/geometry/feedback.hpp"
#include "raster/geometry/fetch_bounds.hpp"
#include "raster/geometry/fetch_checks.hpp"
#include "raster/mesh/mesh_programs.hpp"

namespace extrema::raster {
namespace {

bool isStippled(const DrawState& state) {
    return state.corners == 2 && state.graphics.rasterization.lineStipple;
}

void makeRoom(std::vector<uint32_t>& words, size_t size) {
    if (words.size() < size)
        words.resize(size);
}

/// Turns the numbers of the vertices into their offsets in the store.
void placeVertices(Primitives& primitives, uint32_t first, uint32_t groupBytes) {
    for (uint32_t& vertex : primitives.vertices)
        vertex = first + VertexLayout::vertexOffset(vertex, groupBytes);
}

} // namespace

void GeometryWorker::reset(const TileGrid& grid, VkFormat /*depthFormat*/) {
    vertices_.reset();
    binner_.reset(grid);
}

void GeometryWorker::run(const execution::BoundShader& shader, const ir::Program& program,
                         const StageArguments& arguments, uint32_t instances) const {
    checkTimeout(*draw_, "the stages before rasterization");
    shader.run(program, &arguments, instances);
}

uint32_t GeometryWorker::allocateOutputs(const execution::BoundShader& shader, const VertexLayout& layout,
                                         AlignedBytes& temporary, StageArguments& arguments, Primitives& outputs) {
    const DrawState& state = *draw_->state;
    const size_t groups = divideRoundingUp(arguments.count, verticesPerGroup);
    if (&shader != state.lastShader) {
        outputs.store = arguments.outputs = temporary.reserve(groups * layout.groupBytes());
        return 0;
    }
    if (needsDrain())
        (*vertices_.store().drain)(0);
    const uint32_t offset = vertices_.allocateGroups(groups * state.groupBytes);
    outputs.store = vertices_.data();
    arguments.outputs = vertices_.data() + offset;
    return offset;
}

void GeometryWorker::shadeVertices(const Batch& batch) {
    const Draw& draw = *draw_;
    const DrawState& state = *draw.state;
    const Assembly assembly(state.graphics);
    Primitives& primitives = assembled_;
    primitives.size = assembly.verticesPerPrimitive();
    const uint32_t references = batch.primitiveCount * primitives.size;
    primitives.vertices.resize(size_t{references} * batch.instanceCount);
    makeRoom(distinct_, primitives.vertices.size() + lanes);
    assembly.assemble(batch, primitives.vertices.data());
    uint32_t distinct = references;
    if (assembly.repeatsVertices(draw.call)) {
        distinct = reuse_.findDistinct({primitives.vertices.data(), references}, distinct_.data());
    } else {
        std::copy_n(primitives.vertices.begin(), references, distinct_.begin());
        std::iota(primitives.vertices.begin(), primitives.vertices.begin() + references, 0U);
    }
    if (settings().debug.bounds || settings().checks.bounds)
        reportFetchesOutOfRange(batch, {distinct_.data(), distinct});

    // Each further instance has the same vertices again.
    StageArguments arguments{.draw = &draw, .inputVertices = distinct_.data(), .count = distinct * batch.instanceCount};
    if (draw.resources->command != nullptr) {
        checkFetches(batch, {distinct_.data(), distinct}, undefinedInputs_);
        arguments.undefinedInputs = undefinedInputs_.data();
    }
    const uint32_t padded = alignUp(arguments.count, lanes);
    arguments.instances = &batch.firstInstance;
    if (batch.instanceCount == 1) {
        std::fill_n(&distinct_[distinct], lanes, distinct_[0]);
    } else {
        for (uint32_t vertex = distinct; vertex < padded; ++vertex)
            distinct_[vertex] = distinct_[vertex - distinct];
        makeRoom(instances_, padded);
        for (uint32_t vertex = 0; vertex < padded; ++vertex)
            instances_[vertex] = batch.firstInstance + std::min(vertex / distinct, batch.instanceCount - 1);
        for (size_t reference = references; reference < primitives.vertices.size(); ++reference)
            primitives.vertices[reference] = primitives.vertices[reference - references] + distinct;
        arguments.instances = instances_.data();
    }
    const execution::BoundShader& shader = *state.graphics.vertex;
    const uint32_t first = allocateOutputs(shader, state.vertexOutputs, vertexOutputs_, arguments, primitives);
    run(shader, batch.instanceCount > 1 ? *state.instancedVertexProgram : *state.vertexProgram, arguments);
    counts_[Statistic::VertexInvocations] += arguments.count;

    const uint32_t groupBytes = &shader == state.lastShader ? state.groupBytes : state.vertexOutputs.groupBytes();
    placeVertices(primitives, first, groupBytes);
    primitives.needsClipping = arguments.needsClipping != 0;
    primitives.ids.resize(size_t{batch.primitiveCount} * batch.instanceCount);
    for (auto id = primitives.ids.begin(); id != primitives.ids.end(); id += batch.primitiveCount)
        std::iota(id, id + batch.primitiveCount, batch.firstPrimitive);
    primitives.continuesStrip.clear();
    for (size_t i = 0; isStippled(state) && i < primitives.ids.size(); ++i)
        primitives.continuesStrip.push_back(assembly.continuesStrip(draw, primitives.ids[i]) ? 1 : 0);
}

void GeometryWorker::shadeMeshes(const Batch& batch) {
    if (needsDrain())
        (*vertices_.store().drain)(0);
    meshes_.run(batch, assembled_);
    counts_[Statistic::MeshInvocations] += uint64_t{batch.primitiveCount} * invocationsOf(*draw_->state->graphics.mesh);
    counts_[Statistic::MeshPrimitives] += assembled_.count();
}

void GeometryWorker::tessellate(const Primitives& patches) {
    const Draw& draw = *draw_;
    const DrawState& state = *draw.state;
    const GraphicsState& graphics = state.graphics;
    const TessellationModes modes = tessellationModes(graphics);
    const uint32_t subgroups = divideRoundingUp(modes.controlPoints, lanes);
    const size_t patchBytes = size_t{subgroups} * state.controlOutputs.groupBytes();
    std::byte* patch = controlOutputs_.reserve(patchBytes);
    counts_[Statistic::ControlPatches] += patches.count();
    for (size_t index = 0; index < patches.count(); ++index) {
        std::fill_n(patch, patchBytes, std::byte{});
        const StageArguments control{.draw = &draw,
                                     .inputs = patches.store,
                                     .inputVertices = &patches.vertices[index * patches.size],
                                     .outputs = patch,
                                     .primitiveIds = &patches.ids[index]};
        run(*graphics.tessellationControl, *state.controlProgram, control, subgroups);
        Tessellator::Levels levels{};
        for (uint32_t level = 0; level < levels.size(); ++level)
            if (state.controlOutputs.has(shader::slot::tessLevelOuter + level))
                levels[level] =
                    readAt<float>(patch + state.controlOutputs.slotOffset(shader::slot::tessLevelOuter + level));
        tessellator_.run(modes, levels);
        if (tessellator_.pointCount() == 0)
            continue;

        StageArguments evaluation{.draw = &draw,
                                  .inputs = patch,
                                  .count = tessellator_.pointCount(),
                                  .primitiveIds = &patches.ids[index],
                                  .domain = {tessellator_.u().data(), tessellator_.v().data()}};
        const execution::BoundShader& shader = *graphics.tessellationEvaluation;
        Primitives& primitives = tessellated_;
        const uint32_t first =
            allocateOutputs(shader, state.evaluationOutputs, evaluationOutputs_, evaluation, primitives);
        run(shader, *state.evaluationProgram, evaluation);
        counts_[Statistic::EvaluationInvocations] += evaluation.count;
        const uint32_t groupBytes = state.evaluationOutputs.groupBytes();
        primitives.size = modes.corners();
        primitives.vertices = tessellator_.primitives();
        placeVertices(primitives, first, groupBytes);
        primitives.ids.assign(primitives.vertices.size() / primitives.size, patches.ids[index]);
        primitives.needsClipping = evaluation.needsClipping != 0;
        graphics.geometry != nullptr ? shadeGeometry(primitives) : finish(primitives, 0);
    }
}

/// Copies what one invocation emitted into the store, and assembles its strips.
void GeometryWorker::collectEmitted(const uint32_t* emitted, const std::byte* firstVertex, uint32_t id) {
    const DrawState& state = *draw_->state;
    struct OpenStrip {
        uint32_t length = 0;
        uint32_t last[3] = {};
    } strips[maxFeedbackBuffers];
    for (size_t index = 0; index < emitted[0]; ++index) {
        const uint32_t marker = emitted[(index + 1) * lanes];
        OpenStrip& strip = strips[marker % maxFeedbackBuffers];
        Primitives& primitives = streams_[marker % maxFeedbackBuffers];
        const uint32_t vertex =
            vertices_.addVertex(firstVertex + index * state.groupBytes, vectorStride, state.groupBytes);
        strip = {(marker & beginsStrip) != 0 ? 1 : strip.length + 1, {strip.last[1], strip.last[2], vertex}};
        if (strip.length < state.corners)
            continue;
        primitives.vertices.insert(primitives.vertices.end(), std::end(strip.last) - state.corners,
                                   std::end(strip.last));
        if (state.corners == 3 && strip.length % 2 == 0)
            std::swap(primitives.vertices.end()[-2],
                      primitives.vertices.end()[state.graphics.rasterization.provokingVertexLast ? -3 : -1]);
        primitives.ids.push_back(id);
        if (isStippled(state))
            primitives.continuesStrip.push_back(strip.length > 2 ? 1 : 0);
    }
}

void GeometryWorker::beginStreams(bool needsClipping) {
    for (Primitives& primitives : streams_) {
        primitives.store = vertices_.data();
        primitives.size = draw_->state->corners;
        primitives.needsClipping = needsClipping;
        primitives.vertices.clear();
        primitives.ids.clear();
        primitives.continuesStrip.clear();
    }
}

void GeometryWorker::finishStreams() {
    const uint32_t streams = std::min(draw_->state->graphics.geometry->interface().streams, maxFeedbackBuffers);
    for (uint32_t stream = 0; stream < streams; ++stream) {
        counts_[Statistic::GeometryPrimitives] += streams_[stream].count();
        finish(streams_[stream], stream);
    }
}

void GeometryWorker::shadeGeometry(const Primitives& inputs) {
    const Draw& draw = *draw_;
    const DrawState& state = *draw.state;
    const execution::BoundShader& shader = *state.graphics.geometry;
    const shader::Interface& interface = shader.interface();
    const size_t invocationBytes = size_t{interface.outputVertices} * state.groupBytes;
    const size_t invocationWords = (size_t{interface.outputVertices} + 1) * lanes;
    makeRoom(emitted_, interface.invocations * invocationWords);
    counts_[Statistic::GeometryInvocations] += uint64_t{inputs.count()} * interface.invocations;
    for (uint32_t first = 0; first < inputs.count(); first += lanes) {
        StageArguments arguments{.draw = &draw,
                                 .inputs = inputs.store,
                                 .inputVertices = &inputs.vertices[size_t{first} * inputs.size],
                                 .outputs = geometryOutputs_.reserve(interface.invocations * invocationBytes),
                                 .count = std::min(lanes, inputs.count() - first),
                                 .primitiveIds = &inputs.ids[first],
                                 .emitted = emitted_.data()};
        run(shader, *state.geometryProgram, arguments, interface.invocations);
        beginStreams(arguments.needsClipping != 0);
        for (size_t lane = 0; lane < arguments.count; ++lane) {
            for (size_t invocation = 0; invocation < interface.invocations; ++invocation) {
                if (needsDrain()) {
                    finishStreams();
                    (*vertices_.store().drain)(0);
                    beginStreams(arguments.needsClipping != 0);
                }
                collectEmitted(&emitted_[invocation * invocationWords + lane],
                               arguments.outputs + invocation * invocationBytes + lane * vectorBytes,
                               inputs.ids[first + lane]);
            }
        }
        finishStreams();
    }
}

void GeometryWorker::finish(const Primitives& primitives, uint32_t stream) {
    const Draw& draw = *draw_;
    counts_[ofStream(Statistic::PrimitivesGenerated, stream)] += primitives.count();
    if (feedback_ != nullptr) {
        counts_[ofStream(Statistic::PrimitivesWritten, stream)] +=
            capturePrimitives(draw, primitives, stream, *feedback_);
        counts_[ofStream(Statistic::PrimitivesNeeded, stream)] += primitives.count();
    }
    if (draw.state->rasterizes && stream == draw.state->graphics.rasterization.stream) {
        counts_[Statistic::ClippingInvocations] += primitives.count();
        counts_[Statistic::ClippingPrimitives] += binner_.add(draw, batchIndex_, primitives);
    }
}

void GeometryWorker::process(const Batch& batch, uint32_t batchIndex, FeedbackBuffers* feedback) {
    draw_ = batch.draw;
    batchIndex_ = batchIndex;
    feedback_ = feedback;
    if (draw_->queries.any())
        counts_ = {};
    const GraphicsState& graphics = draw_->state->graphics;
    graphics.mesh != nullptr ? shadeMeshes(batch) : shadeVertices(batch);
    if (graphics.tessellationEvaluation != nullptr)
        tessellate(assembled_);
    else if (graphics.geometry != nullptr)
        shadeGeometry(assembled_);
    else
        finish(assembled_, 0);
    if (draw_->queries.any())
        uncommitted_.push_back({batchIndex, draw_->queries, counts_});
}

void GeometryWorker::commitCounts(uint32_t endBatch) {
    for (const BatchCounts& each : uncommitted_)
        if (each.batch < endBatch)
            each.counts.addTo(each.queries);
    uncommitted_.clear();
}

} // namespace extrema::raster
