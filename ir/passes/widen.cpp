// Lowers bounded accesses to whole registers, where the lanes' offsets follow a pattern. It assumes uniform branches.
//
//     o = 16 * i + (0, 16, 32, ...)            If 16 * i + 256 <= size                one check, on scalars
//     x = LoadWithin base, o, size      =>       a, b, c, d = LoadRun base, 16 * i + 0, 64, 128, 192
//     y = LoadWithin base, o + 4, size           x, y = shuffles of a, b, c, d
//                                              Else
//                                                for each selected lane: checked scalar loads
//
// A load may read more than it needs, and for masked lanes, since the whole resource is there to be read. A store's
// guard also asks that no lane be masked. A pattern that is only likely is checked in the guard, on scalars where that
// can be done, so a wrong guess costs time and no more. Accesses without a pattern get their checks as masks.

#include <algorithm>
#include <cstdlib>

#include "base/settings.hpp"
#include "base/summary.hpp"
#include "ir/passes/access_clusters.hpp"
#include "ir/passes/bounds.hpp"
#include "ir/passes/copier.hpp"
#include "ir/passes/passes.hpp"
#include "ir/passes/ranges.hpp"
#include "ir/passes/scalar_form.hpp"
#include "ir/passes/transfer_plan.hpp"

namespace extrema::ir {
namespace {

constexpr uint32_t minGroup = 4;
constexpr int64_t maxPosition = 1 << 28;

constexpr int32_t lineBytes = 64;
constexpr int32_t maxPrefetchedSpan = 256;
constexpr int32_t prefetchDistance = 2048;

/// Each guard is two branches and a loop more for the compiler.
constexpr uint32_t maxGuards = 256;

/// What is known of a function's offsets.
struct Knowledge {
    const Function& source;
    Shapes shapes;
    std::vector<LanePattern> proven;
    std::vector<LanePattern> likely;
    Ranges ranges;
};

class ClusterEmitter {
public:
    ClusterEmitter(const Knowledge& known, Copier& copier, const AccessCluster& cluster)
        : known_(known), source_(known.source), copier_(copier), cluster_(cluster),
          old_(source_.code[cluster.members[0].index]), isProven_(known.proven[old_.operands[1].id].group >= minGroup),
          pattern_((isProven_ ? known.proven : known.likely)[old_.operands[1].id]), footprint_{source_.lanes,
                                                                                               pattern_.group} {}

    /// False if the accesses are better left as they are.
    bool plan() {
        if (pattern_.group < minGroup || old_.bytes > 4 || old_.memory == Memory::Coherent || !findFootprint())
            return false;
        const Abilities& abilities = abilitiesOf(settings().isa);
        if (loads())
            loadPlan_ = planLoads(footprint_, abilities.registerWords);
        else if (const std::optional<StorePlan> plan = planStores(footprint_, abilities.registerWords))
            storePlan_ = *plan;
        const bool scatters = !loads() && abilities.hasScatter && old_.bytes == 4 &&
                              pieces().size() >= source_.lanes * footprint_.members.size();
        return !pieces().empty() && !scatters && !(abilities.hasMaskRegisters && isPlainRun() && !isProvedInside());
    }

    /// True if it took a guard.
    bool emit() {
        Builder& builder = Builder::current();
        first_ = copier_.translated(cluster_.members[0].index);
        findScalarForm();
        for (uint32_t lane = 0; lane < source_.lanes; lane += pattern_.group)
            origins_.push_back(offsetInLane(lane));
        const Mask guard = emitGuard();
        if (builder.constantBits(guard.value) == 1) {
            define(accessWholeRegisters());
            return false;
        }
        for (size_t member = 0; loads() && member < cluster_.members.size(); ++member)
            results_.push_back(variableFor(member));
        builder.beginIf(guard.value, true);
        setResults(accessWholeRegisters());
        builder.beginElse();
        if (isPlainRun() && abilitiesOf(settings().isa).hasMaskedAccess && old_.bytes == 4)
            accessMasked();
        else
            accessLaneByLane();
        builder.end();
        std::vector<UInt> words(results_.size());
        std::ranges::transform(results_, words.begin(),
                               [&](uint32_t each) { return UInt(builder.loadVariable(each)); });
        define(words);
        return true;
    }

private:
    struct Span {
        int32_t low = INT32_MAX;
        int32_t high = INT32_MIN;
    };

    bool loads() const { return isLoad(old_.op); }
    const std::vector<Piece>& pieces() const { return loads() ? loadPlan_.pieces : storePlan_.pieces; }
    const Instruction& oldMember(size_t member) const { return source_.code[cluster_.members[member].index]; }

    /// The coalescing pass makes a masked run of it.
    bool isPlainRun() const {
        return isProven_ && footprint_.members.size() == 1 && footprint_.isConsecutive(footprint_.members[0]);
    }

    /// Of a lane's offset from that of its group's first lane, which is the group's origin.
    uint32_t distanceOf(uint32_t lane) const {
        return pattern_.addends[lane] - pattern_.addends[lane - lane % pattern_.group];
    }

    bool findFootprint() {
        for (size_t member = 0; member < cluster_.members.size(); ++member) {
            Footprint::Member& own = footprint_.members.emplace_back(Footprint::Member{oldMember(member).bytes});
            for (uint32_t lane = 0; lane < source_.lanes; ++lane) {
                own.positions[lane] = static_cast<int32_t>(distanceOf(lane) + cluster_.members[member].distance[lane] +
                                                           oldMember(member).immediate);
                if (std::abs(int64_t{own.positions[lane]}) > maxPosition)
                    return false;
            }
        }
        return true;
    }

    /// What must lie within the resource: the pieces, and each offset itself, since a displacement does not wrap.
    Span spanOf(uint32_t group) const {
        Span span;
        for (const Piece& piece : pieces())
            if (piece.group == group)
                span = {std::min(span.low, piece.position), std::max(span.high, piece.end())};
        for (size_t member = 0; member < cluster_.members.size(); ++member)
            for (uint32_t lane = group * pattern_.group; lane < (group + 1) * pattern_.group; ++lane)
                span.low = std::min(span.low, footprint_.members[member].positions[lane] -
                                                  static_cast<int32_t>(oldMember(member).immediate));
        return span;
    }

    bool isProvedInside() const {
        const Instruction& size = source_[old_.size()];
        if (!isProven_ || size.op != Op::Constant)
            return false;
        const auto highest = static_cast<int64_t>(known_.ranges.highest(old_.operands[1], cluster_.members[0].index));
        for (uint32_t first = 0; first < source_.lanes; first += pattern_.group) {
            Span lanes;
            for (uint32_t lane = first; lane < first + pattern_.group; ++lane)
                lanes = {std::min(lanes.low, static_cast<int32_t>(distanceOf(lane))),
                         std::max(lanes.high, static_cast<int32_t>(distanceOf(lane)))};
            const Span span = spanOf(first / pattern_.group);
            if (span.low < lanes.low || highest - lanes.high + span.high > static_cast<int64_t>(size.immediate))
                return false;
        }
        return true;
    }

    void findScalarForm() {
        form_ = isProven_ ? std::nullopt : emitScalarForm(source_, known_.shapes, copier_, old_.operands[1]);
        for (uint32_t lane = 0; form_ && lane < source_.lanes; ++lane)
            if (form_->addends[lane] - form_->addends[lane - lane % pattern_.group] != distanceOf(lane))
                form_.reset();
    }

    UInt offsetInLane(uint32_t lane) const {
        if (form_)
            return form_->base + form_->addends[lane];
        const Instruction& sum = source_[old_.operands[1]];
        if (sum.op == Op::Add && known_.shapes.isUniform(sum.operands[0]) &&
            source_[sum.operands[1]].op == Op::LaneConstant)
            return UInt(copier_[sum.operands[0]]) + source_.laneWords[source_[sum.operands[1]].immediate + lane];
        return readLane(UInt(first_.operands[1]), lane);
    }

    Mask emitGuard() const {
        const Mask mask(first_.operands[2]);
        Mask lanes = loads() ? Mask(true) : mask;
        if (!isProven_ && !form_) {
            const UInt offset(first_.operands[1]);
            const UInt origin =
                shuffle(offset, laneConstant([&](uint32_t lane) { return lane - lane % pattern_.group; }));
            const Mask agrees = offset == origin + laneConstant([&](uint32_t lane) { return distanceOf(lane); });
            lanes = loads() ? agrees | !mask : agrees & mask;
        }
        Mask guard = maskToBits(lanes) == ~0U >> (32 - source_.lanes);
        guard = form_ ? guard & form_->holds : guard;
        for (uint32_t group = 0; !isProvedInside() && group < origins_.size(); ++group) {
            const Span span = spanOf(group);
            guard = guard & fitsWithin(origins_[group] + static_cast<uint32_t>(span.low),
                                       static_cast<uint32_t>(span.high - span.low), UInt(first_.size()));
        }
        return guard;
    }

    UInt shiftOf(size_t member) const {
        return laneConstant([&](uint32_t lane) { return loadPlan_.sources[member].shift[lane]; });
    }

    uint32_t onesOf(size_t member) const { return ~0U >> (32 - 8 * oldMember(member).bytes); }

    /// Narrow members leave the guard in the word that holds them, and are taken apart where they are used. Those that
    /// overlap cannot share it, since one may be within the resource and the other not.
    uint32_t variableFor(size_t member) const {
        const LoadPlan::Source& own = loadPlan_.sources[member];
        std::optional<uint32_t> shared;
        for (size_t other = 0; other < member; ++other) {
            const LoadPlan::Source& source = loadPlan_.sources[other];
            for (uint32_t lane = 0; source.word == own.word && lane < source_.lanes; ++lane)
                if ((onesOf(other) << source.shift[lane] & onesOf(member) << own.shift[lane]) != 0)
                    return Builder::current().addUninitializedVariable(Type::I32);
            shared = source.word == own.word ? results_[other] : shared;
        }
        return shared ? *shared : Builder::current().addUninitializedVariable(Type::I32);
    }

    UInt storedWord(size_t member) const {
        return UInt(emitConversion(Op::Bitcast, Type::I32, copier_[oldMember(member).operands[3]]));
    }

    /// Lanes that read one short stretch of a buffer are likely to read on. A processor sees that only within a page.
    void prefetchAhead(std::span<const Pointer> origins) const {
        const Span span = spanOf(0);
        if (origins.size() > 1 || source_[old_.size()].op == Op::Constant || span.high - span.low < lineBytes ||
            span.high - span.low > maxPrefetchedSpan)
            return;
        for (int32_t position = span.low; position < span.high; position += lineBytes)
            prefetch(origins[0], static_cast<uint32_t>(position + prefetchDistance));
    }

    std::vector<UInt> accessWholeRegisters() const {
        // The guard has shown that no sum wraps, so the pieces can be displacements from one address.
        std::vector<Pointer> origins;
        for (const UInt origin : origins_)
            origins.push_back(advance(Pointer(first_.operands[0]), origin));
        if (loads()) {
            prefetchAhead(origins);
            // Without their masks, they must not leave the branches that show them to be safe.
            return emitLoads(loadPlan_, origins, std::min(old_.memory, Memory::Invariant));
        }
        std::vector<UInt> words;
        for (size_t member = 0; member < cluster_.members.size(); ++member)
            words.push_back(storedWord(member));
        emitStores(storePlan_, origins, words);
        return {};
    }

    void accessMasked() const {
        Instruction access = withBoundsCheck(first_);
        access.memory = std::min(access.memory, Memory::Invariant);
        const Value result = Builder::current().emit(access);
        if (loads())
            setResults({UInt(emitConversion(Op::Bitcast, Type::I32, result))});
    }

    void accessLaneByLane() const {
        Builder& builder = Builder::current();
        setResults(std::vector<UInt>(results_.size(), UInt(0U)));
        std::vector<uint32_t> changing = results_;
        const uint32_t left = changing.emplace_back(builder.addUninitializedVariable(Type::I32));
        builder.storeVariable(left, maskToBits(Mask(first_.operands[2])).value);
        const Label done = builder.beginLoop(changing);
        const UInt bits(builder.loadVariable(left));
        breakIf(done, bits == 0U);
        const UInt lane = trailingZeros(bits);
        for (size_t member = 0; member < cluster_.members.size(); ++member) {
            const UInt distance = laneConstant([&](uint32_t each) { return cluster_.members[member].distance[each]; });
            const UInt offset = readLane(UInt(first_.operands[1]), lane) +
                                (builder.constantBits(distance.value) ? distance : readLane(distance, lane));
            const auto displacement = static_cast<uint32_t>(oldMember(member).immediate);
            const uint8_t bytes = oldMember(member).bytes;
            const Access access{Memory::Mutable, fitsWithin(offset, displacement + bytes, UInt(first_.size())), bytes};
            if (!loads()) {
                store(Pointer(first_.operands[0]), offset + displacement, readLane(storedWord(member), lane), access);
                continue;
            }
            const auto own = load<UInt>(Pointer(first_.operands[0]), offset + displacement, access);
            const UInt placed = select(laneIndex() == lane, own, 0U) << shiftOf(member);
            builder.storeVariable(results_[member], (UInt(builder.loadVariable(results_[member])) | placed).value);
        }
        builder.storeVariable(left, (bits & (bits - 1U)).value);
        builder.end();
    }

    void setResults(const std::vector<UInt>& words) const {
        for (size_t member = 0; member < words.size(); ++member)
            Builder::current().storeVariable(results_[member], words[member].value);
    }

    void define(const std::vector<UInt>& words) {
        for (size_t member = 0; member < words.size(); ++member)
            copier_[{cluster_.members[member].index}] = emitConversion(
                Op::Bitcast, oldMember(member).type, (words[member] >> shiftOf(member) & onesOf(member)).value);
    }

    const Knowledge& known_;
    const Function& source_;
    Copier& copier_;
    const AccessCluster& cluster_;
    const Instruction& old_; ///< The first member,
    Instruction first_;      ///< and the same with the copies of its operands.
    bool isProven_;
    const LanePattern& pattern_;
    Footprint footprint_;
    LoadPlan loadPlan_;
    StorePlan storePlan_;
    std::optional<ScalarForm> form_; ///< Of the offset, if its pattern is only likely.
    std::vector<UInt> origins_;
    std::vector<uint32_t> results_; ///< Variables, by member.
};

Value emitAlone(const Knowledge& known, const Copier& copier, uint32_t index) {
    const Instruction& old = known.source.code[index];
    Instruction access = withBoundsCheck(copier.translated(index));
    const Instruction& size = known.source[old.size()];
    if (size.op == Op::Constant &&
        known.ranges.highest(old.operands[1], index) + old.immediate + old.bytes <= size.immediate) {
        access.operands[2] = isLoad(old.op) ? Mask(true).value : copier.translated(index).operands[2];
        access.memory = std::min(access.memory, Memory::Invariant);
    }
    return Builder::current().emit(access);
}

} // namespace

Function widenAccesses(const Function& function) {
    Builder builder(function.lanes);
    Copier copier(function);
    const Shapes shapes = findShapesWithUniformFlow(function);
    const Knowledge known{function, shapes, findLanePatterns(function, shapes, Certainty::Proven),
                          findLanePatterns(function, shapes, Certainty::Likely), Ranges(function, copier.structure())};
    const std::vector<AccessCluster> clusters = findAccessClusters(function);
    std::vector<const AccessCluster*> clusterOf(function.code.size());
    for (const AccessCluster& cluster : clusters)
        clusterOf[cluster.members[0].index] = &cluster;

    std::vector<bool> isWidened(function.code.size());
    std::optional<ClusterEmitter> emitter;
    uint32_t emitAt = 0;
    uint32_t guards = 0;
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        if (const AccessCluster* cluster = clusterOf[index]; cluster != nullptr && guards < maxGuards) {
            ClusterEmitter own(known, copier, *cluster);
            if (own.plan()) {
                tally(Tally::AccessesCoalesced);
                for (const AccessCluster::Member& member : cluster->members)
                    isWidened[member.index] = true;
                if (isLoad(function.code[index].op)) {
                    guards += own.emit() ? 1 : 0;
                } else {
                    emitter.emplace(std::move(own));
                    emitAt = cluster->members.back().index;
                }
            }
        }
        if (emitter && index == emitAt)
            guards += emitter->emit() ? 1 : 0;
        else if (info(function.code[index].op).family != Family::Bounded)
            copier.copy(index);
        else if (!isWidened[index])
            copier[{index}] = emitAlone(known, copier, index);
    }
    return builder.finish();
}

} // namespace extrema::ir
