#include "ir/passes/pairing.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "ir/passes/copier.hpp"
#include "ir/passes/shape.hpp"
#include "ir/typed.hpp"

namespace extrema::ir {
namespace {

constexpr uint32_t half = defaultLanes;
constexpr uint32_t minArithmetic = 8;

bool canPair(const Function& function, const Structure& structure, const Shapes& shapes, uint32_t index) {
    const Instruction& instruction = function.code[index];
    switch (instruction.op) {
    case Op::Barrier:
    case Op::Atomic:
    case Op::Fence:
    case Op::CallHost:
    case Op::Compress: return false;
    case Op::ReadLane: return shapes.isUniform(instruction.operands[0]);
    case Op::Array: return false;
    case Op::Load:
    case Op::Store: return function[instruction.operands[0]].op != Op::Scratch; // It would become a gather.
    case Op::LoadRun:
    case Op::StoreRun: return !isAmongWaitingLanes(structure, shapes, index);
    default: return true;
    }
}

bool isPlainArithmetic(const Function& function, const Structure& structure, const Shapes& shapes, uint32_t loop) {
    uint32_t arithmetic = 0;
    for (uint32_t index = loop + 1; index < structure.end(loop); ++index) {
        const Instruction& each = function.code[index];
        if (each.op == Op::Loop || each.op == Op::Call || (isAccess(each.op) && !shapes.isUniform(each.operands[1])))
            return false;
        arithmetic +=
            info(each.op).kind == Kind::Lanewise && each.op != Op::Bitcast && !shapes.isUniform({index}) ? 1 : 0;
    }
    return arithmetic >= minArithmetic;
}

class Pairer {
public:
    Pairer(const Function& source, uint32_t upperImport)
        : source_(source), upperImport_(upperImport), builder_(2 * half), copier_(source, Copier::AnyLanes{}),
          upperScratch_(builder_.allocateScratch(source.scratchBytes)), mayBeStale_(source.code.size()) {}

    Function run() {
        for (uint32_t index = 1; index < source_.code.size(); ++index)
            pair(index);
        return builder_.finish();
    }

private:
    static Mask isUpper() { return laneIndex() >= half; }

    /// Within each arm, what was uniform is the same in all active lanes, and lowering reads it from one of them.
    std::vector<Value> inEachHalf(std::span<const Type> types, FunctionRef<std::vector<Value>(uint32_t which)> body) {
        std::vector<uint32_t> variables;
        for (const Type type : types) {
            variables.push_back(builder_.addUninitializedVariable(type));
            builder_.storeVariable(variables.back(), builder_.constant(type, 0));
        }
        for (uint32_t which = 0; which < 2; ++which) {
            ifThen(which == 0 ? !isUpper() : isUpper(), [&] {
                const std::vector<Value> own = body(which);
                for (size_t i = 0; i < variables.size(); ++i)
                    builder_.storeVariable(variables[i], own[i]);
            });
        }
        std::vector<Value> results(variables.size());
        std::ranges::transform(variables, results.begin(), [&](uint32_t each) { return builder_.loadVariable(each); });
        return results;
    }

    Value pairRun(const Instruction& run) {
        const bool isLoad = run.op == Op::LoadRun;
        const std::vector<Value> results = inEachHalf(std::span(&run.type, isLoad ? 1 : 0), [&](uint32_t which) {
            Instruction own = run;
            own.immediate += uint64_t{which} * half;
            return std::vector{builder_.emit(own)};
        });
        return isLoad ? results[0] : Value{};
    }

    void pairCall(const Callee& callee) {
        const std::vector<Type> types(callee.resultCount, Type::I32);
        results_ = inEachHalf(types, [&](uint32_t which) {
            Callee own = callee;
            own.import += which * upperImport_;
            return builder_.call(own, arguments_, types);
        });
        arguments_.clear();
    }

    void pair(uint32_t index) {
        const Instruction& old = source_.code[index];
        mayBeStale_[index] = old.op == Op::LoadVariable || old.op == Op::MaskToBits ||
                             std::ranges::any_of(old.operands, [&](Value each) { return mayBeStale_[each.id]; });
        Instruction instruction = copier_.translated(index);
        const auto word = [&](uint32_t operand) { return UInt(instruction.operands[operand]); };
        Value& result = copier_[{index}];
        switch (instruction.op) {
        case Op::LaneConstant:
            result = builder_.laneConstant(instruction.type, [&](uint32_t lane) {
                return source_.laneWords[instruction.immediate + lane % half];
            });
            break;
        case Op::Instance: result = (instanceIndex() * 2U + laneIndex() / half).value; break;
        case Op::Scratch:
            copier_.copy(index);
            result = select(isUpper(), upperScratch_ + instruction.immediate, Pointer(result)).value;
            break;
        case Op::Shuffle: {
            const UInt lane = word(2) % half + (word(2) & half) * 2U + (laneIndex() & half);
            result = builder_.emit(Op::Shuffle, instruction.operands[0], instruction.operands[1], lane.value);
            break;
        }
        case Op::ReadLane: result = instruction.operands[0]; break;
        case Op::MaskToBits:
            result = ((maskToBits(Mask(instruction.operands[0])) >> (laneIndex() & half)) % (1U << half)).value;
            break;
        case Op::BitsToMask: result = (((word(0) >> laneIndex() % half) & 1U) != 0U).value; break;
        case Op::LoadRun:
        case Op::StoreRun: result = pairRun(instruction); break;
        case Op::Load:
        case Op::LoadWithin:
            // Constant memory would be read in inactive lanes too.
            if (mayBeStale_[index])
                instruction.memory = std::min(instruction.memory, Memory::Invariant);
            result = builder_.emit(instruction);
            break;
        case Op::Independent:
        case Op::Prefetch: break;
        case Op::CallArgument: arguments_.push_back(instruction.operands[0]); break;
        case Op::Call: pairCall(source_.callees[instruction.immediate]); break;
        case Op::CallResult: copier_.setResult(index, results_[instruction.immediate]); break;
        default: copier_.copy(index);
        }
    }

    const Function& source_;
    uint32_t upperImport_;
    Builder builder_;
    Copier copier_;
    Pointer upperScratch_;
    std::vector<bool> mayBeStale_; ///< By value: it may mean nothing in an instance that is not active.
    std::vector<Value> arguments_;
    std::vector<Value> results_;
};

} // namespace

Pairing assessPairing(const Function& function) {
    if (function.lanes != half)
        return Pairing::Unsuitable;
    const Structure structure(function);
    const Shapes shapes = findShapes(function, structure);
    Pairing best = Pairing::Unsuitable;
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        if (!canPair(function, structure, shapes, index))
            return Pairing::Unsuitable;
        if (function.code[index].op == Op::Loop && isPlainArithmetic(function, structure, shapes, index))
            best = std::max(best, shapes.diverges(index) ? Pairing::Likely : Pairing::Possible);
    }
    return best;
}

Function pairInstances(const Function& function, uint32_t upperImport) {
    EXTREMA_ASSERT(assessPairing(function) != Pairing::Unsuitable);
    return Pairer(function, upperImport).run();
}

} // namespace extrema::ir
