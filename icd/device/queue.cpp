#include "icd/device/queue.hpp"

#include "base/assert.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "base/summary.hpp"
#include "checks/queue.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/watchdog.hpp"
#include "icd/resource/sparse_binding.hpp"
#include "icd/sync/fence.hpp"

namespace extrema::icd {
namespace {

void complete(const Submission& submission, bool isLost, const checks::SharedSignal& completion) {
    if (submission.fence)
        submission.fence->completion = completion;
    // The users of a shared payload do not learn of this device's loss, and must not wait for ever.
    for (const SemaphoreValue& signal : submission.signals)
        if (!isLost || signal.shared)
            signal.reach();
    if (submission.fence && (!isLost || submission.fence->shared()))
        submission.fence->signal();
}

bool isReady(const Submission& submission) {
    return std::ranges::all_of(submission.waits, &SemaphoreValue::isReached);
}

std::vector<SemaphoreValue> semaphoreValues(std::span<const VkSemaphore> semaphores, std::span<const uint64_t> values) {
    std::vector<SemaphoreValue> result;
    for (size_t i = 0; i < semaphores.size(); i++)
        result.push_back({from<Semaphore>(semaphores[i]), i < values.size() ? values[i] : 0});
    return result;
}

/// The semaphores of a VkSubmitInfo or a VkBindSparseInfo.
template <class Info>
Submission withSemaphores(const Info& info) {
    VkTimelineSemaphoreSubmitInfo values{};
    if (const auto* timeline = findInChain<VkTimelineSemaphoreSubmitInfo>(info.pNext))
        values = *timeline;
    const auto optional = [](const uint64_t* array, uint32_t count) { return std::span(array, array ? count : 0); };
    return {.waits = semaphoreValues({info.pWaitSemaphores, info.waitSemaphoreCount},
                                     optional(values.pWaitSemaphoreValues, values.waitSemaphoreValueCount)),
            .signals = semaphoreValues({info.pSignalSemaphores, info.signalSemaphoreCount},
                                       optional(values.pSignalSemaphoreValues, values.signalSemaphoreValueCount))};
}

Submission translate(const VkBindSparseInfo& info) {
    return withSemaphores(info);
}

Submission translate(const VkSubmitInfo& info) {
    Submission submission = withSemaphores(info);
    for (size_t i = 0; info.pWaitDstStageMask && i < submission.waits.size(); i++)
        submission.waits[i].stages = info.pWaitDstStageMask[i];
    for (VkCommandBuffer handle : std::span(info.pCommandBuffers, info.commandBufferCount))
        submission.commandBuffers.push_back(from<CommandBuffer>(handle));
    return submission;
}

Submission translate(const VkSubmitInfo2& info) {
    Submission submission;
    for (const auto& wait : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount))
        submission.waits.push_back({from<Semaphore>(wait.semaphore), wait.value, wait.stageMask});
    for (const auto& commands : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount))
        submission.commandBuffers.push_back(from<CommandBuffer>(commands.commandBuffer));
    for (const auto& signal : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount))
        submission.signals.push_back({from<Semaphore>(signal.semaphore), signal.value, signal.stageMask});
    return submission;
}

template <class Info>
VkResult submitAll(VkQueue queue, uint32_t count, const Info* infos, VkFence fence) {
    // All are translated first, so that running out of memory here submits nothing.
    std::vector<Submission> submissions(std::max(count, 1U));
    for (uint32_t i = 0; i < count; i++)
        submissions[i] = translate(infos[i]);
    if constexpr (std::is_same_v<Info, VkBindSparseInfo>) {
        std::vector<std::function<void()>> binds = prepareSparseBinds({infos, count});
        for (uint32_t i = 0; i < count; i++)
            submissions[i].action = std::move(binds[i]);
    }
    submissions.back().fence = from<Fence>(fence);
    VkResult result = VK_SUCCESS;
    const std::lock_guard lock(from<Queue>(queue)->submitting);
    for (Submission& submission : submissions)
        result = from<Queue>(queue)->submit(std::move(submission));
    return result;
}

} // namespace

Queue::Queue(Device& device, uint32_t index) : device(device), index_(index) {}

Queue::~Queue() {
    if (!thread_)
        return;
    device.signal([&] { stopping_ = true; });
    submitted_.notify_one();
    thread_ = {};
}

void Queue::cancel() {
    cancelled_ |= cancelledByLoss;
}

VkResult Queue::submit(Submission submission) {
    if (!thread_ && !device.isLost()) {
        if (device.checker)
            checks_ = std::make_unique<checks::QueueChecks>(*device.checker, index_,
                                                            device.queueNames[index_].queueFamilyIndex);
        executor_ = std::make_unique<Executor>(device, cancelled_, checks_.get());
        if (settings().timeoutSeconds > 0)
            watchdog_ = std::make_unique<Watchdog>(device, cancelled_);
        thread_ = Thread("extrema-queue", [this] { serve(); });
    }
    if (checks_) {
        submission.host = device.checker->hostSignal();
        submission.labels = labels;
    }
    {
        std::unique_lock lock(device.mutex);
        if (device.isLost())
            return device.status(lock);
        Submission& queued = pending_.emplace_back(std::move(submission));
        std::ranges::for_each(queued.waits, &SemaphoreValue::submitAsWait);
        std::ranges::for_each(queued.signals, &SemaphoreValue::submitAsSignal);
        queued.number = ++device.submissionCount;
        submissions_++;
    }
    submitted_.notify_one();
    return VK_SUCCESS;
}

VkResult Queue::waitIdle() {
    std::unique_lock lock(device.mutex);
    // Not for what other threads submit meanwhile, which may itself be waiting for this one.
    drained_.wait(lock, [&, awaited = submissions_] { return completions_ >= awaited; });
    device.observe(completion_);
    return device.status(lock);
}

void Queue::serve() {
    const AudienceScope scope(audience);
    std::unique_lock lock(device.mutex);
    for (;;) {
        submitted_.wait(lock, [&] { return stopping_ || !pending_.empty(); });
        if (pending_.empty())
            return;
        Submission submission = std::move(pending_.front());
        pending_.pop_front();
        current_ = &submission;
        hasStarted_ = false;
        lock.unlock();

        const bool started = start(submission);
        if (started)
            execute(submission);
        submission.action = nullptr;
        submission.declareAction = nullptr;
        device.signal([&] {
            EXTREMA_ASSERT(started ? device.workingQueues > 0 : device.isLost());
            device.workingQueues -= started;
            completion_ = std::move(submission.completion);
            complete(submission, device.isLost(), completion_);
            current_ = nullptr;
            completions_++;
        });
        drained_.notify_all();
        lock.lock();
    }
}

bool Queue::start(const Submission& submission) {
    for (const SemaphoreValue& wait : submission.waits)
        if (wait.shared)
            wait.shared->wait(wait.value, [&] { return device.isLost(); });
    bool started = false;
    device.wait([&] {
        started = hasStarted_ = isReady(submission) && (!checks_ || hasTurn(submission));
        device.workingQueues += started;
        return started;
    });
    return started;
}

/// Under the checks the queues take turns, in the order of submission as far as the semaphores allow. So the findings
/// do not depend on which thread wakes first.
bool Queue::hasTurn(const Submission& submission) const {
    const auto goesFirst = [&](const std::unique_ptr<Queue>& other) {
        const Submission* next = other->current_           ? other->current_
                                 : other->pending_.empty() ? nullptr
                                                           : &other->pending_.front();
        return next && next->number < submission.number && !(other->current_ && other->hasStarted_) && isReady(*next) &&
               std::ranges::none_of(next->waits, [](const SemaphoreValue& wait) { return wait.shared != nullptr; });
    };
    return device.workingQueues == 0 && std::ranges::none_of(device.queues, goesFirst);
}

void Queue::beginChecks(Submission& submission) {
    checks_->beginSubmission(submission.number, *submission.host, std::move(submission.labels));
    const std::lock_guard lock(device.mutex);
    for (const SemaphoreValue& wait : submission.waits) {
        if (wait.shared)
            checks_->wait(*device.checker->foreignSignal(), wait.stages);
        else
            wait.semaphore->forEachSignal(
                wait.value, [&](const checks::SharedSignal& signal) { checks_->wait(*signal, wait.stages); });
    }
}

void Queue::endChecks(Submission& submission) {
    if (submission.declareAction)
        submission.declareAction(*checks_);
    checks_->endSubmission();
    for (SemaphoreValue& signal : submission.signals)
        signal.signal = checks_->signal(signal.stages);
    submission.completion = checks_->completion();
}

void Queue::execute(Submission& submission) {
    const ActivityScope activity(Activity::Serial);
    if (watchdog_)
        watchdog_->arm();
    try {
        if (checks_)
            beginChecks(submission);
        for (const CommandBuffer* commands : submission.commandBuffers)
            executor_->runPrimary(*commands);
        if (checks_)
            endChecks(submission);
        if (submission.action)
            submission.action();
    } catch (...) {
        executor_->discard();
        if (checks_)
            device.checker->findings.publishIfPossible();
        reportFault();
        device.lose();
    }
    if (watchdog_)
        watchdog_->disarm();
}

void Queue::reportFault() {
    if (device.isLost())
        return; // Another queue has said why, or the device is being destroyed.
    try {
        throw;
    } catch (const std::bad_alloc&) {
        logError("device lost: out of host memory");
    } catch (const std::exception& error) {
        if ((cancelled_ & cancelledByTimeout) != 0)
            logError("device lost: a submission ran past EXTREMA_TIMEOUT=%g: %s", settings().timeoutSeconds,
                     error.what());
        else
            logError("device lost: %s", error.what());
    } catch (...) {
        logError("device lost: a command failed");
    }
}

VkResult vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
    return submitAll(queue, count, infos, fence);
}

VkResult vkQueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* infos, VkFence fence) {
    return submitAll(queue, count, infos, fence);
}

VkResult vkQueueBindSparse(VkQueue queue, uint32_t count, const VkBindSparseInfo* infos, VkFence fence) {
    return submitAll(queue, count, infos, fence);
}

VkResult vkQueueWaitIdle(VkQueue queue) {
    return from<Queue>(queue)->waitIdle();
}

} // namespace extrema::icd
