// A shader is mostly long chains of dependent operations. A processor looks only a hundred operations ahead, which is
// less than one invocation, so it idles for half of its cycles. This pass cuts the body of a loop whose turns are
// independent into short stages, and takes all turns through each stage before the next. Neighbouring turns then
// overlap.
//
//     for i < n:                          for i in live:  frame[i].a = f(i)
//         a = f(i)                        while live:
//         loop:                 =>            for i in live:  frame[i].b = g(frame[i].a)
//             b = g(a)                        for i in live:  frame[i].a = h(frame[i].b);  move i to done if so
//             a = h(b);  break if so      live = done
//
// Control flow that spans stages is to the turns what divergent flow is to lanes: `live` has a bit for each turn that
// is here, and each such construct collects the turns that have left it.
//
// It is sound because each turn runs its own instructions in their order, with its own values and variables.

#include <algorithm>
#include <optional>

#include "base/assert.hpp"
#include "base/summary.hpp"
#include "ir/passes/copier.hpp"
#include "ir/passes/turn_frames.hpp"
#include "ir/typed.hpp"
#include "ir/typing.hpp"

namespace extrema::ir {
namespace {

/// A longer body would not fit the caches in any order, and planning it would take long.
constexpr uint32_t maxBody = 20'000;

class Interleaver {
public:
    Interleaver(const Lowered& lowered, const Turns& turns, const StagePlan& plan, const TurnFrames& frames)
        : lowered_(lowered), source_(lowered.function), turns_(turns), plan_(plan), frames_(frames),
          builder_(source_.lanes), copier_(source_), structure_(copier_.structure()),
          memory_(builder_.allocateScratch(maxIndependentTurns * frames.bytes())), live_(addSet()),
          isAtHand_(source_.code.size()) {}

    Function run() {
        for (uint32_t index = 1; index < turns_.loop; ++index)
            copier_.copy(index);
        const UInt count(copier_[source_.code[turns_.marker].operands[1]]);
        set(live_, (UInt(1U) << count) - 1U);
        for (uint32_t index = turns_.marker + 1; index < turns_.end;)
            index = emitStageAndControl(index);
        for (uint32_t index = turns_.end + 1; index < source_.code.size(); ++index)
            copier_.copy(index);
        return builder_.finish();
    }

private:
    /// An opened construct.
    struct Open {
        uint32_t construct;
        uint32_t left; ///< The set of turns that wait at its End, or at the Else that is still to come.
        Label loop;
    };

    uint32_t addSet() { return builder_.addUninitializedVariable(Type::I32); }
    UInt get(uint32_t turns) { return UInt(builder_.loadVariable(turns)); }
    void set(uint32_t turns, UInt bits) { builder_.storeVariable(turns, bits.value); }

    bool isOpenedControl(uint32_t index) const {
        const Op op = source_.code[index].op;
        return plan_.isOpened[op == Op::Else || op == Op::End ? structure_.parent(index) : index];
    }

    /// The set that the instruction may move a turn to.
    std::optional<uint32_t> exitOf(uint32_t index) const {
        const Instruction& instruction = source_.code[index];
        const uint64_t construct = instruction.op == Op::Break ? instruction.immediate : index;
        const auto found = std::ranges::find(open_, construct, &Open::construct);
        return found != open_.end() && (instruction.op == Op::Break || instruction.op == Op::If)
                   ? std::optional(found->left)
                   : std::nullopt;
    }

    Mask takesExit(uint32_t index) {
        const Mask condition(copier_[source_.code[index].operands[0]]);
        return source_.code[index].op == Op::If ? !condition : condition;
    }

    /// Returns where the next stage starts.
    uint32_t emitStageAndControl(uint32_t begin) {
        uint32_t end = begin;
        while (end < turns_.end && frames_.stageOf(end) == frames_.stageOf(begin))
            ++end;
        const uint32_t last = end - 1;
        const Op op = source_.code[last].op;
        const bool isControl = isOpenedControl(last);
        if (isControl && opensConstruct(op)) {
            open_.push_back({last, addSet(), {}});
            set(open_.back().left, 0U);
        }
        uint32_t own = isControl && op != Op::If ? last : end;
        // A condition that is the same in all turns moves them together.
        const std::optional<uint32_t> exit = own != begin ? exitOf(own - 1) : std::nullopt;
        const bool isShared = exit && frames_.isShared(source_.code[own - 1].operands[0].id);
        own -= isShared ? 1 : 0;
        bool hasOwnWork = false;
        for (uint32_t index = begin; index < own; ++index) {
            if (frames_.isShared(index))
                copier_.copy(index);
            hasOwnWork = hasOwnWork || !frames_.isShared(index);
        }
        if (hasOwnWork)
            emitStage(begin, own);
        if (isShared) {
            set(*exit, get(*exit) | select(takesExit(own), get(live_), UInt(0U)));
            set(live_, select(takesExit(own), UInt(0U), get(live_)));
        }
        if (isControl)
            emitControl(op);
        return end;
    }

    void emitControl(Op op) {
        Open& open = open_.back();
        if (op == Op::Loop) {
            open.loop = builder_.beginLoop();
        } else if (op == Op::If) {
            builder_.beginIf((get(live_) != 0U).value);
        } else if (op == Op::Else) {
            builder_.end();
            const UInt others = get(open.left);
            set(open.left, get(live_));
            set(live_, others);
            builder_.beginIf((others != 0U).value);
        } else if (op == Op::End) {
            const Op opener = source_.code[open.construct].op;
            if (opener == Op::Loop)
                breakIf(open.loop, get(live_) == 0U);
            if (opener != Op::Block)
                builder_.end();
            set(live_, get(live_) | get(open.left));
            open_.pop_back();
        }
    }

    void emitStage(uint32_t begin, uint32_t end) {
        while (frames_.isShared(end - 1))
            --end;
        const uint32_t remaining = addSet();
        set(remaining, get(live_));
        exits_.clear();
        for (uint32_t index = begin; index < end; ++index)
            if (const std::optional<uint32_t> exit = exitOf(index))
                exits_.push_back(*exit);
        loop([&](Label done) {
            const UInt turns = get(remaining);
            breakIf(done, turns == 0U);
            const UInt later = turns & (turns - 1U);
            set(remaining, later);
            const UInt turn = trailingZeros(turns);
            copier_[turns_.index] = turn.value;
            frame_ = advance(memory_, turn * frames_.bytes());
            block([&](Label next) {
                scopes_.assign(1, {});
                for (uint32_t index = begin; index < end; ++index)
                    emitInstruction(index, turns ^ later, index + 1 == end ? std::nullopt : std::optional(next));
                closeScope();
            });
        });
        for (const uint32_t exit : exits_)
            set(live_, get(live_) & ~get(exit));
    }

    void closeScope() {
        for (const uint32_t value : scopes_.back())
            isAtHand_[value] = false;
        scopes_.pop_back();
    }

    /// `next` skips the rest of the stage, if there is any.
    void emitInstruction(uint32_t index, UInt ownBit, std::optional<Label> next) {
        const Instruction& instruction = source_.code[index];
        const Op op = instruction.op;
        if (frames_.isShared(index) || (op == Op::ReadLane && readLaneAtHome(index)))
            return;
        for (const Value operand : instruction.operands)
            fetch(operand);
        const bool isVariable = op == Op::LoadVariable || op == Op::StoreVariable;
        const uint32_t home = isVariable ? frames_.homeOfVariable(instruction.immediate) : TurnFrames::noHome;
        if (const std::optional<uint32_t> exit = exitOf(index)) {
            set(*exit, get(*exit) | select(takesExit(index), ownBit, UInt(0U)));
            if (next)
                breakIf(*next, takesExit(index));
            return;
        }
        if (op == Op::Else || op == Op::End)
            closeScope();
        if (op == Op::Else || opensConstruct(op))
            scopes_.emplace_back();
        if (home != TurnFrames::noHome && op == Op::StoreVariable)
            save(copier_[instruction.operands[0]], lowered_.uniformVariables[instruction.immediate] != 0, home);
        else if (home != TurnFrames::noHome)
            copier_[{index}] = restore(instruction.type, lowered_.uniformVariables[instruction.immediate] != 0, home);
        else if (op == Op::Loop)
            copier_.begin(index, exits_);
        else
            copier_.copy(index);
        markDefined(index);
    }

    void markDefined(uint32_t index) {
        if (source_.code[index].type == Type::Void)
            return;
        markAtHand(index);
        if (frames_.homeOf({index}) != TurnFrames::noHome)
            save(copier_[{index}], lowered_.uniform[index] != 0, frames_.homeOf({index}));
    }

    void markAtHand(uint32_t value) {
        isAtHand_[value] = true;
        scopes_.back().push_back(value);
    }

    bool readLaneAtHome(uint32_t index) {
        const Instruction& read = source_.code[index];
        const Value vector = read.operands[0];
        if (frames_.homeOf(vector) == TurnFrames::noHome || read.type != Type::I32 || lowered_.uniform[vector.id] != 0)
            return false;
        fetch(read.operands[1]);
        const UInt lane = UInt(copier_[read.operands[1]]) % source_.lanes;
        copier_[{index}] = load<UInt>(frame_, lane * 4U + frames_.homeOf(vector)).value;
        markDefined(index);
        return true;
    }

    /// Makes an earlier stage's value available here.
    void fetch(Value value) {
        if (frames_.stageOf(value.id) == 0 || frames_.isShared(value.id) || isAtHand_[value.id])
            return;
        const Instruction& definition = source_[value];
        const bool isUniform = lowered_.uniform[value.id] != 0;
        if (frames_.homeOf(value) != TurnFrames::noHome) {
            copier_[value] = restore(definition.type, isUniform, frames_.homeOf(value));
        } else if (definition.op == Op::LoadVariable) {
            EXTREMA_ASSERT(frames_.homeOfVariable(definition.immediate) != TurnFrames::noHome);
            copier_[value] = restore(definition.type, lowered_.uniformVariables[definition.immediate] != 0,
                                     frames_.homeOfVariable(definition.immediate));
        } else if (definition.op != Op::ReadLane || !readLaneAtHome(value.id)) {
            for (const Value operand : definition.operands)
                fetch(operand);
            copier_.copy(value.id);
        }
        markAtHand(value.id);
    }

    void save(Value value, bool isUniform, uint32_t home) {
        if (builder_.typeOf(value) == Type::Bool) {
            const bool asBits = !isUniform && TurnFrames::keepsBits();
            value = asBits ? maskToBits(Mask(value)).value : select(Mask(value), Int(-1), Int(0)).value;
            isUniform = isUniform || asBits;
        }
        emitAccess(isUniform ? Op::Store : Op::StoreRun, Type::Void, frame_, home, value, {});
    }

    Value restore(Type type, bool isUniform, uint32_t home) {
        if (type == Type::Bool && !isUniform && TurnFrames::keepsBits())
            return bitsToMask(load<UInt>(frame_, home)).value;
        if (type == Type::Bool)
            return (Int(restore(Type::I32, isUniform, home)) < 0).value;
        return isUniform ? emitAccess(Op::Load, type, frame_, home, {}, {})
                         : emitAccess(Op::LoadRun, type, frame_, home, builder_.constant(type, 0), {});
    }

    const Lowered& lowered_;
    const Function& source_;
    const Turns& turns_;
    const StagePlan& plan_;
    const TurnFrames& frames_;
    Builder builder_;
    Copier copier_;
    const Structure& structure_;
    Pointer memory_;
    Pointer frame_;
    uint32_t live_;
    std::vector<Open> open_;
    std::vector<uint32_t> exits_;               ///< The sets that this stage may move a turn to.
    std::vector<bool> isAtHand_;                ///< By value: its copy is in scope.
    std::vector<std::vector<uint32_t>> scopes_; ///< The values that came to hand in each open arm.
};

/// Whether the loop is still as forIndependentTurns() made it: it counts before the marker, and leaves only there.
/// A body that may talk to other threads keeps its order, since it may wait for an earlier turn.
bool isWellFormed(const Function& function, const Turns& turns) {
    if (function.code[turns.loop].op != Op::Loop || turns.index.id < turns.loop || turns.end - turns.marker > maxBody ||
        function[turns.index].op != Op::LoadVariable || function.code[turns.marker].operands[1].id > turns.loop)
        return false;
    for (uint32_t index = turns.marker + 1; index < turns.end; ++index) {
        const Instruction& each = function.code[index];
        const auto isOfHeader = [&](Value value) {
            return value.id > turns.loop && value.id < turns.marker && value != turns.index;
        };
        const bool isOrdered =
            each.op == Op::Barrier || each.op == Op::Atomic || each.op == Op::Fence || each.memory == Memory::Coherent;
        if ((each.op == Op::Break && each.immediate <= turns.loop) || isOrdered || each.op == Op::Independent ||
            std::ranges::any_of(each.operands, isOfHeader))
            return false;
    }
    return true;
}

std::optional<Function> interleave(const Function& function, uint32_t marker) {
    const Structure structure(function);
    const uint32_t loop = structure.parent(marker);
    const Turns turns{loop, marker, loop != 0 ? structure.end(loop) : 0, function.code[marker].operands[0]};
    if (!isWellFormed(function, turns))
        return std::nullopt;
    const Lowered lowered = withShapes(function);
    const Lifetimes lifetimes(function, structure);
    StagePlan plan = planStages(lowered, structure, lifetimes, marker + 1, turns.end);
    if (!plan.hasStages)
        return std::nullopt;
    const TurnFrames frames(lowered, structure, lifetimes, turns, plan);
    if (!frames.arePrivate())
        return std::nullopt;
    tally(Tally::LoopsInterleaved);
    return Interleaver(lowered, turns, plan, frames).run();
}

} // namespace

bool interleaveTurns(Function& function) {
    for (bool hasStages = false;;) {
        const auto marker = std::ranges::find(function.code, Op::Independent, &Instruction::op);
        if (marker == function.code.end())
            return hasStages;
        std::optional<Function> result = interleave(function, static_cast<uint32_t>(marker - function.code.begin()));
        hasStages = hasStages || result;
        if (result)
            function = std::move(*result);
        else
            *marker = {};
    }
}

} // namespace extrema::ir
