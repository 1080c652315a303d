#include "raster/draw/scheduler.hpp"

#include <algorithm>
#include <mutex>

#include "base/assert.hpp"
#include "base/summary.hpp"

namespace extrema::raster {
namespace {

/// More workers than this would overflow a small vertex store with ordinary batches.
constexpr uint32_t workersForSmallStore = 8;

constexpr size_t maxBatches = size_t{1} << 16;

/// In triangles' worth of work.
constexpr uint64_t jobCost = 512;
constexpr uint64_t costPerBatch = 16;

uint64_t costOf(const Batch& batch) {
    const uint64_t weight = batch.draw->state->batchWeight;
    return costPerBatch + weight * batch.primitiveCount * batch.instanceCount;
}

struct TileJob {
    uint32_t tile;
    uint32_t emptyTiles; ///< If not zero, the length of a row of tiles that need only be loaded.
};

std::vector<TileJob> listTileJobs(const TileWork& work) {
    std::vector<TileJob> jobs;
    for (uint32_t tile = 0; tile < work.grid.count(); ++tile) {
        if (work.stores || std::ranges::any_of(work.bins, [&](const Bins* each) { return each->holds(tile); }))
            jobs.push_back({tile, 0});
        else if (work.loads && tile % work.grid.columns != 0 && jobs.back().emptyTiles != 0)
            ++jobs.back().emptyTiles;
        else if (work.loads)
            jobs.push_back({tile, 1});
    }
    return jobs;
}

} // namespace

Scheduler::Scheduler(ThreadPool& pool) : pool_(pool), workers_(pool.workerCount()) {}

void Scheduler::begin(const Rendering& rendering) {
    discard();
    attachments_.begin(rendering);
    const VkRect2D& area = attachments_.rendering().area;
    const auto x = static_cast<uint32_t>(area.offset.x);
    const auto y = static_cast<uint32_t>(area.offset.y);
    grid_ = {};
    if (area.extent.width != 0 && area.extent.height != 0)
        grid_ = {x / tileSize, y / tileSize, divideRoundingUp(x + area.extent.width, tileSize) - x / tileSize,
                 divideRoundingUp(y + area.extent.height, tileSize) - y / tileSize};
    loaded_ = exposed_ = exposedWhole_ = false;
}

/// So that a batch in which every triangle covers every tile still fits beyond a large store's budget.
uint32_t Scheduler::primitivesPerBatch() const {
    return std::clamp((1U << 20) / std::max(grid_.count(), 1U), 16U, 1024U);
}

Scheduler::Worker& Scheduler::worker(uint32_t index) {
    if (!workers_[index])
        workers_[index] = std::make_unique<Worker>(vertices_);
    return *workers_[index];
}

void Scheduler::add(const Batch& batch) {
    batches_.push_back(batch);
    if (jobEnds_.empty() || openJobCost_ >= jobCost) {
        jobEnds_.push_back(0);
        openJobCost_ = 0;
    }
    jobEnds_.back() = static_cast<uint32_t>(batches_.size());
    openJobCost_ += costOf(batch);
}

void Scheduler::addInOrder(const Batch& batch, FeedbackBuffers* feedback) {
    runGeometry();
    batches_.push_back(batch);
    vertices_.reserve();
    runAlone(batchesDone_, batchesDone_ + 1, feedback);
    ++batchesDone_;
}

bool Scheduler::isFull() const {
    return batches_.size() >= maxBatches;
}

void Scheduler::exposeWholeAttachments() {
    exposed_ = exposedWhole_ = true;
    if (!loaded_ && attachments_.hasLoads()) {
        runTiles(false);
        emptyBins();
    }
}

GeometryWorker& Scheduler::geometryWorker(uint32_t index) {
    Worker& self = worker(index);
    if (!self.isReset)
        self.geometry.reset(grid_, attachments_.rendering().depth.surface.format);
    self.isReset = true;
    return self.geometry;
}

void Scheduler::runAlone(uint32_t firstBatch, uint32_t endBatch, FeedbackBuffers* feedback) {
    const ActivityScope activity(Activity::Geometry);
    const auto drawAndRewind = [&](size_t keptBytes) {
        runTiles(false);
        emptyBins(keptBytes);
        vertices_.grow();
        geometryWorker(0);
    };
    const VertexStore::Drain drain = drawAndRewind;
    vertices_.drain = &drain;
    GeometryWorker& geometry = geometryWorker(0);
    for (uint32_t batch = firstBatch; batch < endBatch; ++batch)
        geometry.process(batches_[batch], batch, feedback);
    vertices_.drain = nullptr;
    geometry.commitCounts(endBatch);
}

/// Jobs are taken in order, so those that are done are the first: up to one that overflowed, or was not taken.
Scheduler::Progress Scheduler::runTogether(uint32_t firstJob, uint32_t workers) {
    EXTREMA_ASSERT(vertices_.drain == nullptr);
    const auto jobs = static_cast<uint32_t>(jobEnds_.size());
    std::atomic<uint32_t> next = firstJob;
    std::mutex mutex;
    uint32_t firstOverflowed = jobs;
    execution::runCancellable(pool_, std::min(jobs - firstJob, workers), [&](uint32_t /*index*/, uint32_t workerIndex) {
        const ActivityScope activity(Activity::Geometry);
        uint32_t job = 0;
        try {
            while (!vertices_.isOverBudget() && (job = next++) < jobs)
                for (uint32_t batch = firstBatchOf(job); batch < jobEnds_[job]; ++batch)
                    geometryWorker(workerIndex).process(batches_[batch], batch, nullptr);
        } catch (const StoreOverflow&) {
            const std::lock_guard lock(mutex);
            firstOverflowed = std::min(firstOverflowed, job);
        }
    });
    const uint32_t jobsDone = std::min(next.load(), firstOverflowed);
    for (const std::unique_ptr<Worker>& each : workers_)
        if (each)
            each->geometry.commitCounts(firstBatchOf(jobsDone));
    return {jobsDone, firstOverflowed < jobs};
}

void Scheduler::runGeometry() {
    if (jobEnds_.empty())
        return;
    const auto jobs = static_cast<uint32_t>(jobEnds_.size());
    uint32_t workers = pool_.workerCount();
    vertices_.reserve();
    if (std::min(jobs, workers) > workersForSmallStore)
        vertices_.grow();
    for (uint32_t job = 0; job < jobs;) {
        bool wastedWork = false;
        if (workers == 1 || job + 1 == jobs) {
            runAlone(firstBatchOf(job), jobEnds_[job], nullptr);
            ++job;
        } else if (const Progress progress = runTogether(job, workers); (job = progress.jobsDone) < jobs) {
            runTiles(false, firstBatchOf(job));
            emptyBins();
            wastedWork = !vertices_.grow() && progress.overflowed;
        }
        // It falls faster than it rises, so at most one round in two is wasted, and mostly one in three.
        workers = std::clamp(wastedWork ? workers / 4 : workers * 2, 1U, pool_.workerCount());
    }
    batchesDone_ = jobEnds_.back();
    jobEnds_.clear();
}

void Scheduler::runTiles(bool ends, uint32_t endBatch) {
    std::vector<const Bins*> bins;
    for (const std::unique_ptr<Worker>& each : workers_)
        if (each && each->isReset && !each->geometry.bins().empty())
            bins.push_back(&each->geometry.bins());
    const bool loads = !std::exchange(loaded_, true) && attachments_.hasLoads();
    const bool stores = ends && attachments_.hasStores();
    if (loads || stores || !bins.empty()) {
        const TileWork work{
            attachments_,     grid_, bins,   std::span(batches_).first(std::min<size_t>(endBatch, batches_.size())),
            vertices_.data(), loads, stores, loads && ends && !exposed_};
        const std::vector<TileJob> jobs = listTileJobs(work);
        execution::runCancellable(pool_, static_cast<uint32_t>(jobs.size()), [&](uint32_t index, uint32_t workerIndex) {
            const ActivityScope activity(Activity::Tiles);
            const auto [tile, emptyTiles] = jobs[index];
            if (emptyTiles == 0)
                worker(workerIndex).tiles.render(work, tile);
            else
                attachments_.loadRow(grid_.firstX + tile % grid_.columns, grid_.firstY + tile / grid_.columns,
                                     emptyTiles, work.allowsTransient);
        });
        tally(Tally::Flushes);
    }
}

void Scheduler::emptyBins(size_t keptBytes) noexcept {
    for (const std::unique_ptr<Worker>& each : workers_)
        if (each)
            each->isReset = false;
    vertices_.rewind(keptBytes);
}

void Scheduler::flush(bool ends) {
    runGeometry();
    if (ends && exposedWhole_ && attachments_.hasStores()) {
        runTiles(false);
        emptyBins();
    }
    runTiles(ends);
    discard();
}

void Scheduler::discard() noexcept {
    emptyBins();
    for (const std::unique_ptr<Worker>& each : workers_)
        if (each)
            each->geometry.commitCounts(0);
    vertices_.drain = nullptr;
    batches_.clear();
    jobEnds_.clear();
    batchesDone_ = 0;
}

} // namespace extrema::raster
