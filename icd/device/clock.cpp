#include "icd/device/clock.hpp"

#include <vector>

#include "base/os/clock.hpp"
#include "icd/core/chain.hpp"

namespace extrema::icd {
namespace {

VkTimeDomainKHR domainOf(os::HostClock clock) {
    switch (clock) {
    case os::HostClock::Monotonic: return VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR;
    case os::HostClock::MonotonicRaw: return VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR;
    default: return VK_TIME_DOMAIN_QUERY_PERFORMANCE_COUNTER_KHR;
    }
}

uint64_t read(VkTimeDomainKHR domain, uint64_t deviceNow) {
    for (const os::HostClock clock : os::hostClocks())
        if (clock != os::HostClock::Monotonic && domainOf(clock) == domain)
            return os::readClock(clock);
    return deviceNow;
}

} // namespace

uint64_t deviceTime() {
    return os::monotonicNanoseconds();
}

VkResult vkGetPhysicalDeviceCalibrateableTimeDomainsKHR(VkPhysicalDevice, uint32_t* count, VkTimeDomainKHR* domains) {
    std::vector all{VK_TIME_DOMAIN_DEVICE_KHR};
    for (const os::HostClock clock : os::hostClocks())
        all.push_back(domainOf(clock));
    return enumerate(all, count, domains);
}

VkResult vkGetCalibratedTimestampsKHR(VkDevice, uint32_t count, const VkCalibratedTimestampInfoKHR* infos,
                                      uint64_t* timestamps, uint64_t* maxDeviation) {
    const uint64_t start = deviceTime();
    for (uint32_t i = 0; i < count; i++)
        timestamps[i] = read(infos[i].timeDomain, start);
    *maxDeviation = deviceTime() - start + 1;
    return VK_SUCCESS;
}

} // namespace extrema::icd
