#include "ir/fold.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "base/assert.hpp"
#include "ir/interpreter/step.hpp"

namespace extrema::ir {
namespace {

bool isConstant(const Instruction& instruction) {
    return instruction.op == Op::Constant || instruction.op == Op::LaneConstant;
}

uint64_t allOnes(Type type) {
    return type == Type::Bool ? 1 : type == Type::I32 ? UINT32_MAX : UINT64_MAX;
}

bool isCommutative(Op op) {
    switch (op) {
    case Op::Add:
    case Op::Mul:
    case Op::And:
    case Op::Or:
    case Op::Xor:
    case Op::MinS:
    case Op::MinU:
    case Op::MaxS:
    case Op::MaxU:
    case Op::Eq:
    case Op::Ne:
    case Op::FAdd:
    case Op::FMul:
    case Op::Fma: return true;
    default: return false;
    }
}

class Folder {
public:
    Folder(Builder& builder, const Instruction& instruction)
        : builder_(builder), op_(instruction.op), type_(instruction.type), a_(instruction.operands[0]),
          b_(instruction.operands[1]), c_(instruction.operands[2]), first_(builder.function()[a_]) {}

    Value run() {
        if (op_ == Op::Select)
            return foldSelect();
        if (op_ == Op::Shuffle)
            return foldShuffle();
        if (op_ == Op::ReadLane)
            return foldReadLane();
        if (!b_)
            return foldUnary();
        if (const std::optional<uint64_t> bits = builder_.constantBits(b_))
            if (const Value folded = foldWithConstant(*bits))
                return folded;
        return a_ == b_ ? foldWithItself() : reassociate();
    }

private:
    Value constant(uint64_t bits) { return builder_.constant(type_, bits); }

    Value foldUnary() {
        if (op_ == Op::Bitcast && first_.type == type_)
            return a_;
        const bool undoes = op_ == first_.op && (op_ == Op::Not || op_ == Op::FNeg || op_ == Op::Bitcast);
        const bool narrows = op_ == Op::LowWord && (first_.op == Op::ZeroExtend || first_.op == Op::SignExtend);
        const bool unpacks = op_ == Op::BitsToMask && first_.op == Op::MaskToBits;
        if (undoes || narrows || unpacks)
            return first_.operands[0];
        if (op_ == Op::FloatToHalf && first_.op == Op::HalfToFloat)
            return builder_.emit(Op::And, first_.operands[0], constant(0xffff));
        if (op_ == Op::HalfToFloat && first_.op == Op::And && builder_.constantBits(first_.operands[1]) == 0xffff)
            return builder_.emit(op_, first_.operands[0]);
        return {};
    }

    /// The bits that a word may have set, by what made it.
    uint64_t possibleBits() const {
        const std::optional<uint64_t> count =
            first_.op == Op::ShrU && type_ == Type::I32 ? builder_.constantBits(first_.operands[1]) : std::nullopt;
        return count ? UINT32_MAX >> *count % 32 : first_.op == Op::FloatToHalf ? 0xffff : allOnes(type_);
    }

    Value foldSelect() {
        if (first_.op == Op::Constant)
            return first_.immediate != 0 ? b_ : c_;
        if (b_ == c_)
            return b_;
        if (first_.op == Op::Not)
            return builder_.emit(Op::Select, first_.operands[0], c_, b_);
        if (type_ == Type::Bool && builder_.constantBits(b_) == 1)
            return builder_.emit(Op::Or, a_, c_);
        if (type_ == Type::Bool && builder_.constantBits(c_) == 0)
            return builder_.emit(Op::And, a_, b_);
        return {};
    }

    Value foldShuffle() {
        const Function& function = builder_.function();
        if (a_ == b_ && first_.op == Op::Constant)
            return a_;
        if (function[c_].op != Op::LaneConstant)
            return {};
        for (uint32_t lane = 0; lane < function.lanes; ++lane)
            if (function.laneWords[function[c_].immediate + lane] != lane)
                return {};
        return a_;
    }

    /// One lane's pointer, as a loop over descriptors wants it, needs one load and not a gather.
    Value foldReadLane() {
        if (first_.op != Op::Load || first_.memory != Memory::Constant || type_ != Type::I64)
            return {};
        Instruction load = first_;
        for (Value& operand : std::span(load.operands).first(3))
            operand = builder_.constantBits(operand) ? operand : builder_.emit(Op::ReadLane, operand, b_);
        return builder_.emit(load);
    }

    Value foldWithItself() {
        switch (op_) {
        case Op::And:
        case Op::Or:
        case Op::MinS:
        case Op::MinU:
        case Op::MaxS:
        case Op::MaxU:
        case Op::FMin:
        case Op::FMax: return a_;
        case Op::Sub:
        case Op::Xor:
        case Op::Ne:
        case Op::LtS:
        case Op::LtU: return constant(0);
        case Op::Eq:
        case Op::LeS:
        case Op::LeU: return constant(1);
        default: return {};
        }
    }

    Value foldWithConstant(uint64_t bits) {
        const uint64_t one = type_ == Type::F32 ? std::bit_cast<uint32_t>(1.0F) : std::bit_cast<uint64_t>(1.0);
        const auto logarithm = static_cast<uint64_t>(std::countr_zero(bits));
        const bool powerOfTwo = std::has_single_bit(bits);
        switch (op_) {
        case Op::Add:
        case Op::FSub:
        case Op::Shl:
        case Op::ShrS:
        case Op::ShrU:
        case Op::MaxU: return bits == 0 ? a_ : Value{};
        case Op::Sub: return builder_.emit(Op::Add, a_, constant(0 - bits));
        case Op::Mul: return bits == 0 ? b_ : powerOfTwo ? builder_.emit(Op::Shl, a_, constant(logarithm)) : Value{};
        case Op::DivU: return powerOfTwo ? builder_.emit(Op::ShrU, a_, constant(logarithm)) : Value{};
        case Op::RemU: return powerOfTwo ? builder_.emit(Op::And, a_, constant(bits - 1)) : Value{};
        case Op::And: return bits == 0 ? b_ : (possibleBits() & ~bits) == 0 ? a_ : Value{};
        case Op::MinU: return bits == 0 ? b_ : bits == allOnes(type_) ? a_ : Value{};
        case Op::Or: return bits == 0 ? a_ : bits == allOnes(type_) ? b_ : Value{};
        case Op::Xor: return bits == 0 ? a_ : bits == allOnes(type_) ? builder_.emit(Op::Not, a_) : Value{};
        case Op::FMul:
        case Op::FDiv: return bits == one ? a_ : Value{};
        case Op::Fma: return bits == one ? builder_.emit(Op::FAdd, a_, c_) : Value{};
        case Op::Eq:
        case Op::Ne: return foldComparedSelect();
        default: return {};
        }
    }

    /// A condition that went through an integer, as booleans do in memory.
    Value foldComparedSelect() {
        if (first_.op != Op::Select || !builder_.constantBits(first_.operands[1]) ||
            !builder_.constantBits(first_.operands[2]))
            return {};
        const Value whenTrue = builder_.emit(op_, first_.operands[1], b_);
        const Value whenFalse = builder_.emit(op_, first_.operands[2], b_);
        if (builder_.constantBits(whenTrue) == 0 && builder_.constantBits(whenFalse) == 1)
            return builder_.emit(Op::Not, first_.operands[0]);
        return builder_.emit(Op::Select, first_.operands[0], whenTrue, whenFalse);
    }

    /// (x + 1) + 2 is x + 3.
    Value reassociate() {
        const Function& function = builder_.function();
        const bool associative = op_ == Op::Add || op_ == Op::And || op_ == Op::Or;
        if (!associative || first_.op != op_ || !isConstant(function[b_]) || !isConstant(function[first_.operands[1]]))
            return {};
        return builder_.emit(op_, first_.operands[0], builder_.emit(op_, first_.operands[1], b_));
    }

    Builder& builder_;
    Op op_;
    Type type_;
    Value a_;
    Value b_;
    Value c_;
    Instruction first_; ///< A copy, since emitting moves the code.
};

} // namespace

bool hasConstantOperands(const Function& function, const Instruction& instruction) {
    return std::all_of(instruction.operands, instruction.operands + info(instruction.op).operandCount,
                       [&](Value operand) { return isConstant(function[operand]); });
}

/// Constants are folded by the interpreter's own handlers, so folding cannot change a result.
Value evaluate(Builder& builder, const Instruction& instruction) {
    const Function& function = builder.function();
    EXTREMA_ASSERT(info(instruction.op).operandCount <= 3 && hasConstantOperands(function, instruction));
    constexpr uint32_t slotBytes = maxLanes * 8;
    alignas(64) std::byte frame[4 * slotBytes];
    StepOperands operands;
    for (uint32_t i = 0; i < info(instruction.op).operandCount; ++i) {
        const Instruction& definition = function[instruction.operands[i]];
        Step step;
        step.result = operands.offsets[i] = (i + 1) * slotBytes;
        describeLeaf(function, definition, step);
        step.handler(&step, frame);
    }
    Step steps[maxStepsPerInstruction];
    const uint32_t count = describeOperation(function, instruction, operands, steps);
    for (uint32_t i = 0; i < count; ++i)
        steps[i].handler(&steps[i], frame);

    const size_t size = byteSize(instruction.type);
    const auto lane = [&](uint32_t index) {
        uint64_t bits = 0;
        std::memcpy(&bits, frame + index * size, size);
        return instruction.type == Type::Bool ? bits & 1 : bits;
    };
    if (std::memcmp(frame, frame + size, (function.lanes - 1) * size) == 0)
        return builder.constant(instruction.type, lane(0));
    if (size == 8)
        return {};
    return builder.laneConstant(instruction.type, [&](uint32_t index) { return static_cast<uint32_t>(lane(index)); });
}

Value fold(Builder& builder, Instruction& instruction) {
    const Function& function = builder.function();
    Value* operands = instruction.operands;
    if (operands[1] && !isConstant(function[operands[1]]) &&
        (isConstant(function[operands[0]]) || operands[0].id > operands[1].id) && isCommutative(instruction.op))
        std::swap(operands[0], operands[1]);
    return Folder(builder, instruction).run();
}

} // namespace extrema::ir
