// Keeps in an instance's scratch memory what lives across a barrier. A value is saved where it is defined, or computed
// again if that is cheap. A variable is saved at a barrier if it may have changed since the last, and restored after it
// if it is read before the next. So what a kernel holds through the many barriers of a reduction stays where it is.

#include <algorithm>
#include <unordered_map>

#include "base/arena.hpp"
#include "base/assert.hpp"
#include "ir/passes/liveness.hpp"
#include "ir/passes/passes.hpp"

namespace extrema::ir {
namespace {

/// By Barrier: the variables that may have been stored to since the barrier before.
class Changes {
public:
    Changes(const Function& function, const Structure& structure) : function_(function), structure_(structure) {
        while (sweep()) {
        }
    }

    bool mayHaveChanged(uint32_t barrier, uint32_t variable) const {
        return ((sets_.at(barrier)[variable / 64] >> variable % 64) & 1) != 0;
    }

private:
    using Set = std::vector<uint64_t>;

    /// Returns whether that added to it.
    static bool include(Set& target, const Set& source) {
        bool grew = false;
        target.resize(std::max(target.size(), source.size()));
        for (size_t word = 0; word < source.size(); ++word) {
            grew = grew || (source[word] & ~target[word]) != 0;
            target[word] |= source[word];
        }
        return grew;
    }

    bool sweep() {
        Set changed(divideRoundingUp(function_.variables.size(), 64), UINT64_MAX);
        bool grew = false;
        for (uint32_t index = 1; index < function_.code.size(); ++index) {
            const Instruction& each = function_.code[index];
            if (each.op == Op::StoreVariable)
                changed[each.immediate / 64] |= uint64_t{1} << each.immediate % 64;
            if (each.op == Op::Barrier)
                sets_[index] = std::exchange(changed, Set(changed.size()));
            if (info(each.op).kind != Kind::Control)
                continue;
            if (const uint32_t target = jumpTarget(function_, structure_, index)) {
                grew = (include(sets_[target], changed) && target < index) || grew;
                if (each.op == Op::Else || each.op == Op::End)
                    std::ranges::fill(changed, 0);
            }
            if (const auto landed = sets_.find(index); landed != sets_.end()) {
                include(changed, landed->second);
                if (each.op != Op::Loop)
                    sets_.erase(landed);
            }
        }
        return grew;
    }

    const Function& function_;
    const Structure& structure_;
    std::unordered_map<uint32_t, Set> sets_; ///< At barriers, and after the instructions where jumps land.
};

class Splitter {
public:
    explicit Splitter(const Lowered& lowered)
        : lowered_(lowered), source_(lowered.function), structure_(source_), liveness_(source_, structure_),
          changes_(source_, structure_), output_(source_), barriersUpTo_(source_.code.size()),
          homes_(source_.code.size(), noHome), variableHomes_(source_.variables.size(), noHome),
          costs_(source_.code.size()) {
        for (uint32_t index = 1; index < source_.code.size(); ++index)
            barriersUpTo_[index] = barriersUpTo_[index - 1] + (source_.code[index].op == Op::Barrier ? 1 : 0);
    }

    Function run() {
        scratch_ = output_.append({.op = Op::Scratch, .type = Type::I64});
        always_ = constant(Type::Bool, 1);
        for (uint32_t index = 1; index < source_.code.size(); ++index) {
            costs_[index] = costToRecompute(source_.code[index]);
            for (const Value operand : source_.code[index].operands)
                if (crosses(operand, index) && costs_[operand.id] > maxRecomputed && homes_[operand.id] == noHome)
                    homes_[operand.id] = allocate(source_[operand].type, lowered_.uniform[operand.id] != 0);
        }
        for (uint32_t index = 1; index < source_.code.size(); ++index)
            source_.code[index].op == Op::Barrier ? copyBarrier(index) : copyOperation(index);
        output_.result.scratchBytes = alignUp(output_.result.scratchBytes, 64);
        return std::move(output_.result);
    }

private:
    static constexpr uint32_t noHome = UINT32_MAX;

    /// Short chains from the instance and constants are computed again, which also shows LLVM their range.
    static constexpr uint32_t maxRecomputed = 8;

    uint32_t costToRecompute(const Instruction& instruction) const {
        const Kind kind = info(instruction.op).kind;
        if (kind == Kind::Leaf)
            return 0;
        uint32_t cost = kind == Kind::Lanewise || (instruction.op == Op::Load && instruction.memory == Memory::Constant)
                            ? 1
                            : maxRecomputed + 1;
        for (const Value operand : instruction.operands)
            cost += costs_[operand.id];
        return std::min(cost, maxRecomputed + 1);
    }

    bool crosses(Value value, uint32_t use) const {
        return value && info(source_[value].op).kind != Kind::Leaf &&
               barriersUpTo_[structure_.keptUntil(value.id, use)] != barriersUpTo_[value.id];
    }

    uint32_t allocate(Type type, bool uniform) {
        const uint32_t size = byteSize(type) * (uniform || type == Type::Bool ? 1 : source_.lanes);
        const uint32_t home = alignUp(output_.result.scratchBytes, std::min(size, 64U));
        output_.result.scratchBytes = home + size;
        return home;
    }

    Value constant(Type type, uint64_t bits) {
        return output_.append({.op = Op::Constant, .type = type, .immediate = bits});
    }

    Value access(Op op, Type type, uint32_t home, Value value) {
        const bool run = op == Op::LoadRun || op == Op::StoreRun;
        return output_.append({op,
                               op == Op::Load || op == Op::LoadRun ? type : Type::Void,
                               Memory::Mutable,
                               static_cast<uint8_t>(byteSize(type)),
                               {scratch_, constant(Type::I32, home), always_, value},
                               run ? source_.lanes << 8 : 0});
    }

    void save(Value value, Type type, bool uniform, uint32_t home) {
        if (type == Type::Bool)
            access(Op::Store, Type::I32, home,
                   output_.append({.op = Op::MaskToBits, .type = Type::I32, .operands = {value}}));
        else
            access(uniform ? Op::Store : Op::StoreRun, type, home, value);
    }

    Value restore(Type type, bool uniform, uint32_t home) {
        if (type != Type::Bool)
            return uniform ? access(Op::Load, type, home, {}) : access(Op::LoadRun, type, home, constant(type, 0));
        const Value bits = access(Op::Load, Type::I32, home, {});
        return output_.append({.op = uniform ? Op::Ne : Op::BitsToMask,
                               .type = Type::Bool,
                               .operands = {bits, uniform ? constant(Type::I32, 0) : Value{}}});
    }

    Value recover(Value value) {
        Instruction instruction = source_[value];
        if (!value || info(instruction.op).kind == Kind::Leaf)
            return output_.moved(value);
        if (homes_[value.id] != noHome)
            return restore(instruction.type, lowered_.uniform[value.id] != 0, homes_[value.id]);
        EXTREMA_ASSERT(costs_[value.id] <= maxRecomputed);
        for (Value& operand : instruction.operands)
            operand = recover(operand);
        return output_.append(instruction);
    }

    /// A loop without barriers recovers what it needs once, before it begins.
    void recoverForLoop(uint32_t loop) {
        const uint32_t end = structure_.end(loop);
        if (loop < recoveredUntil_ || barriersUpTo_[end] != barriersUpTo_[loop])
            return;
        recoveredUntil_ = end;
        recovered_.clear();
        for (uint32_t index = loop; index < end; ++index)
            for (const Value operand : source_.code[index].operands)
                if (crosses(operand, index) && !recovered_.contains(operand.id))
                    recovered_[operand.id] = recover(operand);
    }

    void copyOperation(uint32_t index) {
        const Instruction& instruction = source_.code[index];
        if (instruction.op == Op::Loop)
            recoverForLoop(index);
        decltype(Instruction::operands) recovered;
        for (size_t i = 0; i < std::size(recovered); ++i)
            if (const Value operand = instruction.operands[i]; crosses(operand, index))
                recovered[i] = index < recoveredUntil_ ? recovered_.at(operand.id) : recover(operand);
        const Value copy = output_.copy(index);
        for (size_t i = 0; i < std::size(recovered); ++i)
            if (recovered[i])
                output_.result.code[copy.id].operands[i] = recovered[i];
        if (homes_[index] != noHome)
            save(copy, instruction.type, lowered_.uniform[index] != 0, homes_[index]);
    }

    void copyBarrier(uint32_t index) {
        std::vector<uint32_t> live;
        for (uint32_t variable = 0; variable < source_.variables.size(); ++variable) {
            if (!liveness_.isLiveAfter(index, variable))
                continue;
            const Type type = source_.variables[variable];
            const bool uniform = lowered_.uniformVariables[variable] != 0;
            if (variableHomes_[variable] == noHome)
                variableHomes_[variable] = allocate(type, uniform);
            if (changes_.mayHaveChanged(index, variable))
                save(output_.append({.op = Op::LoadVariable, .type = type, .immediate = variable}), type, uniform,
                     variableHomes_[variable]);
            live.push_back(variable);
        }
        output_.copy(index);
        for (const uint32_t variable : live) {
            const Value value = restore(source_.variables[variable], lowered_.uniformVariables[variable] != 0,
                                        variableHomes_[variable]);
            output_.append({.op = Op::StoreVariable, .operands = {value}, .immediate = variable});
        }
    }

    const Lowered& lowered_;
    const Function& source_;
    Structure structure_;
    Liveness liveness_;
    Changes changes_;
    Reorderer output_;
    std::vector<uint32_t> barriersUpTo_;
    std::vector<uint32_t> homes_; ///< By value: where in scratch memory it is kept.
    std::vector<uint32_t> variableHomes_;
    std::vector<uint32_t> costs_;
    std::unordered_map<uint32_t, Value> recovered_;
    uint32_t recoveredUntil_ = 0;
    Value scratch_;
    Value always_;
};

} // namespace

Lowered splitAtBarriers(const Lowered& lowered) {
    return withShapes(removeDeadCode(Splitter(lowered).run()));
}

} // namespace extrema::ir
