#pragma once

#include <array>
#include <vector>

#include "base/arena.hpp"
#include "base/thread_pool.hpp"
#include "execution/bound_shader.hpp"

namespace extrema::compute {

class ComputeRunner {
public:
    explicit ComputeRunner(ThreadPool& pool) : pool_(pool), sharedMemory_(pool.workerCount()) {}

    void dispatch(const execution::BoundShader& shader, const shader::Resources& resources,
                  std::array<uint32_t, 3> base, std::array<uint32_t, 3> count);

private:
    ThreadPool& pool_;
    std::vector<AlignedBytes> sharedMemory_; ///< By worker.
};

} // namespace extrema::compute
