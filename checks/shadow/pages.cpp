#include "checks/shadow/pages.hpp"

#include <algorithm>
#include <new>

namespace extrema::checks {
namespace {

constexpr size_t maxSparePages = 1024;

os::Pages zeroedPages(size_t bytes) {
    os::Pages pages = os::Pages::allocate(bytes);
    if (!pages)
        throw std::bad_alloc();
    return pages;
}

/// For a page that no other thread sees, so that the loops over it can be vector code.
StateId* plain(ShadowPages::Word* words) {
    return reinterpret_cast<StateId*>(words);
}

} // namespace

ShadowPages::ShadowPages() : directory_(zeroedPages(tableCount * sizeof(Entry*))) {
    spare_.reserve(maxSparePages);
}

ShadowPages::Entry& ShadowPages::entryOf(uint64_t address) {
    const uint64_t start = address >> tableShift << tableShift;
    auto table = std::ranges::find(tables_, start, &Table::address);
    if (table == tables_.end()) {
        table = tables_.insert(table, Table{zeroedPages(tablePages * sizeof(Entry)), start});
        tables()[(address >> tableShift) % tableCount] = reinterpret_cast<Entry*>(table->memory.data());
    }
    const uint64_t index = (address >> pageShift) % tablePages;
    table->firstUsed = std::min(table->firstUsed, index);
    table->endUsed = std::max(table->endUsed, index + 1);
    return reinterpret_cast<Entry*>(table->memory.data())[index];
}

ShadowPages::Word* ShadowPages::expand(uint64_t address) {
    const std::lock_guard lock(mutex_);
    const Page page = at(address);
    if (page.words() != nullptr)
        return page.words();
    Entry& entry = entryOf(address);
    expanded_.push_back(address);
    Word* words = nullptr;
    if (spare_.empty()) {
        words = static_cast<Word*>(::operator new(pageBytes));
    } else {
        words = spare_.back();
        spare_.pop_back();
    }
    std::fill_n(plain(words), pageWords, page.uniform());
    entry.store(reinterpret_cast<uintptr_t>(words), std::memory_order_release);
    return words;
}

// Threads that meet here only read the memory, and each leaves a state that is true of it, so the race is harmless.
__attribute__((no_sanitize("thread"))) bool ShadowPages::replace(Word* words, uint32_t count, StateId from,
                                                                 StateId to) {
    using Four = StateId __attribute__((vector_size(16), aligned(4), may_alias));
    auto* states = reinterpret_cast<StateId*>(words);
    Four differences{};
    uint32_t index = 0;
    for (; index + 4 <= count; index += 4)
        differences |= *reinterpret_cast<Four*>(states + index) ^ from;
    for (; index < count; ++index)
        differences[0] |= states[index] ^ from;
    if ((differences[0] | differences[1] | differences[2] | differences[3]) != 0)
        return false;
    for (index = 0; to != from && index + 4 <= count; index += 4)
        *reinterpret_cast<Four*>(states + index) = Four{} + to;
    for (; to != from && index < count; ++index)
        states[index] = to;
    return true;
}

void ShadowPages::setUniform(uint64_t address, StateId state) {
    const Page page = at(address);
    if (page.words() == nullptr && page.uniform() == state)
        return;
    entryOf(address).store(state != 0 ? uint64_t{state} << 1 | 1 : 0, std::memory_order_relaxed);
    if (page.words() != nullptr && spare_.size() < maxSparePages)
        spare_.push_back(page.words());
    else
        ::operator delete(page.words());
}

void ShadowPages::collapse(uint64_t address) {
    const StateId* words = plain(at(address).words());
    if (words == nullptr || words[0] != words[pageWords - 1])
        return;
    StateId differences = 0;
    for (uint32_t index = 0; index < pageWords; ++index)
        differences |= words[index] ^ words[0];
    if (differences == 0)
        setUniform(address, words[0]);
}

void ShadowPages::tidy(size_t spared) {
    for (; expanded_.size() > spared; expanded_.pop_front())
        collapse(expanded_.front());
}

void ShadowPages::forEachPage(FunctionRef<void(uint64_t)> visit) {
    for (const Table& table : tables_)
        for (uint64_t index = table.firstUsed; index < table.endUsed; ++index)
            visit(table.address + index * pageBytes);
}

void ShadowPages::renumber(FunctionRef<StateId(StateId)> renumbered) {
    StateId from = 0;
    StateId to = 0;
    const auto newIdOf = [&](StateId state) { return state == from ? to : to = renumbered(from = state); };
    forEachPage([&](uint64_t address) {
        const Page page = at(address);
        if (page.words() == nullptr)
            return setUniform(address, newIdOf(page.uniform()));
        std::transform(plain(page.words()), plain(page.words()) + pageWords, plain(page.words()), newIdOf);
        collapse(address);
    });
}

void ShadowPages::clear() noexcept {
    forEachPage([&](uint64_t address) { ::operator delete(at(address).words()); });
    for (const Table& table : tables_)
        tables()[(table.address >> tableShift) % tableCount] = nullptr;
    for (Word* words : spare_)
        ::operator delete(words);
    tables_.clear();
    spare_.clear();
    expanded_.clear();
}

} // namespace extrema::checks
