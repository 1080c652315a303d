#include "checks/frame.hpp"

#include "checks/checker.hpp"
#include "checks/worker.hpp"

namespace extrema::checks {
namespace {

/// For a thread that could get no memory of its own. No finding is made from it.
uint32_t spareMarks[maxSharedBytes / 4 + ir::maxLanes];

template <class Work>
uint64_t withWorker(uint64_t address, uint64_t lanes, const Work& work) noexcept {
    Frame& frame = *reinterpret_cast<Frame*>(address);
    if (frame.worker == nullptr || static_cast<uint32_t>(lanes) == 0)
        return 0;
    try {
        return work(frame, *frame.worker, static_cast<uint32_t>(lanes));
    } catch (const std::bad_alloc&) {
        frame.command->checker->giveUp();
        frame.worker = nullptr;
        return 0;
    }
}

} // namespace

uint64_t enterShader(uint64_t address, uint64_t, uint64_t lanes) {
    Frame& frame = *reinterpret_cast<Frame*>(address);
    frame.lanes = static_cast<uint32_t>(lanes);
    frame.worker = frame.command != nullptr ? frame.command->checker->worker() : nullptr;
    const uint64_t marks = withWorker(address, lanes, [](Frame& own, Worker& worker, uint32_t) {
        return reinterpret_cast<uintptr_t>(worker.enter(own));
    });
    return marks != 0 ? marks : reinterpret_cast<uintptr_t>(spareMarks);
}

uint64_t leaveShader(uint64_t address, uint64_t, uint64_t) {
    return withWorker(address, reinterpret_cast<Frame*>(address)->lanes, [](Frame& frame, Worker& worker, uint32_t) {
        worker.leave(frame);
        return 0;
    });
}

uint64_t noteAccess(uint64_t address, uint64_t site, uint64_t lanes) {
    return withWorker(address, lanes, [&](Frame& frame, Worker& worker, uint32_t own) {
        return worker.access(frame, static_cast<uint32_t>(site), own, static_cast<uint32_t>(lanes >> 32));
    });
}

uint64_t noteBarrier(uint64_t address, uint64_t site, uint64_t lanes) {
    return withWorker(address, lanes, [&](Frame& frame, Worker& worker, uint32_t own) {
        worker.barrier(frame, static_cast<uint32_t>(site), own);
        return 0;
    });
}

uint64_t noteFault(uint64_t address, uint64_t site, uint64_t lanes) {
    return withWorker(address, lanes, [&](Frame& frame, Worker& worker, uint32_t own) {
        worker.fault(frame, static_cast<uint32_t>(site), own);
        return 0;
    });
}

} // namespace extrema::checks
