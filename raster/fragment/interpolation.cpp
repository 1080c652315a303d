// Each request states all its arithmetic; the builder merges what they share.

#include "raster/fragment/interpolation.hpp"

namespace extrema::raster {

using namespace ir;
using shader::Interpolation;

std::array<Float, 2> Interpolator::linearWeights(const SubPixel& at, bool isBlock) const {
    const Vector4 origin = pixels_.loadSetup(isBlock, Setups::Origin);
    const Vector4 slopes = pixels_.loadSetup(isBlock, Setups::Barycentrics);
    const auto offset = [&](uint32_t axis) {
        return to<Float>(as<Int>(pixels_.position(axis, isBlock))) - as<Float>(origin[axis]) + at[axis];
    };
    const Float x = offset(0);
    const Float y = offset(1);
    return {fma(x, as<Float>(slopes[0]), y * as<Float>(slopes[1])),
            fma(x, as<Float>(slopes[2]), y * as<Float>(slopes[3]))};
}

namespace {

Float mix(const std::array<Float, 3>& values, const std::array<Float, 2>& weights) {
    return fma(weights[0], values[1] - values[0], fma(weights[1], values[2] - values[0], values[0]));
}

} // namespace

Float Interpolator::inverseW(const SubPixel& at, bool isBlock) const {
    const Vector4 values = pixels_.loadSetup(isBlock, Setups::InverseW);
    return mix({as<Float>(values[0]), as<Float>(values[1]), as<Float>(values[2])}, linearWeights(at, isBlock));
}

UInt Interpolator::vertexWord(uint32_t corner, uint32_t word, bool isBlock) const {
    const Pointer vectors = advance(argument<Pointer>(offsetof(TileArguments, vertexStore)), word / 4 * vectorStride);
    return Pixels::loadVector(isBlock, vectors,
                              [&](uint32_t quad) { return pixels_.triangleWord(quad, size_t{4} * corner); })[word % 4];
}

UInt Interpolator::interpolate(const Request& request, bool isBlock) const {
    if (!key_.layout.has(request.slot))
        return 0U;
    const uint32_t word = key_.layout.word(request.slot);
    if (request.interpolation == Interpolation::Flat)
        return vertexWord(key_.provokingVertex, word, isBlock);
    std::array<Float, 2> weights = linearWeights(request.at, isBlock);
    if (request.interpolation == Interpolation::Smooth) {
        const Vector4 inverses = pixels_.loadSetup(isBlock, Setups::InverseW);
        const Float w = 1.0F / inverseW(request.at, isBlock);
        weights = {weights[0] * as<Float>(inverses[1]) * w, weights[1] * as<Float>(inverses[2]) * w};
    }
    const auto value = [&](uint32_t corner) { return as<Float>(vertexWord(corner, word, isBlock)); };
    return as<UInt>(mix({value(0), value(1), value(2)}, weights));
}

std::vector<UInt> Interpolator::interpolate(std::span<const Request> requests) const {
    return pixels_.either([&](bool isBlock) {
        std::vector<UInt> words;
        for (const Request& request : requests)
            words.push_back(interpolate(request, isBlock));
        return words;
    });
}

SubPixel Interpolator::samplePosition(UInt sample) const {
    if (key_.samples == 1 || key_.wholePixels != 0)
        return centre();
    const auto table = [&](uint8_t SampleLocation::*axis) {
        const UInt bits = laneConstant([&](uint32_t lane) {
            return std::bit_cast<uint32_t>(static_cast<float>(sampleLocation(key_.samples, lane % key_.samples).*axis) /
                                           16);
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
