#pragma once

#include <cstdint>
#include <span>

namespace extrema::shader {

/// Runs the SPIRV-Tools validator, from a module beside the driver, and throws an Error with what it finds.
void validateModule(std::span<const uint32_t> code);

} // namespace extrema::shader
