#pragma once

#include <array>
#include <atomic>
#include <exception>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "ir/program.hpp"
#include "ir/routine.hpp"
#include "ir/runtime/lasting.hpp"

namespace extrema::ir {

/// What the runs on one thread pass up to the run that called them.
struct ThreadState {
    uint64_t work = 0; ///< In IR instructions of quick code, or their equivalent.
    uint32_t calls = 0;
    bool outOfMemory = false;
    char failure[200] = {}; ///< Why a routine could not be made.
};

ThreadState& threadState();

/// One Call of a routine in a program, with the routines that it has met.
class CallSite {
public:
    /// `call` is the index of a Call in the function.
    CallSite(const Function& function, uint32_t call);

    /// The keys that are worth inlining, the commonest first.
    std::vector<uint64_t> hotKeys() const;

    /// Emits the routines of `keys` behind a comparison of the key, and a Call for the others.
    std::vector<Value> emitInlined(const Callee& callee, std::span<const Value> arguments,
                                   std::span<const uint64_t> keys) const;

    /// Lowers the Call to a look-up. `area` is scratch memory of areaBytes(), in which arguments and results are
    /// passed. In a function of paired instances, the call is that of the one whose lanes start at `firstLane`.
    std::vector<Value> emitLookUp(std::span<const Value> arguments, Value active, Value area, uint32_t firstLane);

    /// Makes the routine now, if it is known already which will be called.
    void prepare();

    uint32_t areaBytes() const;
    bool isSharedPart() const { return signature_.family->isSharedPart; }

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
    static Lasting<Routines> routines;

    static uint64_t invoke(uint64_t site, uint64_t key, uint64_t area);
    static void emitRoutine(const Signature& signature, uint64_t key);
    Target& findTarget(uint64_t key);

    Signature signature_{};
    std::array<std::atomic<Target*>, 8> recent_{};
    mutable std::mutex mutex_;
    std::vector<std::unique_ptr<Target>> targets_;
};

} // namespace extrema::ir
