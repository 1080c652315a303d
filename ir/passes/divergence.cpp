// Lowers per-lane control flow to uniform branches and a mask of active lanes. Lanes that leave a construct wait at
// its end, so they reconverge maximally. No instruction with an effect runs while the mask is empty.

#include <algorithm>

#include "base/assert.hpp"
#include "ir/passes/bounds.hpp"
#include "ir/passes/copier.hpp"
#include "ir/passes/passes.hpp"
#include "ir/passes/shape.hpp"
#include "ir/typed.hpp"
#include "ir/typing.hpp"

namespace extrema::ir {
namespace {

/// An arm of at most this many plain operations is cheaper to run than to branch around.
constexpr uint32_t maxBranchlessArm = 12;

/// A divergent construct that is open.
struct Frame {
    uint32_t construct = 0;
    Mask entry;
    Mask condition;
    Mask afterFirstArm;
    std::optional<Label> resume; ///< Where to go when no lane is active. A branchless arm has none.
    uint32_t waiting = 0;        ///< The variable that collects the lanes which have left.
};

class Lowering {
public:
    Lowering(const Function& source, CallLowering lowerCall, Effort effort)
        : source_(source), lowerCall_(lowerCall), effort_(effort), builder_(source.lanes),
          copier_(source, effort == Effort::Quick), structure_(copier_.structure()),
          shapes_(findShapes(source, structure_)), firstLanes_(source.code.size()),
          active_(builder_.addUninitializedVariable(Type::Bool)) {}

    Function run() {
        setActive(true);
        for (uint32_t index = 1; index < source_.code.size(); ++index) {
            if (info(source_.code[index].op).kind == Kind::Control)
                lowerControl(index);
            else
                lowerOperation(index);
        }
        EXTREMA_ASSERT(frames_.empty() && entries_.empty());
        return builder_.finish();
    }

private:
    Mask active() { return Mask(builder_.loadVariable(active_)); }
    void setActive(Mask lanes) { builder_.storeVariable(active_, lanes.value); }
    static Mask none(Mask lanes) { return maskToBits(lanes) == 0U; }

    void lowerControl(uint32_t index) {
        const Op op = source_.code[index].op;
        const uint32_t construct = opensConstruct(op) ? index : structure_.parent(index);
        if (op == Op::Break)
            shapes_.masked[index] ? lowerBreak(index) : copier_.copy(index);
        else if (!shapes_.diverges(construct))
            copyUniformControl(index, construct);
        else if (op == Op::Block || op == Op::Loop)
            beginBreakable(index);
        else if (op == Op::If)
            beginIf(index);
        else if (op == Op::Else)
            beginElse(index);
        else
            end(index);
    }

    /// The masks that a loop changes when lanes leave it early.
    std::vector<uint32_t> maskVariables() const {
        std::vector<uint32_t> variables{active_};
        for (const Frame& frame : frames_)
            variables.push_back(frame.waiting);
        return variables;
    }

    /// Stating the mask again after each arm lets the builder see that it has not changed.
    void copyUniformControl(uint32_t index, uint32_t construct) {
        const Op op = source_.code[index].op;
        if (opensConstruct(op))
            entries_.push_back(active());
        if (op == Op::Loop && shapes_.masked[construct])
            copier_.begin(index, maskVariables());
        else
            copier_.copy(index);
        if (op == Op::Else || (op == Op::End && !shapes_.masked[construct]))
            setActive(entries_.back());
        if (op == Op::End)
            entries_.pop_back();
    }

    void beginBreakable(uint32_t index) {
        frames_.push_back({index, active(), {}, {}, {}, builder_.addUninitializedVariable(Type::Bool)});
        builder_.storeVariable(frames_.back().waiting, Mask(false).value);
        frames_.back().resume = copier_.begin(index, maskVariables());
    }

    bool isBranchless(uint32_t armStart) const {
        uint32_t cost = 0;
        for (uint32_t index = armStart + 1; cost <= maxBranchlessArm; ++index) {
            const Op op = source_.code[index].op;
            if (op == Op::Else || op == Op::End)
                return true;
            if (info(op).kind > Kind::Lanewise && op != Op::LoadVariable && op != Op::StoreVariable)
                return false;
            cost += info(op).kind == Kind::Leaf || op == Op::Bitcast ? 0 : 1;
        }
        return false;
    }

    void beginArm(uint32_t index, Mask lanes) {
        setActive(lanes);
        std::optional<Label>& resume = frames_.back().resume;
        resume.reset();
        if (!isBranchless(index)) {
            resume = builder_.beginBlock();
            breakIf(*resume, none(lanes));
        }
    }

    void beginIf(uint32_t index) {
        const Frame frame{index, active(), Mask(copier_[source_.code[index].operands[0]]), {}, {}, active_};
        frames_.push_back(frame);
        beginArm(index, frame.entry & frame.condition);
    }

    void beginElse(uint32_t index) {
        Frame& frame = frames_.back();
        if (frame.resume)
            builder_.end();
        frame.afterFirstArm = active();
        beginArm(index, frame.entry & !frame.condition);
    }

    void end(uint32_t index) {
        const Frame frame = frames_.back();
        frames_.pop_back();
        if (frame.resume)
            builder_.end();
        if (!shapes_.masked[frame.construct])
            return setActive(frame.entry);
        Mask others = frame.afterFirstArm;
        if (!frame.condition.present())
            others = Mask(builder_.loadVariable(frame.waiting));
        else if (!others.present())
            others = frame.entry & !frame.condition;
        continueWith(index, active() | others);
    }

    /// If no lane is left, goes to where the innermost waiting lanes resume.
    void continueWith(uint32_t index, Mask lanes) {
        setActive(lanes);
        const auto frame = std::find_if(frames_.rbegin(), frames_.rend(), [&](const Frame& each) {
            return shapes_.hasWaitingLanes(each.construct, index);
        });
        EXTREMA_ASSERT(frame != frames_.rend());
        breakIf(frame->resume.value(), none(lanes));
    }

    void lowerBreak(uint32_t index) {
        const Instruction& instruction = source_.code[index];
        const Mask condition(copier_[instruction.operands[0]]);
        const auto target = std::ranges::find(frames_, instruction.immediate, &Frame::construct);
        EXTREMA_ASSERT(target != frames_.end());
        const uint32_t waiting = target->waiting;
        const Mask lanes = active();
        const Mask before(builder_.loadVariable(waiting));
        builder_.storeVariable(waiting, (before | (lanes & condition)).value);
        continueWith(index, lanes & !condition);
    }

    /// Lane 0 of a uniform or affine value, as a uniform one.
    Value firstLane(Value old) {
        EXTREMA_ASSERT(shapes_.isUniform(old) || firstLanes_[old.id]);
        return shapes_.isUniform(old) ? copier_[old] : firstLanes_[old.id];
    }

    void trackFirstLane(uint32_t index) {
        const Instruction& instruction = source_.code[index];
        if (info(instruction.op).kind == Kind::Lanewise)
            firstLanes_[index] =
                builder_.emit(instruction.op, firstLane(instruction.operands[0]), firstLane(instruction.operands[1]));
        else
            firstLanes_[index] = readLane(UInt(copier_[{index}]), 0U).value;
    }

    Value readActiveLane(Value value) {
        return builder_.emit(Op::ReadLane, value, trailingZeros(maskToBits(active())).value);
    }

    Value lowerAccess(uint32_t index) {
        const Instruction& old = source_.code[index];
        Instruction access = copier_.translated(index);
        const bool loads = isLoad(old.op);
        const auto amongActive = [&](Mask mask) {
            return loads && old.memory == Memory::Constant ? mask : mask & active();
        };
        const bool uniformBase = shapes_.isUniform(old.operands[0]) && old.op != Op::Atomic;
        const int32_t stride = shapes_.strides[old.operands[1].id];
        bool uniformMask = shapes_.isUniform(old.operands[2]);
        uint32_t displacement = 0;
        if (info(old.op).family == Family::Bounded) {
            if (effort_ == Effort::Full && uniformBase && stride != 0 && shapes_.isUniform(old.size())) {
                access.operands[2] = amongActive(Mask(access.operands[2])).value;
                return builder_.emit(access); // For widenAccesses.
            }
            uniformMask = uniformMask && shapes_.isUniform(old.size());
            displacement = static_cast<uint32_t>(old.immediate);
            access = withBoundsCheck(access);
        }
        const Mask mask(access.operands[2]);
        const Mask lanes = amongActive(mask);
        if (uniformBase && stride == 0 && (loads || shapes_.isUniform(old.operands[3]))) {
            if (uniformMask)
                return builder_.emit(access);
            access.operands[2] = (!none(lanes)).value;
            const Value result = builder_.emit(access);
            return loads ? builder_.emit(Op::Select, mask.value, result, builder_.constant(access.type, 0)) : result;
        }
        access.operands[2] = lanes.value;
        if (uniformBase && stride == access.bytes) {
            access.op = loads ? Op::LoadRun : Op::StoreRun;
            access.operands[1] = (UInt(firstLane(old.operands[1])) + displacement).value;
            access.operands[3] = loads ? builder_.constant(access.type, 0) : access.operands[3];
            access.immediate = source_.lanes << 8;
        }
        return builder_.emit(access);
    }

    void lowerStoreVariable(uint32_t index) {
        const Instruction store = copier_.translated(index);
        const uint32_t variable = copier_.variable(store.immediate);
        const Value lanes = active().value;
        builder_.storeVariable(variable,
                               builder_.emit(Op::Select, lanes, store.operands[0], builder_.loadVariable(variable)));
    }

    /// An operand that must be uniform, but was not proved to be, is read from an active lane.
    void copyWithUniformOperands(uint32_t index) {
        const Instruction& old = source_.code[index];
        Instruction instruction = copier_.translated(index);
        bool changed = false;
        for (uint32_t i = 0; i < info(old.op).operandCount; ++i) {
            if (mustBeUniform(old.op, i) && !shapes_.isUniform(old.operands[i])) {
                instruction.operands[i] = readActiveLane(instruction.operands[i]);
                changed = true;
            }
        }
        if (changed)
            copier_[{index}] = builder_.emit(instruction);
        else
            copier_.copy(index);
    }

    void lowerCallPart(uint32_t index) {
        const Instruction& old = source_.code[index];
        if (old.op == Op::CallArgument) {
            const Value argument = old.operands[0];
            const bool isUniformAlready = source_[argument].type != Type::I64 || shapes_.isUniform(argument);
            arguments_.push_back(isUniformAlready ? copier_[argument] : readActiveLane(copier_[argument]));
        } else if (old.op == Op::Call) {
            results_ = lowerCall_(source_.callees[old.immediate], std::exchange(arguments_, {}), active().value);
        } else {
            copier_[{index}] = results_.at(old.immediate);
        }
    }

    void lowerOperation(uint32_t index) {
        const Instruction& old = source_.code[index];
        const Op op = old.op;
        if (op == Op::Independent) {
            if (effort_ == Effort::Full)
                copyWithUniformOperands(index);
            return setActive(active()); // No turn may rely on what came before it.
        }
        if (op == Op::Active)
            copier_[{index}] = active().value;
        else if (isAccess(op) && op != Op::LoadRun && op != Op::StoreRun)
            copier_[{index}] = lowerAccess(index);
        else if (info(op).family == Family::Call)
            lowerCallPart(index);
        else if (op == Op::StoreVariable && shapes_.masked[index])
            lowerStoreVariable(index);
        else if ((op == Op::ReadLane || op == Op::Shuffle) && shapes_.isUniform({index}) &&
                 shapes_.isUniform(old.operands[0]))
            copier_[{index}] = copier_[old.operands[0]];
        else if (op == Op::Shuffle && shapes_.isUniform({index}))
            copier_[{index}] = builder_.emit(Op::ReadLane, copier_[old.operands[0]], copier_[old.operands[2]]);
        else if (info(op).kind <= Kind::Lanewise)
            copier_.copy(index);
        else
            copyWithUniformOperands(index);
        if (shapes_.strides[index] != 0 && shapes_.strides[index] != varying)
            trackFirstLane(index);
    }

    const Function& source_;
    CallLowering lowerCall_;
    Effort effort_;
    Builder builder_;
    Copier copier_;
    const Structure& structure_;
    Shapes shapes_;
    std::vector<Value> firstLanes_;
    uint32_t active_;
    std::vector<Frame> frames_;
    std::vector<Value> arguments_;
    std::vector<Value> results_;
    std::vector<Mask> entries_; ///< The lanes that entered each open uniform construct.
};

} // namespace

Function lowerDivergence(const Function& function, CallLowering lowerCall, Effort effort) {
    return Lowering(function, lowerCall, effort).run();
}

} // namespace extrema::ir
