#include "sampler/filtering/texel_filtering.hpp"

#include "sampler/filtering/reduction.hpp"
#include "sampler/general.hpp"

namespace extrema::sampler {
namespace {

class TexelFilter {
public:
    TexelFilter(const Context& context, const LevelOfDetail& detail)
        : context_(context), detail_(detail), reduction_(context) {}

    Texel filter(const Position& position) const { return reduction_.finish(mipmapFiltering(position)); }

private:
    static Weight weightOf(const Footprint& footprint, uint32_t axis) {
        return {ir::as<UInt>(footprint.fixedPoint[axis])};
    }

    bool isEverLinear() const { return context_.state.linearMagnification || context_.state.linearMinification; }

    Partial nearestFiltering(const Footprint& footprint) const {
        return reduction_.ofTexel(readTexel(context_, footprint));
    }

    Partial linearFiltering(const Footprint& footprint) const {
        TexelVariable result;
        withSquare(context_, footprint, [&](const Square& square) {
            result.set(reduction_.ofSquare(square, weightOf(footprint, 0), weightOf(footprint, 1)));
        });
        return result.get();
    }

    // Passes over a whole render target sample it at its texels' centres, where one texel has all the weight.
    bool isOftenAtCentres() const {
        return context_.operation.dimension == Dimension::Dim2D && !context_.state.hasLevels &&
               !context_.state.anisotropic && context_.averages() && !context_.compares();
    }

    Partial filterSlice(Footprint footprint) const {
        if (!isEverLinear())
            return nearestFiltering(footprint);
        if (!isOftenAtCentres())
            return linearFiltering(footprint);
        TexelVariable result;
        ir::block([&](ir::Label done) {
            const Weight either{ir::as<UInt>(footprint.fixedPoint[0] | footprint.fixedPoint[1])};
            tryReadTexel(context_, footprint, ir::all(either.isZero()), [&](const TexelRead& read) {
                result.set(reduction_.ofTexel(read));
                ir::breakIf(done);
            });
            result.set(linearFiltering(footprint));
        });
        return result.get();
    }

    Partial filterLevel(const Position& position, const Level& level) const {
        const Footprint footprint = locateTexels(context_, position, level, detail_.linear);
        if (context_.axes() < 3)
            return filterSlice(footprint);
        const auto sliceAt = [&](UInt step) {
            const Wrapped k = wrap(context_, level, 2, firstTexel(footprint.fixedPoint[2]) + ir::as<Int>(step));
            Footprint slice = footprint;
            slice.layer = k.index;
            slice.sliceIsBorder = k.isBorder;
            return slice;
        };
        const auto ofSlice = [&](UInt step) { return filterSlice(sliceAt(step)); };
        if (!isEverLinear())
            return ofSlice(0U);
        if (!ir::isForCompiler())
            return reduction_.ofNeighbours(ofSlice, weightOf(footprint, 2));
        // Both slices are nearly always wanted, and out of a loop they share their arithmetic.
        Footprint second = sliceAt(1U);
        prepareSquare(context_, second);
        const Partial first = ofSlice(0U);
        return reduction_.ofPair(first, filterSlice(second), weightOf(footprint, 2));
    }

    // An average of linear taps needs no more than one for each texel and a half of the level, which in the coarser of
    // two levels is about half the sampling rate.
    Float tapsInLevel(UInt level) const {
        const Anisotropy& anisotropy = detail_.anisotropy;
        const auto fewer = [&] {
            const auto tapsPerTexel = ir::as<Float>(std::bit_cast<uint32_t>(2.0F / 3) - (level << 23U));
            return clamp(ceil(anisotropy.length * tapsPerTexel), 1.0F, anisotropy.taps);
        };
        return choose(minifiesLinearly(context_) & context_.averages(), fewer, [&] { return anisotropy.taps; });
    }

    // Tap i of N lies at i / (N + 1) - 1/2 along the major axis.
    Partial anisotropicFiltering(const Position& position, UInt levelIndex) const {
        const Level level(context_, levelIndex);
        if (!detail_.anisotropy.taps.present())
            return filterLevel(position, level);
        const Float taps = tapsInLevel(levelIndex);
        const Float spacing = 1.0F / (taps + 1.0F);
        const auto ofTap = [&](UInt index) {
            const Float along = fma(ir::to<Float>(ir::as<Int>(index + 1U)), spacing, -0.5F);
            Position tap = position;
            for (uint32_t axis = 0; axis < context_.axes(); ++axis)
                tap.coordinates[axis] = fma(detail_.anisotropy.majorAxis[axis], along, position.coordinates[axis]);
            return filterLevel(tap, level);
        };
        return reduction_.ofTaps(ofTap, ir::as<UInt>(ir::roundToInt(taps)));
    }

    Partial mipmapFiltering(const Position& position) const {
        const auto ofLevel = [&](UInt step) { return anisotropicFiltering(position, detail_.level + step); };
        if (!detail_.fraction.present())
            return ofLevel(0U);
        return reduction_.ofNeighbours(ofLevel, {detail_.fraction, mipmapPrecisionBits});
    }

    const Context& context_;
    const LevelOfDetail& detail_;
    Reduction reduction_;
};

} // namespace

Texel filterTexels(const Context& context, const Position& position, const LevelOfDetail& detail) {
    if (!context.state.isGeneral)
        return TexelFilter(context, detail).filter(position);
    // The bits depend on whether the exact key would filter in fixed point, which rules out borders.
    Context borderless = context;
    borderless.state.addressModes = 0;
    Mask usesFloats = !(magnifiesLinearly(context) | minifiesLinearly(context));
    for (uint32_t axis = 0; axis < context.axes(); ++axis)
        usesFloats = usesFloats | (addressModeOf(context, axis) == uint32_t{VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER});
    TexelVariable result;
    ir::ifThenElse(
        usesFloats | !Reduction(borderless).isFixedPoint(),
        [&] { result.set(TexelFilter(context, detail).filter(position)); },
        [&] { result.set(TexelFilter(borderless, detail).filter(position)); });
    return result.get();
}

} // namespace extrema::sampler
