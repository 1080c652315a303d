#pragma once

#include <memory>
#include <vector>

#include "base/thread_pool.hpp"
#include "raster/geometry/geometry_worker.hpp"
#include "raster/tile/tile_worker.hpp"

namespace extrema::raster {

/// Collects the batches of a render pass instance, and runs them: geometry in parallel by batch, until the vertex store
/// has used its budget or the batches are done, and then the tiles in parallel.
///
/// Nothing bounds what a batch makes, so the store may overflow. The tiles then draw only the batches before the first
/// that did not fit, and the rest run again with fewer workers. One worker alone can always go on; see VertexStore.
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

    bool isEmpty() const { return batches_.empty(); }
    bool isFull() const;

    /// A shader may read the attachments through descriptors, so they must be in their own memory.
    void exposeAttachments() { exposed_ = true; }

    /// And it may read any pixel of them, so all tiles must be loaded before it runs, and be stored only after.
    void exposeWholeAttachments();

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

    /// How far workers that ran together have come.
    struct Progress {
        uint32_t jobsDone;
        bool overflowed;
    };

    Worker& worker(uint32_t index);
    GeometryWorker& geometryWorker(uint32_t index);
    uint32_t firstBatchOf(uint32_t job) const { return job != 0 ? jobEnds_[job - 1] : batchesDone_; }
    void runAlone(uint32_t firstBatch, uint32_t endBatch, FeedbackBuffers* feedback);
    Progress runTogether(uint32_t firstJob, uint32_t workers);
    void runGeometry();

    /// Draws what the batches before `endBatch` have binned.
    void runTiles(bool ends, uint32_t endBatch = UINT32_MAX);
    void emptyBins(size_t keptBytes = 0) noexcept;

    ThreadPool& pool_;
    Attachments attachments_;
    TileGrid grid_;
    VertexStore vertices_;
    std::vector<std::unique_ptr<Worker>> workers_;

    std::vector<Batch> batches_;
    std::vector<uint32_t> jobEnds_; ///< Small batches are taken several at a time.
    uint64_t openJobCost_ = 0;
    uint32_t batchesDone_ = 0;
    bool loaded_ = false;
    bool exposed_ = false;
    bool exposedWhole_ = false;
};

} // namespace extrema::raster
