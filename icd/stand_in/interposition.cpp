#include "icd/stand_in/interposition.hpp"

#include "base/settings.hpp"
#include "device/members.hpp"

namespace extrema::icd {
namespace {

PFN_vkVoidFunction findAmong(const Interposers& interposers, const EntryPoint& entry) {
    const auto found = std::ranges::find(interposers, device::withoutAuthor(entry.name), &Interposer::name);
    return found != interposers.end() ? found->function : nullptr;
}

} // namespace

PFN_vkVoidFunction functionFor(const EntryPoint& entry) {
    const Faults& faults = settings().faults;
    // No command is in two of the lists.
    if ((faults.deviceLost | faults.outOfMemory | faults.outOfDate) != 0)
        if (const PFN_vkVoidFunction function = findAmong(faultInterposers(), entry))
            return function;
    if (device::description().isStandIn)
        for (const auto list : {resourceInterposers, descriptorInterposers, pipelineInterposers, commandInterposers,
                                extensionInterposers})
            if (const PFN_vkVoidFunction function = findAmong(list(), entry))
                return function;
    return entry.function;
}

} // namespace extrema::icd
