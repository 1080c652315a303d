#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// Emits a function's body, with all calls inlined.
void translateEntryFunction(Context& context, const Function& function);

} // namespace extrema::shader
