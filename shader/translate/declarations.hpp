#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// Defines the module's types, its constants as specialised, and its global variables.
void translateDeclarations(Context& context);

} // namespace extrema::shader
