// RelaxedPrecision at its weakest, as on phones: halves, and integers of 16 bits.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// Has `translate` define the result, and if the instruction is decorated so, takes its precision away.
void withRelaxedPrecision(Context& context, Instruction instruction, void (*translate)(Context&, Instruction));

} // namespace extrema::shader
