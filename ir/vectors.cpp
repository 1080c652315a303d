#include "ir/vectors.hpp"

#include "base/assert.hpp"
#include "base/settings.hpp"
#include "ir/passes/stage_plan.hpp"

namespace extrema::ir {

UInt pickWords(std::span<const UInt> values, FunctionRef<uint32_t(uint32_t)> source) {
    EXTREMA_ASSERT(!values.empty() && values.size() <= 4);
    const uint32_t lanes = laneCount();
    const UInt index = laneConstant([&](uint32_t lane) { return source(lane) % (2 * lanes); });
    const UInt low = shuffle(values[0], values[values.size() > 1 ? 1 : 0], index);
    if (values.size() <= 2)
        return low;
    const UInt high = shuffle(values[2], values.back(), index);
    return select(laneConstant([&](uint32_t lane) { return source(lane) / (2 * lanes); }) != 0U, high, low);
}

// These shuffles stay within 128 bits, which is cheap on every host.
Vector4 transposeQuads(const Vector4& rows) {
    const uint32_t lanes = laneCount();
    const auto zip = [&](UInt a, UInt b, uint32_t half) {
        return shuffle(
            a, b, laneConstant([&](uint32_t lane) { return lane % 2 * lanes + lane / 4 * 4 + half + lane / 2 % 2; }));
    };
    const auto join = [&](UInt a, UInt b, uint32_t half) {
        return shuffle(
            a, b, laneConstant([&](uint32_t lane) { return lane / 2 % 2 * lanes + lane / 4 * 4 + half + lane % 2; }));
    };
    const Vector4 pairs{zip(rows[0], rows[1], 0), zip(rows[2], rows[3], 0), zip(rows[0], rows[1], 2),
                        zip(rows[2], rows[3], 2)};
    return {join(pairs[0], pairs[1], 0), join(pairs[0], pairs[1], 2), join(pairs[2], pairs[3], 0),
            join(pairs[2], pairs[3], 2)};
}

Vector4 loadVectors(Pointer base, FunctionRef<UInt(uint32_t)> offset, const Access& access) {
    Vector4 rows{0U, 0U, 0U, 0U};
    for (uint32_t lane = 0; lane < laneCount(); ++lane)
        rows[lane % 4] = loadRun(rows[lane % 4], base, offset(lane), {lane / 4 * 4, 4}, access);
    return transposeQuads(rows);
}

std::vector<Vector4> loadEach(std::span<const Pointer> bases, UInt offsets, uint32_t words, const Access& access) {
    EXTREMA_ASSERT(words == 1 || words == 2 || words == 4);
    // The loads of each four lanes fill the same four lanes of the values, so that no shuffle leaves 128 bits.
    std::vector<Vector4> all(bases.size(), {0U, 0U, 0U, 0U});
    for (uint32_t lane = 0; lane < laneCount(); ++lane) {
        const uint32_t word = lane % 4 * words;
        for (size_t base = 0; base < bases.size(); ++base)
            all[base][word / 4] = loadRun(all[base][word / 4], bases[base], readLane(offsets, lane),
                                          {lane / 4 * 4 + word % 4, words}, access);
    }
    for (Vector4& values : all) {
        const auto wordOfPairs = [&](uint32_t word) {
            return shuffle(values[0], values[1], laneConstant([&](uint32_t lane) {
                               return lane / 2 % 2 * laneCount() + lane / 4 * 4 + lane % 2 * 2 + word;
                           }));
        };
        if (words > 1)
            values = words == 2 ? Vector4{wordOfPairs(0), wordOfPairs(1)} : transposeQuads(values);
    }
    return all;
}

void prefetchAndYield(std::span<const Pointer> addresses) {
    for (const Pointer& address : addresses)
        Builder::current().emit({.op = Op::Prefetch,
                                 .operands = {address.value, UInt(0U).value},
                                 .immediate = &address == &addresses.back() ? endsStage : 0});
}

void storeVectors(Pointer base, UInt offset, const Vector4& components) {
    const uint32_t lanes = laneCount();
    // With AVX2, shuffles across 128 bits cost more than the stores that they would save.
    if (settings().isa == Isa::Avx2) {
        const Vector4 rows = transposeQuads(components);
        for (uint32_t lane = 0; lane < lanes; ++lane)
            storeRun(advance(base, offset), lane * 16, rows[lane % 4], {lane / 4 * 4, 4});
        return;
    }
    // Two rounds of a perfect shuffle.
    Vector4 values = components;
    for (int round = 0; round < 2; ++round) {
        const Vector4 old = values;
        for (uint32_t i = 0; i < 4; ++i)
            values[i] =
                shuffle(old[i / 2], old[i / 2 + 2],
                        laneConstant([&](uint32_t lane) { return lane % 2 * lanes + i % 2 * (lanes / 2) + lane / 2; }));
    }
    for (uint32_t i = 0; i < 4; ++i)
        storeRun(base, offset + i * lanes * 4, values[i]);
}

} // namespace extrema::ir
