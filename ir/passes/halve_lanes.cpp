// The size of a subgroup is a promise to the shader; how many lanes run at once is a tier's own choice. Quick code runs
// 16, so for it a function of 32 becomes one in which each varying value is two.
//
//     32 lanes                           16 lanes
//     c = Add a, b                       c0 = Add a0, b0      c1 = Add a1, b1
//     d = Shuffle c, c, n         =>     d0 = Shuffle c0, c1, n0      d1 = Shuffle c0, c1, n1
//     e = MaskToBits m                   e = MaskToBits m0 | MaskToBits m1 << 16
//
// It is sound because the flow is uniform already, and the lower half's accesses come before the upper's.

#include <algorithm>
#include <array>

#include "base/assert.hpp"
#include "ir/passes/copier.hpp"
#include "ir/passes/passes.hpp"
#include "ir/typed.hpp"

namespace extrema::ir {
namespace {

constexpr uint32_t half = defaultLanes;

class Halver {
public:
    explicit Halver(const Lowered& lowered)
        : lowered_(lowered), source_(lowered.function), copier_(source_, Copier::AnyLanes{}),
          uppers_(source_.code.size()) {
        for (const Type type : source_.variables)
            upperVariables_.push_back(builder_.addUninitializedVariable(type));
    }

    Function run() {
        for (uint32_t index = 1; index < source_.code.size(); ++index) {
            const Halves halves = halve(index);
            if (source_.code[index].type != Type::Void) {
                copier_[{index}] = halves[0];
                uppers_[index] = halves[1];
            }
        }
        return builder_.finish();
    }

private:
    using Halves = std::array<Value, 2>;

    Halves halvesOf(Value old) { return {copier_[old], uppers_[old.id]}; }

    Instruction ofHalf(uint32_t index, uint32_t which) {
        Instruction instruction = source_.code[index];
        for (Value& operand : instruction.operands)
            operand = halvesOf(operand)[which];
        return instruction;
    }

    template <class Body>
    static Halves inEach(const Body& body) {
        const Value lower = body(0U);
        return {lower, body(1U)};
    }

    static Halves inBoth(Value value) { return {value, value}; }

    Value shuffleOf(const Halves& a, const Halves& b, UInt index) {
        const Value fromA = builder_.emit(Op::Shuffle, a[0], a[1], index.value);
        if (a == b)
            return fromA;
        const Value fromB = builder_.emit(Op::Shuffle, b[0], b[1], index.value);
        return builder_.emit(Op::Select, ((index & 2 * half) == 0U).value, fromA, fromB);
    }

    Halves compressed(const Halves& values, const Halves& masks) {
        const Halves own =
            inEach([&](uint32_t which) { return builder_.emit(Op::Compress, values[which], masks[which]); });
        const UInt kept = popCount(maskToBits(Mask(masks[0])));
        return inEach([&](uint32_t which) {
            const UInt lane = laneIndex() + which * half;
            const UInt from = select(lane < kept, lane, lane + half - kept);
            return select(from < 2 * half, shuffle(UInt(own[0]), UInt(own[1]), from), UInt(0U)).value;
        });
    }

    Halves halveRun(uint32_t index) {
        const Instruction& old = source_.code[index];
        return inEach([&](uint32_t which) {
            Instruction run = ofHalf(index, which);
            if (old.laneCount() > half)
                run.operands[1] = (UInt(run.operands[1]) + which * half * old.bytes).value;
            else if (old.firstLane() / half != which)
                return run.operands[3];
            run.immediate = old.firstLane() % half | std::min(old.laneCount(), half) << 8U;
            return builder_.emit(run);
        });
    }

    Halves halveVariable(uint32_t index) {
        const Instruction& old = source_.code[index];
        const auto access = [&](uint32_t which) {
            const uint32_t variable = which == 0 ? copier_.variable(old.immediate) : upperVariables_[old.immediate];
            if (old.op == Op::LoadVariable)
                return builder_.loadVariable(variable);
            builder_.storeVariable(variable, halvesOf(old.operands[0])[which]);
            return Value{};
        };
        return lowered_.uniformVariables[old.immediate] != 0 ? inBoth(access(0)) : inEach(access);
    }

    void beginLoop(uint32_t index) {
        std::vector<uint32_t> stored;
        for (uint32_t at = index; at < copier_.structure().end(index); ++at)
            if (source_.code[at].op == Op::StoreVariable)
                stored.push_back(upperVariables_[source_.code[at].immediate]);
        copier_.begin(index, std::move(stored));
    }

    Halves halve(uint32_t index) {
        const Instruction& old = source_.code[index];
        const Halves a = halvesOf(old.operands[0]);
        const Halves b = halvesOf(old.operands[1]);
        switch (old.op) {
        case Op::LaneConstant:
            return inEach([&](uint32_t which) {
                return builder_.laneConstant(
                    old.type, [&](uint32_t lane) { return source_.laneWords[old.immediate + which * half + lane]; });
            });
        case Op::Shuffle:
            return inEach([&](uint32_t which) { return shuffleOf(a, b, UInt(halvesOf(old.operands[2])[which])); });
        case Op::Compress: return compressed(a, b);
        case Op::ReadLane: {
            const Halves each = inEach([&](uint32_t which) { return builder_.emit(Op::ReadLane, a[which], b[0]); });
            return inBoth(builder_.emit(Op::Select, ((UInt(b[0]) & half) == 0U).value, each[0], each[1]));
        }
        case Op::MaskToBits: return inBoth((maskToBits(Mask(a[0])) | maskToBits(Mask(a[1])) << half).value);
        case Op::BitsToMask:
            return inEach([&](uint32_t which) { return bitsToMask(UInt(a[0]) >> which * half).value; });
        case Op::LoadRun:
        case Op::StoreRun: return halveRun(index);
        case Op::LoadVariable:
        case Op::StoreVariable: return halveVariable(index);
        case Op::Loop: beginLoop(index); return {};
        default: break;
        }
        const auto isUniform = [&](Value operand) { return !operand || lowered_.uniform[operand.id] != 0; };
        if (old.op == Op::Atomic || !std::ranges::all_of(old.operands, isUniform))
            return inEach([&](uint32_t which) { return builder_.emit(ofHalf(index, which)); });
        copier_.copy(index);
        return inBoth(copier_[{index}]);
    }

    const Lowered& lowered_;
    const Function& source_;
    Builder builder_{half};
    Copier copier_;
    std::vector<Value> uppers_; ///< By value. The lower halves are the copier's.
    std::vector<uint32_t> upperVariables_;
};

} // namespace

Lowered halveLanes(const Lowered& lowered) {
    EXTREMA_ASSERT(lowered.function.lanes == 2 * half);
    return withShapes(removeDeadCode(Halver(lowered).run()));
}

} // namespace extrema::ir
