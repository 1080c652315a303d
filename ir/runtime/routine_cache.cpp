#include "ir/runtime/routine_cache.hpp"

#include <algorithm>
#include <thread>

#include "base/assert.hpp"
#include "base/lasting.hpp"
#include "base/summary.hpp"
#include "ir/program_cache.hpp"

namespace extrema::ir {
namespace {

constexpr size_t routineBudget = size_t{24} << 20;

/// The tables are emptied each time that this much has been made, so they hold at most this much beyond the budget.
constexpr size_t expiryBytes = routineBudget / 4;

/// More than there are workers and queues in any likely process. Threads beyond that take turns.
constexpr uint32_t tableCount = 512;

struct Caches {
    ProgramCache sharedParts;
    ProgramCache routines{routineBudget};
    std::atomic<size_t> bytesMade = 0;
    std::array<RoutineTable, tableCount> tables;
};

Lasting<Caches> caches;

template <class Key>
std::string_view bytesOf(const Key& key) {
    static_assert(std::has_unique_object_representations_v<Key>);
    return {reinterpret_cast<const char*>(&key), sizeof key};
}

} // namespace

std::shared_ptr<const Program> findRoutine(const RoutineIdentity& identity, RoutineMaker make) {
    return caches->routines.findOrMake(bytesOf(identity), [&] {
        std::shared_ptr<const Program> routine = make();
        tally(Tally::RoutinesMade);
        const size_t bytes = routine->bytes();
        if (caches->bytesMade.fetch_add(bytes) % expiryBytes + bytes >= expiryBytes)
            for (RoutineTable& table : caches->tables)
                table.expire();
        return routine;
    });
}

std::shared_ptr<const Program> findSharedPart(RoutineSignature signature, std::string_view key, RoutineMaker make) {
    signature.detail = 0; // It is the address of one caller's copy of the key.
    return caches->sharedParts.findOrMake(std::string(bytesOf(signature)).append(key), make);
}

RoutineTable& RoutineTable::borrow(uint32_t& hint) {
    while (caches->tables[hint].isBorrowed_.exchange(true, std::memory_order_acquire)) {
        hint = (hint + 1) % tableCount;
        if (hint == 0)
            std::this_thread::yield();
    }
    return caches->tables[hint];
}

void RoutineTable::giveBack() {
    EXTREMA_ASSERT(isBorrowed_);
    if (isExpired_.load(std::memory_order_relaxed))
        clear();
    isBorrowed_.store(false, std::memory_order_release);
}

const Program& RoutineTable::add(const RoutineIdentity& identity, std::shared_ptr<const Program> routine) {
    if (isExpired_.load(std::memory_order_relaxed) || size_ == slotCount * 3 / 4)
        clear();
    if (!entries_)
        entries_ = std::make_unique<std::array<Entry, slotCount>>();
    Entry& entry = entryFor(identity.signature, identity.key);
    EXTREMA_ASSERT(isBorrowed_ && !entry.routine);
    entry = {identity, std::move(routine)};
    ++size_;
    return *entry.routine;
}

void RoutineTable::expire() {
    isExpired_ = true;
    if (!isBorrowed_.exchange(true, std::memory_order_acquire))
        giveBack();
}

void RoutineTable::clear() {
    isExpired_ = false;
    size_ = 0;
    entries_.reset();
}

} // namespace extrema::ir
