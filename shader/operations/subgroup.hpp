// Subgroups of any size, on instances of 16 or 32 lanes.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// The lanes of the shader's instances. Only a shader that gains from it follows a large subgroup with more.
uint32_t lanesFor(const Source& source);

/// All of the subgroup that will come here does so before any goes on.
void subgroupBarrier(Context& context);

/// Once the body is complete, lowers its subgroup operations.
void lowerSubgroupOperations(Translation& translation);

} // namespace extrema::shader
