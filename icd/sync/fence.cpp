#include "icd/sync/fence.hpp"

#include <algorithm>

#include "icd/device/device.hpp"

namespace extrema::icd {

VkResult vkCreateFence(VkDevice device, const VkFenceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                       VkFence* fence) {
    return create<Fence>(device, callbacks, fence, (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0);
}

void vkDestroyFence(VkDevice device, VkFence fence, const VkAllocationCallbacks* callbacks) {
    destroy<Fence>(device, fence, callbacks);
}

VkResult vkResetFences(VkDevice device, uint32_t count, const VkFence* fences) {
    const std::lock_guard lock(from<Device>(device)->mutex);
    for (VkFence fence : std::span(fences, count))
        from<Fence>(fence)->signaled = false;
    return VK_SUCCESS;
}

VkResult vkGetFenceStatus(VkDevice device, VkFence fence) {
    return from<Device>(device)->poll([&] { return from<Fence>(fence)->signaled; });
}

VkResult vkWaitForFences(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 waitAll, uint64_t timeout) {
    const auto isSignaled = [](VkFence fence) { return from<Fence>(fence)->signaled; };
    const auto done = [&] {
        return waitAll ? std::all_of(fences, fences + count, isSignaled)
                       : std::any_of(fences, fences + count, isSignaled);
    };
    return from<Device>(device)->wait(done, timeout);
}

} // namespace extrema::icd
