// Who has accessed each word during a command, as far as a later access could race with it.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/function_ref.hpp"
#include "checks/resource.hpp"

namespace extrema::checks {

/// Counts the points at which the order between invocations may change. It only grows, so a record from before a
/// command or a workgroup began is an empty one.
using Time = uint32_t;

struct Record {
    enum Kind : uint32_t { Read, AtomicRead, AtomicWrite, Write };

    Time time = 0;
    uint32_t site : 16 = 0;
    uint32_t local : 13 = 0; ///< The invocation's index in its group.
    uint32_t kind : 2 = Read;
    uint32_t isWide : 1 = 0; ///< An atomic whose scope takes in all who can reach the memory.

    /// In one word, since reading back the fields that were stored one by one stalls the processor.
    static Record of(Time time, uint32_t site, uint32_t local, uint32_t kind, bool isWide) {
        return std::bit_cast<Record>(time | uint64_t{site | local << 16 | kind << 29 | (isWide ? 1U << 31 : 0)} << 32);
    }

    bool writes() const { return kind >= AtomicWrite; }
    bool isAtomic() const { return kind == AtomicRead || kind == AtomicWrite; }
    bool operator==(const Record&) const = default;
};

/// Three records for each granule of some memory. The first is a read only if all are. Two reads by different
/// invocations are enough, since any writer differs from one of them.
struct RecordPage {
    static constexpr uint32_t slotCount = 3;

    /// Gives `bytes` to consecutive invocations, from that of `first` on. False if a record there is not older than
    /// `liveFrom`.
    bool claim(uint32_t offset, uint32_t bytes, uint32_t bytesEach, Record first, Time liveFrom);

    uint32_t shift = 2;                               ///< The base-2 logarithm of a granule's size.
    std::array<std::vector<Record>, slotCount> slots; ///< Each is empty until it is needed.
};

/// The pages of device memory that one command touches.
class DeviceRecords {
public:
    static constexpr uint32_t pageBytes = 4096;

    /// With granules of at most 2^shift bytes. Null if those would take too much memory.
    RecordPage* pageAt(uint64_t address, uint32_t shift) {
        Recent& recent = recent_[address / pageBytes % recent_.size()];
        if (recent.page == nullptr || recent.number != address / pageBytes)
            recent = {address / pageBytes, &findPage(address / pageBytes)};
        return recent.page->shift <= shift || refine(*recent.page, shift) ? recent.page : nullptr;
    }

    /// False if that would take too much memory.
    bool addSlot(RecordPage& page, uint32_t slot);
    const std::unordered_map<uint64_t, RecordPage>& pages() const { return pages_; }
    bool wasShortOfMemory() const { return wasShort_; }

    /// After a command. It keeps some memory for the next, unless time starts again.
    void clear(bool keepsSpares);

private:
    struct Recent {
        uint64_t number = 0;
        RecordPage* page = nullptr;
    };

    RecordPage& findPage(uint64_t number);
    bool refine(RecordPage& page, uint32_t shift);
    bool afford(uint64_t bytes);
    std::vector<Record> takeRecords(uint32_t shift);

    std::unordered_map<uint64_t, RecordPage> pages_;
    std::array<Recent, 509> recent_;
    std::vector<std::vector<Record>> spares_;
    uint64_t extraBytes_ = 0; ///< Beyond one record for each word.
    bool wasShort_ = false;
};

/// What one thread has touched in a command.
struct Footprint {
    void forEachWritten(FunctionRef<void(Range)> visit) const;

    const DeviceRecords* records;
    Time liveFrom;
};

/// Whether one has written to a word that another has touched.
bool haveMet(std::span<const Footprint> footprints);

} // namespace extrema::checks
