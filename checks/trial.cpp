#include "checks/trial.hpp"

#include <algorithm>
#include <cstring>

#include "checks/checker.hpp"
#include "checks/worker.hpp"

namespace extrema::checks {
namespace {

constexpr uint64_t minTrialInvocations = 4096;
constexpr uint64_t maxSavedBytes = uint64_t{64} << 20;
/// Copying this much takes about as long as checking an invocation.
constexpr uint64_t savedPerInvocation = 256;

uint64_t bytesOf(std::span<const Range> ranges) {
    uint64_t bytes = 0;
    for (const Range& range : ranges)
        bytes += range.end - range.begin;
    return bytes;
}

} // namespace

bool Trial::isWorthwhile(const Command& command, uint64_t invocations) {
    return settings().checks.races && command.checker->isFollowing() && !command.writesAnywhere &&
           !command.writesUnseen && invocations >= minTrialInvocations &&
           bytesOf(command.writable) <= std::min(maxSavedBytes, invocations * savedPerInvocation);
}

Trial::Trial(Command& command) : command_(command) {
    Checker& checker = *command.checker;
    std::byte* copy = checker.trialMemory.reserve(bytesOf(command.writable));
    for (const Range& range : command.writable) {
        std::memcpy(copy, reinterpret_cast<const void*>(range.begin), range.end - range.begin);
        saved_.push_back({range, copy});
        copy += range.end - range.begin;
        for (uint64_t at = range.begin - range.begin % ShadowPages::pageBytes; at < range.end;
             at += ShadowPages::pageBytes) {
            const ShadowPages::Page page = checker.shadow.pages().at(at);
            const ShadowPages::Word* words = page.words();
            pages_.push_back({at, page.uniform(), {words, words + (words != nullptr ? ShadowPages::pageWords : 0)}});
        }
    }
}

/// The host may be writing other bytes of the same range.
void Trial::restoreWritten(Range written) const {
    for (const auto& [range, bytes] : saved_) {
        const uint64_t begin = std::max(range.begin, written.begin);
        if (range.overlaps(written))
            std::memcpy(reinterpret_cast<void*>(begin), bytes + (begin - range.begin),
                        std::min(range.end, written.end) - begin);
    }
}

void Trial::restoreShadow() const {
    ShadowPages& shadow = command_.checker->shadow.pages();
    for (const auto& [address, uniform, words] : pages_) {
        if (words.empty())
            shadow.setUniform(address, uniform);
        else
            std::ranges::copy(words, shadow.expand(address));
    }
}

Trial::Outcome Trial::conclude() {
    Checker& checker = *command_.checker;
    std::vector<Footprint> footprints;
    for (Worker* worker : checker.workers())
        footprints.push_back(worker->footprint());
    // Without all the records, we do not know what to undo.
    if (!checker.isFollowing() ||
        std::ranges::any_of(footprints, [](const Footprint& each) { return each.records->wasShortOfMemory(); }))
        return Outcome::Stands;
    const Outcome outcome = haveMet(footprints)          ? Outcome::ThreadsMet
                            : checker.findings.discard() ? Outcome::HadFinding
                                                         : Outcome::Stands;
    if (outcome == Outcome::Stands)
        return outcome;
    checker.findings.discard();
    for (const Footprint& each : footprints)
        each.forEachWritten([&](Range written) { restoreWritten(written); });
    restoreShadow();
    return outcome;
}

} // namespace extrema::checks
