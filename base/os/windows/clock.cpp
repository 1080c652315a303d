#include "base/os/clock.hpp"

#include <windows.h>

namespace extrema::os {

uint64_t monotonicNanoseconds() {
    constexpr uint64_t perSecond = 1'000'000'000;
    LARGE_INTEGER frequency;
    QueryPerformanceFrequency(&frequency);
    const uint64_t ticks = readClock(HostClock::PerformanceCounter);
    const auto ticksPerSecond = static_cast<uint64_t>(frequency.QuadPart);
    return ticks / ticksPerSecond * perSecond + ticks % ticksPerSecond * perSecond / ticksPerSecond;
}

uint64_t threadNanoseconds() {
    FILETIME creation{};
    FILETIME exit{};
    FILETIME kernel{};
    FILETIME user{};
    GetThreadTimes(GetCurrentThread(), &creation, &exit, &kernel, &user);
    const auto ticks = [](FILETIME time) { return uint64_t{time.dwHighDateTime} << 32 | time.dwLowDateTime; };
    return 100 * (ticks(kernel) + ticks(user));
}

std::span<const HostClock> hostClocks() {
    static constexpr HostClock clocks[] = {HostClock::PerformanceCounter};
    return clocks;
}

uint64_t readClock(HostClock /*clock*/) {
    LARGE_INTEGER ticks;
    QueryPerformanceCounter(&ticks);
    return static_cast<uint64_t>(ticks.QuadPart);
}

} // namespace extrema::os
