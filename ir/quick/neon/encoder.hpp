// Encodes A64 instructions, each of which is one word. opcodes.hpp has their numbers.
#pragma once

#include "ir/ops.hpp"
#include "ir/quick/code_buffer.hpp"
#include "ir/quick/neon/opcodes.hpp"

namespace extrema::ir::quick::neon {

constexpr Register zeroRegister = 31;
constexpr Register stackPointer = 31;

/// The encoder's own, for an address or an immediate that does not fit in its instruction.
constexpr Register addressTemporary = 16;
constexpr Register immediateTemporary = 17;

constexpr int32_t vectorBytes = 16;
constexpr uint32_t partLanes = 4; ///< The lanes in one register, which is a part of a value.
constexpr uint32_t partCount = 4;

/// The condition field. Flipping the lowest bit negates it.
enum Condition : uint8_t {
    Equal = 0,
    NotEqual = 1,
    Lower = 3,
    Higher = 8,
    LowerOrSame = 9,
    Less = 11,
    Greater = 12,
    LessOrEqual = 13,
};

constexpr Condition negated(Condition condition) {
    return static_cast<Condition>(condition ^ 1);
}

constexpr Code widened(Code code, bool wide = true) {
    return wide ? code | wideBit : code;
}

enum Direction : Code { Store = 0, Load = loadBit };

/// None of these changes the flags, unless its Code does.
class Encoder : public CodeBuffer {
public:
    /// The farthest that jump() and jumpIf() reach, in bytes.
    static constexpr uint32_t jumpReach = 1U << 27;
    static constexpr uint32_t conditionalReach = 1U << 20;

    void emit(Code code, Register target, Register first = 0, Register second = 0) {
        word(code | uint32_t{second} << 16 | uint32_t{first} << 5 | target);
    }

    // General registers.

    void move(Register target, Register source, bool wide) { emit(widened(bitOr, wide), target, zeroRegister, source); }
    void moveImmediate(Register target, uint64_t value);
    /// The immediate is below 4096.
    void withImmediate(Code code, Register target, Register source, uint32_t immediate);
    void loadAddress(Register target, Address address);
    void shift(Op op, Register target, Register source, uint32_t count, bool wide);
    void conditional(Code code, Condition condition, Register target, Register whenTrue, Register whenFalse) {
        emit(code | uint32_t{condition} << 12, target, whenTrue, whenFalse);
    }

    // Vector registers.

    /// Emits nothing if they are the same.
    void moveVector(Register target, Register source);
    /// Puts the word in each lane, if one instruction can.
    bool fill(Register target, uint32_t word);
    void shiftLanes(Op op, Register target, Register source, uint32_t count, uint32_t laneBits);
    /// From the bytes of `count` registers that follow each other.
    void table(Code code, Register target, Register first, uint32_t count, Register indices) {
        emit(code | (count - 1) << 13, target, first, indices);
    }

    // Memory.

    void general(Direction direction, uint32_t bytes, Register data, Address at);
    /// The low 4, 8 or 16 bytes of a vector register. A load clears the rest.
    void low(Direction direction, uint32_t bytes, Register data, Address at);
    /// One, two or four registers that follow each other.
    void vectors(Direction direction, uint32_t count, Register first, Address at);
    /// The bytes of a vector register that start at word `lane`. A load keeps the rest.
    void lane(Direction direction, uint32_t bytes, Register data, uint32_t lane, Address at);
    /// `first` and the next, of `bytes` each. The displacement must be within 64 of those.
    void pair(Code code, uint32_t bytes, Register first, Address at);
    void access(Code code, uint32_t bytes, Register data, Address at);

    // These return the position after the instruction, for aim().

    uint32_t jump();
    uint32_t jumpIf(Condition condition);
    /// It reaches 32 KiB.
    uint32_t jumpUnlessBit(Register source, uint32_t bit);
    uint32_t loadCodeAddress(Register target);
    void aim(uint32_t jump, uint32_t target);
    void aimHere(uint32_t jump) { aim(jump, position()); }

private:
    /// For the instructions that take no displacement.
    Register inRegister(Address at);
};

} // namespace extrema::ir::quick::neon
