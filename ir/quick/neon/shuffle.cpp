// Operations across lanes. TBL picks bytes from up to four registers, which is one value, and TBX adds those of a
// second.

#include "ir/quick/neon/generator.hpp"
#include "ir/shuffle_index.hpp"

namespace extrema::ir::quick::neon {
namespace {

// The index of a word, times the first and plus the second, is the indices of its bytes.
constexpr uint32_t bytesPerIndex = 0x04040404;
constexpr uint32_t bytesOfWord = 0x03020100;

/// An instruction that needs no indices. Its first operand has lanes 0 to 3, and its second 4 to 7.
struct Pattern {
    Code code;
    std::array<uint8_t, partLanes> lanes;
};

constexpr Pattern patterns[] = {
    {fromFirstWord, {0, 1, 2, 3}},
    {fromThirdWord, {2, 3, 4, 5}},
    {swapNeighbours, {1, 0, 3, 2}},
    {interleaveEvenWords, {0, 4, 2, 6}},
    {interleaveOddWords, {1, 5, 3, 7}},
    {zipLowWords, {0, 4, 1, 5}},
    {zipHighWords, {2, 6, 3, 7}},
    {zipLowDoubles, {0, 1, 4, 5}},
    {zipHighDoubles, {2, 3, 6, 7}},
    {evenWords, {0, 2, 4, 6}},
    {oddWords, {1, 3, 5, 7}},
    {repeatLane, {0, 0, 0, 0}},
    {repeatLane | 1U << laneShift, {1, 1, 1, 1}},
    {repeatLane | 2U << laneShift, {2, 2, 2, 2}},
    {repeatLane | 3U << laneShift, {3, 3, 3, 3}},
};

/// Where a lane of the result comes from.
struct Source {
    Register holder;
    uint32_t lane;
};
using Sources = std::array<Source, partLanes>;

/// The operands with which the pattern gives those lanes. Zero, which holds no value, stands for one that it lacks.
std::optional<std::array<Register, 2>> match(const Pattern& pattern, const Sources& sources) {
    std::array<Register, 2> operands{};
    for (uint32_t lane = 0; lane < partLanes; ++lane) {
        Register& operand = operands[pattern.lanes[lane] / partLanes];
        if (pattern.lanes[lane] % partLanes != sources[lane].lane || (operand != 0 && operand != sources[lane].holder))
            return std::nullopt;
        operand = sources[lane].holder;
    }
    return operands;
}

} // namespace

/// One part of the result, from its four indices.
void Generator::emitConstantShuffle(Register target, const std::array<Lanes, 2>& tables, const uint32_t* words) {
    Sources sources{};
    for (uint32_t lane = 0; lane < partLanes; ++lane)
        sources[lane] = {tables[words[lane] / defaultLanes % 2][words[lane] / partLanes % partCount],
                         words[lane] % partLanes};
    for (const Pattern& pattern : patterns)
        if (const auto operands = match(pattern, sources))
            return encoder_.emit(pattern.code, target, (*operands)[0], (*operands)[1]);

    // Each look-up starts at the lowest register that is still wanted. One of fewer registers is faster.
    Code code = lookUp;
    while (true) {
        const Register lowest = std::ranges::min(sources, {}, &Source::holder).holder;
        if (lowest == noRegister)
            return;
        std::array<uint32_t, partLanes> indices{};
        uint32_t count = 1;
        for (uint32_t lane = 0; lane < partLanes; ++lane) {
            const uint32_t distance = sources[lane].holder - lowest;
            indices[lane] = UINT32_MAX;
            if (distance >= partCount)
                continue;
            indices[lane] = (distance * partLanes + sources[lane].lane) * bytesPerIndex + bytesOfWord;
            count = std::max(count, distance + 1);
            sources[lane].holder = noRegister;
        }
        encoder_.low(Load, vectorBytes, V0, places_.addToPool(indices.data(), vectorBytes));
        encoder_.table(std::exchange(code, lookUpMore), target, lowest, count, V0);
    }
}

void Generator::emitShuffle(const Instruction& instruction) {
    const Value a = instruction.operands[0];
    const Value b = instruction.operands[1];
    const ShuffleIndex index(function_.code.data(), function_.laneWords.data(), instruction.operands[2]);
    if (const uint32_t* words = index.constantWords()) {
        const std::array<Lanes, 2> tables{places_.lanes(a), places_.lanes(b)};
        const Lanes result = defineLanes();
        for (uint32_t part = 0; part < partCount; ++part, words += partLanes)
            emitConstantShuffle(result[part], tables, words);
        return;
    }
    const Lanes tables[] = {{places_.vector(a)}, {places_.vector(b)}};
    const Lanes indices = places_.lanes(instruction.operands[2]);
    const Lanes result = defineLanes();
    places_.fill(V2, bytesPerIndex);
    places_.fill(V3, bytesOfWord);
    uint32_t modulus = 0;
    for (uint32_t part = 0; part < partCount; ++part) {
        const Register own = result[part];
        const auto [first, count] = index.reach(part * partLanes, partLanes, a == b ? defaultLanes : 2 * defaultLanes);
        if (std::exchange(modulus, count) != count)
            places_.fill(V1, count - 1);
        encoder_.emit(andBits, own, indices[part], V1);
        encoder_.emit(multiplyWords, own, own, V2);
        encoder_.emit(orBits, own, own, V3);
        if (count > defaultLanes) {
            places_.fill(V0, defaultLanes * bytesPerIndex);
            encoder_.emit(xorBits, V0, own, V0);
        }
        encoder_.table(lookUp, own, tables[first / defaultLanes][first / partLanes % partCount],
                       std::min(count, defaultLanes) / partLanes, own);
        if (count > defaultLanes)
            encoder_.table(lookUpMore, own, tables[1].first, partCount, V0);
    }
}

bool Generator::emitReadLane(const Instruction& instruction) {
    const Value source = instruction.operands[0];
    const Value index = instruction.operands[1];
    const uint32_t bytes = byteSize(instruction.type);
    if (isUniform(source)) {
        const Register value = places_.general(source);
        encoder_.move(places_.define(File::General), value, true);
        return true;
    }
    if (places_.form(source) != Form::Vector && places_.form(source) != Form::Wide)
        return false;
    const auto lane = static_cast<uint32_t>(places_.constant(index) % defaultLanes);
    if (isConstant(index) && places_.isIn(File::Vector, source)) {
        const Register part = places_.lanes(source)[lane / partLanes];
        encoder_.emit(readLane | lane % partLanes << laneShift, places_.define(File::General), part);
        return true;
    }
    Address at = places_.home(source);
    if (isConstant(index)) {
        at = at.plus(static_cast<int32_t>(lane * bytes));
    } else {
        // The low four bits of the index, times the size of a lane.
        encoder_.shift(Op::Shl, X0, places_.general(index), 28, false);
        encoder_.shift(Op::ShrU, X0, X0, bytes == 8 ? 25 : 26, false);
        encoder_.emit(widened(add), X0, std::exchange(at.base, X0), X0);
    }
    encoder_.general(Load, bytes, places_.define(File::General), at);
    return true;
}

} // namespace extrema::ir::quick::neon
