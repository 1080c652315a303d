#pragma once

#include <memory>

#include "icd/core/object.hpp"
#include "icd/sync/shared_payload.hpp"

namespace extrema::icd {

/// A binary semaphore is a timeline too. Each signal that is submitted takes the next value, and a wait is for the
/// last one taken, so a queue cannot consume a signal that was meant for another.
struct Semaphore : ObjectOf<VkSemaphore> {
    explicit Semaphore(const VkSemaphoreCreateInfo& info);

    /// Signals a binary semaphore from the host. Call it inside Device::signal().
    void signalBinary();

    /// What stands in for the values below, if the semaphore is exportable or imported.
    const std::shared_ptr<SharedPayload>& shared() const { return temporary ? temporary : permanent; }

    bool isTimeline = false;

    // Under the device's mutex.
    uint64_t value = 0;
    uint64_t lastPromised = 0;
    std::shared_ptr<SharedPayload> permanent;
    std::shared_ptr<SharedPayload> temporary; ///< Until the next wait is submitted.
};

/// A wait or a signal in a submission. Its functions are for the holder of the device's mutex.
struct SemaphoreValue {
    Semaphore* semaphore;
    uint64_t value = 0; ///< For a binary semaphore, it is chosen on submission.
    std::shared_ptr<SharedPayload> shared;

    void submitAsWait();
    void submitAsSignal();

    /// A shared payload cannot wake the device's waiters. It is waited for beforehand, and counts as reached here.
    bool isReached() const { return shared || semaphore->value >= value; }
    void reach() const;
};

} // namespace extrema::icd
