// Encodes x86-64 instructions. An opcode is plain data, so that the generator can keep its instructions in tables.
//
// The numbers are those of the "Opcode" column in volume 2 of Intel's Software Developer's Manual. Its
// "EVEX.512.66.0F38.W0 76 /r" for VPERMI2D reads: encoded by evex(), with the prefix 66, in the map 0F38, not wide
// (W1 is widened()), and the byte 0x76, so in0F38(0x76). "/r" puts the first operand in the register field; "/4" would
// put a 4 there, as an extension of the opcode. "ib" is a byte that follows. Each use names its instruction, or stands
// in a row or case that does.
#pragma once

#include "ir/quick/code_buffer.hpp"

namespace extrema::ir::quick::x86 {

enum General : Register { Rax, Rcx, Rdx, Rbx, Rsp, Rbp, Rsi, Rdi, R8, R9, R10, R11, R12, R13, R14, R15 };

enum class Prefix : uint8_t { None, P66, PF3, PF2 };
enum class Map : uint8_t { Plain, M0F, M0F38, M0F3A };

struct Opcode {
    Prefix prefix = Prefix::None;
    Map map = Map::Plain;
    uint8_t byte = 0;
    bool wide = false;

    constexpr Opcode widened(bool isWide = true) const { return {prefix, map, byte, isWide}; }
};

constexpr Opcode plain(uint8_t byte) {
    return {Prefix::None, Map::Plain, byte};
}
constexpr Opcode in0F(uint8_t byte, Prefix prefix = Prefix::None) {
    return {prefix, Map::M0F, byte};
}
constexpr Opcode in660F(uint8_t byte) {
    return {Prefix::P66, Map::M0F, byte};
}
constexpr Opcode in0F38(uint8_t byte, Prefix prefix = Prefix::P66) {
    return {prefix, Map::M0F38, byte};
}
constexpr Opcode in0F3A(uint8_t byte) {
    return {Prefix::P66, Map::M0F3A, byte};
}

constexpr Opcode loadUnaligned = in0F(0x6f, Prefix::PF3);
constexpr Opcode storeUnaligned = in0F(0x7f, Prefix::PF3);
constexpr Opcode vectorAnd = in660F(0xdb);
constexpr Opcode vectorXor = in660F(0xef);

/// With AVX2, the lanes of one register, and that register of a pair.
constexpr uint32_t halfLanes = 8;
constexpr Register halfOf(Register pair, uint32_t half) {
    return static_cast<Register>(pair + half);
}

/// A register, or memory at base + index + displacement.
struct Operand {
    Operand(Register number) : base(number) {}
    Operand(Address address) : base(address.base), isMemory(true), displacement(address.displacement) {}

    static Operand memory(Register base, int32_t displacement, Register index = noRegister) {
        Operand operand(base);
        operand.index = index;
        operand.isMemory = true;
        operand.displacement = displacement;
        return operand;
    }

    Operand plus(int32_t bytes) const {
        Operand moved = *this;
        moved.displacement += bytes;
        return moved;
    }

    /// Of a vector, with AVX2.
    Operand half(uint32_t which) const {
        return !isMemory ? Operand(static_cast<Register>(base + which)) : plus(broadcasts || which == 0 ? 0 : 32);
    }

    Register base;
    Register index = noRegister; ///< In a gather or scatter, a vector register.
    bool isMemory = false;
    bool broadcasts = false; ///< One element stands for all; with AVX2, one half for both.
    int32_t displacement = 0;
};

struct Masking {
    Register mask = 0; ///< Zero for none.
    bool zeroes = false;
};

/// The low four bits of a conditional jump, set or move. Flipping the lowest negates it.
enum Condition : uint8_t {
    Below = 2,
    Equal = 4,
    NotEqual = 5,
    BelowOrEqual = 6,
    Above = 7,
    Less = 12,
    LessOrEqual = 14,
    Greater = 15,
};

class Encoder : public CodeBuffer {
public:
    /// With AVX2, a vector of 16 lanes is a pair of registers, named by the first.
    explicit Encoder(bool hasAvx512) : hasAvx512_(hasAvx512) {}

    bool hasAvx512() const { return hasAvx512_; }

    /// `first` is the register field, which some opcodes use as an extension of themselves.
    void legacy(Opcode opcode, Register first, Operand last);
    void vex(Opcode opcode, Register first, Register second, Operand last, bool isLong = false);
    /// On 512 bits. An instruction with no second operand takes zero there.
    void evex(Opcode opcode, Register first, Register second, Operand last, Masking masking = {});
    /// On all lanes: once with AVX-512, and for each half with AVX2. `second` may be noRegister.
    void lanes(Opcode opcode, Register first, Register second, Operand last, int immediate = -1);
    /// `direction` extends the opcode.
    void shiftLanes(Opcode opcode, Register direction, Register target, Register source, uint32_t count);
    void broadcast(Register target, Operand memoryOrGeneral, bool wide = false);
    void generalFromVector(Register target, Register source);

    // On one register of AVX2.

    /// By the sign of each lane of `condition`.
    void blend(Register target, Register condition, Operand whenTrue, Register whenFalse);
    void extractUpper(Register target, Register source);
    /// Swaps the middle quarters, which an instruction that narrows two registers leaves out of order.
    void sortQuarters(Register target);

    /// None of these changes the flags.
    void moveImmediate(Register target, uint64_t value);
    void move(Register target, Operand source, bool wide) { legacy(plain(0x8b).widened(wide), target, source); }
    void store(Operand target, Register source, bool wide) { legacy(plain(0x89).widened(wide), source, target); }
    void loadAddress(Register target, Operand address) { legacy(plain(0x8d).widened(), target, address); }
    void zeroExtendHalf(Register target, Operand source) { legacy(in0F(0xb7), target, source); }
    void moveVector(Register target, Operand source) { lanes(loadUnaligned, target, noRegister, source); }
    void storeVector(Operand target, Register source) { lanes(storeUnaligned, source, noRegister, target); }
    void moveMask(Register target, Operand source) { vex(in0F(0x90), target, 0, source); }
    void maskFromGeneral(Register target, Register source) { vex(in0F(0x92), target, 0, source); }
    void clearUpperHalves();
    void push(Register source);
    void pop(Register target);

    /// These return the position after the jump's displacement, for aim().
    uint32_t jump();
    uint32_t jumpIf(Condition condition);
    uint32_t loadCodeAddress(Register target);
    void aim(uint32_t jump, uint32_t target) { patch(jump, target - jump); }

private:
    void operands(Register first, Operand last, bool allowsShort);
    void evexOfLength(Opcode opcode, Register first, Register second, Operand last, Masking masking, uint32_t length);

    bool hasAvx512_;
};

} // namespace extrema::ir::quick::x86
