// The shadow state of a device's memory, for the checks of barriers and of uninitialised reads.
//
// An access takes each word that it touches from one state to the next. Working that step out takes a lock and a replay
// of dependencies, but it is the same for all the words in that state, so each thread remembers it.
#pragma once

#include <algorithm>

#include "checks/barriers/signal.hpp"
#include "checks/report/findings.hpp"
#include "checks/shadow/states.hpp"

namespace extrema::checks {

/// What an access does to some bytes of a word.
struct Touch {
    const Access* access = nullptr; ///< Null for the host.
    ByteMask bytes = 0;
    ByteMask defines = 0;
    ByteMask undefines = 0;
    bool isJudged = true; ///< Otherwise only the definedness changes.

    bool operator==(const Touch&) const = default;
};

struct Step {
    StateId from = UINT32_MAX;
    StateId to = 0;
    ByteMask undefined = 0; ///< Of the bytes that were touched, before.
    bool isHazard = false;
    const Access* cause = nullptr;
    Range holdsFor;
};

class ShadowMemory {
public:
    ShadowMemory(const DependencyLog& log, Findings& findings) : log_(log), findings_(findings) {}

    ShadowPages& pages() { return pages_; }

    // Any thread may call these two.
    Step step(StateId from, const Touch& touch, uint64_t address);
    void reportHazards(StateId from, const Touch& touch, uint64_t address, std::optional<uint64_t> invocation);

    // The rest is for the queue's thread, while no shader runs.

    /// The first byte of a range that was undefined.
    struct Undefined {
        uint64_t address;
        const Access* cause;
    };
    /// The masks of `touch` are for a whole word.
    std::optional<Undefined> touch(Range range, const Touch& touch);
    void forEachUndefined(Range range, FunctionRef<void(Range)> visit) const;
    /// Forgets all about memory that has been allocated or freed.
    void reset(Range range, bool isUndefined);

    /// The commands that need no dependency before the work that now runs. Null for all of them.
    void setRetired(const Clock* retired) { retired_ = retired; }
    /// Drops those, and sets Command::isInUse in the others that a state still refers to.
    void sweep();
    size_t stateCount() const { return states_.size(); }
    void clear() noexcept;

private:
    bool isRetired(const Access& access) const { return retired_ == nullptr || retired_->includes(*access.command); }
    void forEachHazard(const State& state, const Touch& touch, uint64_t address, Range& holdsFor,
                       FunctionRef<void(const Access& earlier, const Verdict&)> visit) const;
    const Step& stepInRange(StateId from, const Touch& touch, uint64_t address);

    const DependencyLog& log_;
    Findings& findings_;
    const Clock* retired_ = nullptr;
    ShadowPages pages_;
    std::mutex mutex_;
    StateTable states_;
    std::array<std::pair<Touch, Step>, 64> recent_;
};

} // namespace extrema::checks
