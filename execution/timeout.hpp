// How work ends under EXTREMA_TIMEOUT. Every loop whose length the application decides polls a flag, and throws.
#pragma once

#include "base/log.hpp"
#include "base/thread_pool.hpp"
#include "shader/resources.hpp"

namespace extrema::execution {

/// Its message says what was running.
class Timeout : public Error {
public:
    explicit Timeout(const std::string& message, uint64_t since = UINT64_MAX) : Error(message), runningSince(since) {}

    uint64_t runningSince; ///< For a shader that was stopped in a loop, when its run began.
};

inline bool isCancelled(const shader::Resources& resources) {
    return resources.cancelled != nullptr && resources.cancelled->load(std::memory_order_relaxed) != 0;
}

/// As ThreadPool::run. A timeout stops all workers at once, so this blames the shader that had been running longest.
void runCancellable(ThreadPool& pool, uint32_t count, ThreadPool::Job job);

} // namespace extrema::execution
