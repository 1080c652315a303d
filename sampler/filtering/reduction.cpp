#include "sampler/filtering/reduction.hpp"

#include <algorithm>
#include <limits>

#include "base/assert.hpp"

namespace extrema::sampler {
namespace {

using ir::Op;

static_assert(subTexelPrecisionBits == 8 && mipmapPrecisionBits == 8, "A weight is one byte of a coordinate.");

// Patterns for pickBytes.
constexpr uint32_t oddBytesLow = 0x80038001;
constexpr uint32_t evenBytesHigh = 0x02800080;
constexpr uint32_t firstByteLow = 0x80008000;
constexpr uint32_t firstByteHigh = 0x00800080;
constexpr uint32_t lowHalfTwice = 0x01000100;

bool suitsFixedPoint(const Context& context) {
    const formats::Format& format = context.format;
    const State& state = context.state;
    const bool hasOnlyBytes = std::all_of(format.components, format.components + 4, [](formats::Component component) {
        return component.bits == 0 || (component.bits == 8 && component.offset % 8 == 0);
    });
    const bool filters = state.linearMagnification || state.linearMinification;
    return format.numeric == formats::Numeric::Unorm && hasOnlyBytes && format.blockBytes <= 4 && filters &&
           context.averages() && !context.compares() && !context.hasBorder() && !context.isSeamlessCube();
}

UInt bytesOfWord(UInt texel, uint32_t word) {
    return word == 0 ? texel & 0x00ff00ffU : ir::pickBytes(texel, oddBytesLow);
}

// The two products are rounded down and have opposite signs, so the error is unbiased, and below one step.
UInt averageHalves(UInt first, UInt second, Weight weight) {
    EXTREMA_ASSERT(weight.precision == 8 || weight.precision == 16);
    const UInt share = ir::pickBytes(weight.bits, weight.precision == 8 ? firstByteHigh : lowHalfTwice);
    const UInt kept = UInt::apply(Op::Sub16, first, UInt::apply(Op::MulHighU16, first, share));
    return UInt::apply(Op::Add16, kept, UInt::apply(Op::MulHighU16, second, share));
}

// The reciprocal comes in two parts, so that the result is the float nearest to the quotient, as unpack() gives it.
Float fromFixedPoint(UInt value) {
    constexpr double reciprocal = 1.0 / (255 * 256);
    constexpr auto high = static_cast<float>(reciprocal);
    constexpr auto low = static_cast<float>(reciprocal - high);
    const auto number = ir::to<Float>(ir::as<Int>(value));
    return fma(number, high, number * low);
}

} // namespace

Reduction::Reduction(const Context& context) : context_(context), isFixedPoint_(suitsFixedPoint(context)) {
    for (uint32_t component = 0; component < 4; ++component)
        if (context.uses(component))
            usesWord_[context.format.components[component].offset / 8 % 2] = true;
}

Partial Reduction::ofTexel(const TexelRead& read) const {
    if (!isFixedPoint_)
        return decodeTexel(context_, read);
    const UInt texel = read.packed[0];
    return {usesWord_[0] ? ir::pickBytes(texel, evenBytesHigh) : UInt(), usesWord_[1] ? texel & 0xff00ff00U : UInt()};
}

// This step is exact: 8 bits of texel times 8 bits of weight.
Partial Reduction::averageBytes(UInt left, UInt right, Weight weight) const {
    if (context_.format.blockBytes == 1 && usesWord_[0]) {
        const UInt share = weight.numerator();
        return {UInt::apply(Op::Dot16, left | right << 16U, (0x100U - share) | share << 16U)};
    }
    const UInt rightShare = ir::pickBytes(weight.bits, firstByteLow);
    const UInt leftShare = 0x01000100U - rightShare;
    Partial result;
    for (uint32_t word = 0; word < 2; ++word) {
        if (!usesWord_[word])
            continue;
        const UInt fromLeft = UInt::apply(Op::MulLow16, bytesOfWord(left, word), leftShare);
        result[word] =
            UInt::apply(Op::Add16, fromLeft, UInt::apply(Op::MulLow16, bytesOfWord(right, word), rightShare));
    }
    return result;
}

Partial Reduction::ofSquare(const Square& square, Weight horizontal, Weight vertical) const {
    const std::array<Texel, 4> texels = isFixedPoint_ ? std::array<Texel, 4>{} : decodeSquare(context_, square);
    const auto ofRow = [&](uint32_t left) {
        if (isFixedPoint_)
            return averageBytes(square[left].packed[0], square[left + 1].packed[0], horizontal);
        return ofPair(texels[left], texels[left + 1], horizontal);
    };
    const Partial upper = ofRow(0);
    return context_.axes() == 1 ? upper : ofPair(upper, ofRow(2), vertical);
}

UInt Reduction::combineFloats(UInt first, UInt second, Weight weight) const {
    const auto a = ir::as<Float>(first);
    const auto b = ir::as<Float>(second);
    Float combined;
    if (context_.state.reductionMode == VK_SAMPLER_REDUCTION_MODE_MIN) {
        combined = min(b, a);
    } else if (context_.state.reductionMode == VK_SAMPLER_REDUCTION_MODE_MAX) {
        combined = max(b, a);
    } else {
        const Float share =
            ir::to<Float>(ir::as<Int>(weight.numerator())) * (1.0F / static_cast<float>(1U << weight.precision));
        // A difference keeps a constant exact, but is no use where it is infinite. Small floats have bits to spare.
        const auto weighted = [&] { return fma(b, share, a * (1.0F - share)); };
        const auto stepped = [&] { return fma(b - a, share, a); };
        if (context_.format.isFloat() && context_.format.components[0].bits < 32)
            combined = weighted();
        else if (context_.mayFilterInfinities())
            combined = select(abs(b - a) <= std::numeric_limits<float>::max(), stepped(), weighted());
        else
            combined = stepped();
        // Between numbers from 0 to 1, a step of zero changes no bit.
        const formats::Numeric numeric = context_.format.numeric;
        if (numeric == formats::Numeric::Unorm || numeric == formats::Numeric::Srgb || context_.compares())
            return ir::as<UInt>(combined);
    }
    return ir::as<UInt>(select(weight.isZero(), a, combined));
}

Partial Reduction::ofPair(const Partial& first, const Partial& second, Weight weight) const {
    Partial result;
    for (uint32_t index = 0; index < 4; ++index)
        if (first[index].present())
            result[index] = isFixedPoint_ ? averageHalves(first[index], second[index], weight)
                                          : combineFloats(first[index], second[index], weight);
    return result;
}

Partial Reduction::ofSequence(FunctionRef<Partial(UInt)> value, FunctionRef<Weight(UInt)> weight,
                              FunctionRef<Mask(UInt)> isNeeded) const {
    // The first turn overwrites these zeros. Without them the result would seem to live on round any outer loop.
    Partial zeros;
    for (uint32_t index = 0; index < 4; ++index)
        if (isFixedPoint_ ? index < 2 && usesWord_[index] : context_.uses(index))
            zeros[index] = 0U;
    TexelVariable result;
    result.set(zeros);
    const ir::Variable<UInt> counter(0U);
    ir::loop([&](ir::Label done) {
        const UInt index = counter.get();
        const Partial next = value(index);
        ir::ifThenElse(
            index == 0U, [&] { result.set(next); }, [&] { result.set(ofPair(result.get(), next, weight(index))); });
        counter.set(index + 1U);
        ir::breakIf(done, !ir::any(isNeeded(index + 1U)));
    });
    return result.get();
}

Partial Reduction::ofNeighbours(FunctionRef<Partial(UInt)> value, Weight weight) const {
    return ofSequence(
        value, [&](UInt) { return weight; }, [&](UInt index) { return (index == 1U) & !weight.isZero(); });
}

// The average is kept as a running mean, so equal values give that value exactly.
Partial Reduction::ofTaps(FunctionRef<Partial(UInt)> value, UInt count) const {
    static constexpr auto shares = [] {
        std::array<uint32_t, 16> table{};
        for (uint32_t index = 1; index < table.size(); ++index)
            table[index] = (0x10000 + index / 2) / (index + 1);
        return table;
    }();
    const auto isNeeded = [&](UInt index) { return index < count; };
    const auto weight = [&](UInt index) {
        const auto share = ir::load<UInt>(ir::hostAddress(shares.data()), index * 4U, {ir::Memory::Invariant});
        return Weight{select(isNeeded(index), share, UInt(0U)), 16};
    };
    return ofSequence(value, weight, isNeeded);
}

Texel Reduction::finish(const Partial& partial) const {
    if (!isFixedPoint_)
        return partial;
    Texel texel;
    for (uint32_t component = 0; component < 4; ++component) {
        if (!context_.uses(component))
            continue;
        const uint32_t byte = context_.format.components[component].offset / 8U;
        const UInt halves = partial[byte % 2];
        texel[component] = ir::as<UInt>(fromFixedPoint(byte < 2 ? halves & 0xffffU : halves >> 16U));
    }
    return texel;
}

} // namespace extrema::sampler
