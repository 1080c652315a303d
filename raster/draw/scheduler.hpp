#pragma once

#include <memory>
#include <vector>

#include "base/thread_pool.hpp"
#include "raster/geometry/geometry_worker.hpp"
#include "raster/tile/tile_worker.hpp"

namespace extrema::raster {

/// Collects the batches of a render pass instance, and runs them: geometry in parallel by batch, until the bins have
/// used their budget or the batches are done, and then the tiles in parallel.
class Scheduler {
public:
    explicit Scheduler(ThreadPool& pool);

    ThreadPool& pool() const { return pool_; }

    void begin(const Rendering& rendering);
    const Attachments& attachments() const { return attachments_; }

    /// How many primitives a batch of plain triangles should have.
    uint32_t primitivesPerBatch() const;

    void add(const Batch& batch);

    /// Runs the geometry of a batch now, after all those before it.
    void addInOrder(const Batch& batch, FeedbackBuffers* feedback);

    bool isFull() const;

    /// A shader may read the attachments through descriptors, so they must be in their own memory.
    void exposeAttachments() { exposed_ = true; }

    /// Completes all batches; `ends` also stores the attachments.
    void flush(bool ends);

    void discard() noexcept;

private:
    struct Worker {
        explicit Worker(VertexStore& store) : geometry(store) {}

        GeometryWorker geometry;
        TileWorker tiles;
        bool isReset = false;
    };

    Worker& worker(uint32_t index);
    void runBatches(uint32_t workerIndex, uint32_t first, uint32_t end, FeedbackBuffers* feedback);
    bool isOverBudget() const;
    void runGeometry();
    void runTiles(bool ends);
    void emptyBins() noexcept;

    ThreadPool& pool_;
    Attachments attachments_;
    TileGrid grid_;
    VertexStore vertices_;
    std::vector<std::unique_ptr<Worker>> workers_;
    std::atomic<size_t> binBytes_ = 0;

    std::vector<Batch> batches_;
    std::vector<uint32_t> jobEnds_; ///< Small batches are taken several at a time.
    uint64_t openJobCost_ = 0;
    uint32_t batchesDone_ = 0;
    bool loaded_ = false;
    bool exposed_ = false;
};

} // namespace extrema::raster
