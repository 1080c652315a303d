// The checks of one device. While they are on, its queues take turns, so one thread at a time owns all of this but for
// what says otherwise.
#pragma once

#include <functional>
#include <list>

#include "base/arena.hpp"
#include "base/settings.hpp"
#include "checks/barriers/signal.hpp"
#include "checks/shadow/memory.hpp"

namespace extrema::checks {

class Worker;

class Checker {
public:
    explicit Checker(uint32_t queues);
    ~Checker();

    /// A new command, which lives until no state refers to it.
    Command& addCommand(const char* name, std::shared_ptr<const Surroundings> surroundings, uint64_t tick);
    /// Takes in what the host has done. Call it before work that may depend on that.
    void catchUp();
    /// Forgets what can no longer matter, if there is enough of that. No command may be under way.
    bool sweepIfDue(Clock& retired);
    void tidyShadow();

    /// While no shader runs.
    std::vector<Worker*> workers();
    void endCommand();

    /// The shadow state of a range, unless the checks have given up.
    std::optional<ShadowMemory::Undefined> touch(Range range, const Touch& touch);

    // Any thread may call the rest.

    /// The calling thread's. Null if the checks have given up.
    Worker* worker() noexcept;
    /// For want of memory. It says so, once.
    void giveUp() noexcept;
    bool isFollowing() const { return !hasGivenUp_.load(std::memory_order_relaxed); }

    uint64_t nextTick() { return ++ticks_; }
    Place nextToken() { return firstToken + nextTick(); }

    /// The host has seen a signal. Null is none.
    void observe(const SharedSignal& signal);
    /// All that the host has seen, for a submission or for a signal of its own.
    SharedSignal hostSignal();
    /// For a signal that comes from outside the device, of which nothing is known.
    SharedSignal foreignSignal();

    /// What the host does to an image takes effect before the next submission starts.
    void post(std::function<void()> change);
    /// The presentation engine gives an image back. `presented` is the end of its last presentation, or null.
    SharedSignal acquire(ResourceId image, const SharedSignal& presented);

    Registry resources;
    Findings findings;
    DependencyLog log;
    AlignedBytes trialMemory;
    ShadowMemory shadow{log, findings};
    const std::shared_ptr<const Surroundings> host; ///< It counts as one more queue.

private:
    const uint64_t serial_;
    std::atomic<uint64_t> ticks_ = 0;
    std::atomic<bool> hasGivenUp_ = false;
    std::list<Command> commands_;
    size_t sweepAt_;

    std::mutex mutex_;
    std::map<const void*, std::unique_ptr<Worker>> workers_;
    std::vector<std::function<void()>> posted_;
    Clock seenByHost_;
};

} // namespace extrema::checks
