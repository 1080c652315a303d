// A shader's reports of faults. All but reportOnce() emit nothing without EXTREMA_DEBUG=bounds.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

struct Variable;

bool reportsBounds();

/// Reports "`fault` (the source line), at `quantity` `amount`", the first time that it `holds` in a lane that is no
/// helper. The `topic` tells the reports of one instruction apart.
void reportOnce(Context& context, ir::Mask holds, const char* topic, const std::string& fault,
                const std::string& quantity, ir::Value amount);

/// Such as " of set 0, binding 2". Empty for a heap, and without a variable.
std::string describeBinding(const Context& context, const Variable* variable);

/// Reports, once, that a lane is not `inside`: such as "store" at its "offset" in the variable.
void reportIfOutside(Context& context, ir::Mask inside, const Variable* variable, const char* access,
                     const char* quantity, ir::Value amount);

// A report on an image names the variable that its view was loaded from.
void noteImageSource(Context& context, ir::Value view, const Variable* variable);
const Variable* imageSource(const Context& context, ir::Value view);

} // namespace extrema::shader
