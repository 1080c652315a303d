// One thread's way through the shadow state, for the accesses of a shader's lanes.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <optional>

#include "checks/shadow/memory.hpp"

namespace extrema::checks {

/// The steps that a thread has taken lately.
class StepCache {
public:
    struct Entry {
        uint64_t tick = 0;
        Touch touch;
        Step step;
        uint64_t reported = UINT64_MAX; ///< The first invocation that has been offered for its hazard.
    };

    Entry& find(ShadowMemory& memory, StateId from, const Touch& touch, uint64_t address);

private:
    std::array<Entry, 1024> entries_;
};

class Toucher {
public:
    Toucher() = default;
    /// A write defines the bytes that it touches. `needsContents` says whether an undefined byte is worth knowing of.
    Toucher(const Access& access, bool needsContents) : access_(&access), needsContents_(needsContents) {}

    const Access& access() const { return *access_; }
    /// Of the undefined bytes that it last met.
    const Access* cause() const { return cause_; }

    void attach(ShadowMemory& memory, StepCache& steps) {
        memory_ = &memory;
        steps_ = &steps;
    }

    /// Takes the steps that touch() has found to have nothing to report. If it meets another, it returns false, and
    /// touch() must go over the same bytes.
    [[gnu::always_inline]] bool touchQuietly(uint64_t address, uint64_t bytes) {
        const uint64_t inPage = address % ShadowPages::pageBytes;
        if (address - quiet_.begin + bytes > quiet_.end - quiet_.begin || address < quiet_.begin ||
            inPage + bytes > ShadowPages::pageBytes)
            return false;
        const ShadowPages::Page page = ShadowPages::at(table_, address);
        ShadowPages::Word* words = page.words();
        const StateId from = words != nullptr ? words[inPage / 4].load(std::memory_order_relaxed) : page.uniform();
        const uint64_t end = address % 4 + bytes;
        if (end > 4 && ((address | bytes) & 3) != 0)
            return false;
        const uint32_t key =
            keyOf(from, end >= 4 ? wholeWord << address % 4 & wholeWord : (1U << end) - (1U << address % 4));
        const QuietStep& step = quietSteps_[slotOf(key)];
        if (step.key != key || (words == nullptr && step.to != from))
            return false;
        if (words != nullptr && bytes > 4)
            return ShadowPages::replace(words + inPage / 4, static_cast<uint32_t>(bytes / 4), from, step.to);
        if (step.to != from)
            words[inPage / 4].store(step.to, std::memory_order_relaxed);
        return true;
    }

    /// The same for each lane, where each has whole words at `base` plus its offset. Returns the lanes that it has
    /// left.
    template <uint32_t wordCount>
    uint32_t touchLanesQuietly(uint64_t base, const uint32_t* offsets, uint32_t lanes) {
        const uint64_t begin = quiet_.begin;
        const uint64_t span = quiet_.end - begin - std::min<uint64_t>(quiet_.end - begin, 4 * wordCount - 1);
        const ShadowPages::Entry* table = table_;
        QuietStep step;
        uint32_t left = 0;
        for (; lanes != 0; lanes &= lanes - 1) {
            const uint64_t address = base + offsets[std::countr_zero(lanes)];
            const uint64_t index = address / 4 % ShadowPages::pageWords;
            bool isQuiet = address - begin < span && address % 4 == 0 && index + wordCount <= ShadowPages::pageWords;
            if (isQuiet) [[likely]] {
                const ShadowPages::Page page = ShadowPages::at(table, address);
                ShadowPages::Word* words = page.words();
                const StateId from = words != nullptr ? words[index].load(std::memory_order_relaxed) : page.uniform();
                if (keyOf(from, wholeWord) != step.key)
                    step = quietSteps_[slotOf(keyOf(from, wholeWord))];
                isQuiet = keyOf(from, wholeWord) == step.key && (words != nullptr || step.to == from);
                for (uint32_t word = 1; word < wordCount && words != nullptr; ++word)
                    isQuiet &= words[index + word].load(std::memory_order_relaxed) == from;
                for (uint32_t word = 0; word < wordCount && isQuiet && step.to != from; ++word)
                    words[index + word].store(step.to, std::memory_order_relaxed);
            }
            left |= isQuiet ? 0 : lanes & (0U - lanes);
        }
        return left;
    }

    /// At most 64 bytes. `undefined` and the result have a bit for each: what a write leaves so, and what was so.
    uint64_t touch(uint64_t address, uint32_t bytes, uint64_t undefined = 0, std::optional<uint64_t> invocation = {});

private:
    struct QuietStep {
        uint32_t key = 0;
        StateId to = 0;
    };

    static constexpr uint32_t quietStepCount = 16;
    static uint32_t keyOf(StateId from, uint32_t bytes) { return from << 4 | bytes; }
    static uint32_t slotOf(uint32_t key) { return (key * 0x9e3779b1U) >> 28; }

    void rememberQuiet(const Step& step, ByteMask bytes, uint64_t word);

    const Access* access_ = nullptr;
    bool needsContents_ = false;
    const Access* cause_ = nullptr;
    ShadowMemory* memory_ = nullptr;
    StepCache* steps_ = nullptr;

    Range quiet_; ///< The addresses for which the steps below hold. They are all in `table_`.
    const ShadowPages::Entry* table_ = nullptr;
    std::array<QuietStep, quietStepCount> quietSteps_{};
};

} // namespace extrema::checks
