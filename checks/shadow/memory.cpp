#include "checks/shadow/memory.hpp"

#include <bit>

#include "base/settings.hpp"
#include "checks/barriers/hazards.hpp"

namespace extrema::checks {
namespace {

constexpr uint64_t pageBytes = ShadowPages::pageBytes;

/// Of the word at an address.
ByteMask bytesWithin(Range range, uint64_t word) {
    const uint64_t first = std::max(range.begin, word) - word;
    const uint64_t end = std::min(range.end - word, uint64_t{4});
    return static_cast<ByteMask>((1U << end) - (1U << first));
}

Touch limitedTo(Touch touch, ByteMask bytes) {
    touch.bytes &= bytes;
    touch.defines &= bytes;
    touch.undefines &= bytes;
    return touch;
}

void forEachPagePart(Range range, FunctionRef<void(Range)> visit) {
    for (uint64_t at = range.begin, end = 0; at < range.end; at = end)
        visit({at, end = std::min(range.end, (at | (pageBytes - 1)) + 1)});
}

} // namespace

void ShadowMemory::forEachHazard(const State& state, const Touch& touch, uint64_t address, Range& holdsFor,
                                 FunctionRef<void(const Access&, const Verdict&)> visit) const {
    const Access& later = *touch.access;
    for (const auto& [earlier, bytes] : state.entries) {
        if ((bytes & touch.bytes) == 0 || isRetired(*earlier) || !needsDependency(*earlier, later))
            continue;
        const Verdict verdict = log_.judge(*earlier, later, address);
        holdsFor = {std::max(holdsFor.begin, verdict.holdsFor.begin), std::min(holdsFor.end, verdict.holdsFor.end)};
        if (verdict.gap != Gap::None && !isKnown(keyOfHazard(*earlier, later)))
            visit(*earlier, verdict);
    }
}

Step ShadowMemory::step(StateId from, const Touch& touch, uint64_t address) {
    const std::lock_guard lock(mutex_);
    State state = states_[from];
    Step step{from, 0, static_cast<ByteMask>(state.undefined & touch.bytes), false, state.cause, {0, UINT64_MAX}};
    if (touch.access != nullptr && touch.isJudged && settings().checks.barriers) {
        forEachHazard(state, touch, address + std::countr_zero(touch.bytes), step.holdsFor,
                      [&](const Access&, const Verdict&) { step.isHazard = true; });
        std::erase_if(state.entries, [&](const State::Entry& each) { return isRetired(*each.access); });
        state.record(*touch.access, touch.bytes);
    }
    // A barrier's range may end within a word, and a step is for all of it.
    step.holdsFor = {std::min(step.holdsFor.begin, address), std::max(step.holdsFor.end, address + 1)};
    if (settings().checks.uninitialized) {
        state.undefined = (state.undefined & ~touch.defines) | touch.undefines;
        state.cause = touch.undefines != 0 ? touch.access : state.cause;
    }
    step.to = states_.intern(std::move(state));
    return step;
}

void ShadowMemory::reportHazards(StateId from, const Touch& touch, uint64_t address,
                                 std::optional<uint64_t> invocation) {
    const std::lock_guard lock(mutex_);
    const Access& later = *touch.access;
    address += std::countr_zero(touch.bytes);
    Range unused;
    forEachHazard(states_[from], touch, address, unused, [&](const Access& earlier, const Verdict& verdict) {
        const Findings::Order order{later.command->tick, later.siteIndex, invocation.value_or(0), earlier.command->tick,
                                    earlier.siteIndex};
        findings_.offer(keyOfHazard(earlier, later), order,
                        [&] { return describeHazard(earlier, later, verdict, address, invocation); });
    });
}

const Step& ShadowMemory::stepInRange(StateId from, const Touch& touch, uint64_t address) {
    auto& [known, step] = recent_[(from * 16 + touch.bytes) % 61];
    if (step.from != from || !(known == touch) || !step.holdsFor.contains(address)) {
        step = this->step(from, touch, address);
        known = touch;
        if (step.isHazard)
            reportHazards(from, touch, address, std::nullopt);
    }
    return step;
}

std::optional<ShadowMemory::Undefined> ShadowMemory::touch(Range range, const Touch& touch) {
    std::optional<Undefined> first;
    const auto stepAt = [&](StateId from, uint64_t word) -> const Step& {
        const Step& step = stepInRange(from, limitedTo(touch, bytesWithin(range, word)), word);
        if (!first && step.undefined != 0)
            first = {word + std::countr_zero(step.undefined), step.cause};
        return step;
    };
    forEachPagePart(range, [&](Range part) {
        const ShadowPages::Page page = pages_.at(part.begin);
        const bool isWhole = part.end - part.begin == pageBytes;
        if (page.words() == nullptr && (part.begin | part.end) % 4 == 0) {
            const Step& step = stepAt(page.uniform(), part.begin);
            if (step.holdsFor.end >= part.end && (isWhole || step.to == step.from))
                return pages_.setUniform(part.begin, step.to);
        }
        ShadowPages::Word* words = page.words() != nullptr ? page.words() : pages_.expand(part.begin);
        const auto shadowOf = [&](uint64_t word) -> ShadowPages::Word& { return words[word % pageBytes / 4]; };
        for (uint64_t word = part.begin & ~uint64_t{3}; word < part.end;) {
            const Step step = stepAt(shadowOf(word).load(std::memory_order_relaxed), word);
            const uint64_t end = word < part.begin ? word : std::min(part.end & ~uint64_t{3}, step.holdsFor.end);
            do {
                shadowOf(word).store(step.to, std::memory_order_relaxed);
                word += 4;
            } while (word < end && shadowOf(word).load(std::memory_order_relaxed) == step.from);
        }
        if (isWhole)
            pages_.collapse(part.begin);
    });
    return first;
}

void ShadowMemory::forEachUndefined(Range range, FunctionRef<void(Range)> visit) const {
    Range run;
    const auto extend = [&](Range more) {
        if (run.end != more.begin && run.begin != run.end)
            visit(run);
        run = {run.end == more.begin ? run.begin : more.begin, more.end};
    };
    forEachPagePart(range, [&](Range part) {
        const ShadowPages::Page page = pages_.at(part.begin);
        if (page.words() == nullptr && states_[page.uniform()].undefined % wholeWord == 0)
            return states_[page.uniform()].undefined != 0 ? extend(part) : void();
        for (uint64_t word = part.begin & ~uint64_t{3}; word < part.end; word += 4) {
            const StateId state = page.words() != nullptr
                                      ? page.words()[word % pageBytes / 4].load(std::memory_order_relaxed)
                                      : page.uniform();
            const ByteMask bytes = states_[state].undefined & bytesWithin(part, word);
            if (bytes == wholeWord)
                extend({word, word + 4});
            for (uint32_t byte = 0; bytes % wholeWord != 0 && byte < 4; ++byte)
                if (((bytes >> byte) & 1) != 0)
                    extend({word + byte, word + byte + 1});
        }
    });
    if (run.begin != run.end)
        visit(run);
}

void ShadowMemory::reset(Range range, bool isUndefined) {
    const StateId state = states_.intern({.undefined = isUndefined ? wholeWord : ByteMask{0}});
    forEachPagePart(range, [&](Range part) {
        const ShadowPages::Page page = pages_.at(part.begin);
        if (part.end - part.begin == pageBytes || (page.words() == nullptr && page.uniform() == state))
            return pages_.setUniform(part.begin, state);
        ShadowPages::Word* words = pages_.expand(part.begin);
        for (uint64_t word = part.begin; word < part.end; word += 4)
            words[word % pageBytes / 4].store(state, std::memory_order_relaxed);
        pages_.collapse(part.begin);
    });
}

void ShadowMemory::sweep() {
    StateTable kept;
    std::vector<StateId> renumbered(states_.size(), UINT32_MAX);
    pages_.renumber([&](StateId old) {
        if (renumbered[old] != UINT32_MAX)
            return renumbered[old];
        State state = states_[old];
        std::erase_if(state.entries, [&](const State::Entry& each) { return isRetired(*each.access); });
        for (const State::Entry& entry : state.entries)
            entry.access->command->isInUse = true;
        if (state.cause != nullptr)
            state.cause->command->isInUse = true;
        return renumbered[old] = kept.intern(std::move(state));
    });
    states_ = std::move(kept);
    recent_ = {};
}

void ShadowMemory::clear() noexcept {
    pages_.clear();
    recent_ = {};
}

} // namespace extrema::checks
