// The operations of the IR, in one table. Each has exactly one result for any operands, NaN payloads aside.
#pragma once

#include <cstdint>

namespace extrema::ir {

/// Narrower integers live in I32, and halves in F32. An address is an I64.
enum class Type : uint8_t { Void, Bool, I32, I64, F32, F64 };

/// How an operation may be moved and removed.
enum class Kind : uint8_t {
    Leaf,      ///< Depends on nothing, and is in scope everywhere.
    Lanewise,  ///< Pure, and each lane depends on the same lane of the operands.
    CrossLane, ///< Pure, and reads other lanes, active or not.
    Read,      ///< Depends on where it stands; removed if unused.
    Effect,
    Control,
};

// X(name, kind, operands, result). One letter stands for each operand's type:
//   b Bool   w I32   p I64   s F32   i I32 or I64   f F32 or F64   l Bool, I32 or I64   a any
// All i, f, l and a operands of one instruction have the same type, which the result `=` also has. The result `*` is
// chosen by the emitter, and `-` is none. A capital letter is an operand that must be uniform.
// clang-format off
#define EXTREMA_IR_OPS(X)                                                                                              \
    X(Nop, Effect, "", '-')                                                                                            \
    X(Constant, Leaf, "", '*')          /* The bits are the immediate. */                                              \
    X(LaneConstant, Leaf, "", '*')      /* One word for each lane, from Function::laneWords at the immediate. */       \
    X(Arguments, Leaf, "", 'p')         /* The pointer given to Program::run. */                                       \
    X(Instance, Leaf, "", 'w')                                                                                         \
    X(Scratch, Leaf, "", 'p')           /* The instance's private memory, at the immediate. */                         \
                                                                                                                       \
    X(Add, Lanewise, "ii", '=')                                                                                        \
    X(Sub, Lanewise, "ii", '=')                                                                                        \
    X(Mul, Lanewise, "ii", '=')                                                                                        \
    X(MulHighS, Lanewise, "ww", 'w')                                                                                   \
    X(MulHighU, Lanewise, "ww", 'w')                                                                                   \
    X(DivS, Lanewise, "ii", '=')        /* A divisor of zero, or one that would overflow, counts as one. */            \
    X(DivU, Lanewise, "ii", '=')                                                                                       \
    X(RemS, Lanewise, "ii", '=')                                                                                       \
    X(RemU, Lanewise, "ii", '=')                                                                                       \
    X(And, Lanewise, "ll", '=')                                                                                        \
    X(Or, Lanewise, "ll", '=')                                                                                         \
    X(Xor, Lanewise, "ll", '=')                                                                                        \
    X(Not, Lanewise, "l", '=')                                                                                         \
    X(Shl, Lanewise, "ii", '=')         /* Counts are taken modulo the width. */                                       \
    X(ShrS, Lanewise, "ii", '=')                                                                                       \
    X(ShrU, Lanewise, "ii", '=')                                                                                       \
    X(MinS, Lanewise, "ii", '=')                                                                                       \
    X(MinU, Lanewise, "ii", '=')                                                                                       \
    X(MaxS, Lanewise, "ii", '=')                                                                                       \
    X(MaxU, Lanewise, "ii", '=')                                                                                       \
    X(PopCount, Lanewise, "i", '=')                                                                                    \
    X(LeadingZeros, Lanewise, "i", '=') /* The width, for zero. */                                                     \
    X(TrailingZeros, Lanewise, "i", '=')                                                                               \
    X(Eq, Lanewise, "ii", 'b')                                                                                         \
    X(Ne, Lanewise, "ii", 'b')                                                                                         \
    X(LtS, Lanewise, "ii", 'b')                                                                                        \
    X(LeS, Lanewise, "ii", 'b')                                                                                        \
    X(LtU, Lanewise, "ii", 'b')                                                                                        \
    X(LeU, Lanewise, "ii", 'b')                                                                                        \
                                                                                                                       \
    X(FAdd, Lanewise, "ff", '=')        /* IEEE 754, to nearest even, with subnormals. */                              \
    X(FSub, Lanewise, "ff", '=')                                                                                       \
    X(FMul, Lanewise, "ff", '=')                                                                                       \
    X(FDiv, Lanewise, "ff", '=')                                                                                       \
    X(Fma, Lanewise, "fff", '=')                                                                                       \
    X(Sqrt, Lanewise, "f", '=')                                                                                        \
    X(FNeg, Lanewise, "f", '=')                                                                                        \
    X(FAbs, Lanewise, "f", '=')                                                                                        \
    X(FMin, Lanewise, "ff", '=')        /* a < b ? a : b, so b if either is NaN. */                                    \
    X(FMax, Lanewise, "ff", '=')        /* a > b ? a : b */                                                            \
    X(Floor, Lanewise, "f", '=')                                                                                       \
    X(Ceil, Lanewise, "f", '=')                                                                                        \
    X(Trunc, Lanewise, "f", '=')                                                                                       \
    X(RoundEven, Lanewise, "f", '=')                                                                                   \
    X(FEq, Lanewise, "ff", 'b')                                                                                        \
    X(FNe, Lanewise, "ff", 'b')         /* True for NaN; the other comparisons are false. */                           \
    X(FLt, Lanewise, "ff", 'b')                                                                                        \
    X(FLe, Lanewise, "ff", 'b')                                                                                        \
                                                                                                                       \
    X(SToF, Lanewise, "i", '*')                                                                                        \
    X(UToF, Lanewise, "i", '*')                                                                                        \
    X(FToS, Lanewise, "f", '*')         /* Towards zero. NaN and values out of range give the lowest integer. */       \
    X(FToU, Lanewise, "f", '*')         /* Towards zero, saturating. NaN gives zero. */                                \
    X(RoundToS, Lanewise, "s", 'w')     /* To nearest even; otherwise like FToS. */                                    \
    X(FConvert, Lanewise, "f", '*')                                                                                    \
    X(SignExtend, Lanewise, "w", 'p')                                                                                  \
    X(ZeroExtend, Lanewise, "w", 'p')                                                                                  \
    X(LowWord, Lanewise, "p", 'w')                                                                                     \
    X(Bitcast, Lanewise, "a", '*')                                                                                     \
    X(HalfToFloat, Lanewise, "w", 's')  /* From the low 16 bits. */                                                    \
    X(FloatToHalf, Lanewise, "s", 'w')  /* To nearest even. */                                                         \
    X(Select, Lanewise, "baa", '=')                                                                                    \
                                                                                                                       \
    X(Add16, Lanewise, "ww", 'w')       /* These treat a word as two 16-bit numbers. */                                \
    X(Sub16, Lanewise, "ww", 'w')                                                                                      \
    X(MinU16, Lanewise, "ww", 'w')                                                                                     \
    X(MulLow16, Lanewise, "ww", 'w')                                                                                   \
    X(MulHighU16, Lanewise, "ww", 'w')                                                                                 \
    X(MulRound16, Lanewise, "ww", 'w')  /* Signed: (a * b + 0x4000) >> 15 */                                           \
    X(Dot16, Lanewise, "ww", 'w')       /* Signed: a.low * b.low + a.high * b.high, in 32 bits. */                     \
    X(Dot8, Lanewise, "ww", 'w')        /* In each half, a's unsigned bytes times b's signed, summed, saturating. */   \
    X(PickBytes, Lanewise, "w", 'w')    /* Byte i is the one that byte i of the immediate names, or 0 for 0x80. */     \
                                                                                                                       \
    X(Shuffle, CrossLane, "aaw", '=')   /* The lane of a, then b, that the index names, modulo twice the lanes. */     \
    X(Compress, CrossLane, "wb", 'w')   /* The selected lanes, moved to the front; then zeros. */                      \
    X(ReadLane, CrossLane, "aW", '=')   /* Uniform. The index is taken modulo the lanes. */                            \
    X(MaskToBits, CrossLane, "b", 'w')  /* Uniform. */                                                                 \
    X(BitsToMask, CrossLane, "W", 'b')                                                                                 \
    X(Active, Read, "", 'b')                                                                                           \
                                                                                                                       \
    X(LoadVariable, Read, "", '*')      /* The immediate is the variable. */                                           \
    X(StoreVariable, Effect, "a", '-')                                                                                 \
    X(Load, Read, "pwb", '*')           /* base, signed offset, mask. Zero where masked. */                            \
    X(Store, Effect, "pwba", '-')       /* base, signed offset, mask, value. In lane order. */                         \
    X(LoadRun, Read, "PWba", '=')       /* Replaces a run of the value's lanes with consecutive elements. */           \
    X(StoreRun, Effect, "PWba", '-')    /* Runs obey their mask alone, not the active lanes. */                        \
    X(Atomic, Effect, "pwbaa", '=')     /* base, offset, mask, value, comparator. The immediate is an AtomicOp. */     \
    X(Fence, Effect, "", '-')                                                                                          \
    X(Prefetch, Effect, "PW", '-')                                                                                     \
    X(CallHost, Effect, "PPP", 'p')     /* The immediate is a HostFunction. */                                         \
    X(CallArgument, Effect, "a", '-')   /* Arguments, a Call and its results stand together. */                        \
    X(Call, Effect, "", '-')            /* The immediate indexes Function::callees. */                                 \
    X(CallResult, Read, "", '*')        /* The immediate is the result's index. */                                     \
                                                                                                                       \
    X(Block, Control, "", '-')                                                                                         \
    X(Loop, Control, "", '-')           /* Repeats until a Break leaves it. */                                         \
    X(If, Control, "b", '-')                                                                                           \
    X(Else, Control, "", '-')                                                                                          \
    X(End, Control, "", '-')                                                                                           \
    X(Break, Control, "b", '-')         /* Where true, leaves the Block or Loop that the immediate names. */           \
    X(Barrier, Effect, "", '-')         /* Waits for the other instances. */                                           \
    X(Abandon, Effect, "", '-')         /* Ends the run at once, for every lane and instance. */
// clang-format on

enum class Op : uint8_t {
#define EXTREMA_IR_ENUMERATOR(name, kind, operands, result) name,
    EXTREMA_IR_OPS(EXTREMA_IR_ENUMERATOR)
#undef EXTREMA_IR_ENUMERATOR
};

enum class AtomicOp : uint8_t {
    Add,
    And,
    Or,
    Xor,
    MinS,
    MinU,
    MaxS,
    MaxU,
    Exchange,
    CompareExchange,
    FAdd,
    FMin, ///< These two prefer a number to a NaN.
    FMax
};

struct OpInfo {
    const char* name;
    const char* operands;
    uint8_t operandCount;
    Kind kind;
    char result;
};

inline constexpr OpInfo opTable[] = {
#define EXTREMA_IR_ROW(name, kind, operands, result) {#name, operands, sizeof(operands) - 1, Kind::kind, result},
    EXTREMA_IR_OPS(EXTREMA_IR_ROW)
#undef EXTREMA_IR_ROW
};

constexpr const OpInfo& info(Op op) {
    return opTable[static_cast<uint8_t>(op)];
}

constexpr uint32_t byteSize(Type type) {
    return type == Type::I64 || type == Type::F64 ? 8 : 4;
}

} // namespace extrema::ir
