#include "icd/sync/semaphore.hpp"

#include "base/log.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"

namespace extrema::icd {

Semaphore::Semaphore(const VkSemaphoreCreateInfo& info) {
    const auto* type = findInChain<VkSemaphoreTypeCreateInfo>(info.pNext);
    isTimeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    value = isTimeline ? type->initialValue : 0;
    // A timeline semaphore cannot be shared. That is an error only when it is tried.
    const auto* exported = findInChain<VkExportSemaphoreCreateInfo>(info.pNext);
    if (!isTimeline && exported && (exported->handleTypes & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT))
        permanent = std::make_shared<SharedPayload>(SharedPayload::Kind::Semaphore);
}

void Semaphore::signalBinary() {
    SemaphoreValue signal{this};
    signal.submitAsSignal();
    signal.reach();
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
        return true;
    });
}

VkResult vkSignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
    from<Device>(device)->signal([&] { from<Semaphore>(info->semaphore)->value = info->value; });
    return VK_SUCCESS;
}

VkResult vkWaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
    const auto done = [&] {
        uint32_t reached = 0;
        for (uint32_t i = 0; i < info->semaphoreCount; i++)
            reached += from<Semaphore>(info->pSemaphores[i])->value >= info->pValues[i];
        return reached == info->semaphoreCount || (reached > 0 && (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT));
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
