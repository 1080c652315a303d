// Routines: code that is specialised on state which a program meets only as it runs, such as a sampler's.
#pragma once

#include <span>
#include <vector>

#include "ir/typed.hpp"

namespace extrema::ir {

/// A family has static storage. A routine is a pure function of (family, detail, key), and is kept for reuse.
struct RoutineFamily {
    const char* name;

    /// Emits the routine. It may be called on any thread, at any time after the key was first met.
    std::vector<UInt> (*emit)(uint64_t detail, uint64_t key, std::span<const Pointer> uniforms,
                              std::span<const UInt> words);
};

/// Calls, on the active lanes, the routine that the uniform `key` selects. The call site remembers the keys it meets,
/// and a hot program is compiled with those routines inlined behind a comparison of the key.
std::vector<UInt> callRoutine(const RoutineFamily& family, uint64_t detail, ULong key,
                              std::span<const Pointer> uniforms, std::span<const UInt> words, uint32_t resultCount);

} // namespace extrema::ir
