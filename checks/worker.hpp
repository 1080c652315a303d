// What one thread keeps while it runs a device's instrumented shaders.
#pragma once

#include "base/settings.hpp"
#include "checks/races/detector.hpp"
#include "checks/shadow/toucher.hpp"

namespace extrema::checks {

class Worker {
public:
    explicit Worker(Checker& checker);

    // As the functions of checks/frame.hpp, but these may throw std::bad_alloc.
    uint32_t* enter(Frame& frame);
    void leave(Frame& frame);
    bool access(Frame& frame, uint32_t site, uint32_t lanes, uint32_t bytes);
    void barrier(Frame& frame, uint32_t site, uint32_t lanes);
    void fault(Frame& frame, uint32_t site, uint32_t lanes);

    Footprint footprint() const { return races_.footprint(); }
    void endCommand() { races_.endCommand(); }

    /// For the accesses of fixed functions. It is ready for use until the next call.
    Toucher& toucherFor(const Access& access);
    /// Likewise. Null if the address is in no buffer.
    Toucher* vertexToucher(const Command& command, uint64_t address);

private:
    /// What a site of a command reaches through one descriptor, or within one resource.
    struct Target {
        uint64_t tick = 0;
        const Site* site = nullptr;
        uint64_t name = 0;    ///< A resource's id, a ViewUse, or a few bits of an address.
        uint64_t variant = 0; ///< A sampler, or the base of a range.
        const Resource* resource = nullptr;
        Range range; ///< Of the addresses that it is for.
        bool isFollowed = false;
        bool mayRace = false;
        bool mayBeUndefined = false;
        bool hasNotedOrigin = false;
        bool mayHaveWrongLayout = false;
        const char* fault = nullptr; ///< What is wrong with the descriptor.
        uint64_t reported = UINT64_MAX;
        Toucher toucher;

        bool storesMarks() const { return site->kind == Site::Kind::Write && mayBeUndefined && !site->isCollective; }
    };

    Target& targetOf(const Frame& frame, uint32_t site, uint32_t lane);
    void aim(Target& target, const Frame& frame, uint32_t site, uint64_t address);
    void accessShared(Frame& frame, uint32_t site, uint32_t lanes);
    void checkDescriptor(Target& target, const Frame& frame, uint32_t site, uint32_t lanes);
    /// These return the lanes for which they have set Frame::undefined.
    uint32_t touchEachLane(Target& target, Frame& frame, uint32_t lanes, uint32_t bytes);
    uint32_t touchShadow(Target& target, Frame& frame, uint32_t lanes, uint32_t bytes);

    Checker& checker_;
    const Checks checks_;
    RaceDetector races_;
    StepCache steps_;
    std::array<Target, 1024> targets_;
    std::array<std::pair<uint64_t, Toucher>, 32> touchers_;
    std::array<std::tuple<uint64_t, const Site*, uint64_t>, 64> faults_{}; ///< The tick, and the first invocation.
    std::vector<uint32_t> sharedMarks_;
};

} // namespace extrema::checks
