#include "ir/runtime/diagnostics.hpp"

#include <atomic>
#include <cinttypes>

#include "base/assert.hpp"
#include "base/log.hpp"
#include "base/os/file.hpp"
#include "base/os/process.hpp"
#include "base/settings.hpp"

namespace extrema::ir {

void warnOfSlowerTier(std::string_view reason) {
    static std::atomic<bool> warned;
    if (!warned.exchange(true))
        logWarning("the compiler is unavailable, so programs stay interpreted or in quick code, which is slower: %.*s",
                   static_cast<int>(reason.size()), reason.data());
}

void reportCompilerFault(const char* subject, const char* fault) {
    logWarning("%s cannot be compiled, and will stay interpreted or in quick code, which is slower: %s", subject,
               fault);
    if (assertionsAreOn)
        failAssertion("the compiler failed");
}

void nameForPerf(const std::string& name, const void* code, size_t bytes) {
    if (!settings().debug.perf)
        return;
    if (const os::Stream map = os::openFile(formatText("/tmp/perf-%u.map", os::processId()), "a"))
        std::fprintf(map.get(), "%" PRIxPTR " %zx %s\n", reinterpret_cast<uintptr_t>(code), bytes, name.c_str());
}

} // namespace extrema::ir
