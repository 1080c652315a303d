// Lanes of 64 bits, which stay in memory and pass through the temporaries, four at a time. These operations are what it
// takes to form addresses, and to split a pair of words that was loaded as one.

#include "ir/quick/neon/generator.hpp"

namespace extrema::ir::quick::neon {
namespace {

constexpr int32_t offsetOfPart(uint32_t part) {
    return static_cast<int32_t>(part) * 2 * vectorBytes;
}

Code codeOf(Op op) {
    switch (op) {
    case Op::Add: return addDoubles;
    case Op::Sub: return subtractDoubles;
    case Op::And: return andBits;
    case Op::Or: return orBits;
    case Op::Xor: return xorBits;
    default: return 0;
    }
}

} // namespace

void Generator::copyBytes(Address target, Address source, uint32_t bytes) {
    const uint32_t count = std::min(bytes / vectorBytes, partCount);
    for (uint32_t done = 0; done < bytes; done += count * vectorBytes) {
        encoder_.vectors(Load, count, V0, source.plus(static_cast<int32_t>(done)));
        encoder_.vectors(Store, count, V0, target.plus(static_cast<int32_t>(done)));
    }
}

void Generator::loadWidePart(Register pair, Value value, uint32_t part) {
    if (places_.form(value) == Form::Wide)
        return encoder_.vectors(Load, 2, pair, places_.home(value).plus(offsetOfPart(part)));
    for (const uint32_t half : {0, 1})
        encoder_.emit(repeatDouble, Lanes{pair}[half], places_.general(value));
}

void Generator::emitLowWord(Value value) {
    const Lanes result = defineLanes();
    for (uint32_t part = 0; part < partCount; ++part) {
        loadWidePart(V0, value, part);
        encoder_.emit(evenWords, result[part], V0, V1);
    }
}

void Generator::emitExtension(const Instruction& instruction) {
    const bool isSigned = instruction.op == Op::SignExtend;
    const Lanes source = places_.lanes(instruction.operands[0]);
    const Address result = places_.defineInMemory(Form::Wide);
    for (uint32_t part = 0; part < partCount; ++part) {
        encoder_.emit(isSigned ? widenLowWordsSigned : widenLowWords, V0, source[part]);
        encoder_.emit(isSigned ? widenHighWordsSigned : widenHighWords, V1, source[part]);
        encoder_.vectors(Store, 2, V0, result.plus(offsetOfPart(part)));
    }
}

bool Generator::emitWide(const Instruction& instruction) {
    const Op op = instruction.op;
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    if (op == Op::LowWord || op == Op::SignExtend || op == Op::ZeroExtend) {
        op == Op::LowWord ? emitLowWord(a) : emitExtension(instruction);
        return true;
    }
    const bool isShift = (op == Op::Shl || op == Op::ShrS || op == Op::ShrU) && isConstant(b);
    if (!isShift && codeOf(op) == 0)
        return false;
    const Address result = places_.defineInMemory(Form::Wide);
    for (uint32_t part = 0; part < partCount; ++part) {
        loadWidePart(V0, a, part);
        if (!isShift && (part == 0 || !isUniform(b)))
            loadWidePart(V2, b, part);
        for (const auto& [own, other] : {std::pair{V0, V2}, std::pair{V1, V3}}) {
            if (isShift)
                encoder_.shiftLanes(op, own, own, static_cast<uint32_t>(places_.constant(b)), 64);
            else
                encoder_.emit(codeOf(op), own, own, other);
        }
        encoder_.vectors(Store, 2, V0, result.plus(offsetOfPart(part)));
    }
    return true;
}

} // namespace extrema::ir::quick::neon
