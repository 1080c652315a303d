#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

namespace extrema::icd {

class Device;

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
    std::thread thread_;
};

} // namespace extrema::icd
