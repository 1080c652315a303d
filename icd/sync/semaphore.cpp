#include "icd/sync/semaphore.hpp"

#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"

namespace extrema::icd {

Semaphore::Semaphore(const VkSemaphoreCreateInfo& info) {
    const auto* type = findInChain<VkSemaphoreTypeCreateInfo>(info.pNext);
    isTimeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    value = isTimeline ? type->initialValue : 0;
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

} // namespace extrema::icd
