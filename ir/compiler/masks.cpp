// Masks as whole words, on AVX2.
//
// Left to itself, LLVM keeps 16 booleans as the bytes of one register. Each comparison then ends in four dependent
// shuffles, and each selection starts with three more. Here a varying mask is what the processor's comparisons give and
// its blends take: all ones or all zeros in each lane. A fence hides from LLVM where the words came from, so that it
// does not narrow them again.

#include "ir/compiler/code_generator.hpp"

namespace extrema::ir::compiler {
namespace {

using Code = CodeGenerator;

bool isWords(Code& code, Ref mask) {
    return Code::elementOf(mask) == code.integer(32);
}

Ref asFloats(Code& code, Ref words) {
    return code.cast(LLVMBitCast, words, code.scalar(Type::F32));
}

/// x86 compares integers only for equal and for signed greater. A complement outside the fence is often free.
Ref compareIntegers(Code& code, Op op, Ref a, Ref b) {
    const auto words = [&](LLVMIntPredicate predicate) { return maskToWords(code, code.compare(predicate, a, b)); };
    switch (op) {
    case Op::Eq: return words(LLVMIntEQ);
    case Op::Ne: return LLVMBuildNot(code, words(LLVMIntEQ), "");
    case Op::LtS:
        return LLVMIsNull(b) != 0 && isWords(code, a) ? code.binary(LLVMAShr, a, Code::constant(LLVMTypeOf(a), 31))
                                                      : words(LLVMIntSLT);
    case Op::LeS: return LLVMBuildNot(code, words(LLVMIntSGT), "");
    case Op::LtU: return LLVMIsConstant(b) != 0 ? words(LLVMIntULT) : LLVMBuildNot(code, words(LLVMIntUGE), "");
    default: return words(LLVMIntULE);
    }
}

} // namespace

Ref maskToWords(CodeGenerator& code, Ref mask) {
    if (isWords(code, mask))
        return mask;
    Ref words = code.widen(code.cast(LLVMSExt, mask, code.integer(32)));
    return LLVMIsConstant(words) != 0 || !Code::isVector(mask) ? words : code.opaque(words);
}

Ref maskToBools(CodeGenerator& code, Ref mask) {
    return isWords(code, mask) ? code.compare(LLVMIntSLT, mask, LLVMConstNull(LLVMTypeOf(mask))) : mask;
}

Ref maskToBits(CodeGenerator& code, Ref mask) {
    if (!isWords(code, mask) || LLVMIsConstant(mask) != 0) {
        mask = maskToBools(code, mask);
        Ref bits = Code::isVector(mask) ? code.bitcast(mask, code.integer(code.lanes))
                                        : code.cast(LLVMSExt, mask, code.integer(code.lanes));
        return code.cast(LLVMZExt, bits, code.integer(32));
    }
    Ref bits = code.word(0);
    for (uint32_t first = 0; first < code.lanes; first += 8) {
        Ref part = code.intrinsic("llvm.x86.avx.movmsk.ps.256", {}, {code.slice(asFloats(code, mask), first, 8)});
        bits = code.binary(LLVMOr, code.binary(LLVMShl, part, code.word(first)), bits);
    }
    return bits;
}

Ref compareMaskBits(CodeGenerator& code, Op op, Ref mask, uint64_t bits) {
    const bool wantsAll = bits == (uint64_t{1} << code.lanes) - 1;
    if (!isWords(code, mask) || (bits != 0 && !wantsAll))
        return nullptr;
    Ref joined = code.slice(mask, 0, 8);
    for (uint32_t first = 8; first < code.lanes; first += 8)
        joined = code.binary(wantsAll ? LLVMAnd : LLVMOr, joined, code.slice(mask, first, 8));
    return code.compare(op == Op::Eq ? LLVMIntEQ : LLVMIntNE,
                        code.intrinsic("llvm.x86.avx.movmsk.ps.256", {}, {asFloats(code, joined)}),
                        code.word(wantsAll ? 0xff : 0));
}

Ref selectLanes(CodeGenerator& code, Ref mask, Ref a, Ref b) {
    TypeRef type = LLVMTypeOf(a);
    const bool holdsWords = Code::elementOf(a) == code.integer(32) || Code::elementOf(a) == code.scalar(Type::F32);
    if (!isWords(code, mask) || !holdsWords || LLVMIsConstant(mask) != 0)
        return code.select(maskToBools(code, mask), a, b);
    const auto words = [&](Ref value) { return code.cast(LLVMBitCast, value, code.integer(32)); };
    if (LLVMIsNull(b) != 0)
        return code.bitcast(code.binary(LLVMAnd, mask, words(a)), type);
    if (LLVMIsNull(a) != 0)
        return code.bitcast(code.binary(LLVMAnd, LLVMBuildNot(code, mask, ""), words(b)), type);
    const auto blend = [&](uint32_t part) {
        const auto own = [&](Ref value) { return code.slice(asFloats(code, value), 8 * part, 8); };
        return code.intrinsic("llvm.x86.avx.blendv.ps.256", {}, {own(b), own(a), own(mask)});
    };
    return code.bitcast(code.concatenate(Code::lengthOf(a) / 8, blend), type);
}

Ref emitWithWordMasks(CodeGenerator& code, const Instruction& instruction, const Ref* operands) {
    const Op op = instruction.op;
    const auto words = [&](uint32_t index) { return maskToWords(code, operands[index]); };
    if (instruction.type != Type::Bool)
        return nullptr;
    switch (op) {
    case Op::And: return code.binary(LLVMAnd, words(0), words(1));
    case Op::Or: return code.binary(LLVMOr, words(0), words(1));
    case Op::Xor: return code.binary(LLVMXor, words(0), words(1));
    case Op::Not: return LLVMBuildNot(code, words(0), "");
    case Op::Select: return selectLanes(code, operands[0], words(1), words(2));
    case Op::Shuffle: {
        Instruction ofWords = instruction;
        ofWords.type = Type::I32;
        Ref first = words(0);
        const Ref own[] = {first, operands[0] == operands[1] ? first : words(1), operands[2]};
        return emitCrossLane(code, ofWords, own);
    }
    case Op::BitsToMask: {
        Ref each[maxLanes];
        for (uint32_t lane = 0; lane < code.lanes; ++lane)
            each[lane] = code.word(1U << lane);
        Ref bit = LLVMConstVector(each, code.lanes);
        return compareIntegers(code, Op::Eq, code.binary(LLVMAnd, code.widen(operands[0]), bit), bit);
    }
    default:
        return info(op).family == Family::Compare
                   ? compareIntegers(code, op, code.widen(operands[0]), code.widen(operands[1]))
                   : nullptr;
    }
}

} // namespace extrema::ir::compiler
