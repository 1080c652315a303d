#include "icd/device/queue.hpp"

#include "base/assert.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "base/summary.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/watchdog.hpp"
#include "icd/resource/sparse_binding.hpp"
#include "icd/sync/fence.hpp"

namespace extrema::icd {
namespace {

void complete(const Submission& submission, bool isLost) {
    // The users of a shared payload do not learn of this device's loss, and must not wait for ever.
    for (const SemaphoreValue& signal : submission.signals)
        if (!isLost || signal.shared)
            signal.reach();
    if (submission.fence && (!isLost || submission.fence->shared()))
        submission.fence->signal();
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
    for (VkCommandBuffer handle : std::span(info.pCommandBuffers, info.commandBufferCount))
        submission.commandBuffers.push_back(from<CommandBuffer>(handle));
    return submission;
}

Submission translate(const VkSubmitInfo2& info) {
    Submission submission;
    for (const auto& wait : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount))
        submission.waits.push_back({from<Semaphore>(wait.semaphore), wait.value});
    for (const auto& commands : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount))
        submission.commandBuffers.push_back(from<CommandBuffer>(commands.commandBuffer));
    for (const auto& signal : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount))
        submission.signals.push_back({from<Semaphore>(signal.semaphore), signal.value});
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

Queue::Queue(Device& device) : device(device) {}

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
        executor_ = std::make_unique<Executor>(device, cancelled_);
        if (settings().timeoutSeconds > 0)
            watchdog_ = std::make_unique<Watchdog>(device, cancelled_);
        thread_ = Thread("extrema-queue", [this] { serve(); });
    }
    {
        std::unique_lock lock(device.mutex);
        if (device.isLost())
            return device.status(lock);
        Submission& queued = pending_.emplace_back(std::move(submission));
        std::ranges::for_each(queued.waits, &SemaphoreValue::submitAsWait);
        std::ranges::for_each(queued.signals, &SemaphoreValue::submitAsSignal);
        submissions_++;
    }
    submitted_.notify_one();
    return VK_SUCCESS;
}

VkResult Queue::waitIdle() {
    std::unique_lock lock(device.mutex);
    // Not for what other threads submit meanwhile, which may itself be waiting for this one.
    drained_.wait(lock, [&, awaited = submissions_] { return completions_ >= awaited; });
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
        lock.unlock();

        const bool started = start(submission);
        if (started)
            execute(submission);
        submission.action = nullptr;
        device.signal([&] {
            EXTREMA_ASSERT(started ? device.workingQueues > 0 : device.isLost());
            device.workingQueues -= started;
            complete(submission, device.isLost());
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
        started = std::ranges::all_of(submission.waits, &SemaphoreValue::isReached);
        device.workingQueues += started;
        return started;
    });
    return started;
}

void Queue::execute(const Submission& submission) {
    const ActivityScope activity(Activity::Serial);
    if (watchdog_)
        watchdog_->arm();
    try {
        for (const CommandBuffer* commands : submission.commandBuffers)
            executor_->runPrimary(*commands);
        if (submission.action)
            submission.action();
    } catch (...) {
        executor_->discard();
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
