// Records draws as batches for the scheduler, with a copy of whatever state has changed.

#include "raster/renderer.hpp"

#include <algorithm>

#include "base/summary.hpp"
#include "compute/compute.hpp"
#include "raster/draw/implicit_samples.hpp"
#include "raster/draw/scheduler.hpp"
#include "raster/mesh/task_runner.hpp"

namespace extrema::raster {
namespace {

constexpr size_t maxRecordedBytes = size_t{32} << 20;

/// Recorded draws hold their programs, also those that the caches have dropped. A flush lets them go.
constexpr uint64_t maxProgramsMadeBetweenFlushes = 256;

constexpr uint32_t patchesPerBatch = 8;
constexpr uint32_t geometryPrimitivesPerBatch = 64;

/// Instances with fewer vertices than this share the lanes.
constexpr uint32_t smallInstance = 12;

struct DestroyInPlace {
    void operator()(DrawState* state) const { std::destroy_at(state); }
};

/// The current value of some state, and its copy for the draws that are recorded.
template <class T>
struct Recorded {
    T value{};
    const T* copy = nullptr;

    void set(const T& changed) {
        value = changed;
        copy = nullptr;
    }
    const T* get(Arena& arena) { return copy != nullptr ? copy : copy = arena.make<T>(value); }
};

} // namespace

struct Renderer::State {
    explicit State(ThreadPool& threads) : pool(threads), scheduler(threads), compute(threads), tasks(threads) {}

    ThreadPool& pool;
    Scheduler scheduler;
    compute::ComputeRunner compute;
    TaskRunner tasks;
    ImplicitSamples implicitSamples;
    bool areResolved = false; ///< The implicit samples, since the last barrier.

    Arena arena{size_t{256} << 10};
    std::vector<std::unique_ptr<DrawState, DestroyInPlace>> drawStates; ///< In the arena.
    uint64_t programsMadeAtFlush = 0;
    GraphicsState graphics;
    DrawState* derived = nullptr;
    Recorded<shader::Resources> resources;
    Recorded<VertexBuffers> vertexBuffers;
    std::vector<Query> queries;
    Queries recordedQueries; ///< Empty until a draw needs the copy.
    bool hasFarVertices = false;
    FeedbackBuffers* feedback = nullptr;
    std::vector<Strip> strips;

    void forgetCopies() noexcept {
        drawStates.clear();
        programsMadeAtFlush = execution::programsMade();
        arena.reset();
        areResolved = false;
        derived = nullptr;
        resources.copy = nullptr;
        vertexBuffers.copy = nullptr;
        recordedQueries = {};
    }

    template <class Element>
    std::span<const Element> keep(const std::vector<Element>& elements) {
        auto* copy = static_cast<Element*>(arena.allocate(elements.size() * sizeof(Element), alignof(Element)));
        std::uninitialized_copy(elements.begin(), elements.end(), copy);
        return {copy, elements.size()};
    }

    void resolveImplicitSamples() {
        if (scheduler.attachments().rendering().implicitSamples == 1 || std::exchange(areResolved, true))
            return;
        scheduler.flush(false);
        implicitSamples.resolve(pool);
    }

    DrawState& drawState() {
        if (derived == nullptr) {
            void* memory = arena.allocate(sizeof(DrawState), alignof(DrawState));
            DrawState* state =
                drawStates.emplace_back(new (memory) DrawState{graphics, feedback != nullptr, hasFarVertices}).get();
            deriveDrawState(*state, scheduler.attachments().rendering(), scheduler.pool());
            if (state->feedbackLoopAspects != 0)
                scheduler.exposeWholeAttachments();
            else if (state->readsAttachments)
                scheduler.exposeAttachments();
            if (state->readsAttachments)
                resolveImplicitSamples();
            derived = state;
        }
        return *derived;
    }

    /// Returns the draw's primitives in each instance.
    uint32_t findPrimitives(Draw& draw, const Assembly& assembly) {
        if (!graphics.primitiveRestart || draw.call.indexBytes == 0)
            return assembly.primitivesIn(draw.call.count);
        strips.clear();
        const uint32_t primitives = assembly.findStrips(draw, strips);
        draw.strips = keep(strips).data();
        draw.stripCount = static_cast<uint32_t>(strips.size());
        return primitives;
    }

    void countInput(const Draw& draw, uint32_t primitives) const {
        uint64_t vertices = draw.strips != nullptr ? 0 : draw.call.count;
        for (uint32_t strip = 0; strip < draw.stripCount; ++strip)
            vertices += draw.strips[strip].indexCount;
        draw.queries.add(Statistic::InputVertices, vertices * draw.call.instanceCount);
        draw.queries.add(Statistic::InputPrimitives, uint64_t{primitives} * draw.call.instanceCount);
    }

    void flush() {
        scheduler.flush(false);
        forgetCopies();
    }

    Draw& recordDraw(const DrawCall& call, uint32_t view) {
        if (arena.bytesInUse() > maxRecordedBytes ||
            execution::programsMade() - programsMadeAtFlush > maxProgramsMadeBetweenFlushes)
            flush();
        const DrawState& state = drawState();
        if (!queries.empty() && !recordedQueries.any())
            recordedQueries = {keep(queries)};
        const shader::Resources* ownResources = resources.get(arena);
        const VertexBuffer* buffers = vertexBuffers.get(arena)->data();
        static_assert(std::is_trivially_destructible_v<Draw>);
        return *new (arena.allocate(sizeof(Draw), alignof(Draw)))
            Draw{&state, ownResources, buffers, recordedQueries, call, view, nullptr, 0, nullptr};
    }

    void addBatch(const Batch& batch) {
        batch.draw->state->runsInOrder ? scheduler.addInOrder(batch, feedback) : scheduler.add(batch);
        if (scheduler.isFull())
            scheduler.flush(false);
    }

    void addMeshBatches(const DrawCall& call, uint32_t view) {
        for (uint32_t firstTask = 0; firstTask < (graphics.task != nullptr ? call.count : 1);) {
            Draw& draw = recordDraw(call, view);
            const std::span<const MeshTask> requests = tasks.run(draw, firstTask, arena);
            draw.tasks = requests.data();
            const uint32_t perBatch = std::max(scheduler.primitivesPerBatch() / draw.state->batchWeight, 1U);
            for (uint32_t task = 0; task < requests.size(); ++task, ++firstTask) {
                const uint32_t workgroups = countWorkgroups(requests[task].workgroups);
                for (uint32_t first = 0; first < workgroups; first += perBatch)
                    addBatch({&draw, task, 1, first, std::min(perBatch, workgroups - first)});
            }
        }
    }

    void addBatches(const DrawCall& call, uint32_t view) {
        Draw& draw = recordDraw(call, view);
        DrawState& state = *derived;
        const uint32_t primitives = findPrimitives(draw, Assembly(state.graphics));
        if (draw.queries.any())
            countInput(draw, primitives);
        const uint32_t perBatch = graphics.tessellationEvaluation != nullptr ? patchesPerBatch
                                  : graphics.geometry != nullptr             ? geometryPrimitivesPerBatch
                                                                             : scheduler.primitivesPerBatch();
        uint32_t instancesPerBatch = 1;
        if (call.instanceCount > 1 && call.count < smallInstance && primitives != 0) {
            instancesPerBatch = std::max(perBatch / primitives, 1U);
            if (state.instancedVertexProgram == nullptr)
                state.instancedVertexProgram = vertexProgram(state, true);
        }
        for (uint32_t instance = 0, instances = 0; primitives != 0 && instance < call.instanceCount;
             instance += instances) {
            instances = std::min(instancesPerBatch, call.instanceCount - instance);
            for (uint32_t first = 0, length = 0; first < primitives; first += length) {
                length = std::min(perBatch, primitives - first);
                addBatch({&draw, instance, instances, first, length});
            }
        }
    }
};

Renderer::Renderer(ThreadPool& pool) : state_(std::make_unique<State>(pool)) {}

Renderer::~Renderer() = default;

void Renderer::beginRendering(const Rendering& rendering) {
    state_->forgetCopies();
    if (rendering.implicitSamples > 1)
        return state_->scheduler.begin(state_->implicitSamples.begin(rendering, state_->pool));
    state_->scheduler.begin(rendering);
}

void Renderer::endRendering() {
    state_->scheduler.flush(true);
    state_->forgetCopies();
}

void Renderer::setState(const GraphicsState& state) {
    state_->graphics = state;
    state_->derived = nullptr;
}

void Renderer::setResources(const shader::Resources& resources) {
    state_->resources.set(resources);
}

void Renderer::setVertexBuffers(const VertexBuffers& buffers) {
    state_->vertexBuffers.set(buffers);
    const bool areFar = std::ranges::any_of(buffers, [](const VertexBuffer& each) { return each.size > maxNearBytes; });
    if (std::exchange(state_->hasFarVertices, areFar) != areFar)
        state_->derived = nullptr;
}

void Renderer::beginQuery(const Query& query) {
    endQuery(query.counters.data());
    state_->queries.push_back(query);
}

void Renderer::endQuery(const Counter* counters) {
    std::erase_if(state_->queries, [&](const Query& query) { return query.counters.data() == counters; });
    state_->recordedQueries = {};
}

void Renderer::setFeedback(FeedbackBuffers* buffers) {
    state_->feedback = buffers;
    state_->derived = nullptr;
}

void Renderer::draw(const DrawCall& call) {
    if (call.count == 0 || call.instanceCount == 0)
        return;
    tally(Tally::Draws);
    const bool drawsMeshes = call.workgroups[0] != 0;
    if (drawsMeshes != (state_->graphics.mesh != nullptr))
        throw Error(drawsMeshes ? "a draw of mesh tasks has no mesh shader" : "a draw of vertices has a mesh shader");
    const uint32_t viewMask = state_->scheduler.attachments().rendering().viewMask;
    for (uint32_t views = std::max(viewMask, 1U); views != 0; views &= views - 1) {
        const auto view = static_cast<uint32_t>(std::countr_zero(views));
        drawsMeshes ? state_->addMeshBatches(call, view) : state_->addBatches(call, view);
    }
}

void Renderer::clearAttachment(const VkClearAttachment& attachment, const VkClearRect& rect) {
    flush();
    const Attachments& attachments = state_->scheduler.attachments();
    const VkRect2D area = intersect(rect.rect, attachments.rendering().area);
    if (area.extent.width == 0)
        return;
    const uint32_t rowsPerJob = std::max((1U << 16) / area.extent.width, 1U);
    state_->pool.run(divideRoundingUp(area.extent.height, rowsPerJob), [&](uint32_t job, uint32_t /*worker*/) {
        const ActivityScope activity(Activity::Tiles);
        const VkRect2D band{{area.offset.x, area.offset.y + static_cast<int32_t>(job * rowsPerJob)},
                            {area.extent.width, rowsPerJob}};
        attachments.clear(attachment, {intersect(area, band), rect.baseArrayLayer, rect.layerCount});
    });
}

void Renderer::flush() {
    state_->flush();
}

bool Renderer::hasPendingDraws() const {
    return !state_->scheduler.isEmpty();
}

void Renderer::discard() noexcept {
    state_->scheduler.discard();
    state_->forgetCopies();
    state_->feedback = nullptr;
    state_->queries.clear();
}

void Renderer::dispatch(const execution::BoundShader& shader, const shader::Resources& resources,
                        std::array<uint32_t, 3> base, std::array<uint32_t, 3> count, uint64_t counted) {
    tally(Tally::Dispatches);
    state_->compute.dispatch(shader, resources, base, count);
    Queries{state_->queries}.add(Statistic::ComputeInvocations, counted);
}

} // namespace extrema::raster
