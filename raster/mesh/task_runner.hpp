#pragma once

#include <span>
#include <vector>

#include "base/arena.hpp"
#include "raster/draw/draw_state.hpp"

namespace extrema::raster {

/// Runs task shaders as their draw is recorded. The meshes that they ask for are then known, and are shared out evenly
/// however few tasks there are; and a task runs exactly once, even if the meshes' batches run again.
class TaskRunner {
public:
    explicit TaskRunner(ThreadPool& pool) : pool_(pool), sharedMemory_(pool.workerCount()) {}

    /// Runs some of the draw's tasks, from `first`, and returns what they ask for. That and the payloads are in
    /// `arena`. For a draw without a task shader, it returns the one request that the draw itself makes.
    std::span<const MeshTask> run(const Draw& draw, uint32_t first, Arena& arena);

private:
    ThreadPool& pool_;
    std::vector<AlignedBytes> sharedMemory_; ///< By worker.
};

} // namespace extrema::raster
