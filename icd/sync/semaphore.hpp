#pragma once

#include <memory>

#include "checks/barriers/signal.hpp"
#include "icd/core/object.hpp"
#include "icd/sync/shared_payload.hpp"

namespace extrema::icd {

/// A binary semaphore is a timeline too. Each signal that is submitted takes the next value, and a wait is for the
/// last one taken, so a queue cannot consume a signal that was meant for another.
struct Semaphore : ObjectOf<VkSemaphore> {
    explicit Semaphore(const VkSemaphoreCreateInfo& info);

    /// Signals a binary semaphore from the host. Call it inside Device::signal().
    void signalBinary(checks::SharedSignal signal);

    /// The signals that a wait for a value comes after, as the checks know them. Call it under the device's mutex.
    void forEachSignal(uint64_t awaited, FunctionRef<void(const checks::SharedSignal&)> visit) const;
    /// Likewise. It allocates nothing.
    void keepSignal(uint64_t reached, checks::SharedSignal signal);

    /// What stands in for the values below, if the semaphore is exportable or imported.
    const std::shared_ptr<SharedPayload>& shared() const { return temporary ? temporary : permanent; }

    bool isTimeline = false;
    uint64_t initialValue = 0;

    // Under the device's mutex.
    uint64_t value = 0;
    uint64_t lastPromised = 0;
    std::shared_ptr<SharedPayload> permanent;
    std::shared_ptr<SharedPayload> temporary;                       ///< Until the next wait is submitted.
    std::vector<std::pair<uint64_t, checks::SharedSignal>> signals; ///< The last few, under the checks.
};

/// A wait or a signal in a submission. Its functions are for the holder of the device's mutex.
struct SemaphoreValue {
    Semaphore* semaphore;
    uint64_t value = 0; ///< For a binary semaphore, it is chosen on submission.
    VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    std::shared_ptr<SharedPayload> shared;
    checks::SharedSignal signal;

    void submitAsWait();
    void submitAsSignal();

    /// A shared payload cannot wake the device's waiters. It is waited for beforehand, and counts as reached here.
    bool isReached() const { return shared || semaphore->value >= value; }
    void reach() const;
};

} // namespace extrema::icd
