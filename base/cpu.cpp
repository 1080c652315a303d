#include "base/cpu.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace extrema {
namespace {

#if defined(__x86_64__)
constexpr uint64_t standardMode = 0x1f80;

uint64_t readMode() {
    return _mm_getcsr();
}

void writeMode(uint64_t mode) {
    _mm_setcsr(static_cast<unsigned>(mode));
}
#elif defined(__aarch64__)
constexpr uint64_t standardMode = 0;

uint64_t readMode() {
    uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

void writeMode(uint64_t mode) {
    asm volatile("msr fpcr, %0" : : "r"(mode) : "memory");
}
#else
#error "Extrema supports x86-64 and AArch64"
#endif

} // namespace

FloatModeScope::FloatModeScope() : saved_(readMode()) {
    writeMode(standardMode);
}

FloatModeScope::~FloatModeScope() {
    writeMode(saved_);
}

} // namespace extrema
