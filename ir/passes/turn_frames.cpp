#include "ir/passes/turn_frames.hpp"

#include <algorithm>
#include <map>

#include "base/arena.hpp"
#include "base/settings.hpp"
#include "ir/typing.hpp"

namespace extrema::ir {
namespace {

constexpr uint8_t maxRecomputed = 6;
constexpr uint32_t cacheLine = 64;

} // namespace

TurnFrames::TurnFrames(const Lowered& lowered, const Structure& structure, const Lifetimes& lifetimes,
                       const Turns& turns, const StagePlan& plan)
    : lowered_(lowered), source_(lowered.function), structure_(structure), lifetimes_(lifetimes), turns_(turns),
      plan_(plan), stages_(source_.code.size()), isShared_(stages_.size(), true), costs_(stages_.size()),
      followsIndex_(stages_.size()), spans_(stages_.size() + source_.variables.size()), homes_(spans_.size(), noHome) {
    uint32_t stage = 1;
    for (uint32_t index = turns.marker + 1; index < turns.end; ++index) {
        const Op op = source_.code[index].op;
        stage += plan.isCut[index] ? 1 : 0;
        stages_[index] = stage;
        stage += plan.isOpened[op == Op::Else || op == Op::End ? structure.parent(index) : index] ? 1 : 0;
    }
    const Liveness liveness(source_, structure);
    findShared(liveness);
    findSources();
    findVariables(liveness);
    for (uint32_t index = turns.marker + 1; index < turns.end; ++index)
        for (const Value operand : source_.code[index].operands)
            if (stages_[operand.id] != stages_[index])
                keep(operand, structure.keptUntil(operand.id, index));
    allocate();
}

bool TurnFrames::keepsBits() {
    return abilitiesOf(settings().isa).hasMaskRegisters;
}

// A variable is shared if each store to it is of a shared value, is made by all turns of its stage that will read it
// again, and cannot be seen by a turn that waits elsewhere. That is so for the counter of a loop over lights.
void TurnFrames::findShared(const Liveness& liveness) {
    std::vector<bool> isVariableShared(source_.variables.size(), true);
    const auto isSeenByOthers = [&](uint32_t store, uint64_t variable) {
        for (uint32_t outer = structure_.parent(store); outer != turns_.loop; outer = structure_.parent(outer)) {
            const uint32_t other = source_.code[outer].op == Op::If ? structure_.otherArm(outer) : 0;
            if (!plan_.isOpened[outer] || liveness.isLiveAfter(structure_.end(outer), variable) ||
                (other > store && liveness.isLiveAfter(other, variable)))
                return true;
        }
        return false;
    };
    isShared_[turns_.index.id] = false;
    for (bool changed = true; std::exchange(changed, false);) {
        for (uint32_t index = turns_.marker + 1; index < turns_.end; ++index) {
            const Instruction& each = source_.code[index];
            const bool isVariable = each.op == Op::LoadVariable || each.op == Op::StoreVariable;
            const bool isPure =
                info(each.op).kind <= Kind::CrossLane || (isLoad(each.op) && each.memory == Memory::Constant);
            isShared_[index] = (isVariable ? isVariableShared[each.immediate] : isPure) &&
                               std::ranges::all_of(each.operands, [&](Value operand) { return isShared_[operand.id]; });
            if (each.op == Op::StoreVariable && isVariableShared[each.immediate] &&
                (!isShared_[index] || isSeenByOthers(index, each.immediate))) {
                isVariableShared[each.immediate] = false;
                changed = true;
            }
        }
    }
}

// A turn's inputs lie in scratch memory at an address that follows from its index, and so do its outputs.
void TurnFrames::findSources() {
    std::vector<bool> isCallArea(stages_.size());
    std::vector<bool> isScratch(stages_.size());
    for (uint32_t index = 1; index < turns_.end; ++index) {
        const Instruction& each = source_.code[index];
        if (each.op == Op::CallHost)
            isCallArea[each.operands[2].id] = true;
        const auto pointsToScratch = [&](Value operand) { return isScratch[operand.id]; };
        const bool derives =
            info(each.op).kind <= Kind::CrossLane && std::ranges::any_of(each.operands, pointsToScratch);
        isScratch[index] = each.op == Op::Scratch || derives;
        // A pointer that goes through a variable is lost from sight.
        if (each.op == Op::StoreVariable && pointsToScratch(each.operands[0]))
            arePrivate_ = false;
    }
    followsIndex_[turns_.index.id] = true;
    for (uint32_t index = turns_.marker + 1; index < turns_.end; ++index) {
        const Instruction& each = source_.code[index];
        if (isShared_[index])
            continue;
        const uint32_t base = each.operands[0].id;
        const bool isInput = each.op == Op::LoadRun && isScratch[base] && followsIndex_[base];
        uint32_t cost = isInput                                                                ? 0
                        : info(each.op).kind == Kind::Lanewise && lowered_.uniform[index] != 0 ? 1
                                                                                               : UINT8_MAX;
        for (const Value operand : each.operands) {
            cost += costs_[operand.id];
            followsIndex_[index] = followsIndex_[index] || followsIndex_[operand.id];
        }
        costs_[index] = static_cast<uint8_t>(std::min(cost, maxRecomputed + 1U));
        followsIndex_[index] = followsIndex_[index] && cost <= maxRecomputed;
        if (isAccess(each.op) && !isLoad(each.op) && isScratch[base] && !isCallArea[base] && !followsIndex_[base])
            arePrivate_ = false;
    }
}

// A variable needs a home if a turn stores to it, and either two stages use it or it lives round an opened loop.
void TurnFrames::findVariables(const Liveness& liveness) {
    std::vector<bool> isStored(source_.variables.size());
    const std::span<Span> spans = std::span(spans_).subspan(stages_.size());
    for (uint32_t index = turns_.marker + 1; index < turns_.end; ++index) {
        const Instruction& each = source_.code[index];
        if ((each.op != Op::LoadVariable && each.op != Op::StoreVariable) || isShared_[index])
            continue;
        isStored[each.immediate] = isStored[each.immediate] || each.op == Op::StoreVariable;
        Span own{index, index};
        for (uint32_t loop = structure_.loop(index); loop != turns_.loop; loop = structure_.loop(loop))
            if (liveness.isLiveAfter(loop, each.immediate))
                own = {loop, structure_.end(loop)};
        Span& span = spans[each.immediate];
        span = {span.first == 0 ? own.first : std::min(span.first, own.first), std::max(span.last, own.last)};
    }
    for (size_t variable = 0; variable < spans.size(); ++variable)
        if (!isStored[variable] || stages_[spans[variable].first] == stages_[spans[variable].last])
            spans[variable] = {};
}

bool TurnFrames::isLaneOfWords(Value value) const {
    const Instruction& read = source_[value];
    return read.op == Op::ReadLane && read.type == Type::I32 && source_[read.operands[1]].op == Op::Constant;
}

void TurnFrames::keep(Value value, uint32_t use) {
    const Instruction& definition = source_[value];
    if (stages_[value.id] == 0 || costs_[value.id] <= maxRecomputed)
        return;
    if (definition.op == Op::Bitcast || isLaneOfWords(value))
        return keep(definition.operands[0], use);
    Span* span = &spans_[value.id];
    if (lifetimes_.isBorrowed(value.id) && spans_[stages_.size() + definition.immediate].first != 0)
        span = &spans_[stages_.size() + definition.immediate];
    *span = {span->first != 0 ? span->first : value.id, std::max(span->last, use)};
}

// A linear scan. Scalars are few, and come first, each with a home of its own.
void TurnFrames::allocate() {
    std::vector<uint32_t> vectors;
    const auto typeOf = [&](uint32_t at) {
        return at < stages_.size() ? source_.code[at].type : source_.variables[at - stages_.size()];
    };
    for (uint32_t at = 0; at < spans_.size(); ++at) {
        const bool isUniform =
            (at < stages_.size() ? lowered_.uniform[at] : lowered_.uniformVariables[at - stages_.size()]) != 0;
        if (spans_[at].first == 0)
            continue;
        if (isUniform || (typeOf(at) == Type::Bool && keepsBits()))
            homes_[at] = std::exchange(bytes_, bytes_ + 8);
        else
            vectors.push_back(at);
    }
    bytes_ = alignUp(bytes_, cacheLine);
    std::ranges::stable_sort(vectors, {}, [&](uint32_t at) { return spans_[at].first; });
    std::multimap<uint32_t, uint32_t> busy[2]; // For each size: homes, by the last instruction that needs them.
    for (const uint32_t at : vectors) {
        std::multimap<uint32_t, uint32_t>& own = busy[byteSize(typeOf(at)) / 8];
        if (!own.empty() && own.begin()->first < spans_[at].first)
            homes_[at] = own.extract(own.begin()).mapped();
        else
            homes_[at] = std::exchange(bytes_, bytes_ + byteSize(typeOf(at)) * source_.lanes);
        own.emplace(spans_[at].last, homes_[at]);
    }
    // An odd number of lines keeps the turns' homes in different cache sets.
    bytes_ |= cacheLine;
}

} // namespace extrema::ir
