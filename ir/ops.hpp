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

/// Operations that some pass or tier treats alike.
enum class Family : uint8_t {
    Other,
    Compare, ///< Of integers.
    Float,   ///< Arithmetic and comparisons.
    Convert,
    Packed, ///< On the halves or bytes of a word.
    Access, ///< Its first operands are a base, an offset and a mask.
    Call,

    // The upper level, which still knows what a shader meant. No tier sees these.
    Bounded, ///< An access to a resource, all of whose `size` bytes are there to be read.
    Array,   ///< An Array is no value, though it has the type of its elements: it can only be an element's operand.
    Hint,    ///< A promise that a pass may use.
    Group,   ///< Among the active invocations of a subgroup, of whatever size. See ir/subgroups.hpp.
    Marks,   ///< What says that a value was never written: see ir/marks.hpp.
};

// X(name, kind, family, operands, result). One letter stands for each operand's type:
//   b Bool   w I32   p I64   s F32   i I32 or I64   f F32 or F64   l Bool, I32 or I64   a any
// All i, f, l and a operands of one instruction have the same type, which the result `=` also has. The result `*` is
// chosen by the emitter, and `-` is none. A capital letter is an operand that must be uniform.
//
// The element of a bounded access is at the offset plus the immediate, a sum that does not wrap. If it is not wholly
// within the size, a load gives zero and a store does nothing. What a load gives in a masked lane depends on the tier.
// clang-format off
#define EXTREMA_IR_OPS(X)                                                                                              \
    X(Nop, Effect, Other, "", '-')                                                                                     \
    X(Constant, Leaf, Other, "", '*')             /* The bits are the immediate. */                                    \
    X(LaneConstant, Leaf, Other, "", '*')         /* A word for each lane, from laneWords at the immediate. */         \
    X(Arguments, Leaf, Other, "", 'p')            /* The pointer given to Program::run. */                             \
    X(Instance, Leaf, Other, "", 'w')                                                                                  \
    X(Scratch, Leaf, Other, "", 'p')              /* The instance's private memory, at the immediate. */               \
                                                                                                                       \
    X(Add, Lanewise, Other, "ii", '=')                                                                                 \
    X(Sub, Lanewise, Other, "ii", '=')                                                                                 \
    X(Mul, Lanewise, Other, "ii", '=')                                                                                 \
    X(MulHighS, Lanewise, Other, "ww", 'w')                                                                            \
    X(MulHighU, Lanewise, Other, "ww", 'w')                                                                            \
    X(DivS, Lanewise, Other, "ii", '=')           /* A divisor of zero, or one that would overflow, counts as one. */  \
    X(DivU, Lanewise, Other, "ii", '=')                                                                                \
    X(RemS, Lanewise, Other, "ii", '=')                                                                                \
    X(RemU, Lanewise, Other, "ii", '=')                                                                                \
    X(And, Lanewise, Other, "ll", '=')                                                                                 \
    X(Or, Lanewise, Other, "ll", '=')                                                                                  \
    X(Xor, Lanewise, Other, "ll", '=')                                                                                 \
    X(Not, Lanewise, Other, "l", '=')                                                                                  \
    X(Shl, Lanewise, Other, "ii", '=')            /* Counts are taken modulo the width. */                             \
    X(ShrS, Lanewise, Other, "ii", '=')                                                                                \
    X(ShrU, Lanewise, Other, "ii", '=')                                                                                \
    X(MinS, Lanewise, Other, "ii", '=')                                                                                \
    X(MinU, Lanewise, Other, "ii", '=')                                                                                \
    X(MaxS, Lanewise, Other, "ii", '=')                                                                                \
    X(MaxU, Lanewise, Other, "ii", '=')                                                                                \
    X(PopCount, Lanewise, Other, "i", '=')                                                                             \
    X(LeadingZeros, Lanewise, Other, "i", '=')    /* The width, for zero. */                                           \
    X(TrailingZeros, Lanewise, Other, "i", '=')                                                                        \
    X(Eq, Lanewise, Compare, "ii", 'b')                                                                                \
    X(Ne, Lanewise, Compare, "ii", 'b')                                                                                \
    X(LtS, Lanewise, Compare, "ii", 'b')                                                                               \
    X(LeS, Lanewise, Compare, "ii", 'b')                                                                               \
    X(LtU, Lanewise, Compare, "ii", 'b')                                                                               \
    X(LeU, Lanewise, Compare, "ii", 'b')                                                                               \
                                                                                                                       \
    X(FAdd, Lanewise, Float, "ff", '=')           /* IEEE 754, to nearest even, with subnormals. */                    \
    X(FSub, Lanewise, Float, "ff", '=')                                                                                \
    X(FMul, Lanewise, Float, "ff", '=')                                                                                \
    X(FDiv, Lanewise, Float, "ff", '=')                                                                                \
    X(Fma, Lanewise, Float, "fff", '=')                                                                                \
    X(Sqrt, Lanewise, Float, "f", '=')                                                                                 \
    X(FNeg, Lanewise, Float, "f", '=')                                                                                 \
    X(FAbs, Lanewise, Float, "f", '=')                                                                                 \
    X(FMin, Lanewise, Float, "ff", '=')           /* a < b ? a : b, so b if either is NaN. */                          \
    X(FMax, Lanewise, Float, "ff", '=')           /* a > b ? a : b */                                                  \
    X(Floor, Lanewise, Float, "f", '=')                                                                                \
    X(Ceil, Lanewise, Float, "f", '=')                                                                                 \
    X(Trunc, Lanewise, Float, "f", '=')                                                                                \
    X(RoundEven, Lanewise, Float, "f", '=')                                                                            \
    X(FEq, Lanewise, Float, "ff", 'b')                                                                                 \
    X(FNe, Lanewise, Float, "ff", 'b')            /* True for NaN; the other comparisons are false. */                 \
    X(FLt, Lanewise, Float, "ff", 'b')                                                                                 \
    X(FLe, Lanewise, Float, "ff", 'b')                                                                                 \
                                                                                                                       \
    X(SToF, Lanewise, Convert, "i", '*')                                                                               \
    X(UToF, Lanewise, Convert, "i", '*')                                                                               \
    X(FToS, Lanewise, Convert, "f", '*')          /* Towards zero. NaN and values out of range give the lowest. */     \
    X(FToU, Lanewise, Convert, "f", '*')          /* Towards zero, saturating. NaN gives zero. */                      \
    X(RoundToS, Lanewise, Convert, "s", 'w')      /* To nearest even; otherwise like FToS. */                          \
    X(FConvert, Lanewise, Convert, "f", '*')                                                                           \
    X(SignExtend, Lanewise, Convert, "w", 'p')                                                                         \
    X(ZeroExtend, Lanewise, Convert, "w", 'p')                                                                         \
    X(LowWord, Lanewise, Convert, "p", 'w')                                                                            \
    X(Bitcast, Lanewise, Convert, "a", '*')                                                                            \
    X(HalfToFloat, Lanewise, Convert, "w", 's')   /* From the low 16 bits. */                                          \
    X(FloatToHalf, Lanewise, Convert, "s", 'w')   /* To nearest even. */                                               \
    X(Select, Lanewise, Other, "baa", '=')                                                                             \
                                                                                                                       \
    X(Add16, Lanewise, Packed, "ww", 'w')         /* These treat a word as two 16-bit numbers. */                      \
    X(Sub16, Lanewise, Packed, "ww", 'w')                                                                              \
    X(MinU16, Lanewise, Packed, "ww", 'w')                                                                             \
    X(MulLow16, Lanewise, Packed, "ww", 'w')                                                                           \
    X(MulHighU16, Lanewise, Packed, "ww", 'w')                                                                         \
    X(MulRound16, Lanewise, Packed, "ww", 'w')    /* Signed: (a * b + 0x4000) >> 15 */                                 \
    X(Dot16, Lanewise, Packed, "ww", 'w')         /* Signed: a.low * b.low + a.high * b.high, in 32 bits. */           \
    X(Dot8, Lanewise, Packed, "ww", 'w')          /* In each half, a's unsigned bytes dot b's signed, saturating. */   \
    X(PickBytes, Lanewise, Packed, "w", 'w')      /* Byte i is the one that the immediate's byte i names; 0x80: 0. */  \
                                                                                                                       \
    X(Shuffle, CrossLane, Other, "aaw", '=')      /* The lane of a, then b, at the index modulo twice the lanes. */    \
    X(Compress, CrossLane, Other, "wb", 'w')      /* The selected lanes, moved to the front; then zeros. */            \
    X(ReadLane, CrossLane, Other, "aW", '=')      /* Uniform. The index is taken modulo the lanes. */                  \
    X(MaskToBits, CrossLane, Other, "b", 'w')     /* Uniform. */                                                       \
    X(BitsToMask, CrossLane, Other, "W", 'b')                                                                          \
    X(Active, Read, Other, "", 'b')                                                                                    \
                                                                                                                       \
    X(LoadVariable, Read, Other, "", '*')         /* The immediate is the variable. */                                 \
    X(StoreVariable, Effect, Other, "a", '-')                                                                          \
    X(Load, Read, Access, "pwb", '*')             /* base, signed offset, mask. Zero where masked. */                  \
    X(Store, Effect, Access, "pwba", '-')         /* base, signed offset, mask, value. In lane order. */               \
    X(LoadRun, Read, Access, "PWba", '=')         /* Replaces a run of the value's lanes with consecutive elements. */ \
    X(StoreRun, Effect, Access, "PWba", '-')      /* Runs obey their mask alone, not the active lanes. */              \
    X(Atomic, Effect, Access, "pwbaa", '=')       /* base, offset, mask, value, comparator. Immediate: AtomicOp. */    \
    X(Fence, Effect, Other, "", '-')                                                                                   \
    X(Prefetch, Effect, Other, "PW", '-')                                                                              \
    X(CallHost, Effect, Other, "PPP", 'p')        /* The immediate is a HostFunction. */                               \
    X(CallArgument, Effect, Call, "a", '-')       /* Arguments, a Call and its results stand together. */              \
    X(Call, Effect, Call, "", '-')                /* The immediate indexes Function::callees. */                       \
    X(CallResult, Read, Call, "", '*')            /* The immediate is the result's index. */                           \
                                                                                                                       \
    X(Block, Control, Other, "", '-')                                                                                  \
    X(Loop, Control, Other, "", '-')              /* Repeats until a Break leaves it. */                               \
    X(If, Control, Other, "b", '-')                                                                                    \
    X(Else, Control, Other, "", '-')                                                                                   \
    X(End, Control, Other, "", '-')                                                                                    \
    X(Break, Control, Other, "b", '-')            /* Where true, leaves the Block or Loop at the immediate. */         \
    X(Barrier, Effect, Other, "", '-')            /* Waits for the other instances. */                                 \
    X(Abandon, Effect, Other, "", '-')            /* Ends the run at once, for every lane and instance. */             \
                                                                                                                       \
    X(LoadWithin, Read, Bounded, "pwbw", '*')     /* base, offset, mask, size. See below. */                           \
    X(StoreWithin, Effect, Bounded, "pwbaw", '-') /* base, offset, mask, value, size. */                               \
    X(Array, Read, Array, "", '*')                /* Each lane's own, undefined. The immediate is the length. */       \
    X(LoadElement, Read, Array, "aw", '=')        /* array, index. Zero past the end. */                               \
    X(StoreElement, Effect, Array, "awa", '-')    /* array, index, value. Nothing, past the end. */                         \
    X(GroupBallot, Read, Group, "b", 'w')         /* The immediate is which word of it. */                             \
    X(GroupFirst, Read, Group, "a", '=')          /* That of the first active invocation. */                           \
    X(GroupBroadcast, Read, Group, "aw", '=')     /* value, the invocation that all name. Zero if inactive. */         \
    X(GroupShuffle, Read, Group, "aw", '=')       /* Likewise, but each names its own. */                              \
    X(GroupReduce, Read, Group, "aa", '=')        /* value, identity. */                                               \
    X(GroupScan, Read, Group, "aa", '=')                                                                               \
    X(GroupBarrier, Effect, Group, "", '-')                                                                            \
    X(Mark, Read, Marks, "aw", '=')               /* The value, with this mark in place of its own. */                 \
    X(MarkOf, Read, Marks, "a", 'w')                                                                                   \
    X(MarkElements, Effect, Array, "aw", '-')     /* array, mark. Any other array keeps no marks. */                   \
    X(Independent, Effect, Hint, "WW", '-')       /* index, count. See forIndependentTurns(). */
// clang-format on

enum class Op : uint8_t {
#define EXTREMA_IR_ENUMERATOR(name, kind, family, operands, result) name,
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
    Family family;
    char result;
};

inline constexpr OpInfo opTable[] = {
#define EXTREMA_IR_ROW(name, kind, family, operands, result)                                                           \
    {#name, operands, sizeof(operands) - 1, Kind::kind, Family::family, result},
    EXTREMA_IR_OPS(EXTREMA_IR_ROW)
#undef EXTREMA_IR_ROW
};

constexpr const OpInfo& info(Op op) {
    return opTable[static_cast<uint8_t>(op)];
}

constexpr bool isAccess(Op op) {
    return info(op).family == Family::Access || info(op).family == Family::Bounded;
}

constexpr bool isLoad(Op op) {
    return isAccess(op) && info(op).kind == Kind::Read;
}

constexpr bool isUpperLevel(Op op) {
    const Family family = info(op).family;
    return family == Family::Bounded || family == Family::Array || family == Family::Hint || family == Family::Group ||
           family == Family::Marks;
}

constexpr uint32_t byteSize(Type type) {
    return type == Type::I64 || type == Type::F64 ? 8 : 4;
}

} // namespace extrema::ir
