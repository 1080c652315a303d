#pragma once

#include <vector>

#include "shader/binding_mapping.hpp"

namespace extrema::icd {

/// The mappings of a shader's bindings to descriptor heaps, from the chain of its create info.
std::vector<shader::BindingMapping> readMappings(const void* chain);

} // namespace extrema::icd
