// One thread does an operation's work. A build shares it out further, among the driver's own threads.
#include "icd/rays/deferred_operation.hpp"

#include <condition_variable>
#include <mutex>

#include "icd/core/guard.hpp"

namespace extrema::icd {
namespace {

struct DeferredOperation : ObjectOf<VkDeferredOperationKHR> {
    std::mutex mutex;
    std::condition_variable finished;
    std::function<VkResult()> work; ///< Until a thread takes it.
    VkResult result = VK_SUCCESS;   ///< VK_NOT_READY until the work is done.
};

} // namespace

VkResult runOrDefer(VkDeferredOperationKHR handle, std::function<VkResult()> work) {
    if (!handle)
        return work();
    DeferredOperation& operation = *from<DeferredOperation>(handle);
    const std::lock_guard lock(operation.mutex);
    operation.work = std::move(work);
    operation.result = VK_NOT_READY;
    return VK_OPERATION_DEFERRED_KHR;
}

VkResult vkCreateDeferredOperationKHR(VkDevice device, const VkAllocationCallbacks* callbacks,
                                      VkDeferredOperationKHR* handle) {
    return create<DeferredOperation>(device, callbacks, handle);
}

void vkDestroyDeferredOperationKHR(VkDevice device, VkDeferredOperationKHR handle,
                                   const VkAllocationCallbacks* callbacks) {
    destroy<DeferredOperation>(device, handle, callbacks);
}

VkResult vkGetDeferredOperationResultKHR(VkDevice, VkDeferredOperationKHR handle) {
    DeferredOperation& operation = *from<DeferredOperation>(handle);
    const std::lock_guard lock(operation.mutex);
    return operation.result;
}

uint32_t vkGetDeferredOperationMaxConcurrencyKHR(VkDevice device, VkDeferredOperationKHR handle) {
    return vkGetDeferredOperationResultKHR(device, handle) == VK_NOT_READY ? 1 : 0;
}

VkResult vkDeferredOperationJoinKHR(VkDevice, VkDeferredOperationKHR handle) {
    DeferredOperation& operation = *from<DeferredOperation>(handle);
    std::unique_lock lock(operation.mutex);
    const std::function<VkResult()> work = std::exchange(operation.work, nullptr);
    if (!work) {
        // Told VK_THREAD_DONE_KHR, a thread would poll for the result, and take a core from the work.
        operation.finished.wait(lock, [&] { return operation.result != VK_NOT_READY; });
        return VK_SUCCESS;
    }
    lock.unlock();
    VkResult result = VK_SUCCESS;
    try {
        result = work();
    } catch (...) {
        result = resultOfException();
    }
    lock.lock();
    operation.result = result;
    operation.finished.notify_all();
    return VK_SUCCESS;
}

} // namespace extrema::icd
