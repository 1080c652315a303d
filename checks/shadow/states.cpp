#include "checks/shadow/states.hpp"

#include <algorithm>

namespace extrema::checks {
namespace {

/// Whether every dependency that orders the later of the two before something also orders the earlier.
bool areAlike(const Access& first, const Access& second) {
    const Command& one = *first.command;
    const Command& other = *second.command;
    const bool areSiblings = one.subpass != other.subpass && areInOnePass(one.subpass, other.subpass);
    return first.use.stages == second.use.stages && first.use.writes == second.use.writes && !first.supersedes() &&
           one.surroundings->queue == other.surroundings->queue && !areSiblings;
}

} // namespace

void State::record(const Access& access, ByteMask bytes) {
    const ByteMask touched = bytes;
    for (Entry& entry : entries) {
        const Access& old = *entry.access;
        // The transition out of a render pass is not judged against that pass, so what follows it must be.
        const bool isKept =
            access.role == Access::Role::FinalTransition && areInOnePass(old.command->subpass, access.command->subpass);
        if (&old == &access) {
            bytes |= entry.bytes;
            entry.bytes = 0;
        } else if (access.supersedes() ? !isKept : areAlike(old, access) && old.order() < access.order()) {
            entry.bytes &= ~touched;
        } else if (!access.supersedes() && areAlike(old, access)) {
            bytes &= ~entry.bytes;
        }
    }
    entries.push_back({&access, bytes});
    std::erase_if(entries, [](const Entry& entry) { return entry.bytes == 0; });
    std::ranges::sort(entries, std::less(), &Entry::access);
}

size_t StateTable::Hasher::operator()(const State& state) const {
    uint64_t hash = reinterpret_cast<uintptr_t>(state.cause) + state.undefined;
    for (const State::Entry& entry : state.entries)
        hash = (hash ^ hash >> 29) * 0x9e3779b97f4a7c15 + reinterpret_cast<uintptr_t>(entry.access) + entry.bytes;
    return hash;
}

StateId StateTable::intern(State state) {
    if (state.undefined == 0)
        state.cause = nullptr;
    if (states_.size() == states_.capacity())
        states_.reserve(2 * states_.size() + 64);
    const auto [found, isNew] = ids_.try_emplace(std::move(state), static_cast<StateId>(states_.size()));
    if (isNew)
        states_.push_back(&found->first);
    return found->second;
}

} // namespace extrema::checks
