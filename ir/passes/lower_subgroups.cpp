// Lowers the operations of subgroups to those of lanes. It runs before divergence is lowered, and leaves no operation
// of the Group family.
//
//     GroupReduce Add, x, 0      with 16 lanes, and subgroups
//     of 4                       two shuffles and sums, within each four lanes. The result is not uniform.
//     of 16                      four, and a ReadLane
//     of 64                      those; a meeting, at which four instances post their sums; and the sum of the posts
//
// The order of a sum follows from the size and the lanes, so it is the same in every tier.
#include "ir/subgroups.hpp"

#include <algorithm>
#include <optional>
#include <set>

#include "base/assert.hpp"
#include "ir/passes/copier.hpp"
#include "ir/passes/meetings.hpp"

namespace extrema::ir {
namespace {

GroupDetail groupDetailOf(const Instruction& operation) {
    return std::bit_cast<GroupDetail>(operation.immediate);
}

Value combineInGroup(Op combiner, Value a, Value b) {
    return combiner == Op::FMin || combiner == Op::FMax ? extremeNumber(combiner, a, b) : emit(combiner, a, b);
}

Value valueOr(Mask condition, Value value, Value otherwise = {}) {
    Builder& builder = Builder::current();
    return emit(Op::Select, condition.value, value, otherwise ? otherwise : builder.constant(builder.typeOf(value), 0));
}

/// The operations on clusters of `width` lanes. What an inactive lane holds depends on the tier, so none is read.
class LaneClusters {
public:
    LaneClusters(uint32_t width, Mask active) : width_(std::min(width, laneCount())), active_(active) {}

    UInt ballotOf(Mask predicate) const {
        const UInt bits = maskToBits(predicate & active_);
        return isWhole() ? bits : (bits >> firstLane()) & ((1U << width_) - 1);
    }

    Value first(Value value) const {
        const UInt lane = trailingZeros(ballotOf(true));
        if (!isWhole())
            return from(value, lane);
        return value == laneIndex().value ? lane.value : emit(Op::ReadLane, value, lane.value);
    }

    Value broadcast(Value value, UInt lane) const {
        if (!isWhole())
            return shuffled(value, lane);
        const Value uniformLane = first(lane.value);
        return emit(Op::ReadLane, valueOr(active_, value), uniformLane);
    }

    Value shuffled(Value value, UInt lane) const { return from(valueOr(active_, value), lane); }

    Value reduce(Op combiner, Value value, Value identity) const {
        if (Builder::current().typeOf(value) == Type::Bool && combiner != Op::Xor)
            return (combiner == Op::Or ? hasAny(Mask(value)) : !hasAny(!Mask(value))).value;
        value = valueOr(active_, value, identity);
        for (uint32_t span = 1; span < width_; span *= 2) {
            const UInt other = laneConstant([&](uint32_t lane) { return lane ^ span; });
            value = combineInGroup(combiner, value, emit(Op::Shuffle, value, value, other.value));
        }
        return isWhole() ? emit(Op::ReadLane, value, UInt(0U).value) : value;
    }

    Value scan(Op combiner, Value value, Value identity, bool isInclusive) const {
        const auto fromBelow = [&](Value source, uint32_t span) {
            const UInt index =
                laneConstant([&](uint32_t lane) { return lane % width_ >= span ? lane - span : laneCount(); });
            return emit(Op::Shuffle, source, identity, index.value);
        };
        value = valueOr(active_, value, identity);
        for (uint32_t span = 1; span < width_; span *= 2)
            value = combineInGroup(combiner, fromBelow(value, span), value);
        return isInclusive ? value : fromBelow(value, 1);
    }

private:
    bool isWhole() const { return width_ == laneCount(); }

    UInt firstLane() const {
        return laneConstant([&](uint32_t lane) { return lane & ~(width_ - 1); });
    }

    Mask hasAny(Mask predicate) const {
        return Builder::current().constantBits(predicate.value) ? predicate : ballotOf(predicate) != 0U;
    }

    Value from(Value value, UInt lane) const {
        if (!isWhole()) {
            const UInt within = lane & (width_ - 1);
            lane = within | firstLane();
        }
        return emit(Op::Shuffle, value, value, lane.value);
    }

    uint32_t width_;
    Mask active_;
};

/// An operation whose subgroup or cluster has several parts, each the lanes of an instance.
class AcrossInstances {
public:
    AcrossInstances(const Instruction& operation, Mask active)
        : op_(operation.op), word_(static_cast<uint32_t>(operation.immediate)), detail_(groupDetailOf(operation)),
          value_(operation.operands[0]), second_(operation.operands[1]), active_(active), own_(laneCount(), active) {}

    Post post() const {
        switch (op_) {
        case Op::GroupBallot: return {own_.ballotOf(Mask(value_)).value};
        case Op::GroupFirst: return {own_.first(value_)};
        case Op::GroupBroadcast: return {own_.broadcast(value_, UInt(second_))};
        case Op::GroupShuffle: return {valueOr(active_, value_), false};
        case Op::GroupReduce: return {own_.reduce(detail_.combiner, value_, second_)};
        default: {
            const Value sums = own_.scan(detail_.combiner, value_, second_, true);
            return {emit(Op::ReadLane, sums, UInt(laneCount() - 1).value)};
        }
        }
    }

    Value result(std::span<const Attendee> attendees, size_t post, UInt ownPart) const {
        const bool combines = op_ == Op::GroupReduce || op_ == Op::GroupScan;
        std::vector<Value> parts;
        for (const Attendee& each : attendees)
            parts.push_back(valueOr(each.isPresent, each.values[post], combines ? second_ : Value{}));
        switch (op_) {
        case Op::GroupBallot: return ballotWord(parts);
        case Op::GroupFirst: return firstPresent(attendees, parts);
        case Op::GroupBroadcast: return pick(parts, UInt(own_.first(second_)) / laneCount());
        case Op::GroupShuffle: return shuffled(parts);
        case Op::GroupReduce: return reduced(parts, ownPart);
        default: return scanned(parts, ownPart);
        }
    }

private:
    /// The index is taken modulo the count.
    static Value pick(std::span<const Value> values, UInt index) {
        const auto count = static_cast<uint32_t>(values.size());
        Value picked = values[0];
        for (uint32_t each = 1; each < count; ++each)
            picked = valueOr((index & (count - 1)) == each, values[each], picked);
        return picked;
    }

    static std::vector<Value> inPairs(std::span<const Value> values, FunctionRef<Value(Value, Value)> join) {
        std::vector<Value> joined;
        for (size_t each = 0; each < values.size(); each += 2)
            joined.push_back(join(values[each], values[each + 1]));
        return joined;
    }

    static Value firstPresent(std::span<const Attendee> attendees, std::span<const Value> parts) {
        Value value = parts.back();
        for (size_t part = parts.size() - 1; part-- > 0;)
            value = valueOr(attendees[part].isPresent, parts[part], value);
        return value;
    }

    Value ballotWord(std::span<const Value> parts) const {
        UInt bits = 0U;
        for (uint32_t part = 0; part < parts.size(); ++part)
            if (part * laneCount() / 32 == word_)
                bits = bits | UInt(parts[part]) << part * laneCount() % 32;
        return bits.value;
    }

    Value shuffled(std::span<const Value> parts) const {
        const auto fromPairs = inPairs(parts, [&](Value a, Value b) { return emit(Op::Shuffle, a, b, second_); });
        return pick(fromPairs, UInt(second_) / (2 * laneCount()));
    }

    Value reduced(std::vector<Value> parts, UInt ownPart) const {
        for (uint32_t span = laneCount(); span < detail_.cluster; span *= 2)
            parts = inPairs(parts, [&](Value a, Value b) { return combineInGroup(detail_.combiner, a, b); });
        return pick(parts, ownPart / (detail_.cluster / laneCount()));
    }

    Value scanned(std::span<const Value> parts, UInt ownPart) const {
        Value below = valueOr(ownPart > 0U, parts[0], second_);
        for (uint32_t part = 1; part + 1 < parts.size(); ++part)
            below = combineInGroup(detail_.combiner, below, valueOr(ownPart > part, parts[part], second_));
        return combineInGroup(detail_.combiner, below,
                              own_.scan(detail_.combiner, value_, second_, detail_.isInclusive));
    }

    Op op_;
    uint32_t word_;
    GroupDetail detail_;
    Value value_;
    Value second_; ///< The invocation, or the identity.
    Mask active_;
    LaneClusters own_;
};

class SubgroupLowering {
public:
    SubgroupLowering(const Function& source, SubgroupLayout layout)
        : source_(source), layout_(layout), builder_(source.lanes), copier_(source, true),
          structure_(copier_.structure()), endsWithMeeting_(source.code.size()) {}

    LoweredSubgroups run(FunctionRef<Pointer()> exchangeMemory) {
        const auto crosses = [&](const Instruction& each) { return crossesInstances(each); };
        if (layout_.instances > 1 && std::ranges::any_of(source_.code, crosses)) {
            meetings_.emplace(layout_, exchangeMemory());
            findLoopsThatDrift();
        }
        for (uint32_t index = 1; index < source_.code.size();)
            index = crosses(source_.code[index]) ? lowerAcrossInstances(index) : lowerOne(index);
        if (!meetings_)
            return {builder_.finish()};
        meetings_->emitEnd();
        const uint32_t bytes = meetings_->bytes();
        return {builder_.finish(), bytes};
    }

private:
    /// Of values: enough for the components of a vector.
    static constexpr size_t mostInOneMeeting = 4;

    bool crossesInstances(const Instruction& each) const {
        const bool hasCluster = each.op == Op::GroupShuffle || each.op == Op::GroupReduce;
        return info(each.op).family == Family::Group &&
               (hasCluster ? groupDetailOf(each).cluster : layout_.size) > source_.lanes;
    }

    /// Instances stay in the same turn of a loop by themselves only if none that stays can miss one of its meetings.
    void findLoopsThatDrift() {
        std::vector<bool> mayBeLeft(source_.code.size());
        for (uint32_t index = 1; index < source_.code.size(); ++index) {
            if (source_.code[index].op == Op::Break)
                mayBeLeft[source_.code[index].immediate] = true;
            if (!crossesInstances(source_.code[index]))
                continue;
            bool mayBeMissed = false;
            for (uint32_t outer = structure_.parent(index); outer != 0; outer = structure_.parent(outer)) {
                const Op op = source_.code[outer].op;
                if (op == Op::Loop && mayBeMissed)
                    endsWithMeeting_[structure_.end(outer)] = true;
                mayBeMissed = mayBeMissed || op != Op::Block || mayBeLeft[outer];
            }
        }
    }

    Value withinInstance(const Instruction& operation) const {
        const auto [value, second] = std::pair(operation.operands[0], operation.operands[1]);
        const GroupDetail detail = groupDetailOf(operation);
        const LaneClusters lanes(operation.op == Op::GroupReduce ? detail.cluster : layout_.size, activeLanes());
        switch (operation.op) {
        case Op::GroupBallot: return (operation.immediate == 0 ? lanes.ballotOf(Mask(value)) : UInt(0U)).value;
        case Op::GroupFirst: return lanes.first(value);
        case Op::GroupBroadcast: return lanes.broadcast(value, UInt(second));
        case Op::GroupShuffle: return lanes.shuffled(value, UInt(second));
        case Op::GroupReduce: return lanes.reduce(detail.combiner, value, second);
        case Op::GroupScan: return lanes.scan(detail.combiner, value, second, detail.isInclusive);
        default: return {};
        }
    }

    // These return the next instruction.

    uint32_t lowerOne(uint32_t index) {
        const Op op = source_.code[index].op;
        if (meetings_ && endsWithMeeting_[index])
            meetings_->meet({});
        if (meetings_ && op == Op::Barrier)
            meetings_->emitWorkgroupBarrier();
        else if (info(op).family == Family::Group)
            copier_[{index}] = withinInstance(copier_.translated(index));
        else
            copier_.copy(index);
        return index + 1;
    }

    /// Operations in a row share a meeting, unless one needs the result of another.
    uint32_t lowerAcrossInstances(uint32_t first) {
        const auto isLeaf = [&](uint32_t index) { return info(source_.code[index].op).kind == Kind::Leaf; };
        const auto isReady = [&](Value operand) { return operand.id < first || isLeaf(operand.id); };
        std::vector<uint32_t> batch;
        std::set<uint32_t> sources;
        uint32_t end = first;
        for (; end < source_.code.size(); ++end) {
            const Instruction& each = source_.code[end];
            const bool fits = sources.size() < mostInOneMeeting || sources.contains(each.operands[0].id);
            if (isLeaf(end)) {
                copier_.copy(end);
            } else if (!crossesInstances(each) || !fits || !std::ranges::all_of(each.operands, isReady)) {
                break;
            } else if (each.op != Op::GroupBarrier) {
                batch.push_back(end);
                sources.insert(each.operands[0].id);
            }
        }
        EXTREMA_ASSERT(end > first);
        exchange(batch);
        return end;
    }

    void exchange(std::span<const uint32_t> batch) {
        const Mask active = activeLanes();
        std::vector<Post> posts;
        std::vector<size_t> postOf;
        for (const uint32_t index : batch) {
            const Post post = AcrossInstances(copier_.translated(index), active).post();
            postOf.push_back(std::ranges::find(posts, post) - posts.begin());
            if (postOf.back() == posts.size())
                posts.push_back(post);
        }
        const std::vector<Attendee> attendees = meetings_ ? meetings_->meet(posts) : attendAlone(posts);
        const UInt ownPart = meetings_ ? instanceIndex() % static_cast<uint32_t>(attendees.size()) : UInt(0U);
        for (size_t each = 0; each < batch.size(); ++each)
            copier_[{batch[each]}] =
                AcrossInstances(copier_.translated(batch[each]), active).result(attendees, postOf[each], ownPart);
    }

    std::vector<Attendee> attendAlone(std::span<const Post> posts) const {
        Attendee absent{false, {}};
        for (const Post& post : posts)
            absent.values.push_back(post.value);
        std::vector<Attendee> attendees(layout_.size / source_.lanes, absent);
        attendees[0].isPresent = true;
        return attendees;
    }

    const Function& source_;
    SubgroupLayout layout_;
    Builder builder_;
    Copier copier_;
    const Structure& structure_;
    std::vector<bool> endsWithMeeting_; ///< By the End of a loop.
    std::optional<Meetings> meetings_;
};

} // namespace

LoweredSubgroups lowerSubgroups(const Function& function, SubgroupLayout layout,
                                FunctionRef<Pointer()> exchangeMemory) {
    EXTREMA_ASSERT(std::has_single_bit(layout.size));
    return SubgroupLowering(function, layout).run(exchangeMemory);
}

} // namespace extrema::ir
