// Operations across lanes.

#include "ir/compiler/code_generator.hpp"

namespace extrema::ir::compiler {
namespace {

using Code = CodeGenerator;

Ref hasBit(Code& code, Ref words, uint32_t bit) {
    TypeRef type = LLVMTypeOf(words);
    return code.compare(LLVMIntNE, code.binary(LLVMAnd, words, Code::constant(type, bit)), LLVMConstNull(type));
}

/// The words of table[first, first + count) that one register of indices names, modulo the count.
Ref permuteNatively(Code& code, Ref table, uint32_t first, uint32_t count, Ref index) {
    const uint32_t words = code.nativeWords();
    if (count == words)
        return code.intrinsic(words == 16 ? "llvm.x86.avx512.permvar.si.512" : "llvm.x86.avx2.permd", {},
                              {code.slice(table, first, words), index});
    if (count == 32 && words == 16)
        return code.intrinsic("llvm.x86.avx512.vpermi2var.d.512", {},
                              {code.slice(table, first, 16), index, code.slice(table, first + 16, 16)});
    Ref low = permuteNatively(code, table, first, count / 2, index);
    Ref high = permuteNatively(code, table, first + count / 2, count / 2, index);
    return code.select(hasBit(code, index, count / 2), high, low);
}

Ref permuteThroughMemory(Code& code, Ref table, Ref index) {
    TypeRef element = Code::elementOf(table);
    Ref memory = code.stackSlot(LLVMTypeOf(table));
    code.store(table, memory);
    index = code.binary(LLVMAnd, index, Code::constant(LLVMTypeOf(index), Code::lengthOf(table) - 1));
    Ref result = LLVMGetPoison(Code::like(index, element));
    for (uint32_t lane = 0; lane < code.lanes; ++lane) {
        Ref at = code.extract(index, code.word(lane));
        result =
            code.insert(result, code.load(element, LLVMBuildGEP2(code, element, memory, &at, 1, "")), code.word(lane));
    }
    return result;
}

Ref emitShuffle(Code& code, Type type, Ref first, Ref second, Ref index) {
    Ref a = code.widen(first);
    Ref b = code.widen(second);
    index = code.widen(index);
    if (LLVMIsAConstantDataVector(index) != nullptr) {
        const uint32_t modulus = first == second ? code.lanes : 2 * code.lanes;
        return code.shuffle(a, b, code.lanes, [&](uint32_t lane) {
            return static_cast<uint32_t>(LLVMConstIntGetZExtValue(LLVMGetAggregateElement(index, lane))) % modulus;
        });
    }
    Ref table = first == second ? a : code.concatenate(2, [&](uint32_t part) { return part == 0 ? a : b; });
    if (byteSize(type) == 8)
        return permuteThroughMemory(code, table, index);
    table = code.cast(type == Type::Bool ? LLVMSExt : LLVMBitCast, table, code.integer(32));
    const uint32_t words = code.nativeWords();
    Ref result = words == 0 ? permuteThroughMemory(code, table, index)
                            : code.concatenate(code.lanes / words, [&](uint32_t part) {
                                  return permuteNatively(code, table, 0, Code::lengthOf(table),
                                                         code.slice(index, part * words, words));
                              });
    return type == Type::Bool ? code.compare(LLVMIntSLT, result, LLVMConstNull(LLVMTypeOf(result)))
                              : code.cast(LLVMBitCast, result, code.scalar(type));
}

Ref emitCompress(Code& code, Ref value, Ref mask) {
    TypeRef type = LLVMTypeOf(value);
    if (code.nativeWords() == code.lanes)
        return code.intrinsic("llvm.x86.avx512.mask.compress", {type}, {value, LLVMConstNull(type), mask});
    // Each lane is written at the count of the kept lanes before it; one that is not kept writes a zero there.
    Ref memory = code.stackSlot(type);
    code.store(LLVMConstNull(type), memory);
    Ref kept = code.select(mask, value, LLVMConstNull(type));
    Ref bits = maskToBits(code, mask);
    for (uint32_t lane = 0; lane < code.lanes; ++lane) {
        Ref count =
            code.intrinsic("llvm.ctpop", {code.integer(32)}, {code.binary(LLVMAnd, bits, code.word((1U << lane) - 1))});
        code.store(code.extract(kept, code.word(lane)), LLVMBuildGEP2(code, code.integer(32), memory, &count, 1, ""));
    }
    return code.load(type, memory);
}

} // namespace

Ref maskToBits(CodeGenerator& code, Ref mask) {
    Ref bits = Code::isVector(mask) ? code.bitcast(mask, code.integer(code.lanes))
                                    : code.cast(LLVMSExt, mask, code.integer(code.lanes));
    return code.cast(LLVMZExt, bits, code.integer(32));
}

Ref emitCrossLane(CodeGenerator& code, const Instruction& instruction, const Ref* operands) {
    switch (instruction.op) {
    case Op::Shuffle: return emitShuffle(code, instruction.type, operands[0], operands[1], operands[2]);
    case Op::Compress: {
        Ref value = code.widen(operands[0]);
        return emitCompress(code, value, code.widen(operands[1]));
    }
    case Op::ReadLane: return code.extract(operands[0], code.binary(LLVMAnd, operands[1], code.word(code.lanes - 1)));
    case Op::MaskToBits: return maskToBits(code, operands[0]);
    default:
        return code.bitcast(code.cast(LLVMTrunc, operands[0], code.integer(code.lanes)),
                            LLVMVectorType(code.integer(1), code.lanes));
    }
}

} // namespace extrema::ir::compiler
