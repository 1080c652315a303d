#include "checks/races/records.hpp"

#include <bit>

namespace extrema::checks {
namespace {

constexpr uint32_t recordsPerPage = DeviceRecords::pageBytes / 4;
constexpr size_t maxSpares = 4096;
constexpr uint64_t freeExtraBytes = uint64_t{64} << 20;

/// For each word: 0 if it was not touched, 1 if it was read, and 3 if it was written.
using WordUses = std::array<uint8_t, recordsPerPage>;

WordUses usesOf(const RecordPage& page, Time liveFrom) {
    WordUses uses{};
    for (size_t index = 0; index < page.slots[0].size(); ++index)
        if (const Record& first = page.slots[0][index]; first.time >= liveFrom)
            uses[index << page.shift >> 2] |= first.writes() ? 3 : 1;
    return uses;
}

bool meet(const WordUses& first, const WordUses& second) {
    uint8_t met = 0;
    for (size_t word = 0; word < recordsPerPage; ++word)
        met |= (first[word] & second[word] >> 1) | (second[word] & first[word] >> 1);
    return met != 0;
}

} // namespace

bool RecordPage::claim(uint32_t offset, uint32_t bytes, uint32_t bytesEach, Record first, Time liveFrom) {
    // A record is its time and then a word of fields. Times are below 2^31, so a difference has the sign of their
    // order.
    using Pair = uint64_t __attribute__((vector_size(16), aligned(4), may_alias));
    Record* records = &slots[0][offset >> shift];
    const uint32_t count = bytes >> shift;
    const uint32_t each = bytesEach >> shift;
    const auto bits = std::bit_cast<uint64_t>(first);
    const auto nextInvocation = std::bit_cast<uint64_t>(Record{.local = 1});
    if (each > 2 ? each % 2 != 0 : count % 2 != 0)
        return false;
    Pair* pairs = reinterpret_cast<Pair*>(records);
    Pair older = ~Pair{};
    for (uint32_t index = 0; index < count / 2; ++index)
        older &= pairs[index] - liveFrom;
    if ((older[0] & older[1] & 1U << 31) == 0)
        return false;
    Pair own{bits, each == 1 ? bits + nextInvocation : bits};
    if (each <= 2) {
        for (uint32_t index = 0; index < count / 2; ++index, own += each == 1 ? 2 * nextInvocation : nextInvocation)
            pairs[index] = own;
        return true;
    }
    for (const Pair* end = pairs + count / 2; pairs != end; own += nextInvocation)
        for (uint32_t part = 0; part < each / 2; ++part)
            *pairs++ = own;
    return true;
}

std::vector<Record> DeviceRecords::takeRecords(uint32_t shift) {
    if (shift != 2 || spares_.empty())
        return std::vector<Record>(pageBytes >> shift);
    std::vector<Record> records = std::move(spares_.back());
    spares_.pop_back();
    return records;
}

RecordPage& DeviceRecords::findPage(uint64_t number) {
    RecordPage& page = pages_[number];
    if (page.slots[0].empty()) {
        page.slots[0] = takeRecords(page.shift);
    }
    return page;
}

bool DeviceRecords::afford(uint64_t bytes) {
    const bool fits = extraBytes_ + bytes <= freeExtraBytes + pages_.size() * pageBytes / 2;
    extraBytes_ += fits ? bytes : 0;
    wasShort_ = wasShort_ || !fits;
    return fits;
}

bool DeviceRecords::refine(RecordPage& page, uint32_t shift) {
    uint64_t records = 0;
    for (const std::vector<Record>& slot : page.slots)
        records += slot.empty() ? 0 : (pageBytes >> shift) - slot.size();
    if (!afford(records * sizeof(Record)))
        return false;
    for (std::vector<Record>& slot : page.slots) {
        std::vector<Record> finer(slot.empty() ? 0 : pageBytes >> shift);
        for (size_t index = 0; index < finer.size(); ++index)
            finer[index] = slot[index >> (page.shift - shift)];
        if (slot.size() == recordsPerPage && spares_.size() < maxSpares)
            spares_.push_back(std::move(slot));
        slot = std::move(finer);
    }
    page.shift = shift;
    return true;
}

bool DeviceRecords::addSlot(RecordPage& page, uint32_t slot) {
    if (!afford((pageBytes >> page.shift) * sizeof(Record)))
        return false;
    page.slots[slot] = takeRecords(page.shift);
    return true;
}

void DeviceRecords::clear(bool keepsSpares) {
    if (!keepsSpares)
        spares_ = {};
    if (pages_.empty())
        return;
    for (auto& [number, page] : pages_)
        for (std::vector<Record>& slot : page.slots)
            if (keepsSpares && slot.size() == recordsPerPage && spares_.size() < maxSpares)
                spares_.push_back(std::move(slot));
    pages_ = {};
    recent_ = {};
    extraBytes_ = 0;
    wasShort_ = false;
}

void Footprint::forEachWritten(FunctionRef<void(Range)> visit) const {
    for (const auto& [number, page] : records->pages())
        for (uint64_t index = 0; index < page.slots[0].size(); ++index)
            if (const Record& first = page.slots[0][index]; first.time >= liveFrom && first.writes())
                visit({number * DeviceRecords::pageBytes + (index << page.shift),
                       number * DeviceRecords::pageBytes + ((index + 1) << page.shift)});
}

bool haveMet(std::span<const Footprint> footprints) {
    for (const Footprint& own : footprints) {
        for (const auto& [number, page] : own.records->pages()) {
            for (const Footprint& other : footprints.first(&own - footprints.data())) {
                const auto found = other.records->pages().find(number);
                if (found != other.records->pages().end() &&
                    meet(usesOf(page, own.liveFrom), usesOf(found->second, other.liveFrom)))
                    return true;
            }
        }
    }
    return false;
}

} // namespace extrema::checks
