#include "base/assert.hpp"

#include <cstdio>
#include <cstdlib>

#include "base/settings.hpp"

namespace extrema {

const bool assertionsAreOn = readAssertionsSetting();

void failAssertion(const char* fault, const char* file, int line) {
    std::fprintf(stderr, "extrema: assertion failed at %s:%d: %s\n", file, line, fault);
    std::abort();
}

} // namespace extrema
