#include "icd/sync/fence.hpp"

#include <algorithm>

#include "base/os/clock.hpp"
#include "checks/checker.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"
#include "icd/sync/polling.hpp"

namespace extrema::icd {
namespace {

/// A signal from another device does not wake this one's waiters, so they look again this often.
constexpr uint64_t sharedFenceNanoseconds = 500'000;

VkResult waitInSlices(Device& device, FunctionRef<bool()> done, uint64_t timeout) {
    const uint64_t start = os::monotonicNanoseconds();
    for (uint64_t spent = 0;; spent = os::monotonicNanoseconds() - start) {
        const uint64_t left = timeout - std::min(spent, timeout);
        const VkResult result = device.wait(done, std::min(left, sharedFenceNanoseconds));
        if (result != VK_TIMEOUT || left == 0)
            return result;
    }
}

/// Whether it is signaled, which the host is about to learn.
bool isSeenSignaled(Device& device, VkFence handle) {
    const Fence& fence = *from<Fence>(handle);
    if (!fence.isSignaled())
        return false;
    device.observe(device.checker && fence.shared() ? device.checker->foreignSignal() : fence.completion);
    return true;
}

} // namespace

Fence::Fence(const VkFenceCreateInfo& info) {
    const auto* exported = findInChain<VkExportFenceCreateInfo>(info.pNext);
    if (exported && (exported->handleTypes & VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT))
        permanent = std::make_shared<SharedPayload>(SharedPayload::Kind::Fence);
    reset();
    if (info.flags & VK_FENCE_CREATE_SIGNALED_BIT)
        signal();
}

bool Fence::isSignaled() const {
    return shared() ? shared()->isReached(shared()->lastPromised()) : signaled;
}

void Fence::signal() {
    if (shared())
        shared()->reach(shared()->lastPromised());
    else
        signaled = true;
}

void Fence::reset() {
    temporary = nullptr;
    signaled = false;
    completion = nullptr;
    if (permanent)
        permanent->promise();
}

VkResult vkCreateFence(VkDevice device, const VkFenceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                       VkFence* fence) {
    return create<Fence>(device, callbacks, fence, *info);
}

void vkDestroyFence(VkDevice device, VkFence fence, const VkAllocationCallbacks* callbacks) {
    // Another device can see a shared fence signaled while this one's queue is still at it.
    if (fence != VK_NULL_HANDLE && from<Fence>(fence)->shared()) {
        const std::lock_guard lock(from<Device>(device)->mutex);
        from<Fence>(fence)->permanent = from<Fence>(fence)->temporary = nullptr;
    }
    destroy<Fence>(device, fence, callbacks);
}

VkResult vkResetFences(VkDevice device, uint32_t count, const VkFence* fences) {
    const std::lock_guard lock(from<Device>(device)->mutex);
    for (VkFence fence : std::span(fences, count))
        from<Fence>(fence)->reset();
    return VK_SUCCESS;
}

VkResult vkGetFenceStatus(VkDevice device, VkFence fence) {
    return pollObject(*from<Device>(device), from<Fence>(fence),
                      [&] { return isSeenSignaled(*from<Device>(device), fence); });
}

VkResult vkWaitForFences(VkDevice handle, uint32_t count, const VkFence* fences, VkBool32 waitAll, uint64_t timeout) {
    Device& device = *from<Device>(handle);
    const std::span all(fences, count);
    const auto isSignaled = [&](VkFence fence) { return isSeenSignaled(device, fence); };
    const auto done = [&] {
        return waitAll ? std::ranges::all_of(all, isSignaled) : std::ranges::any_of(all, isSignaled);
    };
    std::unique_lock lock(device.mutex);
    const bool anyIsShared =
        std::ranges::any_of(all, [](VkFence fence) { return from<Fence>(fence)->shared() != nullptr; });
    lock.unlock();
    return anyIsShared ? waitInSlices(device, done, timeout) : device.wait(done, timeout);
}

VkResult vkGetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR* info, int* file) {
    const std::lock_guard lock(from<Device>(device)->mutex);
    const std::shared_ptr<SharedPayload>& payload = from<Fence>(info->fence)->shared();
    if (!payload || info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT)
        throw Error("vkGetFenceFdKHR: the fence must be made for export as OPAQUE_FD");
    *file = payload->exportFile();
    return VK_SUCCESS;
}

VkResult vkImportFenceFdKHR(VkDevice device, const VkImportFenceFdInfoKHR* info) {
    if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    auto payload = std::make_shared<SharedPayload>(SharedPayload::Kind::Fence, info->fd);
    Fence& fence = *from<Fence>(info->fence);
    const std::lock_guard lock(from<Device>(device)->mutex);
    fence.temporary = nullptr;
    (info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT ? fence.temporary : fence.permanent) = std::move(payload);
    return VK_SUCCESS;
}

} // namespace extrema::icd
