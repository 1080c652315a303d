#include "base/os/clock.hpp"

#include <ctime>

namespace extrema::os {
namespace {

uint64_t read(clockid_t clock) {
    timespec time{};
    clock_gettime(clock, &time);
    return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + static_cast<uint64_t>(time.tv_nsec);
}

} // namespace

uint64_t monotonicNanoseconds() {
    return read(CLOCK_MONOTONIC);
}

uint64_t threadNanoseconds() {
    return read(CLOCK_THREAD_CPUTIME_ID);
}

std::span<const HostClock> hostClocks() {
    static constexpr HostClock clocks[] = {HostClock::Monotonic, HostClock::MonotonicRaw};
    return clocks;
}

uint64_t readClock(HostClock clock) {
    return read(clock == HostClock::MonotonicRaw ? CLOCK_MONOTONIC_RAW : CLOCK_MONOTONIC);
}

} // namespace extrema::os
