// What this build of the driver includes.
#pragma once

namespace extrema {

/// Whether the compiler module was built, and so should lie beside the driver.
bool buildHasCompiler();

} // namespace extrema
