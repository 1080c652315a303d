// The dependencies that the queues have executed, and whether they order two accesses.
//
// Nothing is done to the shadow state at a barrier. When two accesses meet at the same bytes, the dependencies between
// them are replayed for the first: through which stages it has come to be ordered, and whether it has been made
// available and visible. That mostly ends at the first barrier.
#pragma once

#include <deque>
#include <vector>

#include "checks/command.hpp"

namespace extrema::checks {

/// A queue, by its index; or from `firstToken` on, one signal of a semaphore or an event.
using Place = uint64_t;
constexpr Place firstToken = 1U << 16;

/// As the application gives them.
struct Masks {
    Stages sourceStages = 0;
    AccessFlags sourceAccess = 0;
    Stages destinationStages = 0;
    AccessFlags destinationAccess = 0;
};

struct Dependency {
    Dependency(const Masks& masks, Place from, Place to);

    Stages first; ///< The synchronization scopes.
    Stages second;
    Masks access; ///< With the stages expanded.
    Place from;
    Place to;

    std::optional<std::vector<Range>> ranges; ///< To which the access scopes are limited.
    uint64_t firstSubpass = 0;                ///< To which the first scope is limited.
    uint64_t secondSubpass = 0;
    bool isExternal = false; ///< The first scope leaves out the render pass instance of `secondSubpass`.
    bool captures = false;   ///< It sets an event, whose wait has the access scopes.
};

/// What is missing between two accesses, from the most to the least.
enum class Gap : uint8_t { Semaphore, Execution, Availability, Visibility, None };

struct Verdict {
    Gap gap = Gap::None;
    bool missedRange = false;      ///< A barrier would have helped, had it included these bytes.
    Range holdsFor{0, UINT64_MAX}; ///< The addresses round the one asked about that have the same verdict.
};

class DependencyLog {
public:
    uint64_t position() const { return first_ + groups_.size(); }
    size_t size() const { return groups_.size(); }

    /// Those of one command, which do not chain with each other.
    void add(std::vector<Dependency> group) { groups_.push_back(std::move(group)); }
    void forgetBefore(uint64_t position);

    /// A transition belongs to the group at its command's position.
    Verdict judge(const Access& earlier, const Access& later, uint64_t address) const;

private:
    std::deque<std::vector<Dependency>> groups_;
    uint64_t first_ = 0;
};

} // namespace extrema::checks
