#include "checks/shadow/toucher.hpp"

namespace extrema::checks {

StepCache::Entry& StepCache::find(ShadowMemory& memory, StateId from, const Touch& touch, uint64_t address) {
    const uint64_t mixed = reinterpret_cast<uintptr_t>(touch.access) + (uint64_t{from} << 8) + touch.bytes;
    Entry& entry = entries_[(mixed * 0x9e3779b97f4a7c15 >> 40) % entries_.size()];
    const uint64_t tick = touch.access->command->tick;
    if (entry.tick != tick || entry.step.from != from || !(entry.touch == touch) ||
        !entry.step.holdsFor.contains(address))
        entry = {tick, touch, memory.step(from, touch, address)};
    return entry;
}

void Toucher::rememberQuiet(const Step& step, ByteMask bytes, uint64_t word) {
    if (!quiet_.contains(word)) {
        table_ = memory_->pages().tableOf(word);
        quiet_ = table_ != nullptr ? ShadowPages::rangeOfTable(word) : Range{};
        quietSteps_ = {};
    }
    if (table_ == nullptr || step.from >> 28 != 0)
        return;
    quiet_ = {std::max(quiet_.begin, step.holdsFor.begin), std::min(quiet_.end, step.holdsFor.end)};
    quietSteps_[slotOf(keyOf(step.from, bytes))] = {keyOf(step.from, bytes), step.to};
}

uint64_t Toucher::touch(uint64_t address, uint32_t bytes, uint64_t undefined, std::optional<uint64_t> invocation) {
    if (undefined == 0 && touchQuietly(address, bytes))
        return 0;
    ShadowPages& pages = memory_->pages();
    uint64_t result = 0;
    for (uint32_t done = 0, count = 0; done < bytes; done += count) {
        const uint64_t word = (address + done) & ~uint64_t{3};
        const auto skipped = static_cast<uint32_t>(address + done - word);
        count = std::min(4 - skipped, bytes - done);
        Touch touch{access_, static_cast<ByteMask>(((1U << count) - 1) << skipped)};
        if (access_->use.writes) {
            touch.undefines = static_cast<ByteMask>(undefined >> done << skipped) & touch.bytes;
            touch.defines = touch.bytes & ~touch.undefines;
        }
        const ShadowPages::Page page = pages.at(word);
        const uint64_t index = word / 4 % ShadowPages::pageWords;
        const StateId from =
            page.words() != nullptr ? page.words()[index].load(std::memory_order_relaxed) : page.uniform();
        StepCache::Entry& entry = steps_->find(*memory_, from, touch, word);
        const Step& step = entry.step;
        if (step.isHazard && invocation.value_or(0) < entry.reported) {
            entry.reported = invocation.value_or(0);
            memory_->reportHazards(from, touch, word, invocation);
        }
        if (step.to != from)
            (page.words() != nullptr ? page.words() : pages.expand(word))[index].store(step.to,
                                                                                       std::memory_order_relaxed);
        if (needsContents_ && step.undefined != 0) {
            result |= uint64_t{step.undefined} >> skipped << done;
            cause_ = step.cause;
        } else if (!step.isHazard && touch.undefines == 0) {
            rememberQuiet(step, touch.bytes, word);
        }
    }
    return result;
}

} // namespace extrema::checks
