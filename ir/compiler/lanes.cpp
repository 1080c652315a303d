// Operations across lanes.

#include <algorithm>
#include <bit>

#include "ir/compiler/code_generator.hpp"

namespace extrema::ir::compiler {
namespace {

using Code = CodeGenerator;

Ref hasBit(Code& code, Ref words, uint32_t bit) {
    TypeRef type = LLVMTypeOf(words);
    return code.compare(LLVMIntNE, code.binary(LLVMAnd, words, Code::constant(type, bit)), LLVMConstNull(type));
}

/// The words of table[first, first + count) that one register of indices names, modulo the count.
Ref permuteOnX86(Code& code, Ref table, uint32_t first, uint32_t count, Ref index) {
    const uint32_t words = code.x86Words();
    if (count == words)
        return code.intrinsic(words == 16 ? "llvm.x86.avx512.permvar.si.512" : "llvm.x86.avx2.permd", {},
                              {code.slice(table, first, words), index});
    if (count == 32 && words == 16)
        return code.intrinsic("llvm.x86.avx512.vpermi2var.d.512", {},
                              {code.slice(table, first, 16), index, code.slice(table, first + 16, 16)});
    Ref low = permuteOnX86(code, table, first, count / 2, index);
    Ref high = permuteOnX86(code, table, first + count / 2, count / 2, index);
    if (!code.hasWordMasks())
        return code.select(hasBit(code, index, count / 2), high, low);
    // A blend reads only the sign bits.
    const auto floats = [&](Ref value) { return code.cast(LLVMBitCast, value, code.scalar(Type::F32)); };
    Ref signs = code.binary(LLVMShl, index, Code::constant(LLVMTypeOf(index), std::countl_zero(count / 2)));
    return code.bitcast(code.intrinsic("llvm.x86.avx.blendv.ps.256", {}, {floats(low), floats(high), floats(signs)}),
                        LLVMTypeOf(index));
}

/// The same on NEON. TBL looks bytes up in one, two or four registers, and TBX adds those of each four more.
Ref permuteByTable(Code& code, Ref table, ShuffleIndex::Reach reach, Ref index) {
    TypeRef words = LLVMTypeOf(index);
    index = code.binary(LLVMAnd, index, Code::constant(words, reach.count - 1));
    index = code.binary(LLVMMul, index, Code::constant(words, 0x04040404));
    Ref bytes = code.split(code.binary(LLVMOr, index, Code::constant(words, 0x03020100)), 8);
    TypeRef type = LLVMTypeOf(bytes);
    const auto part = [&](uint32_t word) { return code.split(code.slice(table, reach.first + word, 4), 8); };
    Ref result = reach.count == 4 ? code.intrinsic("llvm.aarch64.neon.tbl1", {type}, {part(0), bytes})
                 : reach.count == 8
                     ? code.intrinsic("llvm.aarch64.neon.tbl2", {type}, {part(0), part(4), bytes})
                     : code.intrinsic("llvm.aarch64.neon.tbl4", {type}, {part(0), part(4), part(8), part(12), bytes});
    for (uint32_t word = 16; word < reach.count; word += 16)
        result = code.intrinsic("llvm.aarch64.neon.tbx4", {type},
                                {result, part(word), part(word + 4), part(word + 8), part(word + 12),
                                 code.binary(LLVMXor, bytes, Code::constant(type, uint64_t{4} * word))});
    return code.bitcast(result, words);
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

Ref emitShuffle(Code& code, const Instruction& instruction, Ref first, Ref second, Ref index) {
    const Type type = instruction.type;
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
    const uint32_t words = code.abilities.registerWords;
    const ShuffleIndex known = code.shuffleIndex(instruction.operands[2]);
    const auto permutePart = [&](uint32_t part) {
        Ref own = code.slice(index, part * words, words);
        const ShuffleIndex::Reach reach = known.reach(part * words, words, Code::lengthOf(table));
        if (code.isa == Isa::Neon)
            return permuteByTable(code, table, reach, own);
        const uint32_t count = std::max(reach.count, words);
        return permuteOnX86(code, table, reach.first & ~(count - 1), count, own);
    };
    Ref result = code.abilities.hasPermutes ? code.concatenate(code.lanes / words, permutePart)
                                            : permuteThroughMemory(code, table, index);
    return type == Type::Bool ? code.compare(LLVMIntSLT, result, LLVMConstNull(LLVMTypeOf(result)))
                              : code.cast(LLVMBitCast, result, code.scalar(type));
}

Ref emitCompress(Code& code, Ref value, Ref mask) {
    TypeRef type = LLVMTypeOf(value);
    if (code.x86Words() == code.lanes)
        return code.intrinsic("llvm.x86.avx512.mask.compress", {type}, {value, LLVMConstNull(type), mask});
    // Each lane is written at the count of the kept lanes before it; one that is not kept writes a zero there.
    Ref memory = code.stackSlot(type);
    code.store(LLVMConstNull(type), memory);
    Ref kept = selectLanes(code, mask, value, LLVMConstNull(type));
    Ref bits = maskToBits(code, mask);
    for (uint32_t lane = 0; lane < code.lanes; ++lane) {
        Ref count =
            code.intrinsic("llvm.ctpop", {code.integer(32)}, {code.binary(LLVMAnd, bits, code.word((1U << lane) - 1))});
        code.store(code.extract(kept, code.word(lane)), LLVMBuildGEP2(code, code.integer(32), memory, &count, 1, ""));
    }
    return code.load(type, memory);
}

} // namespace

Ref emitCrossLane(CodeGenerator& code, const Instruction& instruction, const Ref* operands) {
    switch (instruction.op) {
    case Op::Shuffle: return emitShuffle(code, instruction, operands[0], operands[1], operands[2]);
    case Op::Compress: {
        Ref value = code.widen(operands[0]);
        return emitCompress(code, value, code.widen(operands[1]));
    }
    case Op::ReadLane: {
        Ref value = code.extract(operands[0], code.binary(LLVMAnd, operands[1], code.word(code.lanes - 1)));
        return instruction.type == Type::Bool ? maskToBools(code, value) : value;
    }
    case Op::MaskToBits: return maskToBits(code, operands[0]);
    default:
        return code.bitcast(code.cast(LLVMTrunc, operands[0], code.integer(code.lanes)),
                            LLVMVectorType(code.integer(1), code.lanes));
    }
}

} // namespace extrema::ir::compiler
