#pragma once

#include <array>
#include <atomic>
#include <exception>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "ir/program.hpp"

namespace extrema::ir {

/// What the runs on one thread pass up to the run that called them.
struct ThreadState {
    uint64_t work = 0; ///< In IR instructions of quick code, or their equivalent.
    uint32_t calls = 0;
    bool inRoutine = false;
    bool outOfMemory = false;
    char failure[200] = {}; ///< Why a routine could not be made.
};

ThreadState& threadState();

/// One Call of a routine in a program, with the routines that it has met.
class CallSite {
public:
    CallSite(const Callee& callee, std::span<const Value> arguments);

    /// The keys that are worth inlining, the commonest first.
    std::vector<uint64_t> hotKeys() const;

    /// Emits the call: the routines of `inlined` behind a comparison of the key, and a look-up for the others.
    /// `area` is scratch memory of areaBytes(), in which arguments and results are passed.
    std::vector<Value> emit(std::span<const Value> arguments, std::span<const uint64_t> inlined, Value area);

    uint32_t areaBytes() const;

    /// Frees the routines that no site holds.
    static void dropUnusedRoutines();

private:
    struct Signature {
        const RoutineFamily* family;
        uint64_t detail;
        uint32_t lanes;
        uint32_t uniforms;
        uint32_t words;
        uint32_t results;

        uint32_t wordOffset(uint32_t index) const;
    };
    struct Target {
        uint64_t key = 0;
        std::shared_ptr<const Program> routine;
        std::atomic<uint32_t> sampledCalls = 0;
    };
    struct Routines;

    static uint64_t invoke(uint64_t site, uint64_t key, uint64_t area);
    static void emitRoutine(const Signature& signature, uint64_t key);
    Target& findTarget(uint64_t key);

    Signature signature_;
    std::array<std::atomic<Target*>, 8> recent_{};
    mutable std::mutex mutex_;
    std::vector<std::unique_ptr<Target>> targets_;
};

} // namespace extrema::ir
