#include "ir/quick/neon/encoder.hpp"

#include <bit>
#include <cstdlib>
#include <utility>

namespace extrema::ir::quick::neon {
namespace {

constexpr uint32_t immediateLimit = 1U << 12;

/// The low bits of a signed number.
constexpr uint32_t field(int32_t value, uint32_t bits) {
    return static_cast<uint32_t>(value) & ((1U << bits) - 1);
}

constexpr bool fitsSigned(int32_t value, uint32_t bits) {
    return value >= -(1 << (bits - 1)) && value < 1 << (bits - 1);
}

bool suitsPair(int32_t displacement, int32_t bytes) {
    return displacement % bytes == 0 && fitsSigned(displacement / bytes, 7);
}

} // namespace

void Encoder::moveImmediate(Register target, uint64_t value) {
    Code code = moveHalf;
    for (uint32_t half = 0; half < 4; ++half) {
        const auto bits = static_cast<uint16_t>(value >> (16 * half));
        if (bits == 0 && (value != 0 || half != 0))
            continue;
        emit(code | half << 21 | uint32_t{bits} << 5, target);
        code = insertHalf;
    }
}

void Encoder::withImmediate(Code code, Register target, Register source, uint32_t immediate) {
    emit(code | immediate << 10, target, source);
}

void Encoder::loadAddress(Register target, Address address) {
    constexpr Code timesLimit = 1U << 22;
    const Code code = widened(address.displacement < 0 ? subtractImmediate : addImmediate);
    const auto size = static_cast<uint32_t>(std::abs(int64_t{address.displacement}));
    if (size >= immediateLimit * immediateLimit) {
        moveImmediate(immediateTemporary, static_cast<uint32_t>(address.displacement));
        return emit(addSignExtended, target, address.base, immediateTemporary);
    }
    if (size >= immediateLimit)
        withImmediate(code | timesLimit, target, address.base, size / immediateLimit);
    if (size % immediateLimit != 0 || size == 0)
        withImmediate(code, target, size >= immediateLimit ? target : address.base, size % immediateLimit);
}

/// A shift is a move of a bit field: a rotation to the right, and the highest bit of the source that is kept.
void Encoder::shift(Op op, Register target, Register source, uint32_t count, bool wide) {
    constexpr Code wideField = wideBit | 1U << 22;
    const uint32_t top = wide ? 63 : 31;
    count &= top;
    const uint32_t rotation = op == Op::Shl ? (0 - count) & top : count;
    const uint32_t highest = op == Op::Shl ? top - count : top;
    emit((op == Op::ShrS ? signedBitField : bitField) | (wide ? wideField : 0) | rotation << 16 | highest << 10, target,
         source);
}

void Encoder::moveVector(Register target, Register source) {
    if (target != source)
        emit(orBits, target, source, source);
}

bool Encoder::fill(Register target, uint32_t word) {
    const auto withByte = [&](Code code, uint32_t byte) {
        emit(code | (byte >> 5) << 16 | (byte & 31) << 5, target);
        return true;
    };
    if (word == (word & 0xff) * 0x01010101)
        return withByte(fillBytes, word & 0xff);
    for (const auto& [code, bits] : {std::pair{fillWords, word}, std::pair{fillWordsInverted, ~word}}) {
        const auto place = static_cast<uint32_t>(std::countr_zero(bits)) / 8;
        if (bits >> (8 * place) <= 0xff)
            return withByte(code | place << 13, bits >> (8 * place));
    }
    return false;
}

/// The immediate is the lane's size plus the count for a shift to the left, and twice that size less the count for one
/// to the right. So its highest bit gives the size, which is 8 in the opcodes.
void Encoder::shiftLanes(Op op, Register target, Register source, uint32_t count, uint32_t laneBits) {
    count %= laneBits;
    if (count == 0)
        return moveVector(target, source);
    const Code code = op == Op::Shl ? shiftBytesLeft : op == Op::ShrU ? shiftBytesRight : shiftBytesRightSigned;
    emit((code ^ 8U << 16) | (op == Op::Shl ? laneBits + count : 2 * laneBits - count) << 16, target, source);
}

Register Encoder::inRegister(Address at) {
    if (at.displacement == 0)
        return at.base;
    loadAddress(addressTemporary, at);
    return addressTemporary;
}

/// The displacement is 12 bits, in units of the access. With bit 24 clear it is 9 bits, signed and in bytes.
void Encoder::access(Code code, uint32_t bytes, Register data, Address at) {
    const auto offset = static_cast<uint32_t>(at.displacement);
    if (offset % bytes == 0 && offset / bytes < immediateLimit)
        withImmediate(code, data, at.base, offset / bytes);
    else if (fitsSigned(at.displacement, 9))
        emit((code & ~(1U << 24)) | field(at.displacement, 9) << 12, data, at.base);
    else
        emit(code, data, inRegister(at));
}

void Encoder::general(Direction direction, uint32_t bytes, Register data, Address at) {
    constexpr Code codes[] = {storeByte, storeHalf, storeWord, storeDouble};
    access(codes[std::countr_zero(bytes)] | direction, bytes, data, at);
}

void Encoder::low(Direction direction, uint32_t bytes, Register data, Address at) {
    access((bytes == 4 ? storeLowWord : bytes == 8 ? storeLowDouble : storeVector) | direction, bytes, data, at);
}

/// The second register is at bit 10, where the opcodes have a 1.
void Encoder::pair(Code code, uint32_t bytes, Register first, Address at) {
    const auto size = static_cast<int32_t>(bytes);
    EXTREMA_ASSERT(suitsPair(at.displacement, size));
    emit((code + (uint32_t{first} << 10)) | field(at.displacement / size, 7) << 15, first, at.base);
}

void Encoder::vectors(Direction direction, uint32_t count, Register first, Address at) {
    const auto lastPair = static_cast<int32_t>(count - 2) * vectorBytes;
    const bool inPairs =
        count > 1 && suitsPair(at.displacement, vectorBytes) && suitsPair(at.displacement + lastPair, vectorBytes);
    if (count == partCount && !inPairs)
        return emit(storeFourVectors | direction, first, inRegister(at));
    for (uint32_t done = 0; done < count; done += inPairs ? 2 : 1) {
        const auto data = static_cast<Register>(first + done);
        const Address own = at.plus(static_cast<int32_t>(done) * vectorBytes);
        inPairs ? pair(storeTwoVectors | direction, vectorBytes, data, own) : low(direction, vectorBytes, data, own);
    }
}

/// The number of the first byte is split between bit 30 and bits 10 to 12.
void Encoder::lane(Direction direction, uint32_t bytes, Register data, uint32_t lane, Address at) {
    constexpr Code codes[] = {storeByteLane, storeHalfLane, storeWordLane, storeDoubleLane};
    const uint32_t byte = 4 * lane;
    emit(codes[std::countr_zero(bytes)] | direction | (byte >> 3) << 30 | (byte & 7) << 10, data, inRegister(at));
}

uint32_t Encoder::jump() {
    word(jumpAlways);
    return position();
}

uint32_t Encoder::jumpIf(Condition condition) {
    word(jumpOnCondition | condition);
    return position();
}

uint32_t Encoder::jumpUnlessBit(Register source, uint32_t bit) {
    emit(jumpIfBitClear | bit << 19, source);
    return position();
}

uint32_t Encoder::loadCodeAddress(Register target) {
    emit(addressOfCode, target);
    return position();
}

/// The distance is in words, from the jump itself. It starts at bit 0 of a plain jump, and at bit 5 of the others,
/// which only go forwards.
void Encoder::aim(uint32_t jump, uint32_t target) {
    const int32_t words = static_cast<int32_t>(target - jump) / 4 + 1;
    if (wordBefore(jump) == jumpAlways)
        return patch(jump, field(words, 26));
    EXTREMA_ASSERT(target >= jump && target - jump < conditionalReach - 4);
    patch(jump, static_cast<uint32_t>(words) << 5);
}

} // namespace extrema::ir::quick::neon
