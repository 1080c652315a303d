// A compute program's instances are the subgroups of a workgroup. One run takes them along a row of workgroups.

#include "compute/compute.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/summary.hpp"
#include "execution/timeout.hpp"

namespace extrema::compute {
namespace {

using namespace ir;
using shader::SystemValue;

constexpr uint64_t jobsPerWorker = 32;
constexpr uint64_t minSubgroupsPerJob = 4;

/// Shorter jobs share cache lines and cut prefetching short, which is worth a coarser balance.
constexpr uint64_t goodSubgroupsPerJob = 2048;
constexpr uint64_t minJobsPerWorker = 8;

constexpr uint64_t maxSubgroupsPerRun = 128;

/// The tier changes only between runs.
constexpr uint64_t firstTierSubgroupsPerRun = 32;

struct Arguments {
    const shader::Resources* resources;
    std::byte* sharedMemory;
    uint32_t first[3];
    uint32_t endX;
    uint32_t count[3];

    // Written by the program, at the end of a workgroup.
    uint32_t finishedSubgroups = 0;
    uint32_t currentX = 0; ///< The workgroup that the subgroups may be in.
};

class ComputeStage final : public shader::Stage {
public:
    ComputeStage(UInt workgroupX, uint32_t subgroups) : workgroupX_(workgroupX), subgroups_(subgroups) {}

    Pointer resources() override { return loadConstant<Pointer>(arguments(), offsetof(Arguments, resources)); }
    Pointer sharedMemory() override { return loadConstant<Pointer>(arguments(), offsetof(Arguments, sharedMemory)); }

    UInt systemValue(SystemValue value, uint32_t component) override {
        switch (value) {
        case SystemValue::WorkgroupId:
            return component == 0 ? workgroupX_
                                  : loadConstant<UInt>(arguments(), offsetof(Arguments, first) + size_t{4} * component);
        case SystemValue::NumWorkgroups:
            return loadConstant<UInt>(arguments(), offsetof(Arguments, count) + size_t{4} * component);
        case SystemValue::SubgroupId: return instanceIndex() % std::bit_ceil(subgroups_); // States its range.
        default: return Stage::systemValue(value, component);
        }
    }

private:
    UInt workgroupX_;
    uint32_t subgroups_;
};

/// Holds a subgroup that has finished its workgroup until all have. One that returned early thus arrives at each
/// barrier that the others still meet, as on a GPU, and all begin the next workgroup in step.
///
/// Between two barriers the instances run in order. So the first opens the gate, and all pass it in that round.
void awaitOtherSubgroups(uint32_t subgroups, UInt nextX) {
    const auto finished = [] { return load<UInt>(arguments(), offsetof(Arguments, finishedSubgroups)); };
    store(arguments(), offsetof(Arguments, finishedSubgroups), finished() + 1U);
    loop([&](Label done) {
        emit(Op::Barrier);
        ifThen((instanceIndex() == 0U) & (finished() == subgroups), [&] {
            store(arguments(), offsetof(Arguments, finishedSubgroups), UInt(0U));
            store(arguments(), offsetof(Arguments, currentX), nextX);
        });
        breakIf(done, load<UInt>(arguments(), offsetof(Arguments, currentX)) == nextX);
    });
}

void emitCompute(const execution::BoundShader& shader, uint32_t invocations) {
    const uint32_t lanes = laneCount();
    const Mask exists = invocations % lanes == 0 ? Mask(true) : instanceIndex() * lanes + laneIndex() < invocations;
    const auto first = loadConstant<UInt>(arguments(), offsetof(Arguments, first));
    const auto end = loadConstant<UInt>(arguments(), offsetof(Arguments, endX));
    const auto emitSubgroup = [&](UInt workgroup) {
        ComputeStage stage(workgroup, divideRoundingUp(invocations, lanes));
        ifThen(exists, [&] { shader.shader().emit(stage, shader); });
    };
    // Workgroups that share nothing can overlap.
    if (!shader.interface().hasBarriers && shader.interface().sharedBytes == 0 && !shader.interface().isChecked) {
        return forRange(0U, (end - first - 1U) / maxIndependentTurns + 1U, [&](UInt group) {
            const UInt start = first + group * maxIndependentTurns;
            forIndependentTurns(min(end - start, maxIndependentTurns), [&](UInt turn) { emitSubgroup(start + turn); });
        });
    }
    const Variable<UInt> next(first);
    loop([&](Label done) {
        const UInt workgroup = next.get();
        emitSubgroup(workgroup);
        next.set(workgroup + 1U);
        breakIf(done, workgroup + 1U == end);
        if (invocations > lanes && shader.interface().hasBarriers)
            awaitOtherSubgroups(divideRoundingUp(invocations, lanes), workgroup + 1U);
        else if (invocations > lanes && shader.interface().sharedBytes != 0)
            emit(Op::Barrier); // The next workgroup has the same shared memory.
    });
}

} // namespace

void ComputeRunner::dispatch(const execution::BoundShader& shader, const shader::Resources& resources,
                             std::array<uint32_t, 3> base, std::array<uint32_t, 3> count) {
    const shader::Interface& interface = shader.interface();
    const uint32_t invocations = interface.workgroupSize[0] * interface.workgroupSize[1] * interface.workgroupSize[2];
    const uint32_t subgroups = divideRoundingUp(invocations, interface.lanes);
    const uint64_t workgroups = uint64_t{count[0]} * count[1] * count[2];
    if (workgroups == 0 || subgroups == 0)
        return;
    const execution::SharedProgram program = shader.program(uint32_t{0}, [&] { emitCompute(shader, invocations); });

    const auto sharedAmong = [&](uint64_t jobs) { return divideRoundingUp(workgroups, jobs * pool_.workerCount()); };
    const uint64_t perJob =
        std::max(std::clamp(goodSubgroupsPerJob / subgroups, sharedAmong(jobsPerWorker), sharedAmong(minJobsPerWorker)),
                 divideRoundingUp(minSubgroupsPerJob, subgroups));
    execution::runCancellable(
        pool_, static_cast<uint32_t>(divideRoundingUp(workgroups, perJob)), [&](uint32_t job, uint32_t worker) {
            const ActivityScope activity(Activity::Compute);
            Arguments arguments{&resources,
                                sharedMemory_[worker].reserve(interface.sharedBytes + 64),
                                {},
                                0,
                                {count[0], count[1], count[2]}};
            const uint64_t end = std::min(workgroups, (job + 1) * perJob);
            for (uint64_t at = job * perJob; at < end;) {
                const uint64_t x = at % count[0];
                const uint64_t row = at / count[0];
                const uint64_t perRun = divideRoundingUp(
                    program->tier() == Tier::Compile ? maxSubgroupsPerRun : firstTierSubgroupsPerRun, subgroups);
                const uint64_t length = std::min({end - at, count[0] - x, interface.isChecked ? 1 : perRun});
                arguments.first[0] = base[0] + static_cast<uint32_t>(x);
                arguments.first[1] = base[1] + static_cast<uint32_t>(row % count[1]);
                arguments.first[2] = base[2] + static_cast<uint32_t>(row / count[1]);
                arguments.currentX = arguments.first[0];
                arguments.endX = arguments.first[0] + static_cast<uint32_t>(length);
                if (execution::isCancelled(resources))
                    throw execution::Timeout("a dispatch of the " + shader.describe() + " still had workgroups to run");
                shader.run(*program, &arguments, subgroups);
                EXTREMA_ASSERT(arguments.finishedSubgroups == 0);
                at += length;
            }
        });
}

} // namespace extrema::compute
