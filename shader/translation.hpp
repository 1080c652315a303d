#pragma once

#include "shader/shader.hpp"

namespace extrema::shader {

/// Throws an Error that names the instruction at fault.
Translation translate(const Source& source);

} // namespace extrema::shader
