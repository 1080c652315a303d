#pragma once

#include <deque>
#include <functional>

#include "base/thread.hpp"
#include "icd/device/device.hpp"
#include "icd/sync/semaphore.hpp"

namespace extrema::checks {
class QueueChecks;
}

namespace extrema::icd {

class CommandBuffer;
class Executor;
struct Fence;
class Watchdog;

/// One batch. Its parts take place in the order of its members.
struct Submission {
    std::vector<SemaphoreValue> waits;
    std::vector<const CommandBuffer*> commandBuffers;
    std::function<void()> action; ///< Work that is not in a command buffer, such as presentation.
    std::vector<SemaphoreValue> signals;
    Fence* fence = nullptr;

    // For the checks.
    std::function<void(checks::QueueChecks&)> declareAction;
    uint64_t number = 0;
    checks::SharedSignal host; ///< What the host had seen when it submitted.
    std::vector<std::string> labels;
    checks::SharedSignal completion;
};

/// Runs its submissions in order on a thread of its own, which starts with the first.
class Queue : public ObjectOf<VkQueue> {
public:
    Queue(Device& device, uint32_t index);
    ~Queue();

    /// A lost device drops the submission.
    VkResult submit(Submission submission);

    /// On return the queue no longer touches what was submitted, even if the device is lost.
    VkResult waitIdle();

    /// Stops the work under way at its next check, for good.
    void cancel();

    Device& device;

    /// Held round the calls of submit() that one command makes, which synchronizes the queue internally.
    std::mutex submitting;
    std::vector<std::string> labels; ///< For the checks, under that mutex.

private:
    void serve();
    bool start(const Submission& submission);
    bool hasTurn(const Submission& submission) const;
    void execute(Submission& submission);
    void beginChecks(Submission& submission);
    void endChecks(Submission& submission);
    void reportFault();

    // Under the device's mutex.
    std::deque<Submission> pending_;
    const Submission* current_ = nullptr; ///< Taken from those, and not complete.
    bool hasStarted_ = false;
    uint64_t submissions_ = 0;
    uint64_t completions_ = 0;
    bool stopping_ = false;
    std::condition_variable submitted_;
    std::condition_variable drained_;

    std::atomic<uint32_t> cancelled_ = 0; ///< A bit for each reason: see watchdog.hpp.
    const uint32_t index_;
    std::unique_ptr<checks::QueueChecks> checks_;
    checks::SharedSignal completion_; ///< Of the last submission, under the device's mutex.
    std::unique_ptr<Executor> executor_;
    std::unique_ptr<Watchdog> watchdog_;
    Thread thread_;
};

} // namespace extrema::icd
