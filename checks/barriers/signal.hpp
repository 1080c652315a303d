// What the host learns when it sees that work is complete.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "checks/barriers/dependencies.hpp"

namespace extrema::checks {

/// For each queue, the tick of its last command that is meant.
class Clock {
public:
    bool includes(const Command& command) const {
        const uint32_t queue = command.surroundings->queue;
        return queue < ticks_.size() && command.tick <= ticks_[queue];
    }

    void advance(uint32_t queue, uint64_t tick) {
        ticks_.resize(std::max<size_t>(ticks_.size(), queue + 1));
        ticks_[queue] = std::max(ticks_[queue], tick);
    }

    void join(const Clock& other) {
        for (uint32_t queue = 0; queue < other.ticks_.size(); ++queue)
            advance(queue, other.ticks_[queue]);
    }

private:
    std::vector<uint64_t> ticks_;
};

/// One signal of a semaphore, a fence or an event.
struct Signal {
    Place token = 0; ///< Zero if it orders nothing but what is `retired`.
    uint32_t queue = 0;
    Clock completed; ///< For a host that sees it.
    Clock retired;   ///< What the host had seen complete before it. That needs no further dependency.
};

using SharedSignal = std::shared_ptr<const Signal>;

} // namespace extrema::checks
