#include "ir/passes/stage_plan.hpp"

#include <algorithm>
#include <numeric>

#include "ir/typing.hpp"

namespace extrema::ir {
namespace {

/// A processor has room for about 100 waiting operations, and can start three in a cycle. So it stays busy if they wait
/// 30 cycles on average, which is half of this.
constexpr uint32_t stageCycles = 60;

/// A chain this little longer is not worth another stage.
constexpr uint32_t toleratedCycles = stageCycles * 4 / 3;

constexpr uint32_t lanesPerCycle = 32;

/// Roughly, on processors since 2015.
uint32_t latencyOf(const Instruction& instruction, bool isUniform) {
    switch (instruction.op) {
    case Op::Bitcast:
    case Op::LoadVariable:
    case Op::StoreVariable: return 0;
    case Op::FDiv:
    case Op::Sqrt: return 13;
    case Op::DivS:
    case Op::DivU:
    case Op::RemS:
    case Op::RemU: return 20;
    case Op::Load: return isUniform ? 5 : 25;
    case Op::ReadLane: return 10;
    case Op::Mul:
    case Op::MulLow16:
    case Op::MulHighU16:
    case Op::MulRound16:
    case Op::Dot16:
    case Op::Dot8: return 4;
    case Op::FMin:
    case Op::FMax:
    case Op::FNeg:
    case Op::FAbs: return 2;
    default: break;
    }
    const OpInfo& row = info(instruction.op);
    if (row.family == Family::Float || row.family == Family::Convert || row.kind == Kind::CrossLane)
        return 4;
    return row.kind != Kind::Lanewise && !isLoad(instruction.op) ? 0 : isUniform ? 1 : 2;
}

class Planner {
public:
    Planner(const Lowered& lowered, const Structure& structure, const Lifetimes& lifetimes)
        : lowered_(lowered), code_(lowered.function.code), structure_(structure),
          lifetimes_(lifetimes), plan_{std::vector<bool>(code_.size()), std::vector<bool>(code_.size())},
          isRare_(code_.size()), isInCall_(code_.size()), ready_(code_.size()),
          lastStore_(lowered.function.variables.size()) {}

    StagePlan run(uint32_t begin, uint32_t end) {
        const uint32_t turns = structure_.parent(begin);
        bool streams = false;
        bool samples = false;
        for (uint32_t index = begin; index < end; ++index) {
            if (code_[index].op == Op::If && code_[index].isLikely())
                markRareAlternative(index, end);
            else if (code_[index].op == Op::CallHost)
                markCall(index);
        }
        for (uint32_t index = begin; index < end; ++index) {
            streams = streams || (structure_.loop(index) != turns && readsBuffer(index));
            samples = samples || awaitsMemory(index);
        }
        // A loop through a buffer overlaps its own iterations, and the turns would only break up its stream.
        if (streams && !samples)
            return std::move(plan_);
        for (uint32_t index = end; index-- > begin;) {
            if (opensConstruct(code_[index].op) && !isRare_[index])
                decideOpening(index);
            else if (awaitsMemory(index))
                plan_.isOpened[structure_.parent(index)] = plan_.hasStages = true;
        }
        planSequence(begin, end);
        return std::move(plan_);
    }

private:
    bool readsBuffer(uint32_t index) const {
        const Instruction& each = code_[index];
        return isLoad(each.op) && !isRare_[index] && lowered_.uniform[index] == 0 &&
               code_[each.operands[0].id].op != Op::Scratch;
    }

    bool awaitsMemory(uint32_t index) const {
        return code_[index].op == Op::Prefetch && code_[index].immediate == endsStage && !isRare_[index];
    }

    /// What runs in place of a likely arm: the other arm, or what follows an arm that leaves.
    void markRareAlternative(uint32_t branch, uint32_t limit) {
        const uint32_t end = structure_.end(branch);
        const uint32_t other = structure_.otherArm(branch);
        if (other != 0)
            std::fill(isRare_.begin() + other, isRare_.begin() + end, true);
        const Instruction& last = code_[end - 1];
        if (other == 0 && last.op == Op::Break && last.immediate == structure_.parent(branch))
            std::fill(isRare_.begin() + end, isRare_.begin() + std::min(structure_.end(last.immediate), limit), true);
    }

    /// All turns pass a call's arguments and results through the same memory.
    void markCall(uint32_t call) {
        const Value area = code_[call].operands[2];
        const auto ends = [&](uint32_t index) {
            return info(code_[index].op).kind == Kind::Control || code_[index].op == Op::CallHost;
        };
        uint32_t first = call;
        uint32_t last = call;
        for (uint32_t index = call - 1; !ends(index); --index)
            first = isAccess(code_[index].op) && !isLoad(code_[index].op) && code_[index].operands[0] == area ? index
                                                                                                              : first;
        for (uint32_t index = call + 1; !ends(index); ++index)
            last = isLoad(code_[index].op) && code_[index].operands[0] == area ? index : last;
        std::fill(isInCall_.begin() + first + 1, isInCall_.begin() + last + 1, true);
    }

    /// The cycle at which the last result of these instructions is ready, in a stage that began at `start`.
    uint32_t schedule(uint32_t start, uint32_t first, uint32_t last) {
        uint32_t latest = 0;
        for (uint32_t index = first; index <= last; ++index) {
            const Instruction& instruction = code_[index];
            const auto readyAt = [&](uint32_t value) { return value >= start && value < index ? ready_[value] : 0; };
            uint32_t ready = instruction.op == Op::LoadVariable ? readyAt(lastStore_[instruction.immediate]) : 0;
            for (const Value operand : instruction.operands)
                ready = std::max(ready, readyAt(operand.id));
            // The loads that fill a value do not wait for each other.
            if (instruction.op == Op::LoadRun)
                ready = std::max(readyAt(instruction.operands[1].id) + 12, ready);
            else
                ready += latencyOf(instruction, lowered_.uniform[index] != 0);
            ready_[index] = isRare_[index] ? 0 : ready;
            if (instruction.op == Op::StoreVariable && !isRare_[index])
                lastStore_[instruction.immediate] = index;
            latest = std::max(latest, ready_[index]);
        }
        return latest;
    }

    /// What the instructions would take if none waited for another.
    uint32_t busyCycles(uint32_t first, uint32_t last) const {
        uint32_t operations = 0;
        for (uint32_t index = first; index <= last; ++index)
            operations += !isRare_[index] && lowered_.uniform[index] == 0 && code_[index].op != Op::Bitcast ? 1 : 0;
        return operations * lowered_.function.lanes / lanesPerCycle;
    }

    /// Inner constructs come first. A loop's turns usually depend on each other, so a shorter chain counts there.
    void decideOpening(uint32_t construct) {
        const uint32_t enough = code_[construct].op == Op::Loop ? stageCycles * 2 / 3 : toleratedCycles;
        const auto waits = [&] {
            const uint32_t cycles = schedule(construct, construct, structure_.end(construct));
            return cycles > enough && cycles > busyCycles(construct, structure_.end(construct));
        };
        if (plan_.isOpened[construct] || waits())
            plan_.isOpened[construct] = plan_.isOpened[structure_.parent(construct)] = plan_.hasStages = true;
    }

    /// The candidate before which the fewest of the stage's values have to be kept.
    uint32_t cheapestCut(uint32_t start, const std::vector<uint32_t>& candidates) const {
        const uint32_t end = candidates.back();
        std::vector<int32_t> changes(end - start + 1);
        for (uint32_t index = start; index < end; ++index) {
            if (lifetimes_.owner({index}) != index || code_[index].op == Op::LoadVariable)
                continue;
            const int32_t weight = lowered_.uniform[index] != 0 ? 1 : 3;
            changes[index + 1 - start] += weight;
            if (const uint32_t lastUse = lifetimes_.lastUse(index); lastUse < end)
                changes[lastUse + 1 - start] -= weight;
        }
        std::partial_sum(changes.begin(), changes.end(), changes.begin());
        return *std::min_element(candidates.rbegin(), candidates.rend(),
                                 [&](uint32_t a, uint32_t b) { return changes[a - start] < changes[b - start]; });
    }

    void planSequence(uint32_t begin, uint32_t end) {
        uint32_t start = begin;
        uint32_t cycles = 0;
        std::vector<uint32_t> candidates;
        const auto startStage = [&](uint32_t index) {
            cycles = 0;
            candidates.clear();
            return start = index;
        };
        for (uint32_t index = begin; index < end;) {
            const uint32_t last = opensConstruct(code_[index].op) ? structure_.end(index) : index;
            if (plan_.isOpened[index]) {
                const uint32_t other = code_[index].op == Op::If ? structure_.otherArm(index) : 0;
                planSequence(index + 1, other != 0 ? other : last);
                if (other != 0)
                    planSequence(other + 1, last);
                index = startStage(last + 1);
                continue;
            }
            if (!isInCall_[index] &&
                (candidates.empty() ? index != start && cycles >= stageCycles / 2 : cycles <= stageCycles))
                candidates.push_back(index);
            cycles = std::max(cycles, schedule(start, index, last));
            if (cycles > toleratedCycles && !candidates.empty()) {
                index = startStage(cheapestCut(start, candidates));
                plan_.isCut[index] = plan_.hasStages = true;
            } else if (awaitsMemory(index)) {
                index = startStage(index + 1);
                plan_.isCut[index] = true;
            } else {
                index = last + 1;
            }
        }
    }

    const Lowered& lowered_;
    const std::vector<Instruction>& code_;
    const Structure& structure_;
    const Lifetimes& lifetimes_;
    StagePlan plan_;
    std::vector<bool> isRare_;
    std::vector<bool> isInCall_; ///< By instruction: no stage may start here.
    std::vector<uint32_t> ready_;
    std::vector<uint32_t> lastStore_;
};

} // namespace

StagePlan planStages(const Lowered& lowered, const Structure& structure, const Lifetimes& lifetimes, uint32_t begin,
                     uint32_t end) {
    return Planner(lowered, structure, lifetimes).run(begin, end);
}

} // namespace extrema::ir
