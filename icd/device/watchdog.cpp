#include "icd/device/watchdog.hpp"

#include "base/settings.hpp"
#include "icd/device/device.hpp"

namespace extrema::icd {

using Clock = std::chrono::steady_clock;

Watchdog::Watchdog(Device& device, std::atomic<uint32_t>& cancelled)
    : device_(device), cancelled_(cancelled), thread_("extrema-timeout", [this] { watch(); }) {}

Watchdog::~Watchdog() {
    {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
    }
    changed_.notify_one();
}

void Watchdog::arm() {
    const std::lock_guard lock(mutex_);
    const std::chrono::duration<double> limit(settings().timeoutSeconds);
    deadline_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(limit);
    cancelled_ &= ~cancelledByTimeout;
    changed_.notify_one();
}

void Watchdog::disarm() {
    const std::lock_guard lock(mutex_);
    deadline_.reset();
}

void Watchdog::watch() {
    std::unique_lock lock(mutex_);
    while (!stopping_) {
        if (!deadline_) {
            changed_.wait(lock);
        } else if (const Clock::time_point deadline = *deadline_; Clock::now() < deadline) {
            changed_.wait_until(lock, deadline);
        } else {
            // Through the device, to wake a queue that waits for an event.
            device_.signal([&] { cancelled_ |= cancelledByTimeout; });
            deadline_.reset();
        }
    }
}

} // namespace extrema::icd
