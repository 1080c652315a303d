#include "icd/sync/semaphore.hpp"

#include "base/log.hpp"
#include "checks/checker.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"

namespace extrema::icd {
namespace {

void observe(VkDevice device, VkSemaphore semaphore, uint64_t value) {
    from<Semaphore>(semaphore)->forEachSignal(
        value, [&](const checks::SharedSignal& signal) { from<Device>(device)->observe(signal); });
}

} // namespace

Semaphore::Semaphore(const VkSemaphoreCreateInfo& info) {
    const auto* type = findInChain<VkSemaphoreTypeCreateInfo>(info.pNext);
    isTimeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    constexpr size_t keptSignals = 64;
    if (settings().checks.any())
        signals.reserve(keptSignals);
    initialValue = value = isTimeline ? type->initialValue : 0;
    // A timeline semaphore cannot be shared. That is an error only when it is tried.
    const auto* exported = findInChain<VkExportSemaphoreCreateInfo>(info.pNext);
    if (!isTimeline && exported && (exported->handleTypes & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT))
        permanent = std::make_shared<SharedPayload>(SharedPayload::Kind::Semaphore);
}

void Semaphore::signalBinary(checks::SharedSignal signal) {
    SemaphoreValue own{.semaphore = this, .signal = std::move(signal)};
    own.submitAsSignal();
    own.reach();
}

void Semaphore::keepSignal(uint64_t reached, checks::SharedSignal signal) {
    if (!signal)
        return;
    if (signals.size() == signals.capacity())
        signals.erase(signals.begin());
    signals.emplace_back(reached, std::move(signal));
}

void Semaphore::forEachSignal(uint64_t awaited, FunctionRef<void(const checks::SharedSignal&)> visit) const {
    auto last = std::ranges::find_if(signals, [&](const auto& each) { return each.first >= awaited; });
    if (last == signals.end() || (awaited <= initialValue && signals.size() < signals.capacity()))
        return;
    // The values of a timeline only grow, so the signals of other queues before that one have happened too.
    uint64_t queues = 0;
    for (++last; last != signals.begin() && (isTimeline || queues == 0);) {
        const uint64_t bit = uint64_t{1} << (--last)->second->queue % 64;
        if ((std::exchange(queues, queues | bit) & bit) == 0)
            visit(last->second);
    }
}

void SemaphoreValue::submitAsWait() {
    if (semaphore->isTimeline)
        return;
    shared = semaphore->shared();
    value = shared ? shared->lastPromised() : semaphore->lastPromised;
    semaphore->temporary = nullptr;
}

void SemaphoreValue::submitAsSignal() {
    if (semaphore->isTimeline)
        return;
    shared = semaphore->shared();
    value = shared ? shared->promise() : ++semaphore->lastPromised;
}

void SemaphoreValue::reach() const {
    if (!shared)
        semaphore->keepSignal(value, signal);
    if (shared)
        shared->reach(value);
    else
        semaphore->value = std::max(semaphore->value, value);
}

VkResult vkCreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks* callbacks,
                           VkSemaphore* semaphore) {
    return create<Semaphore>(device, callbacks, semaphore, *info);
}

void vkDestroySemaphore(VkDevice device, VkSemaphore semaphore, const VkAllocationCallbacks* callbacks) {
    destroy<Semaphore>(device, semaphore, callbacks);
}

VkResult vkGetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t* value) {
    return from<Device>(device)->poll([&] {
        *value = from<Semaphore>(semaphore)->value;
        observe(device, semaphore, *value);
        return true;
    });
}

VkResult vkSignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
    Device& own = *from<Device>(device);
    const checks::SharedSignal signal = own.checker ? own.checker->hostSignal() : nullptr;
    own.signal([&] {
        from<Semaphore>(info->semaphore)->value = info->value;
        from<Semaphore>(info->semaphore)->keepSignal(info->value, signal);
    });
    return VK_SUCCESS;
}

VkResult vkWaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
    const auto done = [&] {
        uint32_t reached = 0;
        for (uint32_t i = 0; i < info->semaphoreCount; i++)
            reached += from<Semaphore>(info->pSemaphores[i])->value >= info->pValues[i];
        const bool isDone =
            reached == info->semaphoreCount || (reached > 0 && (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT));
        for (uint32_t i = 0; isDone && i < info->semaphoreCount; i++)
            observe(device, info->pSemaphores[i], info->pValues[i]);
        return isDone;
    };
    return from<Device>(device)->wait(done, timeout);
}

VkResult vkGetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR* info, int* file) {
    const std::lock_guard lock(from<Device>(device)->mutex);
    const std::shared_ptr<SharedPayload>& payload = from<Semaphore>(info->semaphore)->shared();
    if (!payload || info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)
        throw Error("vkGetSemaphoreFdKHR: the semaphore must be binary, and made for export as OPAQUE_FD");
    *file = payload->exportFile();
    return VK_SUCCESS;
}

VkResult vkImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR* info) {
    Semaphore& semaphore = *from<Semaphore>(info->semaphore);
    if (semaphore.isTimeline || info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    auto payload = std::make_shared<SharedPayload>(SharedPayload::Kind::Semaphore, info->fd);
    const std::lock_guard lock(from<Device>(device)->mutex);
    semaphore.temporary = nullptr;
    (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT ? semaphore.temporary : semaphore.permanent) = std::move(payload);
    return VK_SUCCESS;
}

} // namespace extrema::icd
