#include "checks/races/records.hpp"

namespace extrema::checks {
namespace {

constexpr uint32_t recordsPerPage = DeviceRecords::pageBytes / 4;
constexpr size_t maxSpares = 4096;
constexpr uint64_t freeExtraBytes = uint64_t{64} << 20;

} // namespace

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
        page.bytes = pageBytes;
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

} // namespace extrema::checks
