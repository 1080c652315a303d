// Routines: code that is specialised on state which a program meets only as it runs, such as a sampler's.
#pragma once

#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "ir/typed.hpp"

namespace extrema::ir {

/// The key of a routine that serves each key which equals it under the mask.
struct GeneralKey {
    uint64_t key = 0;
    uint64_t mask = 0;
};

/// A family has static storage. A routine is a pure function of (family, detail, key), and is cached.
struct RoutineFamily {
    const char* name;

    /// Emits the routine. It may be called on any thread, at any time after the key was first met.
    std::vector<UInt> (*emit)(uint64_t detail, uint64_t key, std::span<const Pointer> uniforms,
                              std::span<const UInt> words);

    /// Zero but for a shared part, whose `detail` is the address of a key of this size.
    uint32_t partKeyBytes = 0;

    /// For a call site that meets many keys. It may be null, or give a mask of zero. A general key gives itself.
    GeneralKey (*generalize)(uint64_t detail, uint64_t key) = nullptr;

    bool isSharedPart() const { return partKeyBytes != 0; }
};

/// Calls, on the active lanes, the routine that the uniform `key` selects. The call site remembers the keys it meets,
/// and a hot program is compiled with those routines inlined behind a comparison of the key.
std::vector<UInt> callRoutine(const RoutineFamily& family, uint64_t detail, ULong key,
                              std::span<const Pointer> uniforms, std::span<const UInt> words, uint32_t resultCount);

/// The address of a copy of the bytes, which lives as long as the Program that this thread is emitting.
uint64_t keepWithProgram(std::string_view bytes);

/// Calls a part that many programs have in common, so that each need not prepare it again. All lanes must be active.
/// The part sees the caller's arguments(), and is inlined when its caller is compiled.
template <class Key, void (*emitter)(const Key&, std::span<const ULong> uniforms, std::span<const UInt> words)>
void callSharedPart(const char* name, const Key& key, std::span<const ULong> uniforms,
                    std::span<const UInt> words = {}) {
    static_assert(std::has_unique_object_representations_v<Key>, "a key has no padding and no floats");
    static const RoutineFamily family{
        name,
        [](uint64_t detail, uint64_t /*key*/, std::span<const ULong> ownUniforms, std::span<const UInt> ownWords) {
            emitter(*reinterpret_cast<const Key*>(detail), ownUniforms, ownWords);
            return std::vector<UInt>();
        },
        sizeof key};
    callRoutine(family, keepWithProgram({reinterpret_cast<const char*>(&key), sizeof key}), 0U, uniforms, words, 0);
}

} // namespace extrema::ir
