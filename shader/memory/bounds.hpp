// A shader's reports of faults. All but reportOnce() emit nothing without the check of bounds or EXTREMA_DEBUG=bounds.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

struct Pointer;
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

/// The same, for the offset of an access through a pointer.
void reportIfOutside(Context& context, ir::Mask inside, const Pointer& pointer, const char* access, ir::UInt offset);

/// Before a pointer steps into an element. An index past the end is a fault only once there is an access.
void noteIndex(Context& context, Pointer& pointer, ir::Value index);
void reportStrayIndex(Context& context, const Pointer& pointer, const char* access);

// A report on an image names the variable that its view was loaded from.
void noteImageSource(Context& context, ir::Value view, const Variable* variable);
const Variable* imageSource(const Context& context, ir::Value view);

} // namespace extrema::shader
