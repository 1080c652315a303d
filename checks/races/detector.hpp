// The check of races, for the shaders that one thread runs. Device memory is followed only in a command that writes
// it; shared memory always, since a workgroup stays on its thread.
#pragma once

#include <map>

#include "checks/command.hpp"
#include "checks/races/ordering.hpp"
#include "checks/races/words.hpp"

namespace extrema::checks {

class RaceDetector {
public:
    void enter(Frame& frame);
    void leave(Frame& frame);
    void barrier(Frame& frame, uint32_t site, uint32_t lanes);
    /// `resource` is null for shared memory.
    void access(Frame& frame, uint32_t site, uint32_t lanes, uint32_t bytes, const Resource* resource);
    /// Looks at what the last write has stored. It must come before the next write.
    void settleWrites() {
        if (!doubtful_.empty())
            compareWrites();
    }
    Footprint footprint() const { return {&device_, commandStart_}; }
    void endCommand();

private:
    /// One lane's access.
    struct Visit {
        Frame& frame;
        const Site& site;
        const Resource* resource;
        uint32_t lanes;
        uint32_t bytes;
        Time liveFrom;
        uint32_t lane = 0;
        Record record{};
    };

    /// Of two writes, which is a milder fault if the second leaves the bytes as they are.
    struct Doubtful {
        Race race;
        uint32_t bytes;
        uint32_t before;
    };

    struct Arrival {
        uint32_t site;
        uint32_t instance;
        uint32_t missing; ///< Lanes.
    };

    /// For a run of lanes whose bytes nobody has touched.
    bool claimRun(const Frame& frame, bool isShared, uint64_t address, uint32_t bytes, uint32_t bytesEach,
                  Record first);
    void visitLane(const Visit& visit, uint64_t address);
    void visitGranule(const Visit& visit, RecordPage& page, uint32_t index, uint64_t address);
    void place(const Visit& visit, RecordPage& page, uint32_t index);
    void judge(const Visit& visit, const Record& earlier, uint64_t address, uint32_t bytes);
    void compareWrites();
    bool isNews(const Race& race) const;
    void offer(const Race& race);
    void completeRound(const Frame& frame);

    Ordering ordering_;
    DeviceRecords device_;
    RecordPage shared_;
    Time commandStart_ = 1;
    Time sharedFrom_ = 1; ///< The start of the workgroup, or its last barrier that ordered all before it.
    uint64_t tick_ = 0;
    std::vector<Doubtful> doubtful_;
    std::map<std::tuple<const Site*, const Site*, bool>, uint64_t> offered_; ///< With the invocation.
    uint32_t instances_ = 0;                                                 ///< Of the workgroup.
    std::vector<Arrival> arrivals_;
    std::vector<uint32_t> ended_;
};

} // namespace extrema::checks
