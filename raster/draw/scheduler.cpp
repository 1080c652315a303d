#include "raster/draw/scheduler.hpp"

#include <algorithm>

#include "base/summary.hpp"

namespace extrema::raster {
namespace {

/// For shaded vertices and bins together.
constexpr size_t memoryBudget = size_t{96} << 20;
constexpr size_t maxBatches = size_t{1} << 16;

/// In triangles' worth of work.
constexpr uint64_t jobCost = 512;
constexpr uint64_t costPerBatch = 16;

uint64_t costOf(const Batch& batch) {
    const GraphicsState& graphics = batch.draw->state->graphics;
    const uint64_t weight = graphics.tessellationEvaluation != nullptr ? 64 : graphics.geometry != nullptr ? 8 : 1;
    return costPerBatch + weight * batch.primitiveCount * batch.instanceCount;
}

struct TileJob {
    uint32_t tile;
    uint32_t emptyTiles; ///< If not zero, the length of a row of tiles that need only be loaded.
};

std::vector<TileJob> listTileJobs(const TileWork& work) {
    std::vector<TileJob> jobs;
    for (uint32_t tile = 0; tile < work.grid.count(); ++tile) {
        if (work.stores || std::ranges::any_of(work.bins, [&](const Bins* each) { return !each->read(tile).done(); }))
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
    loaded_ = exposed_ = false;
}

/// The budget is checked between jobs, so a job's worst case, in which every triangle covers every tile, is bounded.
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
    runBatches(0, batchesDone_, batchesDone_ + 1, feedback);
    ++batchesDone_;
    if (isOverBudget())
        runTiles(false);
}

bool Scheduler::isFull() const {
    return batches_.size() >= maxBatches;
}

bool Scheduler::isOverBudget() const {
    return vertices_.bytesInUse() + binBytes_.load(std::memory_order_relaxed) > memoryBudget;
}

void Scheduler::runBatches(uint32_t workerIndex, uint32_t first, uint32_t end, FeedbackBuffers* feedback) {
    const ActivityScope activity(Activity::Geometry);
    Worker& self = worker(workerIndex);
    if (!std::exchange(self.isReset, true))
        self.geometry.reset(grid_, attachments_.rendering().depth.surface.format);
    const size_t before = self.geometry.bins().bytesInUse();
    for (uint32_t batch = first; batch < end; ++batch)
        self.geometry.process(batches_[batch], batch, feedback);
    binBytes_.fetch_add(self.geometry.bins().bytesInUse() - before, std::memory_order_relaxed);
}

void Scheduler::runGeometry() {
    if (jobEnds_.empty())
        return;
    vertices_.reserve();
    const auto jobs = static_cast<uint32_t>(jobEnds_.size());
    std::atomic<uint32_t> next = 0;
    for (;;) {
        // Jobs are taken in order and each is finished, so those that are done are always the first.
        pool_.run(std::min(jobs - next, pool_.workerCount()), [&](uint32_t /*index*/, uint32_t workerIndex) {
            for (uint32_t job = 0; !isOverBudget() && (job = next++) < jobs;)
                runBatches(workerIndex, job != 0 ? jobEnds_[job - 1] : batchesDone_, jobEnds_[job], nullptr);
        });
        if (next >= jobs)
            break;
        runTiles(false);
    }
    batchesDone_ = jobEnds_.back();
    jobEnds_.clear();
}

void Scheduler::runTiles(bool ends) {
    std::vector<const Bins*> bins;
    for (const std::unique_ptr<Worker>& each : workers_)
        if (each && each->isReset && !each->geometry.bins().empty())
            bins.push_back(&each->geometry.bins());
    const bool loads = !std::exchange(loaded_, true) && attachments_.hasLoads();
    const bool stores = ends && attachments_.hasStores();
    if (loads || stores || !bins.empty()) {
        const TileWork work{attachments_,     grid_, bins,   batches_.data(),
                            vertices_.data(), loads, stores, loads && ends && !exposed_};
        const std::vector<TileJob> jobs = listTileJobs(work);
        pool_.run(static_cast<uint32_t>(jobs.size()), [&](uint32_t index, uint32_t workerIndex) {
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
    emptyBins();
}

void Scheduler::emptyBins() noexcept {
    for (const std::unique_ptr<Worker>& each : workers_)
        if (each)
            each->isReset = false;
    vertices_.reset();
    binBytes_ = 0;
}

void Scheduler::flush(bool ends) {
    runGeometry();
    runTiles(ends);
    discard();
}

void Scheduler::discard() noexcept {
    emptyBins();
    batches_.clear();
    jobEnds_.clear();
    batchesDone_ = 0;
}

} // namespace extrema::raster
