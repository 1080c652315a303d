#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "base/thread.hpp"

namespace extrema::icd {

class Device;

// The bits of the flag that stops a queue's work.
constexpr uint32_t cancelledByTimeout = 1;
constexpr uint32_t cancelledByLoss = 2;

/// Enforces EXTREMA_TIMEOUT for one queue, by raising a flag that shaders' loops read.
class Watchdog {
public:
    Watchdog(Device& device, std::atomic<uint32_t>& cancelled);
    ~Watchdog();

    void arm();
    void disarm();

private:
    void watch();

    Device& device_;
    std::atomic<uint32_t>& cancelled_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::optional<std::chrono::steady_clock::time_point> deadline_;
    bool stopping_ = false;
    Thread thread_; ///< Last, so that it starts after the rest is made, and ends before that goes.
};

} // namespace extrema::icd
