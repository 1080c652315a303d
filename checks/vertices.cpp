#include "checks/vertices.hpp"

#include "checks/checker.hpp"
#include "checks/worker.hpp"

namespace extrema::checks {

void fetchAttribute(const Command& command, const Attribute& attribute, std::span<const uint32_t> elements,
                    uint32_t* undefined) {
    Checker& checker = *command.checker;
    Worker* worker = checker.worker();
    if (worker == nullptr)
        return;
    try {
        Toucher* toucher = worker->vertexToucher(command, attribute.range.begin);
        if (toucher == nullptr)
            return;
        const uint64_t whole = (uint64_t{1} << attribute.bytes) - 1;
        for (size_t index = 0; index < elements.size(); ++index) {
            const uint64_t address = attribute.range.begin + uint64_t{elements[index]} * attribute.stride;
            if (address + attribute.bytes <= attribute.range.end && toucher->touch(address, attribute.bytes) == whole)
                undefined[index] |= 1U << attribute.location;
        }
    } catch (const std::bad_alloc&) {
        checker.giveUp();
    }
}

} // namespace extrema::checks
