// The A64 instructions that quick code uses, all of them Armv8.0.
//
// Each number is what an assembler makes of the text beside it, which scripts/test-aarch64 checks. Registers and
// immediates are zero there, and the encoder adds them: the target in bits 0 to 4, the first operand from bit 5, the
// second from bit 16. Chapter C4 of the Arm Architecture Reference Manual lays out the other fields.
#pragma once

#include <cstdint>

namespace extrema::ir::quick::neon {

using Code = uint32_t;

constexpr Code wideBit = 1U << 31;
constexpr Code loadBit = 1U << 22;
constexpr uint32_t laneShift = 19;

// On general registers. wideBit makes each work on 64 bits. Register 31 is zero, or the stack pointer in an address
// and in addImmediate.
constexpr Code add = 0x0b000000;               // add w0, w0, w0
constexpr Code subtract = 0x4b000000;          // sub w0, w0, w0
constexpr Code bitAnd = 0x0a000000;            // and w0, w0, w0
constexpr Code bitOr = 0x2a000000;             // orr w0, w0, w0
constexpr Code bitOrNot = 0x2a200000;          // orn w0, w0, w0
constexpr Code bitXor = 0x4a000000;            // eor w0, w0, w0
constexpr Code multiply = 0x1b007c00;          // mul w0, w0, w0
constexpr Code multiplySubtract = 0x1b008000;  // msub w0, w0, w0, w0
constexpr Code divideSigned = 0x1ac00c00;      // sdiv w0, w0, w0
constexpr Code divideUnsigned = 0x1ac00800;    // udiv w0, w0, w0
constexpr Code shiftLeft = 0x1ac02000;         // lsl w0, w0, w0
constexpr Code shiftRightSigned = 0x1ac02800;  // asr w0, w0, w0
constexpr Code shiftRight = 0x1ac02400;        // lsr w0, w0, w0
constexpr Code leadingZeros = 0x5ac01000;      // clz w0, w0
constexpr Code reverseBits = 0x5ac00000;       // rbit w0, w0
constexpr Code compare = 0x6b000000;           // subs w0, w0, w0
constexpr Code testOutside = 0x6a200000;       // bics w0, w0, w0
constexpr Code testLowBit = 0x72000000;        // ands w0, w0, #1
constexpr Code spreadLowBit = 0x13000000;      // sbfx w0, w0, #0, #1
constexpr Code lowHalf = 0x53003c00;           // uxth w0, w0
constexpr Code signExtend = 0x93407c00;        // sxtw x0, w0
constexpr Code addSignExtended = 0x8b20c000;   // add x0, x0, w0, sxtw
constexpr Code addImmediate = 0x11000000;      // add w0, w0, #0
constexpr Code subtractImmediate = 0x51000000; // sub w0, w0, #0
constexpr Code compareImmediate = 0x71000000;  // subs w0, w0, #0
constexpr Code bitField = 0x53000000;          // ubfm w0, w0, #0, #0
constexpr Code signedBitField = 0x13000000;    // sbfm w0, w0, #0, #0
constexpr Code moveHalf = 0xd2800000;          // movz x0, #0
constexpr Code insertHalf = 0xf2800000;        // movk x0, #0
constexpr Code choose = 0x1a800000;            // csel w0, w0, w0, eq
constexpr Code chooseOrIncrement = 0x1a800400; // csinc w0, w0, w0, eq
constexpr Code chooseOrInvert = 0x5a800000;    // csinv w0, w0, w0, eq

// Jumps.
constexpr Code jumpAlways = 0x14000000;      // b .
constexpr Code jumpOnCondition = 0x54000000; // b.eq .
constexpr Code jumpIfBitClear = 0x36000000;  // tbz w0, #0, .
constexpr Code addressOfCode = 0x10000000;   // adr x0, .
constexpr Code jumpToRegister = 0xd61f0000;  // br x0
constexpr Code callRegister = 0xd63f0000;    // blr x0
constexpr Code returnToCaller = 0xd65f0000;  // ret x0

// Stores. loadBit makes each the load that matches it.
constexpr Code storeByte = 0x39000000;          // strb w0, [x0]
constexpr Code storeHalf = 0x79000000;          // strh w0, [x0]
constexpr Code storeWord = 0xb9000000;          // str w0, [x0]
constexpr Code storeDouble = 0xf9000000;        // str x0, [x0]
constexpr Code storeLowWord = 0xbd000000;       // str s0, [x0]
constexpr Code storeLowDouble = 0xfd000000;     // str d0, [x0]
constexpr Code storeVector = 0x3d800000;        // str q0, [x0]
constexpr Code storeTwoDoubles = 0xa9000400;    // stp x0, x1, [x0]
constexpr Code storeTwoLowDoubles = 0x6d000400; // stp d0, d1, [x0]
constexpr Code storeTwoVectors = 0xad000400;    // stp q0, q1, [x0]
constexpr Code storeFourVectors = 0x4c002800;   // st1 {v0.4s-v3.4s}, [x0]
constexpr Code storeByteLane = 0x0d000000;      // st1 {v0.b}[0], [x0]
constexpr Code storeHalfLane = 0x0d004000;      // st1 {v0.h}[0], [x0]
constexpr Code storeWordLane = 0x0d008000;      // st1 {v0.s}[0], [x0]
constexpr Code storeDoubleLane = 0x0d008400;    // st1 {v0.d}[0], [x0]
constexpr Code prefetch = 0xf9800000;           // prfm pldl1keep, [x0]

// Between lanes, general registers and immediates. A lane's number goes at laneShift.
constexpr Code readLane = 0x0e043c00;          // umov w0, v0.s[0]
constexpr Code readLaneSigned = 0x4e042c00;    // smov x0, v0.s[0]
constexpr Code writeLane = 0x4e041c00;         // ins v0.s[0], w0
constexpr Code repeatLane = 0x4e040400;        // dup v0.4s, v0.s[0]
constexpr Code repeatWord = 0x4e040c00;        // dup v0.4s, w0
constexpr Code repeatDouble = 0x4e080c00;      // dup v0.2d, x0
constexpr Code fillBytes = 0x4f00e400;         // movi v0.16b, #0
constexpr Code fillWords = 0x4f000400;         // movi v0.4s, #0
constexpr Code fillWordsInverted = 0x6f000400; // mvni v0.4s, #0

// On the bits of a vector. In the last three, the target is also an operand.
constexpr Code andBits = 0x4e201c00;        // and v0.16b, v0.16b, v0.16b
constexpr Code orBits = 0x4ea01c00;         // orr v0.16b, v0.16b, v0.16b
constexpr Code xorBits = 0x6e201c00;        // eor v0.16b, v0.16b, v0.16b
constexpr Code notBits = 0x6e205800;        // not v0.16b, v0.16b
constexpr Code selectByTarget = 0x6e601c00; // bsl v0.16b, v0.16b, v0.16b
constexpr Code insertIfTrue = 0x6ea01c00;   // bit v0.16b, v0.16b, v0.16b
constexpr Code insertIfFalse = 0x6ee01c00;  // bif v0.16b, v0.16b, v0.16b

// On words. A negative count shifts to the right.
constexpr Code addWords = 0x4ea08400;             // add v0.4s, v0.4s, v0.4s
constexpr Code subtractWords = 0x6ea08400;        // sub v0.4s, v0.4s, v0.4s
constexpr Code multiplyWords = 0x4ea09c00;        // mul v0.4s, v0.4s, v0.4s
constexpr Code negateWords = 0x6ea0b800;          // neg v0.4s, v0.4s
constexpr Code minSigned = 0x4ea06c00;            // smin v0.4s, v0.4s, v0.4s
constexpr Code minUnsigned = 0x6ea06c00;          // umin v0.4s, v0.4s, v0.4s
constexpr Code maxSigned = 0x4ea06400;            // smax v0.4s, v0.4s, v0.4s
constexpr Code maxUnsigned = 0x6ea06400;          // umax v0.4s, v0.4s, v0.4s
constexpr Code shiftWords = 0x6ea04400;           // ushl v0.4s, v0.4s, v0.4s
constexpr Code shiftWordsSigned = 0x4ea04400;     // sshl v0.4s, v0.4s, v0.4s
constexpr Code leadingZerosOfWords = 0x6ea04800;  // clz v0.4s, v0.4s
constexpr Code equal = 0x6ea08c00;                // cmeq v0.4s, v0.4s, v0.4s
constexpr Code greater = 0x4ea03400;              // cmgt v0.4s, v0.4s, v0.4s
constexpr Code greaterOrEqual = 0x4ea03c00;       // cmge v0.4s, v0.4s, v0.4s
constexpr Code higher = 0x6ea03400;               // cmhi v0.4s, v0.4s, v0.4s
constexpr Code higherOrEqual = 0x6ea03c00;        // cmhs v0.4s, v0.4s, v0.4s
constexpr Code shareBits = 0x4ea08c00;            // cmtst v0.4s, v0.4s, v0.4s
constexpr Code addNeighbours = 0x4ea0bc00;        // addp v0.4s, v0.4s, v0.4s
constexpr Code lowProducts = 0x0ea0c000;          // smull v0.2d, v0.2s, v0.2s
constexpr Code highProducts = 0x4ea0c000;         // smull2 v0.2d, v0.4s, v0.4s
constexpr Code lowProductsUnsigned = 0x2ea0c000;  // umull v0.2d, v0.2s, v0.2s
constexpr Code highProductsUnsigned = 0x6ea0c000; // umull2 v0.2d, v0.4s, v0.4s

// Shifts by an immediate, which also gives the size of a lane: see Encoder::shiftLanes.
constexpr Code shiftBytesLeft = 0x4f085400;        // shl v0.16b, v0.16b, #0
constexpr Code shiftBytesRight = 0x6f080400;       // ushr v0.16b, v0.16b, #8
constexpr Code shiftBytesRightSigned = 0x4f080400; // sshr v0.16b, v0.16b, #8

// On floats.
constexpr Code addFloats = 0x4e20d400;            // fadd v0.4s, v0.4s, v0.4s
constexpr Code subtractFloats = 0x4ea0d400;       // fsub v0.4s, v0.4s, v0.4s
constexpr Code multiplyFloats = 0x6e20dc00;       // fmul v0.4s, v0.4s, v0.4s
constexpr Code divideFloats = 0x6e20fc00;         // fdiv v0.4s, v0.4s, v0.4s
constexpr Code accumulateProduct = 0x4e20cc00;    // fmla v0.4s, v0.4s, v0.4s
constexpr Code squareRoot = 0x6ea1f800;           // fsqrt v0.4s, v0.4s
constexpr Code negateFloats = 0x6ea0f800;         // fneg v0.4s, v0.4s
constexpr Code absolute = 0x4ea0f800;             // fabs v0.4s, v0.4s
constexpr Code roundDown = 0x4e219800;            // frintm v0.4s, v0.4s
constexpr Code roundUp = 0x4ea18800;              // frintp v0.4s, v0.4s
constexpr Code roundToZero = 0x4ea19800;          // frintz v0.4s, v0.4s
constexpr Code roundToEven = 0x4e218800;          // frintn v0.4s, v0.4s
constexpr Code equalFloats = 0x4e20e400;          // fcmeq v0.4s, v0.4s, v0.4s
constexpr Code greaterFloats = 0x6ea0e400;        // fcmgt v0.4s, v0.4s, v0.4s
constexpr Code greaterOrEqualFloats = 0x6e20e400; // fcmge v0.4s, v0.4s, v0.4s
constexpr Code fromSigned = 0x4e21d800;           // scvtf v0.4s, v0.4s
constexpr Code fromUnsigned = 0x6e21d800;         // ucvtf v0.4s, v0.4s
constexpr Code toSigned = 0x4ea1b800;             // fcvtzs v0.4s, v0.4s
constexpr Code toUnsigned = 0x6ea1b800;           // fcvtzu v0.4s, v0.4s
constexpr Code toNearestSigned = 0x4e21a800;      // fcvtns v0.4s, v0.4s
constexpr Code fromHalfFloats = 0x0e217800;       // fcvtl v0.4s, v0.4h
constexpr Code toHalfFloats = 0x0e216800;         // fcvtn v0.4h, v0.4s

// On halves and bytes.
constexpr Code addHalves = 0x4e608400;                // add v0.8h, v0.8h, v0.8h
constexpr Code addHalvesSaturating = 0x4e600c00;      // sqadd v0.8h, v0.8h, v0.8h
constexpr Code subtractHalves = 0x6e608400;           // sub v0.8h, v0.8h, v0.8h
constexpr Code multiplyHalves = 0x4e609c00;           // mul v0.8h, v0.8h, v0.8h
constexpr Code minHalves = 0x6e606c00;                // umin v0.8h, v0.8h, v0.8h
constexpr Code sumHalves = 0x4e71b800;                // addv h0, v0.8h
constexpr Code lowHalfProducts = 0x0e60c000;          // smull v0.4s, v0.4h, v0.4h
constexpr Code highHalfProducts = 0x4e60c000;         // smull2 v0.4s, v0.8h, v0.8h
constexpr Code lowHalfProductsUnsigned = 0x2e60c000;  // umull v0.4s, v0.4h, v0.4h
constexpr Code highHalfProductsUnsigned = 0x6e60c000; // umull2 v0.4s, v0.8h, v0.8h
constexpr Code roundIntoLowHalves = 0x0f118c00;       // rshrn v0.4h, v0.4s, #15
constexpr Code roundIntoHighHalves = 0x4f118c00;      // rshrn2 v0.8h, v0.4s, #15
constexpr Code raiseLowBytes = 0x4f185400;            // shl v0.8h, v0.8h, #8
constexpr Code highBytes = 0x6f180400;                // ushr v0.8h, v0.8h, #8
constexpr Code highBytesSigned = 0x4f180400;          // sshr v0.8h, v0.8h, #8
constexpr Code countBitsOfBytes = 0x4e205800;         // cnt v0.16b, v0.16b
constexpr Code reverseBitsOfBytes = 0x6e605800;       // rbit v0.16b, v0.16b
constexpr Code reverseBytesOfWords = 0x6e200800;      // rev32 v0.16b, v0.16b
constexpr Code addBytePairs = 0x6e202800;             // uaddlp v0.8h, v0.16b
constexpr Code addHalfPairs = 0x6e602800;             // uaddlp v0.4s, v0.8h
constexpr Code widenBytes = 0x2f08a400;               // uxtl v0.8h, v0.8b
constexpr Code widenHalves = 0x2f10a400;              // uxtl v0.4s, v0.4h
constexpr Code narrowHalves = 0x0e212800;             // xtn v0.8b, v0.8h
constexpr Code narrowWords = 0x0e612800;              // xtn v0.4h, v0.4s

// On 64 bits.
constexpr Code addDoubles = 0x4ee08400;           // add v0.2d, v0.2d, v0.2d
constexpr Code subtractDoubles = 0x6ee08400;      // sub v0.2d, v0.2d, v0.2d
constexpr Code widenLowWords = 0x2f20a400;        // uxtl v0.2d, v0.2s
constexpr Code widenHighWords = 0x6f20a400;       // uxtl2 v0.2d, v0.4s
constexpr Code widenLowWordsSigned = 0x0f20a400;  // sxtl v0.2d, v0.2s
constexpr Code widenHighWordsSigned = 0x4f20a400; // sxtl2 v0.2d, v0.4s

// Rearrangements. A look-up gives zero for an index beyond its table; lookUpMore leaves that byte as it was.
constexpr Code lookUp = 0x4e000000;              // tbl v0.16b, {v0.16b}, v0.16b
constexpr Code lookUpMore = 0x4e001000;          // tbx v0.16b, {v0.16b}, v0.16b
constexpr Code zipLowWords = 0x4e803800;         // zip1 v0.4s, v0.4s, v0.4s
constexpr Code zipHighWords = 0x4e807800;        // zip2 v0.4s, v0.4s, v0.4s
constexpr Code zipLowDoubles = 0x4ec03800;       // zip1 v0.2d, v0.2d, v0.2d
constexpr Code zipHighDoubles = 0x4ec07800;      // zip2 v0.2d, v0.2d, v0.2d
constexpr Code evenWords = 0x4e801800;           // uzp1 v0.4s, v0.4s, v0.4s
constexpr Code oddWords = 0x4e805800;            // uzp2 v0.4s, v0.4s, v0.4s
constexpr Code evenHalves = 0x4e401800;          // uzp1 v0.8h, v0.8h, v0.8h
constexpr Code oddHalves = 0x4e405800;           // uzp2 v0.8h, v0.8h, v0.8h
constexpr Code interleaveEvenWords = 0x4e802800; // trn1 v0.4s, v0.4s, v0.4s
constexpr Code interleaveOddWords = 0x4e806800;  // trn2 v0.4s, v0.4s, v0.4s
constexpr Code interleaveEvenBytes = 0x4e002800; // trn1 v0.16b, v0.16b, v0.16b
constexpr Code swapNeighbours = 0x4ea00800;      // rev64 v0.4s, v0.4s
constexpr Code fromFirstWord = 0x6e000000;       // ext v0.16b, v0.16b, v0.16b, #0
constexpr Code fromThirdWord = 0x6e004000;       // ext v0.16b, v0.16b, v0.16b, #8

} // namespace extrema::ir::quick::neon
