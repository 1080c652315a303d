#include "ir/quick/x86/encoder.hpp"

namespace extrema::ir::quick::x86 {
namespace {

uint32_t bitOf(Register number, uint32_t bit) {
    return number != noRegister ? (number >> bit) & 1U : 0;
}

} // namespace

/// The ModRM byte: a mode in two bits (3 for a register, 1 or 2 for memory with a displacement of a byte or a word),
/// the register field, and the last operand's register. A 4 there asks for a byte more, which holds an index and the
/// base.
void Encoder::operands(Register first, Operand last, bool allowsShort) {
    const uint32_t field = (first & 7U) << 3;
    if (!last.isMemory)
        return byte(0xc0 | field | (last.base & 7U));
    const bool isShort =
        allowsShort ? last.displacement == static_cast<int8_t>(last.displacement) : last.displacement == 0;
    const bool needsIndexByte = last.index != noRegister || (last.base & 7) == Rsp;
    byte((isShort ? 0x40 : 0x80) | field | (needsIndexByte ? 4 : last.base & 7U));
    if (needsIndexByte)
        byte((last.index != noRegister ? last.index & 7U : 4) << 3 | (last.base & 7U));
    isShort ? byte(static_cast<uint32_t>(last.displacement)) : word(static_cast<uint32_t>(last.displacement));
}

/// The REX prefix, 0100WRXB, holds the width and the fourth bit of the register field, the index and the base.
void Encoder::legacy(Opcode opcode, Register first, Operand last) {
    constexpr uint8_t prefixes[] = {0, 0x66, 0xf3, 0xf2};
    if (opcode.prefix != Prefix::None)
        byte(prefixes[static_cast<size_t>(opcode.prefix)]);
    // Even an empty REX prefix matters: it makes the low byte of every register addressable.
    byte(0x40 | (opcode.wide ? 8 : 0) | bitOf(first, 3) << 2 | bitOf(last.index, 3) << 1 | bitOf(last.base, 3));
    if (opcode.map == Map::M0F)
        byte(0x0f);
    byte(opcode.byte);
    operands(first, last, true);
}

/// The three-byte VEX prefix: C4, RXBmmmmm, WvvvvLpp. The m are the map, v the second operand, L the length and p the
/// prefix. R, X, B and v are inverted.
void Encoder::vex(Opcode opcode, Register first, Register second, Operand last, bool isLong) {
    const uint32_t extensions = bitOf(first, 3) << 7 | bitOf(last.index, 3) << 6 | bitOf(last.base, 3) << 5;
    byte(0xc4);
    byte((extensions ^ 0xe0) | static_cast<uint32_t>(opcode.map));
    byte((opcode.wide ? 0x80 : 0) | (~second & 15U) << 3 | (isLong ? 4 : 0) | static_cast<uint32_t>(opcode.prefix));
    byte(opcode.byte);
    operands(first, last, true);
}

/// The EVEX prefix: 62, RXBR'0mmm, Wvvvv1pp, zLLbV'aaa. Beyond VEX, R' and V' are fifth bits of registers, as is X when
/// the last operand is one; z zeroes what the mask aaa leaves out, and b broadcasts.
void Encoder::evexOfLength(Opcode opcode, Register first, Register second, Operand last, Masking masking,
                           uint32_t length) {
    const uint32_t extensions = bitOf(first, 3) << 7 |
                                (last.isMemory ? bitOf(last.index, 3) : bitOf(last.base, 4)) << 6 |
                                bitOf(last.base, 3) << 5 | bitOf(first, 4) << 4;
    const uint32_t highSecond = bitOf(second, 4) | bitOf(last.index, 4);
    byte(0x62);
    byte((extensions ^ 0xf0) | static_cast<uint32_t>(opcode.map));
    byte((opcode.wide ? 0x80 : 0) | (~second & 15U) << 3 | 4 | static_cast<uint32_t>(opcode.prefix));
    byte((masking.zeroes ? 0x80 : 0) | length << 5 | (last.broadcasts ? 0x10 : 0) | (highSecond ^ 1) << 3 |
         masking.mask);
    byte(opcode.byte);
    // A short displacement would be scaled by a size that depends on the opcode.
    operands(first, last, false);
}

void Encoder::evex(Opcode opcode, Register first, Register second, Operand last, Masking masking) {
    evexOfLength(opcode, first, second, last, masking, 2);
}

void Encoder::lanes(Opcode opcode, Register first, Register second, Operand last, int immediate) {
    for (uint32_t half = 0; half < (hasAvx512_ ? 1 : 2); ++half) {
        const auto ownSecond = static_cast<Register>(second != noRegister ? second + half : 0);
        if (hasAvx512_)
            evex(opcode, first, ownSecond, last);
        else
            vex(opcode, static_cast<Register>(first + half), ownSecond, last.half(half), true);
        if (immediate >= 0)
            byte(static_cast<uint32_t>(immediate));
    }
}

void Encoder::shiftLanes(Opcode opcode, Register direction, Register target, Register source, uint32_t count) {
    for (uint32_t half = 0; half < (hasAvx512_ ? 1 : 2); ++half) {
        if (hasAvx512_)
            evex(opcode, direction, target, source);
        else
            vex(opcode, direction, static_cast<Register>(target + half), Operand(source).half(half), true);
        byte(count);
    }
}

void Encoder::broadcast(Register target, Operand memoryOrGeneral, bool wide) {
    const Opcode fromElement = in0F38(wide ? 0x59 : 0x58); // vpbroadcastq or d
    if (hasAvx512_)
        return evex((memoryOrGeneral.isMemory ? fromElement : in0F38(0x7c)).widened(wide), target, 0, memoryOrGeneral);
    if (!memoryOrGeneral.isMemory)
        vex(in660F(0x6e).widened(wide), target, 0, memoryOrGeneral); // vmovd
    vex(fromElement, target, 0, memoryOrGeneral.isMemory ? memoryOrGeneral : Operand(target), true);
    vex(loadUnaligned, target + 1, 0, target, true);
}

void Encoder::generalFromVector(Register target, Register source) {
    hasAvx512_ ? evexOfLength(in660F(0x7e), source, 0, target, {}, 0) : vex(in660F(0x7e), source, 0, target); // vmovd
}

void Encoder::blend(Register target, Register condition, Operand whenTrue, Register whenFalse) {
    vex(in0F3A(0x4a), target, whenFalse, whenTrue, true); // vblendvps
    byte(uint32_t{condition} << 4);
}

void Encoder::extractUpper(Register target, Register source) {
    vex(in0F3A(0x39), source, 0, target, true); // vextracti128
    byte(1);
}

void Encoder::sortQuarters(Register target) {
    vex(in0F3A(0x00).widened(), target, 0, target, true); // vpermq
    byte(0xd8);
}

void Encoder::moveImmediate(Register target, uint64_t value) {
    const bool wide = value > UINT32_MAX;
    byte(0x40 | (wide ? 8 : 0) | bitOf(target, 3));
    byte(0xb8 | (target & 7U));
    word(static_cast<uint32_t>(value));
    if (wide)
        word(static_cast<uint32_t>(value >> 32));
}

void Encoder::clearUpperHalves() {
    for (const uint32_t each : {0xc5, 0xf8, 0x77}) // vzeroupper
        byte(each);
}

void Encoder::push(Register source) {
    byte(0x40 | bitOf(source, 3));
    byte(0x50 | (source & 7U));
}

void Encoder::pop(Register target) {
    byte(0x40 | bitOf(target, 3));
    byte(0x58 | (target & 7U));
}

uint32_t Encoder::jump() {
    byte(0xe9);
    word(0);
    return position();
}

uint32_t Encoder::jumpIf(Condition condition) {
    byte(0x0f);
    byte(0x80 | condition);
    word(0);
    return position();
}

uint32_t Encoder::loadCodeAddress(Register target) {
    byte(0x48 | bitOf(target, 3) << 2);
    byte(0x8d); // lea, relative to the next instruction
    byte((target & 7U) << 3 | 5);
    word(0);
    return position();
}

} // namespace extrema::ir::quick::x86
