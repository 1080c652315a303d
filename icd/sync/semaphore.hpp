#pragma once

#include "icd/core/object.hpp"

namespace extrema::icd {

/// A binary semaphore is a timeline too. Each signal that is submitted takes the next value, and a wait is for the
/// last one taken, so a queue cannot consume a signal that was meant for another.
struct Semaphore : ObjectOf<VkSemaphore> {
    explicit Semaphore(const VkSemaphoreCreateInfo& info);

    /// Signals a binary semaphore from the host. Call it inside Device::signal().
    void signalBinary() { value = ++lastPromised; }

    bool isTimeline = false;

    // Under the device's mutex.
    uint64_t value = 0;
    uint64_t lastPromised = 0;
};

} // namespace extrema::icd
