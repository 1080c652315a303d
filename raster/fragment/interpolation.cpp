#include "raster/fragment/interpolation.hpp"

#include <utility>

namespace extrema::raster {

using namespace ir;
using shader::Interpolation;

Interpolator::Weights Interpolator::weigh(const SubPixel& at, bool isBlock) const {
    const Vector4 origin = pixels_.loadSetup(isBlock, Setups::Origin);
    const Vector4 slopes = pixels_.loadSetup(isBlock, Setups::Barycentrics);
    const Vector4 inverses = pixels_.loadSetup(isBlock, Setups::InverseW);
    const auto offset = [&](uint32_t axis) {
        return pixels_.coordinate(axis, isBlock) - as<Float>(origin[axis]) - (0.5F - at[axis]);
    };
    const Float x = offset(0);
    const Float y = offset(1);
    const std::array linear{fma(x, as<Float>(slopes[0]), y * as<Float>(slopes[1])),
                            fma(x, as<Float>(slopes[2]), y * as<Float>(slopes[3]))};
    if (key_.points != 0)
        return {linear, linear, as<Float>(inverses[0])};
    const std::array ratios{as<Float>(inverses[1]), as<Float>(inverses[2])};
    const Float relative = fma(linear[0], ratios[0] - 1.0F, fma(linear[1], ratios[1] - 1.0F, Float(1)));
    // Where the three w are equal, the correction changes no bit, and a block can skip its division.
    const std::array perspective{Variable(linear[0]), Variable(linear[1])};
    ifThen(isBlock ? ((inverses[1] ^ as<UInt>(Float(1))) | (inverses[2] ^ as<UInt>(Float(1)))) != 0U : Mask(true), [&] {
        for (uint32_t i = 0; i < 2; ++i)
            perspective[i].set(linear[i] * ratios[i] * (1.0F / relative));
    });
    return {linear, {perspective[0].get(), perspective[1].get()}, relative * as<Float>(inverses[0])};
}

UInt Interpolator::vertexWord(uint32_t corner, uint32_t word, Weights& weights, bool isBlock) const {
    auto& [index, words] = weights.lastVectors[corner];
    if (std::exchange(index, word / 4) != word / 4) {
        const Pointer vectors =
            advance(argument<Pointer>(EXTREMA_FIELD(TileArguments, vertexStore)), word / 4 * vectorStride);
        words = Pixels::loadVector(isBlock, vectors,
                                   [&](uint32_t quad) { return pixels_.triangleWord(quad, size_t{4} * corner); });
    }
    return words[word % 4];
}

UInt Interpolator::interpolate(uint32_t slot, Interpolation interpolation, Weights& weights, bool isBlock) const {
    // A point's weights are those of its top right and bottom left corners.
    if (key_.points != 0 && slot - generatedSlot < 2)
        return as<UInt>(weights.linear[slot - generatedSlot]);
    if (!key_.layout.has(slot))
        return 0U;
    const uint32_t word = key_.layout.word(slot);
    if (interpolation == Interpolation::Flat || key_.points != 0)
        return vertexWord(key_.provokingVertex, word, weights, isBlock);
    const std::array<Float, 2>& weight = interpolation == Interpolation::Smooth ? weights.perspective : weights.linear;
    const auto value = [&](uint32_t corner) { return as<Float>(vertexWord(corner, word, weights, isBlock)); };
    return as<UInt>(fma(weight[0], value(1) - value(0), fma(weight[1], value(2) - value(0), value(0))));
}

UInt Interpolator::interpolate(uint32_t slot, Interpolation interpolation, const SubPixel& at) const {
    return pixels_.either([&](bool isBlock) {
        Weights weights = weigh(at, isBlock);
        return std::vector{interpolate(slot, interpolation, weights, isBlock)};
    })[0];
}

SubPixel Interpolator::samplePosition(UInt sample) const {
    if (isCentred(key_.pattern, key_.samples))
        return centre();
    const auto table = [&](uint8_t SampleLocation::*axis) {
        const UInt bits = laneConstant([&](uint32_t lane) {
            return std::bit_cast<uint32_t>(static_cast<float>(key_.pattern[lane % key_.samples].*axis) / 16);
        });
        return as<Float>(shuffle(bits, sample));
    };
    return {table(&SampleLocation::x), table(&SampleLocation::y)};
}

SubPixel Interpolator::centroid(UInt coverage) const {
    const Mask partial = (coverage != 0U) & (coverage != (1U << key_.samples) - 1);
    const SubPixel first = samplePosition(trailingZeros(coverage));
    return {select(partial, first[0], Float(0.5F)), select(partial, first[1], Float(0.5F))};
}

} // namespace extrema::raster
