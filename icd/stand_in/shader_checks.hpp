// Shaders against a stand-in's features and limits.
#pragma once

#include <span>

#include "shader/shader.hpp"

namespace extrema::icd {

/// Does nothing on the default device. The code is empty, or a module that translated to this interface.
void checkOnStandIn(std::span<const uint32_t> code, const shader::Interface& interface, const void* chain);

} // namespace extrema::icd
