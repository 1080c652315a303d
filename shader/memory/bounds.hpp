// What EXTREMA_DEBUG=bounds adds to a shader. Without it, these emit nothing.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

struct Variable;

bool reportsBounds();

/// Reports, once, that a lane is not `inside`: such as "store" at its "offset" in the variable.
void reportIfOutside(Context& context, ir::Mask inside, const Variable* variable, const char* access,
                     const char* quantity, ir::Value amount);

// A report on an image names the variable that its view was loaded from.
void noteImageSource(Context& context, ir::Value view, const Variable* variable);
const Variable* imageSource(const Context& context, ir::Value view);

} // namespace extrema::shader
