// The findings of the check of races.
#pragma once

#include "checks/command.hpp"
#include "checks/races/ordering.hpp"

namespace extrema::checks {

struct Race {
    struct Side {
        const ShaderSites* shader;
        uint32_t index;
        uint64_t invocation;

        const Site& site() const { return shader->sites[index]; }
    };

    const Command* command;
    Side earlier;
    Side later;
    Disorder disorder;
    const Resource* resource;
    uint64_t address;
    uint64_t sharedMemory; ///< Its address, or zero for device memory.
    bool isMild = false;   ///< Both write the same value.
};

void offerRace(const Race& race);
void offerDivergentBarrier(const Command& command, const ShaderSites& shader, uint32_t site, uint64_t absent);

} // namespace extrema::checks
