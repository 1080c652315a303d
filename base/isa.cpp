#include "base/isa.hpp"

#include <algorithm>

namespace extrema {

bool hostHas(Isa isa) {
#if defined(__x86_64__)
    __builtin_cpu_init();
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
    if (isa == Isa::Avx2)
        return avx2;
    if (isa == Isa::Avx512)
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512cd");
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
