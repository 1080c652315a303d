// One thread's way through the shadow state, for accesses of a few bytes each.
#pragma once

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
    /// A write defines the bytes that it touches.
    explicit Toucher(const Access& access) : access_(&access), needsContents_(needsContents(access)) {}

    const Access& access() const { return *access_; }
    /// Of the undefined bytes that it last met.
    const Access* cause() const { return cause_; }

    /// Makes the toucher ready for a few calls of touch(), between which no page is collapsed.
    void begin(ShadowMemory& memory, StepCache& steps) {
        memory_ = &memory;
        steps_ = &steps;
        pageNumber_ = UINT64_MAX;
    }

    /// At most 64 bytes. `undefined` and the result have a bit for each: what a write leaves so, and what was so.
    template <class Invocation>
    uint64_t touch(uint64_t address, uint32_t bytes, uint64_t undefined, const Invocation& invocation) {
        if (((address | bytes) & 3) != 0 || undefined != 0)
            return touchAny(address, bytes, undefined, invocation());
        uint64_t result = 0;
        for (uint32_t offset = 0; offset < bytes; offset += 4) {
            const uint64_t word = address + offset;
            const StateId from = stateAt(word);
            if (from == still_.from && still_.holdsFor.contains(word))
                continue;
            if (from == changing_.from && changing_.holdsFor.contains(word))
                store(word, changing_.to);
            else
                result |= touchAny(word, 4, 0, invocation()) << offset;
        }
        return result;
    }

private:
    static bool needsContents(const Access& access) {
        return !access.use.writes || (access.site() != nullptr && access.site()->kind == Site::Kind::Update);
    }

    StateId stateAt(uint64_t word) {
        if (word >> ShadowPages::pageShift != pageNumber_) {
            pageNumber_ = word >> ShadowPages::pageShift;
            const ShadowPages::Page page = memory_->pages().at(word);
            words_ = page.words();
            uniform_ = page.uniform();
        }
        return words_ != nullptr ? words_[word / 4 % ShadowPages::pageWords].load(std::memory_order_relaxed) : uniform_;
    }

    void store(uint64_t word, StateId state) {
        if (words_ == nullptr)
            words_ = memory_->pages().expand(word);
        words_[word / 4 % ShadowPages::pageWords].store(state, std::memory_order_relaxed);
    }

    uint64_t touchAny(uint64_t address, uint32_t bytes, uint64_t undefined, std::optional<uint64_t> invocation);

    const Access* access_ = nullptr;
    bool needsContents_ = false;
    const Access* cause_ = nullptr;
    // Two steps for whole words that have nothing to report.
    Step still_;
    Step changing_;

    ShadowMemory* memory_ = nullptr;
    StepCache* steps_ = nullptr;
    uint64_t pageNumber_ = 0;
    ShadowPages::Word* words_ = nullptr;
    StateId uniform_ = 0;
};

} // namespace extrema::checks
