// The C library has asked the processor already. Asking again traps in a virtual machine, a dozen times over.

#include "base/os/processor.hpp"

#if defined(__x86_64__)

#if !defined(_Bool)
#define _Bool bool // NOLINT(bugprone-reserved-identifier,readability-identifier-naming): the header is for C
#endif
#include <sys/platform/x86.h>

namespace extrema::os {

bool hasAvx2() {
    return CPU_FEATURE_ACTIVE(AVX2) && CPU_FEATURE_ACTIVE(FMA) && CPU_FEATURE_ACTIVE(BMI2);
}

bool hasAvx512() {
    return CPU_FEATURE_ACTIVE(AVX512F) && CPU_FEATURE_ACTIVE(AVX512BW) && CPU_FEATURE_ACTIVE(AVX512CD) &&
           CPU_FEATURE_ACTIVE(AVX512DQ) && CPU_FEATURE_ACTIVE(AVX512VL);
}

} // namespace extrema::os

#endif
