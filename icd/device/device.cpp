#include "icd/device/device.hpp"

#include "base/tally.hpp"
#include "checks/checker.hpp"
#include "formats/sparse/address_residency.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/queue.hpp"
#include "icd/instance/capabilities.hpp"
#include "icd/instance/instance.hpp"
#include "icd/pipeline/stage.hpp"
#include "icd/stand_in/interposition.hpp"

namespace extrema::icd {

Device::Device(PhysicalDevice& physicalDevice, const VkDeviceCreateInfo& info, const Allocator& allocator)
    : physicalDevice(physicalDevice), allocator(allocator),
      extensions(
          physicalDevice.instance.extensions |
          enableExtensions(physicalDevice.extensions(), {info.ppEnabledExtensionNames, info.enabledExtensionCount})),
      pool(ThreadPool::acquire()), liveShaders(std::make_unique<LiveShaders>()) {
    checkFeatures(info);
    const auto* chained = findInChain<VkPhysicalDeviceFeatures2>(info.pNext);
    if (const auto* core = chained ? &chained->features : info.pEnabledFeatures; core && core->sparseResidencyBuffer)
        formats::expectUnboundAddresses();
    for (const VkDeviceQueueCreateInfo& family : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
        const auto* priority = findInChain<VkDeviceQueueGlobalPriorityCreateInfo>(family.pNext);
        if (priority && priority->globalPriority > VK_QUEUE_GLOBAL_PRIORITY_MEDIUM)
            throw Failure{VK_ERROR_NOT_PERMITTED};
        const auto families = device::description().queueFamilies.all();
        // Every queue is internally synchronized, whether or not that is asked for.
        if (family.queueFamilyIndex >= families.size() ||
            (family.flags & ~VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR) != 0 ||
            family.queueCount > families[family.queueFamilyIndex].queueCount)
            throw Failure{VK_ERROR_INITIALIZATION_FAILED};
        for (uint32_t i = 0; i < family.queueCount; i++) {
            queues.push_back(std::make_unique<Queue>(*this, static_cast<uint32_t>(queues.size())));
            queueNames.push_back({.flags = family.flags, .queueFamilyIndex = family.queueFamilyIndex, .queueIndex = i});
        }
    }
    if (settings().checks.any())
        checker = std::make_unique<checks::Checker>(static_cast<uint32_t>(queues.size()));
}

Device::~Device() {
    // Releases a queue that waits for a signal which can no longer come.
    lose();
    queues.clear();
}

void Device::observe(const checks::SharedSignal& signal) const {
    if (signal)
        checker->observe(signal);
}

void Device::signal(FunctionRef<void()> change) {
    {
        const std::lock_guard lock(mutex);
        change();
    }
    changed_.notify_all();
}

VkResult Device::wait(FunctionRef<bool()> done, uint64_t nanoseconds) {
    // Longer than this would overflow the clock, and is for ever.
    constexpr uint64_t longest = uint64_t{1} << 62;
    std::unique_lock lock(mutex);
    const auto finished = [&] { return lost_ || done(); };
    if (nanoseconds >= longest)
        changed_.wait(lock, finished);
    else if (!(nanoseconds == 0 ? finished()
                                : changed_.wait_for(lock, std::chrono::nanoseconds(nanoseconds), finished)))
        return VK_TIMEOUT;
    return status(lock);
}

VkResult Device::status(std::unique_lock<std::mutex>& lock) {
    if (!lost_)
        return VK_SUCCESS;
    // They have been cancelled, so this is short.
    changed_.wait(lock, [&] { return workingQueues == 0; });
    return VK_ERROR_DEVICE_LOST;
}

VkResult Device::poll(FunctionRef<bool()> done) {
    const VkResult result = wait(done, 0);
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

void Device::lose() {
    signal([&] {
        if (!lost_.exchange(true))
            for (const std::unique_ptr<Queue>& queue : queues)
                queue->cancel();
    });
}

Allocator allocatorOf(VkDevice device, const VkAllocationCallbacks* callbacks) {
    return from<Device>(device)->allocator.overriddenBy(callbacks);
}

VkResult vkCreateDevice(VkPhysicalDevice handle, const VkDeviceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                        VkDevice* device) {
    PhysicalDevice& physicalDevice = *from<PhysicalDevice>(handle);
    const Allocator allocator = physicalDevice.instance.allocator.overriddenBy(callbacks);
    *device = allocator.make<Device, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE>(physicalDevice, *info, allocator)->handle();
    countInTally(Count::Devices);
    return VK_SUCCESS;
}

void vkDestroyDevice(VkDevice device, const VkAllocationCallbacks* callbacks) {
    if (device)
        destroy<Device>(device, device, callbacks);
}

PFN_vkVoidFunction vkGetDeviceProcAddr(VkDevice handle, const char* name) {
    const EntryPoint* entry = findEntryPoint(name);
    if (!handle || !entry || entry->level != Level::Device)
        return nullptr;
    const Device& device = *from<Device>(handle);
    const uint32_t version = std::min(device.physicalDevice.instance.apiVersion, supportedApiVersion());
    return entry->isEnabled(version, device.extensions) ? functionFor(*entry) : nullptr;
}

void vkGetDeviceQueue2(VkDevice handle, const VkDeviceQueueInfo2* info, VkQueue* queue) {
    const Device& device = *from<Device>(handle);
    const auto found = std::ranges::find_if(device.queueNames, [&](const VkDeviceQueueInfo2& name) {
        return name.flags == info->flags && name.queueFamilyIndex == info->queueFamilyIndex &&
               name.queueIndex == info->queueIndex;
    });
    *queue =
        found != device.queueNames.end() ? device.queues[found - device.queueNames.begin()]->handle() : VK_NULL_HANDLE;
}

void vkGetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* queue) {
    const VkDeviceQueueInfo2 info{.queueFamilyIndex = family, .queueIndex = index};
    vkGetDeviceQueue2(device, &info, queue);
}

VkResult vkDeviceWaitIdle(VkDevice handle) {
    Device& device = *from<Device>(handle);
    for (const auto& queue : device.queues)
        queue->waitIdle();
    return device.poll([] { return true; });
}

void vkGetDeviceGroupPeerMemoryFeatures(VkDevice, uint32_t, uint32_t, uint32_t, VkPeerMemoryFeatureFlags* features) {
    *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
                VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

} // namespace extrema::icd
