// Traversal reads a hash table without a lock. So an entry is never freed: it is emptied, and reused in its own chain.
#include "rays/registry.hpp"

#include <algorithm>
#include <atomic>
#include <deque>
#include <map>
#include <mutex>

#include "base/lasting.hpp"
#include "rays/structure.hpp"

namespace extrema::rays {
namespace {

constexpr uint32_t bucketBits = 17;
constexpr uint64_t goldenRatio = 0x9e3779b97f4a7c15;

struct TableEntry {
    uint64_t address = 0;
    uint32_t linkLimit = 0; ///< Zero if the entry is empty.
    TableEntry* next = nullptr;
};

struct Table {
    std::array<TableEntry*, 1U << bucketBits> buckets{};
    std::deque<TableEntry> entries;
};

template <class Value>
Value readShared(Value& value) {
    return std::atomic_ref(value).load(std::memory_order_acquire);
}

template <class Value>
void writeShared(Value& target, Value value) {
    std::atomic_ref(target).store(value, std::memory_order_release);
}

class Registry {
public:
    using Sizes = std::map<std::pair<uint64_t, uintptr_t>, uint64_t>;

    /// Made on first need.
    Table& table() {
        if (readShared(table_) == nullptr) {
            const std::lock_guard lock(making_);
            if (!owner_)
                owner_ = std::make_unique<Table>();
            writeShared(table_, owner_.get());
        }
        return *readShared(table_);
    }

    TableEntry*& bucketOf(uint64_t address) { return table().buckets[address * goldenRatio >> (64 - bucketBits)]; }

    /// Brings the table up to date with `sizes` for one address.
    void publish(uint64_t address) {
        uint64_t size = 0;
        for (auto each = sizes.lower_bound({address, 0}); each != sizes.end() && each->first.first == address; ++each)
            size = std::max(size, std::min<uint64_t>(each->second, UINT32_MAX));
        TableEntry*& first = bucketOf(address);
        TableEntry* chosen = nullptr;
        for (TableEntry* entry = first; entry != nullptr; entry = entry->next)
            if (entry->address == address || (entry->linkLimit == 0 && (!chosen || chosen->address != address)))
                chosen = entry;
        if (chosen == nullptr) {
            chosen = &table().entries.emplace_back(TableEntry{.next = first});
            writeShared(first, chosen);
        }
        writeShared(chosen->address, address);
        writeShared(chosen->linkLimit, size < smallestStructure ? 0 : static_cast<uint32_t>(size - linkReach + 1));
    }

    std::mutex mutex;
    Sizes sizes; ///< By address and owner.

private:
    std::mutex making_;
    std::unique_ptr<Table> owner_;
    Table* table_ = nullptr;
};

Lasting<Registry> structures;

uint64_t numberOf(const void* address) {
    return reinterpret_cast<uintptr_t>(address);
}

} // namespace

void addStructure(const void* owner, std::span<std::byte> storage) {
    const std::lock_guard lock(structures->mutex);
    structures->sizes[{numberOf(storage.data()), numberOf(owner)}] = storage.size();
    structures->publish(numberOf(storage.data()));
}

void removeStructure(const void* owner, const std::byte* address) {
    const std::lock_guard lock(structures->mutex);
    if (structures->sizes.erase({numberOf(address), numberOf(owner)}) != 0)
        structures->publish(numberOf(address));
}

void removeStructuresIn(const std::byte* begin, uint64_t size) {
    const std::lock_guard lock(structures->mutex);
    Registry::Sizes& sizes = structures->sizes;
    for (auto each = sizes.lower_bound({numberOf(begin), 0}); each != sizes.end();) {
        const uint64_t address = each->first.first;
        if (address - numberOf(begin) >= size)
            break;
        each = sizes.erase(each);
        structures->publish(address);
    }
}

std::span<const std::byte> findStructure(uint64_t address) {
    for (TableEntry* entry = readShared(structures->bucketOf(address)); entry != nullptr; entry = entry->next)
        if (readShared(entry->address) == address)
            if (const uint32_t limit = readShared(entry->linkLimit); limit != 0)
                return {reinterpret_cast<const std::byte*>(address), size_t{limit} - 1 + linkReach};
    return {};
}

ir::UInt emitLinkLimit(ir::Pointer address) {
    using namespace ir;
    const UInt bucket = to<UInt>((address * goldenRatio) >> uint64_t{64 - bucketBits});
    const Variable<Pointer> next(load<Pointer>(hostAddress(structures->table().buckets.data()), bucket * 8U));
    const Variable<UInt> limit(0U);
    loop([&](Label done) {
        const Pointer entry = next.get();
        breakIf(done, entry == uint64_t{0});
        ifThen(load<Pointer>(entry, offsetof(TableEntry, address)) == address, [&] {
            limit.set(load<UInt>(entry, offsetof(TableEntry, linkLimit)));
            breakIf(done);
        });
        next.set(load<Pointer>(entry, offsetof(TableEntry, next)));
    });
    return limit.get();
}

} // namespace extrema::rays
