#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "base/function_ref.hpp"
#include "base/lasting.hpp"
#include "base/settings.hpp"
#include "ir/function.hpp"

namespace extrema::ir {

struct ProgramOptions {
    uint32_t lanes = defaultLanes;
    Tier tier = settings().tier;
};

/// A function, ready to run. It is interpreted, or runs as quick code, until it proves hot and is compiled.
/// Any thread may run it.
class Program {
public:
    /// Calls `emitter` with a fresh current Builder.
    Program(std::string name, FunctionRef<void()> emitter, const ProgramOptions& options = {});

    /// A routine. There may be thousands, so it keeps its emitter in place of its IR, and calls it again if it is
    /// compiled.
    struct Routine {
        std::function<void()> emitter;
        uint32_t lanes;
        bool mayBeInlined = true;
    };
    Program(std::string name, Routine routine);

    ~Program();
    Program(const Program&) = delete;
    Program& operator=(const Program&) = delete;

    /// Runs `instances` copies on this thread, which must have the driver's floating-point mode. They start with all
    /// lanes active and meet at each Barrier. The tier changes only between runs, so a run should be short: well under
    /// a millisecond. False if the program abandoned the run.
    bool run(const void* arguments, uint32_t instances = 1) const;

    /// For a routine, which calls no other. The run counts `weight` times towards compiling it. Returns its work.
    uint64_t runAsRoutine(const void* arguments, uint32_t weight) const;

    /// Compiles now, on this thread. False if there is no compiler.
    bool compile() const;

    /// The tier that the next run will use. Never Auto.
    Tier tier() const;

    /// About how much memory it holds.
    size_t bytes() const;

    struct State;

private:
    std::shared_ptr<State> state_;
};

/// Each device holds one. Programs are compiled in the background only while there is one, and the last to go stops
/// the compiler's thread, without waiting for a compilation.
class RuntimeScope {
public:
    RuntimeScope();
    ~RuntimeScope();
    RuntimeScope(const RuntimeScope&) = delete;
    RuntimeScope& operator=(const RuntimeScope&) = delete;

private:
    LastingHold hold_;
};

} // namespace extrema::ir
