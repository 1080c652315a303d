// Loads, stores and atomics.

#include <llvm/Config/llvm-config.h>

#include <algorithm>
#include <cstring>

#include "ir/compiler/code_generator.hpp"

namespace extrema::ir::compiler {
namespace {

using Code = CodeGenerator;

class AccessEmitter {
public:
    AccessEmitter(Code& code, const Instruction& instruction, const Ref* operands)
        : code_(code), instruction_(instruction), base_(operands[0]), offset_(operands[1]), mask_(operands[2]),
          value_(operands[3]), comparator_(operands[4]),
          type_(value_ != nullptr ? Code::elementOf(value_) : code.scalar(instruction.type)),
          element_(instruction.bytes == 1 || instruction.bytes == 2 ? code.integer(8 * instruction.bytes) : type_),
          unmasked_(mask_ == LLVMConstAllOnes(LLVMTypeOf(mask_))) {}

    Ref run() {
        const bool uniform =
            std::ranges::none_of(Refs{base_, offset_, mask_, value_ != nullptr ? value_ : base_}, Code::isVector);
        if (instruction_.memory == Memory::Coherent || instruction_.memory == Memory::Opaque)
            LLVMBuildFence(code_, LLVMAtomicOrderingSequentiallyConsistent, 1, "");
        switch (instruction_.op) {
        case Op::Load: return code_.cast(LLVMZExt, uniform ? loadUniform() : gather(), type_);
        case Op::Store: return uniform ? storeUniform() : scatter();
        case Op::LoadRun: return loadRun();
        case Op::StoreRun: return storeRun();
        default: return atomic();
        }
    }

private:
    Ref pointerTo(Ref base) { return code_.cast(LLVMIntToPtr, base, code_.pointer()); }
    Ref advance(Ref pointer, Ref offset) { return LLVMBuildGEP2(code_, code_.integer(8), pointer, &offset, 1, ""); }
    Ref address() { return advance(pointerTo(base_), offset_); }
    Ref allOfMask() { return maskToBools(code_, code_.widen(mask_)); }
    Ref narrowed(Ref value) { return code_.cast(LLVMTrunc, value, element_); }

    Ref load(TypeRef type, Ref address) {
        Ref value = code_.load(type, address);
        if (instruction_.memory >= Memory::Invariant) {
            const char* kind = "invariant.load";
            LLVMSetMetadata(value,
                            LLVMGetMDKindIDInContext(code_.context, kind, static_cast<unsigned>(std::strlen(kind))),
                            LLVMMetadataAsValue(code_.context, LLVMMDNodeInContext2(code_.context, nullptr, 0)));
        }
        return value;
    }

    /// The masked intrinsics took an alignment operand before LLVM 22.
    Ref maskedRead(const char* name, Ref address, Ref mask, Ref otherwise) {
        const std::initializer_list<TypeRef> types{LLVMTypeOf(otherwise), LLVMTypeOf(address)};
        return LLVM_VERSION_MAJOR >= 22 ? code_.intrinsic(name, types, {address, mask, otherwise})
                                        : code_.intrinsic(name, types, {address, code_.word(1), mask, otherwise});
    }

    Ref maskedWrite(const char* name, Ref value, Ref address, Ref mask) {
        const std::initializer_list<TypeRef> types{LLVMTypeOf(value), LLVMTypeOf(address)};
        return LLVM_VERSION_MAJOR >= 22 ? code_.intrinsic(name, types, {value, address, mask})
                                        : code_.intrinsic(name, types, {value, address, code_.word(1), mask});
    }

    Ref loadUniform() { return load(element_, unmasked_ ? address() : code_.select(mask_, address(), code_.zeros())); }

    Ref storeUniform() {
        Ref target = address();
        return code_.store(narrowed(value_),
                           unmasked_ ? target : code_.select(mask_, target, code_.stackSlot(element_)));
    }

    Ref firstLaneOf(Ref bits) {
        return code_.intrinsic("llvm.cttz", {code_.integer(32)}, {bits, LLVMConstNull(code_.integer(1))});
    }

    /// Scalar loads beat the gather instruction on most x86 processors, and other hosts have none.
    Ref gather() {
        TypeRef vector = LLVMVectorType(element_, code_.lanes);
        Ref offsets = code_.widen(offset_);
        if (Code::isVector(base_) || (instruction_.bytes >= 4 && !code_.mayExpand()))
            return maskedRead("llvm.masked.gather", advance(pointerTo(base_), offsets), allOfMask(),
                              LLVMConstNull(vector));
        Ref base = pointerTo(base_);
        if (!unmasked_) {
            // Masked lanes read what the first selected lane reads; if there is none, they all read zeros.
            Ref bits = maskToBits(code_, mask_);
            Ref any = code_.compare(LLVMIntNE, bits, code_.word(0));
            Ref first = code_.extract(offsets, code_.binary(LLVMAnd, firstLaneOf(bits), code_.word(code_.lanes - 1)));
            offsets = selectLanes(code_, mask_, offsets, code_.widen(code_.select(any, first, code_.word(0))));
            base = code_.select(any, base, code_.zeros());
        }
        Ref memory = code_.spill(offsets);
        Ref result = LLVMGetPoison(vector);
        for (uint32_t lane = 0; lane < code_.lanes; ++lane) {
            Ref at = advance(base, code_.spilledLane(memory, code_.integer(32), code_.word(lane)));
            result = code_.insert(result, load(element_, at), code_.word(lane));
        }
        return unmasked_ ? result : selectLanes(code_, mask_, result, LLVMConstNull(vector));
    }

    /// A loop over the selected lanes, in order.
    void forEachLane(FunctionRef<void(Ref lane, Ref address, Ref value, Ref comparator)> body) {
        Ref operands[] = {base_, offset_, value_, comparator_ != nullptr ? comparator_ : code_.word(0)};
        Ref spilled[std::size(operands)] = {};
        for (size_t i = 0; i < std::size(operands); ++i)
            spilled[i] = Code::isVector(operands[i]) ? code_.spill(operands[i]) : nullptr;
        Ref remaining = code_.stackSlot(code_.integer(32));
        code_.store(maskToBits(code_, mask_), remaining);
        LLVMBasicBlockRef head = code_.newBlock();
        LLVMBasicBlockRef next = code_.newBlock();
        LLVMBasicBlockRef done = code_.newBlock();
        code_.fallInto(head);
        Ref bits = code_.load(code_.integer(32), remaining);
        LLVMBuildCondBr(code_, code_.compare(LLVMIntNE, bits, code_.word(0)), next, done);
        code_.continueIn(next);
        Ref lane = firstLaneOf(bits);
        code_.store(code_.binary(LLVMAnd, bits, code_.binary(LLVMSub, bits, code_.word(1))), remaining);
        for (size_t i = 0; i < std::size(operands); ++i)
            if (spilled[i] != nullptr)
                operands[i] = code_.spilledLane(spilled[i], Code::elementOf(operands[i]), lane);
        body(lane, advance(pointerTo(operands[0]), operands[1]), operands[2], operands[3]);
        LLVMBuildBr(code_, head);
        code_.continueIn(done);
    }

    Ref scatter() {
        if (code_.abilities.hasScatter && instruction_.bytes >= 4) {
            Ref targets = advance(pointerTo(base_), code_.widen(offset_));
            Ref values = code_.widen(value_);
            return maskedWrite("llvm.masked.scatter", values, targets, allOfMask());
        }
        forEachLane(
            [&](Ref /*lane*/, Ref target, Ref value, Ref /*comparator*/) { code_.store(narrowed(value), target); });
        return nullptr;
    }

    Ref runOf(Ref value) { return code_.slice(code_.widen(value), instruction_.firstLane(), instruction_.laneCount()); }

    /// Where the host cannot mask an access, LLVM tests each lane in turn. Most masks are full, so that is tried first.
    Ref wholeOrMasked(Ref mask, FunctionRef<Ref()> whole, FunctionRef<Ref()> masked) {
        if (unmasked_)
            return whole();
        if (code_.abilities.hasMaskedAccess || Code::lengthOf(mask) < 4 || LLVMIsConstant(mask) != 0)
            return masked();
        // As bits, so that the runs of one mask share the work of collecting them.
        Ref run = code_.word(((uint64_t{1} << instruction_.laneCount()) - 1) << instruction_.firstLane());
        Ref isFull = code_.compare(LLVMIntEQ, code_.binary(LLVMAnd, maskToBits(code_, mask_), run), run);
        LLVMBasicBlockRef arms[] = {code_.newBlock(), code_.newBlock()};
        LLVMBasicBlockRef done = code_.newBlock();
        LLVMBuildCondBr(code_, isFull, arms[0], arms[1]);
        Ref results[2] = {};
        for (size_t arm = 0; arm < 2; ++arm) {
            code_.continueIn(arms[arm]);
            results[arm] = arm == 0 ? whole() : masked();
            LLVMBuildBr(code_, done);
        }
        code_.continueIn(done);
        if (instruction_.op == Op::StoreRun)
            return nullptr;
        Ref result = LLVMBuildPhi(code_, LLVMTypeOf(results[0]), "");
        LLVMAddIncoming(result, results, arms, 2);
        return result;
    }

    Ref loadRun() {
        const uint32_t first = instruction_.firstLane();
        const uint32_t count = instruction_.laneCount();
        Ref into = code_.widen(value_);
        TypeRef type = LLVMVectorType(element_, count);
        if (unmasked_ && element_ == type_ && count * instruction_.bytes <= 8) {
            // A short run is one wider element, which the code generator inserts well.
            const uint32_t bits = 8 * count * instruction_.bytes;
            Ref elements = code_.split(into, bits);
            return code_.bitcast(
                code_.insert(elements, load(code_.integer(bits), address()), code_.word(first / count)),
                LLVMTypeOf(into));
        }
        Ref source = address();
        Ref mask = maskToBools(code_, runOf(mask_));
        Ref run = wholeOrMasked(
            mask, [&] { return load(type, source); },
            [&] { return maskedRead("llvm.masked.load", source, mask, LLVMConstNull(type)); });
        run = code_.cast(LLVMZExt, run, type_);
        if (!unmasked_ && LLVMIsNull(into) == 0) {
            Ref old = runOf(into);
            run = code_.select(mask, run, old);
        }
        if (count == code_.lanes)
            return run;
        Ref padded = code_.shuffle(run, nullptr, code_.lanes, [&](uint32_t lane) { return std::min(lane, count); });
        return code_.shuffle(into, padded, code_.lanes,
                             [&](uint32_t lane) { return lane - first < count ? code_.lanes + lane - first : lane; });
    }

    /// The shortest masked store is 128 bits, so both halves share the work of extracting it.
    Ref storeHalfRegister() {
        const uint32_t first = instruction_.firstLane();
        Ref mask = code_.slice(code_.widen(mask_), first & ~3U, 4);
        Ref half = code_.shuffle(mask, LLVMConstNull(LLVMTypeOf(mask)), 4,
                                 [&](uint32_t lane) { return lane / 2 == first % 4 / 2 ? lane : 4 + lane; });
        Ref target = advance(address(), code_.word(0 - first % 4 * 4));
        return maskedWrite("llvm.masked.store", code_.slice(code_.widen(value_), first & ~3U, 4), target,
                           maskToBools(code_, half));
    }

    Ref storeRun() {
        if (!unmasked_ && code_.abilities.hasMaskedAccess && instruction_.bytes == 4 && instruction_.laneCount() == 2)
            return storeHalfRegister();
        Ref run = narrowed(runOf(value_));
        Ref target = address();
        Ref mask = maskToBools(code_, runOf(mask_));
        return wholeOrMasked(
            mask, [&] { return code_.store(run, target); },
            [&] { return maskedWrite("llvm.masked.store", run, target, mask); });
    }

    /// What memory holds after the operation. All are integers.
    Ref combine(AtomicOp op, Ref old, Ref value, Ref comparator) {
        const auto pick = [&](LLVMIntPredicate better) {
            return code_.select(code_.compare(better, value, old), value, old);
        };
        switch (op) {
        case AtomicOp::Add: return code_.binary(LLVMAdd, old, value);
        case AtomicOp::And: return code_.binary(LLVMAnd, old, value);
        case AtomicOp::Or: return code_.binary(LLVMOr, old, value);
        case AtomicOp::Xor: return code_.binary(LLVMXor, old, value);
        case AtomicOp::MinS: return pick(LLVMIntSLT);
        case AtomicOp::MinU: return pick(LLVMIntULT);
        case AtomicOp::MaxS: return pick(LLVMIntSGT);
        case AtomicOp::MaxU: return pick(LLVMIntUGT);
        case AtomicOp::Exchange: return value;
        case AtomicOp::CompareExchange: return code_.select(code_.compare(LLVMIntEQ, old, comparator), value, old);
        default: break;
        }
        TypeRef real = code_.scalar(byteSize(instruction_.type) == 4 ? Type::F32 : Type::F64);
        Ref a = code_.bitcast(old, real);
        Ref b = code_.bitcast(value, real);
        if (op == AtomicOp::FAdd)
            return code_.bitcast(code_.binary(LLVMFAdd, a, b), LLVMTypeOf(old));
        Ref better = code_.compare(op == AtomicOp::FMin ? LLVMRealOLT : LLVMRealOGT, b, a);
        return code_.select(code_.binary(LLVMOr, better, code_.compare(LLVMRealUNO, a, a)), value, old);
    }

    Ref atomicOnOneLane(Ref target, Ref value, Ref comparator) {
        constexpr LLVMAtomicOrdering order = LLVMAtomicOrderingSequentiallyConsistent;
        const auto op = static_cast<AtomicOp>(instruction_.immediate);
        TypeRef bits = code_.integer(8 * byteSize(instruction_.type));
        value = code_.bitcast(value, bits);
        comparator = code_.bitcast(comparator, bits);
        if (instruction_.memory != Memory::Coherent) {
            Ref old = code_.load(bits, target);
            code_.store(combine(op, old, value, comparator), target);
            return old;
        }
        if (op < AtomicOp::CompareExchange) {
            constexpr LLVMAtomicRMWBinOp operations[] = {
                LLVMAtomicRMWBinOpAdd, LLVMAtomicRMWBinOpAnd,  LLVMAtomicRMWBinOpOr,
                LLVMAtomicRMWBinOpXor, LLVMAtomicRMWBinOpMin,  LLVMAtomicRMWBinOpUMin,
                LLVMAtomicRMWBinOpMax, LLVMAtomicRMWBinOpUMax, LLVMAtomicRMWBinOpXchg};
            return LLVMBuildAtomicRMW(code_, operations[instruction_.immediate], target, value, order, 0);
        }
        const auto exchange = [&](Ref expected, Ref replacement) {
            return LLVMBuildAtomicCmpXchg(code_, target, expected, replacement, order, order, 0);
        };
        if (op == AtomicOp::CompareExchange)
            return LLVMBuildExtractValue(code_, exchange(comparator, value), 0, "");
        LLVMBasicBlockRef retry = code_.newBlock();
        LLVMBasicBlockRef done = code_.newBlock();
        code_.fallInto(retry);
        Ref old = code_.load(bits, target);
        LLVMSetVolatile(old, 1);
        LLVMBuildCondBr(code_, LLVMBuildExtractValue(code_, exchange(old, combine(op, old, value, comparator)), 1, ""),
                        done, retry);
        code_.continueIn(done);
        return old;
    }

    Ref atomic() {
        TypeRef vector = LLVMVectorType(type_, code_.lanes);
        Ref results = code_.stackSlot(vector);
        code_.store(LLVMConstNull(vector), results);
        forEachLane([&](Ref lane, Ref target, Ref value, Ref comparator) {
            Ref old = atomicOnOneLane(target, value, comparator);
            code_.store(old, LLVMBuildGEP2(code_, type_, results, &lane, 1, ""));
        });
        return code_.load(vector, results);
    }

    Code& code_;
    const Instruction& instruction_;
    Ref base_;
    Ref offset_;
    Ref mask_;
    Ref value_;
    Ref comparator_;
    TypeRef type_;    ///< Of a lane.
    TypeRef element_; ///< In memory.
    bool unmasked_;
};

} // namespace

Ref emitAccess(CodeGenerator& code, const Instruction& instruction, const Ref* operands) {
    return AccessEmitter(code, instruction, operands).run();
}

} // namespace extrema::ir::compiler
