// OpReadClockKHR. Both scopes read the clock of timestamp queries, in nanoseconds, once for all lanes.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// The result is one 64-bit number, or its two words.
void defineClockResult(Context& context, Instruction instruction, ir::ULong now);

/// It holds an address of this process, so a translated shader has an import in its place.
ir::ULong emitClockRead();

} // namespace extrema::shader
