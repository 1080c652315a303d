#include "checks/races/detector.hpp"

#include <algorithm>
#include <cstring>

#include "base/arena.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "checks/checker.hpp"

namespace extrema::checks {
namespace {

bool conflict(const Record& first, const Record& second) {
    return (first.writes() || second.writes()) && (first.isWide & second.isWide) == 0;
}

bool storeTheSame(const Frame& frame, const Site& site, uint32_t first, uint32_t second) {
    const uint32_t rows = site.bytes == 0 ? 4 : site.bytes / std::min<uint32_t>(site.componentBytes, 4);
    return std::all_of(frame.words, frame.words + rows, [&](const auto& row) { return row[first] == row[second]; });
}

uint32_t bytesAt(uint64_t address, uint32_t count) {
    uint32_t bytes = 0;
    std::memcpy(&bytes, reinterpret_cast<const void*>(address), count);
    return bytes;
}

} // namespace

void RaceDetector::endCommand() {
    static std::atomic_flag hasWarned;
    if (device_.wasShortOfMemory() && !hasWarned.test_and_set())
        logWarning("a command touches too much memory for each of its accesses to be checked for races");
    const bool startsAgain = ordering_.restart();
    device_.clear(!startsAgain);
    if (startsAgain)
        shared_ = {};
    commandStart_ = ordering_.now();
}

void RaceDetector::enter(Frame& frame) {
    const ShaderSites::Facts& facts = frame.shader->facts;
    if (std::exchange(tick_, frame.command->tick) != tick_)
        offered_.clear();
    if (facts.hasWorkgroups && frame.instance == 0) {
        if (!frame.command->writesMemory)
            endCommand();
        instances_ = divideRoundingUp(frame.shader->invocations(), facts.lanes);
        arrivals_.clear();
        ended_.clear();
        sharedFrom_ = ordering_.now() + 1;
        shared_.shift = facts.sharedShift;
        for (std::vector<Record>& slot : shared_.slots)
            slot.resize(std::max<size_t>(slot.size(), facts.sharedBytes >> facts.sharedShift));
    }
    ordering_.enter(frame);
}

void RaceDetector::leave(Frame& frame) {
    if (!frame.shader->facts.hasWorkgroups)
        return;
    ended_.push_back(frame.instance);
    if (!arrivals_.empty() && arrivals_.size() + ended_.size() >= instances_)
        completeRound(frame);
}

void RaceDetector::barrier(Frame& frame, uint32_t index, uint32_t lanes) {
    const ShaderSites& shader = *frame.shader;
    const Site& site = shader.sites[index];
    if (!shader.facts.hasWorkgroups && !frame.command->writesMemory)
        return;
    ordering_.resume(frame);
    ordering_.passBarrier(frame, site, lanes);
    if (site.execution < Scope::Workgroup || !shader.facts.hasWorkgroups)
        return;
    arrivals_.push_back({index, frame.instance, frame.lanes & ~lanes});
    if (arrivals_.size() + ended_.size() >= instances_)
        completeRound(frame);
}

void RaceDetector::completeRound(const Frame& frame) {
    ordering_.completeBarrier();
    const ShaderSites& shader = *frame.shader;
    const uint32_t site = arrivals_[0].site;
    if (shader.sites[site].ordersSharedMemory())
        sharedFrom_ = ordering_.now();
    uint32_t absent = ended_.empty() ? UINT32_MAX : std::ranges::min(ended_) * shader.facts.lanes;
    for (const auto& [own, instance, missing] : arrivals_)
        if (own != site || missing != 0)
            absent = std::min(absent, instance * shader.facts.lanes + (own != site ? 0 : std::countr_zero(missing)));
    arrivals_.clear();
    if (absent == UINT32_MAX)
        return;
    const uint64_t invocation = invocationIn(frame.workgroup, absent);
    const auto [known, isNew] = offered_.try_emplace({&shader.sites[site], nullptr, false}, invocation);
    if (isNew || invocation < known->second)
        offerDivergentBarrier(*frame.command, shader, site, known->second = invocation);
}

inline bool RaceDetector::claimRun(const Frame& frame, bool isShared, uint64_t address, uint32_t bytes,
                                   uint32_t bytesEach, Record first) {
    const uint64_t offset = isShared ? address - frame.base : address % DeviceRecords::pageBytes;
    if (!isShared && offset + bytes > DeviceRecords::pageBytes)
        return false;
    RecordPage* page = isShared ? &shared_ : device_.pageAt(address, std::countr_zero(address | bytesEach | 4));
    return page != nullptr &&
           page->claim(static_cast<uint32_t>(offset), bytes, bytesEach, first, isShared ? sharedFrom_ : commandStart_);
}

void RaceDetector::access(Frame& frame, uint32_t index, uint32_t lanes, uint32_t bytes, const Resource* resource) {
    if (index >= ShaderSites::maxRacingSites)
        return;
    const Site& site = frame.shader->sites[index];
    const bool isShared = site.space == Space::Shared;
    ordering_.resume(frame);
    const uint32_t kind = site.writes() ? (site.isAtomic ? Record::AtomicWrite : Record::Write)
                                        : (site.isAtomic ? Record::AtomicRead : Record::Read);
    const bool isWide = site.isAtomic && site.memory >= (isShared ? Scope::Workgroup : Scope::Device);
    const auto recordOf = [&](uint32_t lane) {
        return Record::of(ordering_.now(), index, frame.localIndex(lane), kind, isWide);
    };
    // Two reads of a word are as many as it remembers.
    const uint32_t repeats = kind == Record::Read ? frame.repeating & lanes & lanes << 1 : 0;
    uint32_t rest = 0;
    forEachRun(frame, site, lanes & ~(repeats & repeats << 1), bytes,
               [&](uint32_t own, uint64_t address, uint32_t total) {
                   // The lanes must come in order.
                   if (rest != 0 || site.isAtomic ||
                       !claimRun(frame, isShared, address, total, bytes, recordOf(std::countr_zero(own))))
                       rest |= own;
               });
    forEachLane(rest, [&](uint32_t lane) {
        visitLane({frame, site, resource, lanes, bytes, isShared ? sharedFrom_ : commandStart_, lane, recordOf(lane)},
                  frame.address(site, lane));
        if (site.isAtomic)
            ordering_.passAtomic(frame, site, lane, frame.address(site, lane));
    });
}

inline void RaceDetector::visitLane(const Visit& visit, uint64_t address) {
    const bool isShared = visit.site.space == Space::Shared;
    const auto shift = static_cast<uint32_t>(std::countr_zero(address | visit.bytes | 4));
    for (const uint64_t end = address + visit.bytes; address < end;) {
        RecordPage* page = isShared ? &shared_ : device_.pageAt(address, shift);
        if (page == nullptr)
            return;
        const uint64_t offset = isShared ? address - visit.frame.base : address % DeviceRecords::pageBytes;
        const auto index = static_cast<uint32_t>(offset >> page->shift);
        Record& first = page->slots[0][index];
        const Record& own = visit.record;
        if (first.time < visit.liveFrom)
            first = own;
        else if (own.kind != Record::Read || first.kind != Record::Read || first.time >= ordering_.sinceSwitch())
            visitGranule(visit, *page, index, address);
        address += uint64_t{1} << page->shift;
    }
}

void RaceDetector::visitGranule(const Visit& visit, RecordPage& page, uint32_t index, uint64_t address) {
    const Record& own = visit.record;
    for (std::vector<Record>& slot : page.slots) {
        if (slot.empty() || slot[index].time < visit.liveFrom)
            break;
        const Record& earlier = slot[index];
        if (conflict(earlier, own) && (earlier.time < ordering_.sinceSwitch() ||
                                       !ordering_.isOrderedInGroup(earlier, visit.frame, own.local, visit.site.space)))
            judge(visit, earlier, address, 1U << page.shift);
    }
    if (own.kind != Record::Write)
        return place(visit, page, index);
    page.slots[0][index] = own;
    for (uint32_t slot = 1; slot < RecordPage::slotCount && !page.slots[slot].empty(); ++slot)
        page.slots[slot][index] = {};
}

/// A record takes the place of one of its kind that comes before it, or else a free one.
void RaceDetector::place(const Visit& visit, RecordPage& page, uint32_t index) {
    const Record& own = visit.record;
    Record& first = page.slots[0][index];
    if (first.kind == Record::Write && first.local == own.local && first.time == own.time)
        return;
    Record* target = nullptr;
    bool hasOwnKind = false;
    for (uint32_t slot = 0; slot < RecordPage::slotCount && target == nullptr; ++slot) {
        if (page.slots[slot].empty() && ((hasOwnKind && own.isWide) || !device_.addSlot(page, slot)))
            return;
        Record& earlier = page.slots[slot][index];
        const bool isAlike = earlier.kind == own.kind && earlier.isWide == own.isWide;
        hasOwnKind = hasOwnKind || isAlike;
        if (earlier.time < visit.liveFrom || (slot + 1 == RecordPage::slotCount && !hasOwnKind) ||
            (isAlike && earlier.time >= ordering_.sinceSwitch() &&
             ordering_.isOrderedInGroup(earlier, visit.frame, own.local, visit.site.space)))
            target = &earlier;
    }
    if (target == nullptr)
        return;
    *target = own;
    if (first.kind == Record::Read && own.kind != Record::Read)
        std::swap(first, *target);
}

void RaceDetector::judge(const Visit& visit, const Record& earlier, uint64_t address, uint32_t bytes) {
    const Frame& frame = visit.frame;
    const Record& own = visit.record;
    const Disorder disorder = ordering_.judge(earlier, frame, visit.site, visit.lane);
    if (disorder == Disorder::None)
        return;
    Race race{frame.command,
              {ordering_.groupOf(earlier).shader, earlier.site, ordering_.invocationOf(earlier)},
              {frame.shader, own.site, frame.invocation(visit.lane)},
              disorder,
              visit.resource,
              address,
              visit.site.space == Space::Shared ? frame.base : 0};
    if (!isNews(race))
        return;
    if (earlier.kind != Record::Write || own.kind != Record::Write)
        return offer(race);
    // The lanes of one instruction have not stored anything yet.
    const uint32_t other = earlier.local - frame.localIndex(0);
    if (earlier.time == own.time && earlier.site == own.site && other < visit.lane &&
        ((visit.lanes >> other) & 1) != 0 &&
        frame.address(visit.site, other) == frame.address(visit.site, visit.lane)) {
        race.isMild = storeTheSame(frame, visit.site, other, visit.lane);
        return offer(race);
    }
    doubtful_.push_back({race, bytes, bytesAt(address, bytes)});
}

void RaceDetector::compareWrites() {
    for (auto& [race, bytes, before] : doubtful_) {
        race.isMild = bytesAt(race.address, bytes) == before;
        offer(race);
    }
    doubtful_.clear();
}

bool RaceDetector::isNews(const Race& race) const {
    const auto found = offered_.find({&race.earlier.site(), &race.later.site(), race.isMild});
    return found == offered_.end() || (!race.command->runsAlone && race.later.invocation < found->second);
}

void RaceDetector::offer(const Race& race) {
    if ((race.isMild && !settings().checks.equalWrites) || !isNews(race))
        return;
    offered_[{&race.earlier.site(), &race.later.site(), race.isMild}] = race.later.invocation;
    offerRace(race);
}

} // namespace extrema::checks
