// Checks of the driver's own invariants. The tests turn them on, so they run against the very library that is shipped.
#pragma once

namespace extrema {

/// Set by EXTREMA_ASSERTIONS=on. A plain flag, read when the library loads, so that a check which is off is one test.
extern const bool assertionsAreOn;

/// Prints the fault and aborts the process. Call it only if assertions are on.
[[noreturn, gnu::cold]] void failAssertion(const char* fault, const char* file = __builtin_FILE(),
                                           int line = __builtin_LINE());

} // namespace extrema

/// The condition is evaluated only if assertions are on. It is for faults of the driver, never for bad input.
#define EXTREMA_ASSERT(condition)                                                                                      \
    (__builtin_expect(::extrema::assertionsAreOn, false) && !(condition) ? ::extrema::failAssertion(#condition)        \
                                                                         : void())
