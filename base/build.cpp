#include "base/build.hpp"

namespace extrema {

bool buildHasCompiler() {
    return EXTREMA_BUILD_COMPILER != 0;
}

} // namespace extrema
