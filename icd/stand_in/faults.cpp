// EXTREMA_FAULT. The calls are counted over the whole process, so a fault fires once.
#include <cinttypes>

#include "base/settings.hpp"
#include "base/tally.hpp"
#include "icd/device/queue.hpp"
#include "icd/stand_in/interposition.hpp"
#include "icd/wsi/swapchain.hpp"

namespace extrema::icd {
namespace {

std::atomic<uint64_t> submissionCount;
std::atomic<uint64_t> allocationCount;
std::atomic<uint64_t> presentationCount;

bool fires(std::atomic<uint64_t>& count, uint64_t chosen, const char* name, const char* effect) {
    if (++count != chosen)
        return false;
    countInTally(Count::Faults);
    logWarning("EXTREMA_FAULT: %s=%" PRIu64 ": %s", name, chosen, effect);
    return true;
}

/// The submission then finds the device lost, as every later command does.
template <class Info>
void maybeLoseDevice(VkQueue queue, uint32_t, const Info*, VkFence) {
    if (fires(submissionCount, settings().faults.deviceLost, "device-lost", "this submission loses the device"))
        from<Queue>(queue)->device.lose();
}

void maybeRunOutOfMemory(VkDevice, const VkMemoryAllocateInfo*, const VkAllocationCallbacks*, VkDeviceMemory*) {
    if (fires(allocationCount, settings().faults.outOfMemory, "out-of-memory", "vkAllocateMemory fails"))
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
}

void maybeGoOutOfDate(VkQueue, const VkPresentInfoKHR* info) {
    if (fires(presentationCount, settings().faults.outOfDate, "out-of-date",
              "this presentation's swapchains go out of date"))
        for (VkSwapchainKHR swapchain : std::span(info->pSwapchains, info->swapchainCount))
            from<Swapchain>(swapchain)->makeOutOfDate();
}

} // namespace

Interposers faultInterposers() {
    return {checking<maybeLoseDevice<VkSubmitInfo>, vkQueueSubmit>("vkQueueSubmit"),
            checking<maybeLoseDevice<VkSubmitInfo2>, vkQueueSubmit2>("vkQueueSubmit2"),
            checking<maybeLoseDevice<VkBindSparseInfo>, vkQueueBindSparse>("vkQueueBindSparse"),
            checking<maybeRunOutOfMemory, vkAllocateMemory>("vkAllocateMemory"),
            checking<maybeGoOutOfDate, vkQueuePresentKHR>("vkQueuePresent")};
}

} // namespace extrema::icd
