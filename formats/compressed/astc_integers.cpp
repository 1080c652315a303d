#include "formats/compressed/astc_integers.hpp"

namespace extrema::formats::astc {
namespace {

using Digits = std::array<int, 5>;

Digits unpackTrits(int packed) {
    Digits trits;
    int low = bitField(packed, 0, 5);
    if (bitField(packed, 2, 3) == 7) {
        low = bitField(packed, 5, 3) << 2 | (packed & 3);
        trits[3] = trits[4] = 2;
    } else {
        const bool lastIsTwo = bitField(packed, 5, 2) == 3;
        trits[3] = lastIsTwo ? packed >> 7 : bitField(packed, 5, 2);
        trits[4] = lastIsTwo ? 2 : packed >> 7;
    }
    const int first = low & 3;
    const int second = bitField(low, 2, 2);
    trits[0] = first == 3 ? std::min(second, 2) : first;
    trits[1] = first == 3 ? low >> 4 : std::min(second, 2);
    trits[2] = first == 3 || second == 3 ? 2 : low >> 4;
    return trits;
}

Digits unpackQuints(int packed) {
    const int top = packed >> 5;
    const int middle = bitField(packed, 3, 2);
    const bool isEscaped = bitField(packed, 1, 2) == 3;
    if (isEscaped && top == 0)
        return {4, 4, packed & 1 ? 4 : middle};
    const int low = isEscaped ? (~top & 3) << 1 | (packed & 1) : packed & 7;
    return {low == 5 ? middle : low, low == 5 ? 4 : middle, isEscaped ? 4 : top};
}

/// Stores `unquantize(digit, low bits)` for each number of the sequence.
template <class Unquantize>
void decodeSequence(BitStream stream, Range range, std::span<uint8_t> values, const Unquantize& unquantize) {
    stream = stream.first(range.sequenceBits(values.size()));
    if (range.digits == 1) {
        for (uint8_t& value : values)
            value = unquantize(0, stream.take(range.bits));
        return;
    }
    // The digits of a group share one code, whose bits lie between the numbers' own.
    constexpr uint8_t tritPieces[] = {2, 2, 1, 2, 1};
    constexpr uint8_t quintPieces[] = {3, 2, 2};
    const std::span<const uint8_t> pieces = range.digits == 3 ? std::span<const uint8_t>(tritPieces) : quintPieces;
    for (size_t first = 0; first < values.size(); first += pieces.size()) {
        Digits lows;
        int packed = 0;
        for (uint32_t index = 0, shift = 0; index < pieces.size(); shift += pieces[index++]) {
            lows[index] = stream.take(range.bits);
            packed |= stream.take(pieces[index]) << shift;
        }
        const Digits digits = range.digits == 3 ? unpackTrits(packed) : unpackQuints(packed);
        for (size_t index = 0; index < pieces.size() && first + index < values.size(); ++index)
            values[first + index] = unquantize(digits[index], lows[index]);
    }
}

/// How a digit and the low bits are spread over the full range. The lowest bit mirrors the result.
struct Spread {
    int digitScale;
    int lowScale; ///< Repeats the other low bits, with four bits of fraction that are dropped.

    int apply(int digit, int low, uint32_t resultBits) const {
        const int mirror = low & 1 ? (2 << resultBits) - 1 : 0;
        const int sum = digit * digitScale + ((low >> 1) * lowScale >> 4);
        return (mirror & 1 << (resultBits - 1)) | (sum ^ mirror) >> 2;
    }
};

// By the count of low bits, from one.
constexpr Spread colorTrits[] = {{204, 0}, {93, 0x1160}, {44, 0x850}, {22, 0x410}, {11, 0x204}, {5, 0x101}};
constexpr Spread colorQuints[] = {{113, 0}, {54, 0x10c0}, {26, 0x828}, {13, 0x408}, {6, 0x202}};
constexpr Spread weightTrits[] = {{50, 0}, {23, 0x450}, {11, 0x210}};
constexpr Spread weightQuints[] = {{28, 0}, {13, 0x420}};

} // namespace

void decodeColorValues(BitStream stream, Range range, std::span<uint8_t> values) {
    decodeSequence(stream, range, values, [range](int digit, int low) {
        if (range.digits == 1)
            return replicate(low, range.bits, 8);
        return (range.digits == 3 ? colorTrits : colorQuints)[range.bits - 1].apply(digit, low, 8);
    });
}

void decodeWeights(BitStream stream, Range range, std::span<uint8_t> weights) {
    decodeSequence(stream, range, weights, [range](int digit, int low) {
        if (range.bits == 0)
            return digit * (range.digits == 3 ? 32 : 16);
        const int weight = range.digits == 1
                               ? replicate(low, range.bits, 6)
                               : (range.digits == 3 ? weightTrits : weightQuints)[range.bits - 1].apply(digit, low, 6);
        return weight > 32 ? weight + 1 : weight;
    });
}

} // namespace extrema::formats::astc
