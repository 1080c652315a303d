#include "base/os/linux/cgroup.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/function_ref.hpp"
#include "base/os/file.hpp"

namespace extrema::os {
namespace {

std::string read(const std::string& folder, const char* name) {
    return readFile(folder + "/" + name).value_or("");
}

/// Visits the folder of each group that has the controller, and those of its ancestors.
void forEachGroup(const Cgroups& groups, const std::string& controller,
                  FunctionRef<void(const std::string& folder, bool isVersion2)> visit) {
    const std::string& membership = groups.membership;
    for (size_t start = 0; start < membership.size();) {
        const size_t end = std::min(membership.find('\n', start), membership.size());
        const std::string line = membership.substr(start, end - start);
        start = end + 1;
        const size_t first = line.find(':');
        const size_t second = line.find(':', first + 1);
        if (second == std::string::npos)
            continue;
        const std::string controllers = line.substr(first + 1, second - first - 1);
        const bool isVersion2 = controllers.empty();
        if (!isVersion2 && ("," + controllers + ",").find("," + controller + ",") == std::string::npos)
            continue;
        const std::string mount = isVersion2 ? groups.root : groups.root + "/" + controller;
        for (std::string group = line.substr(second + 1);; group.erase(group.rfind('/'))) {
            if (group != "/")
                visit(mount + group, isVersion2);
            if (group.find('/') == std::string::npos)
                break;
        }
    }
}

} // namespace

uint64_t numberAfter(const std::string& label, const std::string& text, uint64_t otherwise) {
    const size_t at = ("\n" + text).find("\n" + label);
    return at == std::string::npos ? otherwise : std::strtoull(text.c_str() + at + label.size(), nullptr, 10);
}

void applyLimit(MemoryFigures& figures, uint64_t limit, uint64_t used) {
    figures.limit = std::min(figures.limit, limit);
    figures.available = std::min(figures.available, limit - std::min(limit, used));
}

Cgroups Cgroups::ofThisProcess() {
    return {read("/proc/self", "cgroup"), "/sys/fs/cgroup"};
}

uint32_t Cgroups::quota() const {
    long long cores = 0;
    forEachGroup(*this, "cpu", [&](const std::string& folder, bool isVersion2) {
        // Both versions state a quota and a period; "max" and -1 mean no quota.
        const std::string text = isVersion2
                                     ? read(folder, "cpu.max")
                                     : read(folder, "cpu.cfs_quota_us") + " " + read(folder, "cpu.cfs_period_us");
        char* rest = nullptr;
        const long long quota = std::strtoll(text.c_str(), &rest, 10);
        const long long period = std::strtoll(rest, nullptr, 10);
        if (quota > 0 && period > 0)
            cores = std::min((quota - 1) / period + 1, cores != 0 ? cores : 1LL << 20);
    });
    return static_cast<uint32_t>(cores);
}

MemoryFigures Cgroups::memory() const {
    MemoryFigures figures{UINT64_MAX, UINT64_MAX};
    forEachGroup(*this, "memory", [&](const std::string& folder, bool isVersion2) {
        // For no limit, version 2 says "max", and version 1 nearly 2^63.
        const uint64_t limit = numberAfter("", read(folder, isVersion2 ? "memory.max" : "memory.limit_in_bytes"), 0);
        if (limit == 0 || limit >= uint64_t{1} << 62)
            return;
        const uint64_t used = numberAfter("", read(folder, isVersion2 ? "memory.current" : "memory.usage_in_bytes"), 0);
        // Cached files count as used, but make way when the memory is wanted.
        const std::string statistics = read(folder, "memory.stat");
        const std::string prefix = isVersion2 ? "" : "total_";
        const uint64_t cached =
            numberAfter(prefix + "inactive_file ", statistics, 0) + numberAfter(prefix + "active_file ", statistics, 0);
        applyLimit(figures, limit, used - std::min(used, cached));
    });
    return figures;
}

} // namespace extrema::os
