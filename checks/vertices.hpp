// The reads of vertex attributes.
#pragma once

#include <span>

#include "checks/command.hpp"

namespace extrema::checks {

struct Attribute {
    uint32_t location;
    Range range; ///< From the attribute of element zero to the end of what is bound.
    uint32_t stride;
    uint32_t bytes;
};

/// Notes the reads of some elements. Where one is undefined, it sets the location's bit in the word beside it.
void fetchAttribute(const Command& command, const Attribute& attribute, std::span<const uint32_t> elements,
                    uint32_t* undefined);

} // namespace extrema::checks
