// A word of shadow for each word of the address space. A page whose words are all the same takes no memory.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <vector>

#include "base/function_ref.hpp"
#include "base/os/memory.hpp"
#include "checks/resource.hpp"

namespace extrema::checks {

/// Zero is memory of which nothing is known.
using StateId = uint32_t;

class ShadowPages {
public:
    static constexpr uint32_t pageShift = 12;
    static constexpr uint64_t pageBytes = uint64_t{1} << pageShift;
    static constexpr uint32_t pageWords = pageBytes / 4;

    using Word = std::atomic<StateId>;
    using Entry = std::atomic<uint64_t>;

    class Page {
    public:
        /// Null if they are all uniform().
        Word* words() const { return (bits_ & 1) == 0 ? reinterpret_cast<Word*>(bits_) : nullptr; }
        StateId uniform() const { return static_cast<StateId>(bits_ >> 1); }

    private:
        friend class ShadowPages;
        uint64_t bits_ = 0;
    };

    ShadowPages();
    ~ShadowPages() { clear(); }
    ShadowPages(const ShadowPages&) = delete;
    ShadowPages& operator=(const ShadowPages&) = delete;

    // Any thread may call these. Whatever needs memory throws std::bad_alloc without it.

    /// Null while nothing is known of its range. It lasts until clear().
    const Entry* tableOf(uint64_t address) const {
        return tables()[(address >> tableShift) % tableCount].load(std::memory_order_acquire);
    }
    static Range rangeOfTable(uint64_t address) {
        return {address >> tableShift << tableShift, ((address >> tableShift) + 1) << tableShift};
    }

    static Page at(const Entry* table, uint64_t address) {
        Page page;
        page.bits_ = table[(address >> pageShift) % tablePages].load(std::memory_order_acquire);
        return page;
    }
    Page at(uint64_t address) const { return tableOf(address) != nullptr ? at(tableOf(address), address) : Page(); }

    /// False, and nothing is changed, unless all the words are `from`.
    static bool replace(Word* words, uint32_t count, StateId from, StateId to);
    Word* expand(uint64_t address);

    // The rest is for a thread that has the pages to itself.
    void setUniform(uint64_t address, StateId state);
    /// Gives up the words of a page if they have become the same.
    void collapse(uint64_t address);
    /// Does so for the pages that were expanded since the last call, but for the newest few.
    void tidy(size_t spared);
    void renumber(FunctionRef<StateId(StateId)> renumbered);
    void clear() noexcept;

private:
    static constexpr uint32_t tableShift = 30;
    static constexpr uint64_t tableCount = uint64_t{1} << (48 - tableShift);
    static constexpr uint64_t tablePages = uint64_t{1} << (tableShift - pageShift);

    struct Table {
        os::Pages memory;
        uint64_t address;
        uint64_t firstUsed = tablePages;
        uint64_t endUsed = 0;
    };

    std::atomic<Entry*>* tables() const { return reinterpret_cast<std::atomic<Entry*>*>(directory_.data()); }
    Entry& entryOf(uint64_t address);
    void forEachPage(FunctionRef<void(uint64_t address)> visit);

    os::Pages directory_;
    std::mutex mutex_;
    std::vector<Table> tables_;
    std::vector<Word*> spare_;
    std::deque<uint64_t> expanded_;
};

} // namespace extrema::checks
