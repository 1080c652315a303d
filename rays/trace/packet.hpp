#pragma once

#include "rays/trace/steps.hpp"

namespace extrema::rays {

/// Takes the new rays in the uniform `lanes` through their structure together, if they are alike enough for that to
/// pay. Those that it does not finish are still at the root, though they may have a hit already.
void emitPacketTraversal(const Checks& checks, ir::UInt lanes, ir::Pointer structure, const Checks::Opened& opened);

} // namespace extrema::rays
