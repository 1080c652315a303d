#include "base/isa.hpp"

#include <algorithm>

#include "base/os/processor.hpp"

namespace extrema {

bool hostHas(Isa isa) {
#if defined(__x86_64__)
    if (isa == Isa::Avx2 || isa == Isa::Avx512)
        return os::hasAvx2() && (isa == Isa::Avx2 || os::hasAvx512());
#elif defined(__aarch64__)
    // The procedure call standard requires it, and the driver uses nothing newer than Armv8.0.
    if (isa == Isa::Neon)
        return true;
#endif
    return isa == Isa::Baseline;
}

Isa bestIsa() {
    return *std::ranges::find_if(fastestIsaFirst, hostHas);
}

} // namespace extrema
