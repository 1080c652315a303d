#pragma once

#include <cstdint>
#include <memory>

#include "base/function_ref.hpp"

namespace extrema {

/// The process's worker threads. They start with the first job that needs them and end with the last owner.
class ThreadPool {
public:
    using Job = FunctionRef<void(uint32_t index, uint32_t worker)>;

    static std::shared_ptr<ThreadPool> acquire();

    explicit ThreadPool(uint32_t workerCount);
    ~ThreadPool();
    ThreadPool(const ThreadPool&) = delete;
    ThreadPool& operator=(const ThreadPool&) = delete;

    /// Counts the thread that calls run(), which is always worker 0.
    uint32_t workerCount() const { return workerCount_; }

    /// Calls `job` for each index below `count`, and returns when all are done. The caller takes indices in rising
    /// order, so a job may wait for those before it.
    /// One index runs without waking anyone, and so does a job that finds the pool busy. Rethrows a job's exception.
    void run(uint32_t count, Job job);

    /// While one lives, jobs use no more workers than there are cores, so that a thread outside the pool gets its turn.
    class Courtesy {
    public:
        Courtesy();
        ~Courtesy();
        Courtesy(const Courtesy&) = delete;
        Courtesy& operator=(const Courtesy&) = delete;
    };

    /// While one lives, the jobs that this thread runs are its own, in the order of their indices.
    class Alone {
    public:
        Alone();
        ~Alone();
        Alone(const Alone&) = delete;
        Alone& operator=(const Alone&) = delete;
    };

private:
    struct Shared;
    uint32_t workerCount_;
    std::unique_ptr<Shared> shared_;
};

} // namespace extrema
