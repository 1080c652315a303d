#include "icd/device/clock.hpp"

#include <ctime>

#include "icd/core/chain.hpp"

namespace extrema::icd {
namespace {

uint64_t read(clockid_t clock) {
    timespec time{};
    clock_gettime(clock, &time);
    return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + static_cast<uint64_t>(time.tv_nsec);
}

} // namespace

uint64_t deviceTime() {
    return read(CLOCK_MONOTONIC);
}

VkResult vkGetPhysicalDeviceCalibrateableTimeDomainsKHR(VkPhysicalDevice, uint32_t* count, VkTimeDomainKHR* domains) {
    static constexpr VkTimeDomainKHR all[] = {VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
                                              VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR};
    return enumerate(all, count, domains);
}

VkResult vkGetCalibratedTimestampsKHR(VkDevice, uint32_t count, const VkCalibratedTimestampInfoKHR* infos,
                                      uint64_t* timestamps, uint64_t* maxDeviation) {
    const uint64_t start = deviceTime();
    for (uint32_t i = 0; i < count; i++)
        timestamps[i] =
            infos[i].timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR ? read(CLOCK_MONOTONIC_RAW) : start;
    *maxDeviation = deviceTime() - start + 1;
    return VK_SUCCESS;
}

} // namespace extrema::icd
