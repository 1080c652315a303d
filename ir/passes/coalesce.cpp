// Replaces gathers and scatters with fewer and wider accesses. It assumes uniform branches, and keeps them so.
//
//     x = Load base, 16 * lane       if m0          a, b, c, d = LoadRun base, 0, 64, 128, 192   where m0 & m1
//     y = Load base, 16 * lane + 4   if m1    =>    x, y = shuffles of a, b, c, d
//                                                   for each lane with only one of m0 and m1: scalar loads
//
// It is sound because nothing between the members of a cluster touches memory, and because a wide access is masked
// down to the words that the narrow ones touch. Masks differ only where a vector runs off the end of a buffer, so the
// last loop seldom runs. A vector's components go together, so where the stores of two lanes overlap in part, which is
// a race in any shader, the order of the lanes may change.

#include <algorithm>
#include <bit>

#include "base/assert.hpp"
#include "base/summary.hpp"
#include "ir/passes/copier.hpp"
#include "ir/passes/lane_patterns.hpp"
#include "ir/passes/passes.hpp"
#include "ir/vectors.hpp"

namespace extrema::ir {
namespace {

constexpr uint32_t minGroup = 4;

/// Accesses that go lane by lane are long, and so slow to compile.
constexpr uint32_t maxLaneByLane = 64;

/// Accesses with one base, of neighbouring elements, with no other access or branch between them.
struct Cluster {
    std::array<uint32_t, 4> members{}; ///< By element. The first is present.
    uint32_t span = 1;

    uint32_t last() const { return members[span - 1]; }
};

/// Within each aligned group of lanes, an offset rises by the stride from one lane to the next.
struct Progression {
    uint32_t group;
    uint32_t stride;
};

Progression progressionOf(const LanePattern& pattern, uint32_t lanes) {
    Progression progression{pattern.group, pattern.addends[1] - pattern.addends[0]};
    for (uint32_t lane = 1; lane < lanes; ++lane)
        if (pattern.addends[lane] - pattern.addends[lane - 1] != progression.stride)
            progression.group = std::min(progression.group, 1U << std::countr_zero(lane));
    return progression;
}

/// An offset as a value and a constant.
std::pair<Value, uint32_t> splitOffset(const Function& function, Value offset) {
    const Instruction& sum = function[offset];
    if (sum.op == Op::Add && function[sum.operands[1]].op == Op::Constant)
        return {sum.operands[0], static_cast<uint32_t>(function[sum.operands[1]].immediate)};
    return {offset, 0};
}

/// Whether a value is there before `position`, or can be computed there in a few steps.
bool isKnownAt(const Function& function, Value value, uint32_t position, uint32_t depth = 6) {
    if (value.id < position)
        return true;
    const auto isKnown = [&](Value operand) { return isKnownAt(function, operand, position, depth - 1); };
    return depth != 0 && info(function[value].op).kind <= Kind::Lanewise &&
           std::ranges::all_of(function[value].operands, isKnown);
}

/// And or Or of two masks. Bounds checks of one offset become one check.
Value combineMasks(Op op, Value a, Value b) {
    const Instruction left = Builder::current().function()[a];
    const Instruction right = Builder::current().function()[b];
    if (a == b)
        return a;
    if (left.op == Op::LtU && right.op == Op::LtU && left.operands[0] == right.operands[0])
        return emit(Op::LtU, left.operands[0],
                    emit(op == Op::And ? Op::MinU : Op::MaxU, left.operands[1], right.operands[1]));
    for (uint32_t sides = 0; left.op == Op::And && right.op == Op::And && sides < 4; ++sides)
        if (const Value common = left.operands[sides / 2]; common == right.operands[sides % 2])
            return emit(Op::And, combineMasks(op, left.operands[1 - sides / 2], right.operands[1 - sides % 2]), common);
    return emit(op, a, b);
}

bool join(const Function& function, Cluster& cluster, uint32_t index) {
    const Instruction& first = function.code[cluster.members[0]];
    const Instruction& next = function.code[index];
    const auto [root, start] = splitOffset(function, first.operands[1]);
    const auto [nextRoot, nextStart] = splitOffset(function, next.operands[1]);
    const uint32_t distance = nextStart - start;
    if (next.op != first.op || next.memory != first.memory || first.bytes != 4 || next.bytes != 4 || nextRoot != root ||
        next.operands[0] != first.operands[0] || !isKnownAt(function, next.operands[2], cluster.members[0]) ||
        distance % 4 != 0 || distance / 4 < cluster.span || distance / 4 >= cluster.members.size())
        return false;
    cluster.members[distance / 4] = index;
    cluster.span = distance / 4 + 1;
    return true;
}

std::vector<Cluster> findClusters(const Function& function, const Shapes& shapes) {
    std::vector<Cluster> clusters;
    bool isOpen = false;
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        const Instruction& each = function.code[index];
        if ((each.op == Op::Load || each.op == Op::Store) && each.memory != Memory::Coherent &&
            shapes.isUniform(each.operands[0]) && !shapes.isUniform(each.operands[1])) {
            if (!std::exchange(isOpen, true) || !join(function, clusters.back(), index))
                clusters.push_back({{index}});
        } else if (info(each.op).kind > Kind::CrossLane && each.op != Op::LoadVariable &&
                   each.op != Op::StoreVariable) {
            isOpen = false;
        }
    }
    return clusters;
}

/// Emits one cluster, in one of several ways.
class ClusterEmitter {
public:
    ClusterEmitter(const Function& source, Copier& copier, const Cluster& cluster, Progression pattern)
        : source_(source), copier_(copier), cluster_(cluster), first_(copier.translated(cluster.members[0])),
          group_(pattern.group), step_(pattern.stride / first_.bytes), base_(first_.operands[0]),
          offset_(first_.operands[1]), mask_(first_.operands[2]), anyMask_(mask_) {
        for (uint32_t element = 0; element < cluster.span; ++element) {
            if (cluster.members[element] == 0)
                continue;
            masks_[element] = Mask(copyEarly(source.code[cluster.members[element]].operands[2]));
            mask_ = Mask(combineMasks(Op::And, mask_.value, masks_[element].value));
            anyMask_ = Mask(combineMasks(Op::Or, anyMask_.value, masks_[element].value));
        }
    }

    /// The ways below serve the lanes that access every member. This serves the others, one at a time.
    void finishPartialLanes() {
        if (anyMask_.value == mask_.value)
            return;
        Builder& builder = Builder::current();
        const Vector4 stored = storedWords();
        std::array<uint32_t, 4> results{};
        std::vector<uint32_t> changing{builder.addUninitializedVariable(Type::I32)};
        builder.storeVariable(changing[0], maskToBits(anyMask_ & !mask_).value);
        forEachLoad([&](uint32_t element, Value& result) {
            changing.push_back(results[element] = builder.addUninitializedVariable(builder.typeOf(result)));
            builder.storeVariable(results[element], result);
        });
        const Label done = builder.beginLoop(changing);
        const UInt left(builder.loadVariable(changing[0]));
        breakIf(done, left == 0U);
        const UInt lane = trailingZeros(left);
        const auto offsetOf = [&](uint32_t element) { return readLane(offset_, lane) + 4 * element; };
        const auto accessOf = [&](uint32_t element) {
            return Access{first_.memory, ((maskToBits(masks_[element]) >> lane) & 1U) != 0U};
        };
        for (uint32_t element = 0; !isLoad() && element < cluster_.span; ++element)
            if (cluster_.members[element] != 0)
                store(base_, offsetOf(element), readLane(stored[element], lane), accessOf(element));
        forEachLoad([&](uint32_t element, Value& result) {
            const Value own =
                emitAccess(Op::Load, builder.typeOf(result), base_, offsetOf(element), {}, accessOf(element));
            builder.storeVariable(results[element], emit(Op::Select, (laneIndex() == lane).value, own,
                                                         builder.loadVariable(results[element])));
        });
        builder.storeVariable(changing[0], (left & (left - 1U)).value);
        builder.end();
        forEachLoad([&](uint32_t element, Value& result) { result = builder.loadVariable(results[element]); });
    }

    /// Each group of lanes reads one place.
    void broadcast() {
        const UInt bits = maskToBits(mask_);
        for (uint32_t element = 0; element < cluster_.span; ++element) {
            if (cluster_.members[element] == 0)
                continue;
            const Type type = source_.code[cluster_.members[element]].type;
            const Value zero = Builder::current().constant(type, 0);
            Value result;
            for (uint32_t lane = 0; lane < laneCount(); lane += group_) {
                const Mask enabled = (bits & ~0U >> (32 - group_) << lane) != 0U;
                const Value own = emitAccess(Op::Load, type, base_, readLane(offset_, lane) + 4 * element, {},
                                             {first_.memory, enabled, first_.bytes});
                result = result ? emit(Op::Select, (laneIndex() >= lane).value, own, result) : own;
            }
            copier_[{cluster_.members[element]}] = emit(Op::Select, mask_.value, result, zero);
        }
    }

    /// Each group of lanes has consecutive elements.
    void inRuns() {
        Value value = isLoad() ? Builder::current().constant(first_.type, 0) : first_.operands[3];
        value = accessRuns(value, 0, mask_);
        copier_[{cluster_.members[0]}] = value;
    }

    /// Each group of lanes has consecutive vectors.
    void interleaved() {
        EXTREMA_ASSERT(step_ >= cluster_.span && step_ <= 4);
        const uint32_t lanes = laneCount();
        const Vector4 components = storedWords();
        Vector4 values;
        for (uint32_t value = 0; value < step_; ++value) {
            const auto ownerOf = [&](uint32_t lane) { return (value * lanes + lane) / step_; };
            const auto elementOf = [&](uint32_t lane) { return (value * lanes + lane) % step_; };
            const Mask mask = shuffle(mask_, laneConstant(ownerOf)) & isMember(elementOf);
            const UInt words = isLoad() ? UInt(0U) : pickWords(std::span(components).first(step_), [&](uint32_t lane) {
                return elementOf(lane) * lanes + ownerOf(lane);
            });
            values[value] = UInt(accessRuns(words.value, value, mask));
        }
        for (uint32_t element = 0; isLoad() && element < cluster_.span; ++element)
            define(element,
                   pickWords(std::span(values).first(step_), [&](uint32_t lane) { return lane * step_ + element; }));
    }

    void loadPairs() {
        const auto pair = load<ULong>(base_, offset_, {first_.memory, mask_});
        define(0, to<UInt>(pair));
        define(1, to<UInt>(pair >> 32U));
    }

    /// A masked lane reads what the first selected lane reads, which is cheaper than not reading.
    void loadLaneByLane(Pointer spill) {
        static constexpr uint32_t zeros[4] = {};
        const UInt bits = maskToBits(mask_);
        const Mask anySelected = isUnmasked() ? Mask(true) : bits != 0U;
        const UInt other = select(anySelected, readLane(offset_, trailingZeros(bits)), 0U);
        storeRun(spill, 0U, select(mask_, offset_, other));
        const Mask withinSpan = laneIndex() % 4U < cluster_.span;
        const Vector4 words = loadVectors(
            select(anySelected, base_, hostAddress(zeros)), [&](uint32_t lane) { return spilled(spill, lane); },
            {std::min(first_.memory, Memory::Invariant), cluster_.span < 4 ? withinSpan : Mask()});
        for (uint32_t element = 0; element < cluster_.span; ++element)
            define(element, select(mask_, words[element], 0U));
    }

    void storeLaneByLane(Pointer spill) {
        storeRun(spill, 0U, offset_);
        const Vector4 rows = transposeQuads(storedWords());
        const Mask present = isMember([](uint32_t lane) { return lane % 4; });
        for (uint32_t lane = 0; lane < laneCount(); ++lane) {
            const Mask selected = shuffle(mask_, laneConstant([&](uint32_t each) { return each / 4 * 4 + lane % 4; }));
            storeRun(base_, spilled(spill, lane), rows[lane % 4], {lane / 4 * 4, 4}, {.mask = selected & present});
        }
    }

private:
    bool isLoad() const { return first_.op == Op::Load; }

    void forEachLoad(FunctionRef<void(uint32_t element, Value& result)> visit) {
        for (uint32_t element = 0; isLoad() && element < cluster_.span; ++element)
            if (const uint32_t member = cluster_.members[element])
                visit(element, copier_[{member}]);
    }

    /// Copying it again in its own place then changes nothing.
    Value copyEarly(Value value) {
        if (value && !copier_[value]) {
            for (const Value operand : source_[value].operands)
                copyEarly(operand);
            copier_.copy(value.id);
        }
        return copier_[value];
    }

    bool isUnmasked() const { return Builder::current().constantBits(mask_.value) == 1; }

    /// Scalars come from memory more cheaply than from a lane. The first load keeps the compiler from undoing that.
    static UInt spilled(Pointer spill, uint32_t lane) {
        return load<UInt>(spill, 4 * lane, {lane == 0 ? Memory::Opaque : Memory::Mutable});
    }

    Mask isMember(FunctionRef<uint32_t(uint32_t)> elementOf) const {
        return laneConstant([&](uint32_t lane) { return cluster_.members[elementOf(lane)] != 0 ? 1 : 0; }) != 0U;
    }

    /// Loads or stores the `index`th register's worth of elements, in memory order.
    Value accessRuns(Value value, uint32_t index, Mask mask) const {
        EXTREMA_ASSERT(step_ != 0 && std::has_single_bit(group_));
        const uint32_t lanes = laneCount();
        const uint32_t perGroup = group_ * step_;
        const uint32_t length = std::min(perGroup, lanes);
        for (uint32_t lane = 0; lane < lanes; lane += length) {
            const uint32_t element = index * lanes + lane;
            const UInt offset = readLane(offset_, element / perGroup * group_) + element % perGroup * first_.bytes;
            const Value loaded = emitAccess(isLoad() ? Op::LoadRun : Op::StoreRun,
                                            isLoad() ? Builder::current().typeOf(value) : Type::Void, base_, offset,
                                            value, {first_.memory, mask, first_.bytes}, {lane, length});
            value = isLoad() ? loaded : value;
        }
        return value;
    }

    Vector4 storedWords() const {
        Vector4 words{0U, 0U, 0U, 0U};
        for (uint32_t element = 0; !isLoad() && element < cluster_.span; ++element)
            if (const uint32_t member = cluster_.members[element])
                words[element] =
                    UInt(Builder::current().convert(Op::Bitcast, Type::I32, copier_.translated(member).operands[3]));
        return words;
    }

    void define(uint32_t element, UInt word) {
        if (const uint32_t member = cluster_.members[element])
            copier_[{member}] = Builder::current().convert(Op::Bitcast, source_.code[member].type, word.value);
    }

    const Function& source_;
    Copier& copier_;
    const Cluster& cluster_;
    Instruction first_;
    uint32_t group_;
    uint32_t step_; ///< Elements from one lane to the next.
    Pointer base_;
    UInt offset_;
    Mask mask_;    ///< The lanes that access every member,
    Mask anyMask_; ///< and any.
    std::array<Mask, 4> masks_;
};

enum class Way : uint8_t { Unchanged, Broadcast, InRuns, Interleaved, Pairs, LaneByLane };

Way chooseWay(const Function& function, const Cluster& cluster, Progression pattern) {
    const Instruction& first = function.code[cluster.members[0]];
    const bool isLoad = first.op == Op::Load;
    if (pattern.group >= minGroup && pattern.stride % first.bytes == 0) {
        const uint32_t step = pattern.stride / first.bytes;
        if (step == 0 && isLoad)
            return Way::Broadcast;
        if (step == 1 && cluster.span == 1)
            return Way::InRuns;
        if (first.bytes == 4 && step >= cluster.span && step <= 4 && (step != 3 || pattern.group == function.lanes))
            return Way::Interleaved;
    }
    return cluster.span > 2 ? Way::LaneByLane : cluster.span == 2 && isLoad ? Way::Pairs : Way::Unchanged;
}

} // namespace

Function coalesceAccesses(const Function& function) {
    const Shapes shapes = findShapesWithUniformFlow(function);
    const std::vector<Cluster> clusters = findClusters(function, shapes);
    if (clusters.empty())
        return function;
    const std::vector<LanePattern> patterns = findLanePatterns(function, shapes, Certainty::Proven);
    Builder builder(function.lanes);
    Copier copier(function);
    Pointer spill;
    uint32_t next = 1;
    uint32_t laneByLane = 0;
    for (const Cluster& cluster : clusters) {
        const Instruction& first = function.code[cluster.members[0]];
        const Progression pattern = progressionOf(patterns[first.operands[1].id], function.lanes);
        const Way way = chooseWay(function, cluster, pattern);
        if (way == Way::Unchanged || (way == Way::LaneByLane && ++laneByLane > maxLaneByLane))
            continue;
        const auto copyOthersUntil = [&](uint32_t end) {
            for (; next <= end; ++next)
                if (std::ranges::count(cluster.members, next) == 0)
                    copier.copy(next);
        };
        copyOthersUntil(first.op == Op::Load ? cluster.members[0] : cluster.last());
        if (way == Way::LaneByLane && !spill.present())
            spill = Pointer(builder.allocateScratch(4 * function.lanes));
        ClusterEmitter emitter(function, copier, cluster, pattern);
        switch (way) {
        case Way::Broadcast: emitter.broadcast(); break;
        case Way::InRuns: emitter.inRuns(); break;
        case Way::Interleaved: emitter.interleaved(); break;
        case Way::Pairs: emitter.loadPairs(); break;
        default: first.op == Op::Load ? emitter.loadLaneByLane(spill) : emitter.storeLaneByLane(spill);
        }
        emitter.finishPartialLanes();
        tally(Tally::AccessesCoalesced);
        copyOthersUntil(cluster.last());
    }
    for (; next < function.code.size(); ++next)
        copier.copy(next);
    return builder.finish();
}

} // namespace extrema::ir
