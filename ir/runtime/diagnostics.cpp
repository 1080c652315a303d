#include "ir/runtime/diagnostics.hpp"

#include <unistd.h>

#include <atomic>
#include <cinttypes>
#include <cstdio>

#include "base/log.hpp"
#include "base/settings.hpp"

namespace extrema::ir {

void warnOfSlowerTier(const std::string& reason) {
    static std::atomic<bool> warned;
    if (!warned.exchange(true))
        logLine("the compiler is unavailable, so programs stay interpreted or in quick code, which is slower: %s",
                reason.c_str());
}

void nameForPerf(const std::string& name, const void* code, size_t bytes) {
    if (!settings().debug.perf)
        return;
    if (std::FILE* file = std::fopen(formatText("/tmp/perf-%d.map", getpid()).c_str(), "ae")) {
        std::fprintf(file, "%" PRIxPTR " %zx %s\n", reinterpret_cast<uintptr_t>(code), bytes, name.c_str());
        std::fclose(file);
    }
}

} // namespace extrema::ir
