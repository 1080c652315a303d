#include "base/cpu.hpp"

#include <sched.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace extrema {
namespace {

std::string readSmallFile(const std::string& path) {
    std::string text;
    if (std::FILE* file = std::fopen(path.c_str(), "re")) {
        text.resize(4096);
        text.resize(std::fread(text.data(), 1, text.size(), file));
        std::fclose(file);
    }
    return text;
}

/// Both versions of cgroups state a quota and a period; "max" and -1 mean no quota.
uint32_t quotaInCores(const std::string& quotaAndPeriod) {
    char* rest = nullptr;
    const long long quota = std::strtoll(quotaAndPeriod.c_str(), &rest, 10);
    const long long period = std::strtoll(rest, nullptr, 10);
    return quota > 0 && period > 0 ? static_cast<uint32_t>(std::min((quota - 1) / period + 1, 1LL << 20)) : 0;
}

uint32_t tighter(uint32_t a, uint32_t b) {
    return a == 0 || b == 0 ? std::max(a, b) : std::min(a, b);
}

#if defined(__x86_64__)
constexpr uint64_t standardMode = 0x1f80;

uint64_t readMode() {
    return _mm_getcsr();
}

void writeMode(uint64_t mode) {
    _mm_setcsr(static_cast<unsigned>(mode));
}
#elif defined(__aarch64__)
constexpr uint64_t standardMode = 0;

uint64_t readMode() {
    uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

void writeMode(uint64_t mode) {
    asm volatile("msr fpcr, %0" : : "r"(mode) : "memory");
}
#else
#error "Extrema supports x86-64 and AArch64"
#endif

} // namespace

Isa hostIsa() {
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2"))
        return Isa::Baseline;
    const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
                        __builtin_cpu_supports("avx512cd");
    return avx512 ? Isa::Avx512 : Isa::Avx2;
#else
    return Isa::Baseline;
#endif
}

uint32_t cgroupQuota(const std::string& membership, const std::string& root) {
    uint32_t cores = 0;
    for (size_t start = 0; start < membership.size();) {
        const size_t end = std::min(membership.find('\n', start), membership.size());
        const std::string line = membership.substr(start, end - start);
        start = end + 1;
        const size_t first = line.find(':');
        const size_t second = line.find(':', first + 1);
        if (second == std::string::npos)
            continue;
        const std::string controllers = line.substr(first + 1, second - first - 1);
        const bool unified = controllers.empty();
        if (!unified && ("," + controllers + ",").find(",cpu,") == std::string::npos)
            continue;
        for (std::string group = line.substr(second + 1);; group.erase(group.rfind('/'))) {
            std::string folder = root;
            folder.append(unified ? "" : "/cpu").append(group);
            const std::string limit = unified ? readSmallFile(folder + "/cpu.max")
                                              : readSmallFile(folder + "/cpu.cfs_quota_us") + " " +
                                                    readSmallFile(folder + "/cpu.cfs_period_us");
            cores = tighter(cores, quotaInCores(limit));
            if (group.find('/') == std::string::npos)
                break;
        }
    }
    return cores;
}

uint32_t availableCores() {
    cpu_set_t affinity[8] = {};
    const int allowed =
        sched_getaffinity(0, sizeof affinity, affinity) == 0 ? CPU_COUNT_S(sizeof affinity, affinity) : 1;
    return tighter(static_cast<uint32_t>(std::max(allowed, 1)),
                   cgroupQuota(readSmallFile("/proc/self/cgroup"), "/sys/fs/cgroup"));
}

FloatModeScope::FloatModeScope() : saved_(readMode()) {
    writeMode(standardMode);
}

FloatModeScope::~FloatModeScope() {
    writeMode(saved_);
}

} // namespace extrema
