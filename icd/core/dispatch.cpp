#include "icd/core/dispatch.hpp"

#include <algorithm>
#include <cstring>

namespace extrema::icd {

bool EntryPoint::isEnabled(uint32_t apiVersion, const Extensions& extensions) const {
    if (coreVersion != 0)
        return apiVersion >= coreVersion;
    return extensions[static_cast<size_t>(providers[0])] || extensions[static_cast<size_t>(providers[1])];
}

const EntryPoint* findEntryPoint(const char* name) {
    if (!name)
        return nullptr;
    const auto table = entryPoints();
    const auto found = std::partition_point(table.begin(), table.end(),
                                            [&](const EntryPoint& entry) { return std::strcmp(entry.name, name) < 0; });
    return found != table.end() && std::strcmp(found->name, name) == 0 ? &*found : nullptr;
}

} // namespace extrema::icd
