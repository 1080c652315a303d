// Lanewise operations. Each gives the result that ir/interpreter/lanewise.hpp defines.

#include <utility>

#include "ir/compiler/code_generator.hpp"

namespace extrema::ir::compiler {
namespace {

using Code = CodeGenerator;

uint32_t widthOf(Ref integer) {
    return LLVMGetIntTypeWidth(Code::elementOf(integer));
}

Ref emitDivision(Code& code, Op op, Ref a, Ref b) {
    const bool isSigned = op == Op::DivS || op == Op::RemS;
    TypeRef type = LLVMTypeOf(a);
    Ref unusable = code.compare(LLVMIntEQ, b, LLVMConstNull(type));
    if (isSigned) {
        Ref lowest = code.compare(LLVMIntEQ, a, Code::constant(type, uint64_t{1} << (widthOf(a) - 1)));
        unusable = code.binary(LLVMOr, unusable,
                               code.binary(LLVMAnd, lowest, code.compare(LLVMIntEQ, b, LLVMConstAllOnes(type))));
    }
    Ref divisor = code.select(unusable, Code::constant(type, 1), b);
    Ref quotient = nullptr;
    if (Code::isVector(a) && widthOf(a) == 32 && LLVMIsConstant(b) == 0) {
        const auto toDouble = [&](Ref value) {
            return code.cast(isSigned ? LLVMSIToFP : LLVMUIToFP, value, code.scalar(Type::F64));
        };
        Ref dividend = toDouble(a);
        quotient = code.cast(isSigned ? LLVMFPToSI : LLVMFPToUI, code.binary(LLVMFDiv, dividend, toDouble(divisor)),
                             code.integer(32));
    } else {
        quotient = code.binary(isSigned ? LLVMSDiv : LLVMUDiv, a, divisor);
    }
    return op == Op::DivS || op == Op::DivU ? quotient
                                            : code.binary(LLVMSub, a, code.binary(LLVMMul, quotient, divisor));
}

/// The product at twice the width.
Ref wideProduct(Code& code, LLVMOpcode extendA, Ref a, LLVMOpcode extendB, Ref b) {
    TypeRef wide = code.integer(2 * widthOf(a));
    Ref first = code.cast(extendA, a, wide);
    return code.binary(LLVMMul, first, code.cast(extendB, b, wide));
}

Ref shiftRight(Code& code, Ref value, uint32_t count) {
    return code.binary(LLVMLShr, value, Code::constant(LLVMTypeOf(value), count));
}

Ref highProduct(Code& code, LLVMOpcode extend, Ref a, Ref b) {
    return code.cast(LLVMTrunc, shiftRight(code, wideProduct(code, extend, a, extend, b), widthOf(a)),
                     Code::elementOf(a));
}

/// Applies an x86 intrinsic to each register of the operands, seen as `bits`-wide integers. Null where there is none.
Ref perRegister(Code& code, const char* avx512, const char* avx2, uint32_t bits, Ref a, Ref b) {
    const uint32_t words = code.x86Words();
    if (words == 0 || !Code::isVector(a))
        return nullptr;
    return code.concatenate(code.lanes / words, [&](uint32_t part) {
        const auto operand = [&](Ref value) { return code.split(code.slice(value, part * words, words), bits); };
        return code.intrinsic(words == 16 ? avx512 : avx2, {}, {operand(a), operand(b)});
    });
}

std::pair<Ref, Ref> evenAndOdd(Code& code, Ref vector) {
    const uint32_t length = Code::lengthOf(vector) / 2;
    return {code.shuffle(vector, nullptr, length, [](uint32_t i) { return 2 * i; }),
            code.shuffle(vector, nullptr, length, [](uint32_t i) { return 2 * i + 1; })};
}

Ref emitPacked(Code& code, Op op, Ref wordsA, Ref wordsB) {
    Ref a = code.split(wordsA, op == Op::Dot8 ? 8 : 16);
    Ref b = code.split(wordsB, op == Op::Dot8 ? 8 : 16);
    switch (op) {
    case Op::Add16: return code.binary(LLVMAdd, a, b);
    case Op::Sub16: return code.binary(LLVMSub, a, b);
    case Op::MinU16: return code.intrinsic("llvm.umin", {LLVMTypeOf(a)}, {a, b});
    case Op::MulLow16: return code.binary(LLVMMul, a, b);
    case Op::MulHighU16: return highProduct(code, LLVMZExt, a, b);
    case Op::MulRound16: {
        if (Ref native =
                perRegister(code, "llvm.x86.avx512.pmul.hr.sw.512", "llvm.x86.avx2.pmul.hr.sw", 16, wordsA, wordsB))
            return native;
        Ref product = wideProduct(code, LLVMSExt, a, LLVMSExt, b);
        Ref rounded = code.binary(LLVMAdd, product, Code::constant(LLVMTypeOf(product), 0x4000));
        return code.cast(LLVMTrunc, shiftRight(code, rounded, 15), code.integer(16));
    }
    case Op::Dot16: {
        if (Ref native =
                perRegister(code, "llvm.x86.avx512.pmaddw.d.512", "llvm.x86.avx2.pmadd.wd", 16, wordsA, wordsB))
            return native;
        const auto [even, odd] = evenAndOdd(code, wideProduct(code, LLVMSExt, a, LLVMSExt, b));
        return code.binary(LLVMAdd, even, odd);
    }
    default: {
        if (Ref native =
                perRegister(code, "llvm.x86.avx512.pmaddubs.w.512", "llvm.x86.avx2.pmadd.ub.sw", 8, wordsA, wordsB))
            return native;
        const auto [even, odd] = evenAndOdd(code, wideProduct(code, LLVMZExt, a, LLVMSExt, b));
        return code.intrinsic("llvm.sadd.sat", {LLVMTypeOf(even)}, {even, odd});
    }
    }
}

Ref emitPickBytes(Code& code, Ref words, uint64_t pattern) {
    Ref bytes = code.split(words, 8);
    const uint32_t length = Code::lengthOf(bytes);
    return code.bitcast(code.shuffle(bytes, LLVMConstNull(LLVMTypeOf(bytes)), length,
                                     [&](uint32_t i) {
                                         const auto pick = static_cast<uint32_t>(pattern >> (8 * (i % 4)));
                                         return (pick & 0x80) != 0 ? length + i : i / 4 * 4 + (pick & 3);
                                     }),
                        LLVMTypeOf(words));
}

/// x86 chooses as the IR defines. From a selection, LLVM would make two instructions where one operand is zero.
Ref emitExtreme(Code& code, Op op, Ref a, Ref b) {
    if (code.x86Words() != 8 || !Code::isVector(a) || Code::elementOf(a) != code.scalar(Type::F32))
        return code.select(code.compare(op == Op::FMin ? LLVMRealOLT : LLVMRealOGT, a, b), a, b);
    return code.concatenate(code.lanes / 8, [&](uint32_t part) {
        return code.intrinsic(op == Op::FMin ? "llvm.x86.avx.min.ps.256" : "llvm.x86.avx.max.ps.256", {},
                              {code.slice(a, 8 * part, 8), code.slice(b, 8 * part, 8)});
    });
}

/// x86 converts as the IR defines, so it needs no check of the range.
Ref emitToSigned(Code& code, Ref value, Type result, bool round) {
    const uint32_t words = code.x86Words();
    if (words != 0 && Code::isVector(value) && result == Type::I32 &&
        Code::elementOf(value) == code.scalar(Type::F32)) {
        return code.concatenate(code.lanes / words, [&](uint32_t part) {
            Ref floats = code.slice(value, part * words, words);
            if (words == 8)
                return code.intrinsic(round ? "llvm.x86.avx.cvt.ps2dq.256" : "llvm.x86.avx.cvtt.ps2dq.256", {},
                                      {floats});
            constexpr uint32_t currentRounding = 4;
            return code.intrinsic(round ? "llvm.x86.avx512.mask.cvtps2dq.512" : "llvm.x86.avx512.mask.cvttps2dq.512",
                                  {},
                                  {floats, LLVMConstNull(Code::like(floats, code.integer(32))),
                                   LLVMConstAllOnes(code.integer(16)), code.word(currentRounding)});
        });
    }
    TypeRef type = LLVMTypeOf(value);
    if (round)
        value = code.intrinsic("llvm.rint", {type}, {value});
    const double limit = result == Type::I32 ? 0x1p31 : 0x1p63;
    Ref inRange = code.compare(LLVMRealOLT, code.intrinsic("llvm.fabs", {type}, {value}), Code::real(type, limit));
    return code.cast(LLVMFPToSI, code.select(inRange, value, Code::real(type, -limit)), code.scalar(result));
}

Ref emitToUnsigned(Code& code, Ref value, Type result) {
    TypeRef type = LLVMTypeOf(value);
    Ref positive = code.select(code.compare(LLVMRealOGT, value, LLVMConstNull(type)), value, LLVMConstNull(type));
    Ref converted = code.cast(LLVMFPToUI, positive, code.scalar(result));
    Ref inRange = code.compare(LLVMRealOLT, positive, Code::real(type, result == Type::I32 ? 0x1p32 : 0x1p64));
    return code.select(inRange, converted, LLVMConstAllOnes(LLVMTypeOf(converted)));
}

/// One shuffle takes either half of each lane. It is a shuffle of floats, which LLVM does not turn back into the slower
/// truncation.
Ref emitLowWord(Code& code, Ref value) {
    if (!Code::isVector(value))
        return code.cast(LLVMTrunc, value, code.integer(32));
    const bool high = LLVMGetInstructionOpcode(value) == LLVMLShr &&
                      LLVMGetOperand(value, 1) == Code::constant(LLVMTypeOf(value), 32);
    Ref floats =
        code.cast(LLVMBitCast, code.split(high ? LLVMGetOperand(value, 0) : value, 32), code.scalar(Type::F32));
    return code.cast(
        LLVMBitCast,
        code.shuffle(floats, nullptr, code.lanes, [&](uint32_t lane) { return 2 * lane + (high ? 1 : 0); }),
        code.integer(32));
}

/// AVX2 cannot narrow lanes. Two shuffles sort a register's low halves from its high ones.
Ref lowHalves(Code& code, Ref value, bool isOfPair) {
    if (code.x86Words() != 8 || !Code::isVector(value) || !isOfPair)
        return code.cast(LLVMTrunc, value, code.integer(16));
    const bool high = LLVMGetInstructionOpcode(value) == LLVMLShr &&
                      LLVMGetOperand(value, 1) == Code::constant(LLVMTypeOf(value), 16);
    Ref halves = code.split(high ? LLVMGetOperand(value, 0) : value, 16);
    return code.concatenate(code.lanes / 8, [&](uint32_t part) {
        Ref sorted = code.shuffle(halves, nullptr, 16, [&](uint32_t i) { return 16 * part + i % 8 * 2 + i / 8; });
        return code.slice(code.opaque(sorted), high ? 8 : 0, 8);
    });
}

Ref emitConversion(Code& code, const Instruction& instruction, Ref a) {
    TypeRef result = code.scalar(instruction.type);
    TypeRef half = LLVMHalfTypeInContext(code.context);
    switch (instruction.op) {
    case Op::SToF: return code.cast(LLVMSIToFP, a, result);
    case Op::UToF: return code.cast(LLVMUIToFP, a, result);
    case Op::FToS: return emitToSigned(code, a, instruction.type, false);
    case Op::RoundToS: return emitToSigned(code, a, instruction.type, true);
    case Op::FToU: return emitToUnsigned(code, a, instruction.type);
    case Op::FConvert: return code.cast(instruction.type == Type::F64 ? LLVMFPExt : LLVMFPTrunc, a, result);
    case Op::SignExtend: return code.cast(LLVMSExt, a, result);
    case Op::ZeroExtend: return code.cast(LLVMZExt, a, result);
    case Op::LowWord: return emitLowWord(code, a);
    case Op::HalfToFloat: {
        Ref bits = lowHalves(code, a, code.isOfHalfPair(instruction.operands[0]));
        return code.cast(LLVMFPExt, code.cast(LLVMBitCast, bits, half), result);
    }
    case Op::FloatToHalf:
        return code.cast(LLVMZExt, code.cast(LLVMBitCast, code.cast(LLVMFPTrunc, a, half), code.integer(16)), result);
    default: return code.cast(LLVMBitCast, a, result);
    }
}

} // namespace

Ref emitLanewise(CodeGenerator& code, const Instruction& instruction, const Ref* operands) {
    const Op op = instruction.op;
    Ref a = operands[0];
    Ref b = operands[1];
    TypeRef type = LLVMTypeOf(a);
    const auto overloaded = [&](const char* name, Refs arguments) { return code.intrinsic(name, {type}, arguments); };
    const auto shift = [&](LLVMOpcode opcode) {
        return code.binary(opcode, a, code.binary(LLVMAnd, b, Code::constant(type, widthOf(a) - 1)));
    };
    if (info(op).family == Family::Convert)
        return emitConversion(code, instruction, a);
    switch (op) {
    case Op::Add: return code.binary(LLVMAdd, a, b);
    case Op::Sub: return code.binary(LLVMSub, a, b);
    case Op::Mul: return code.binary(LLVMMul, a, b);
    case Op::MulHighS: return highProduct(code, LLVMSExt, a, b);
    case Op::MulHighU: return highProduct(code, LLVMZExt, a, b);
    case Op::DivS:
    case Op::DivU:
    case Op::RemS:
    case Op::RemU: return emitDivision(code, op, a, b);
    case Op::And: return code.binary(LLVMAnd, a, b);
    case Op::Or: return code.binary(LLVMOr, a, b);
    case Op::Xor: return code.binary(LLVMXor, a, b);
    case Op::Not: return LLVMBuildNot(code, a, "");
    case Op::Shl: return shift(LLVMShl);
    case Op::ShrS: return shift(LLVMAShr);
    case Op::ShrU: return shift(LLVMLShr);
    case Op::MinS: return overloaded("llvm.smin", {a, b});
    case Op::MinU: return overloaded("llvm.umin", {a, b});
    case Op::MaxS: return overloaded("llvm.smax", {a, b});
    case Op::MaxU: return overloaded("llvm.umax", {a, b});
    case Op::PopCount: return overloaded("llvm.ctpop", {a});
    case Op::LeadingZeros: return overloaded("llvm.ctlz", {a, LLVMConstNull(code.integer(1))});
    case Op::TrailingZeros: return overloaded("llvm.cttz", {a, LLVMConstNull(code.integer(1))});
    case Op::Eq: return code.compare(LLVMIntEQ, a, b);
    case Op::Ne: return code.compare(LLVMIntNE, a, b);
    case Op::LtS: return code.compare(LLVMIntSLT, a, b);
    case Op::LeS: return code.compare(LLVMIntSLE, a, b);
    case Op::LtU: return code.compare(LLVMIntULT, a, b);
    case Op::LeU: return code.compare(LLVMIntULE, a, b);
    case Op::FAdd: return code.binary(LLVMFAdd, a, b);
    case Op::FSub: return code.binary(LLVMFSub, a, b);
    case Op::FMul: return code.binary(LLVMFMul, a, b);
    case Op::FDiv: return code.binary(LLVMFDiv, a, b);
    case Op::Fma: return overloaded("llvm.fma", {a, b, operands[2]});
    case Op::Sqrt: return overloaded("llvm.sqrt", {a});
    case Op::FNeg: return LLVMBuildFNeg(code, a, "");
    case Op::FAbs: return overloaded("llvm.fabs", {a});
    case Op::FMin:
    case Op::FMax: return emitExtreme(code, op, a, b);
    case Op::Floor: return overloaded("llvm.floor", {a});
    case Op::Ceil: return overloaded("llvm.ceil", {a});
    case Op::Trunc: return overloaded("llvm.trunc", {a});
    case Op::RoundEven: return overloaded("llvm.rint", {a});
    case Op::FEq: return code.compare(LLVMRealOEQ, a, b);
    case Op::FNe: return code.compare(LLVMRealUNE, a, b);
    case Op::FLt: return code.compare(LLVMRealOLT, a, b);
    case Op::FLe: return code.compare(LLVMRealOLE, a, b);
    case Op::Select: return selectLanes(code, a, b, operands[2]);
    case Op::PickBytes: return emitPickBytes(code, a, instruction.immediate);
    default: return code.bitcast(emitPacked(code, op, a, b), type);
    }
}

} // namespace extrema::ir::compiler
