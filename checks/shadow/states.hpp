// What is known of a word of device memory. Few words differ in that, so each state is kept once and has a number.
#pragma once

#include <deque>
#include <unordered_map>

#include "checks/command.hpp"
#include "checks/shadow/pages.hpp"

namespace extrema::checks {

/// A bit for each byte of a word.
using ByteMask = uint8_t;
constexpr ByteMask wholeWord = 0xf;

struct State {
    struct Entry {
        const Access* access;
        ByteMask bytes;

        bool operator==(const Entry&) const = default;
    };

    /// The last write of each byte, and since then the last read and atomic of each stage and queue.
    std::vector<Entry> entries;
    ByteMask undefined = 0;
    const Access* cause = nullptr; ///< Of that. Null for the allocation.

    void record(const Access& access, ByteMask bytes);

    bool operator==(const State&) const = default;
};

class StateTable {
public:
    StateTable() { intern({}); }

    const State& operator[](StateId id) const { return *states_[id]; }
    StateId intern(State state);
    size_t size() const { return states_.size(); }

private:
    struct Hasher {
        size_t operator()(const State& state) const;
    };

    std::unordered_map<State, StateId, Hasher> ids_;
    std::vector<const State*> states_;
};

} // namespace extrema::checks
