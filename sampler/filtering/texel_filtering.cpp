#include "sampler/filtering/texel_filtering.hpp"

#include "sampler/filtering/reduction.hpp"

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
        return reduction_.ofSquare(readSquare(context_, footprint), weightOf(footprint, 0), weightOf(footprint, 1));
    }

    // Passes over a whole render target sample it at its texels' centres, where one texel has all the weight.
    bool isOftenAtCentres() const {
        return context_.operation.dimension == Dimension::Dim2D && !context_.state.hasLevels &&
               !context_.state.anisotropic && context_.averages() && !context_.compares();
    }

    Partial filterSlice(const Footprint& footprint) const {
        if (!isEverLinear())
            return nearestFiltering(footprint);
        if (!isOftenAtCentres())
            return linearFiltering(footprint);
        TexelVariable result;
        ir::ifThenElse(
            ir::all(Weight{ir::as<UInt>(footprint.fixedPoint[0] | footprint.fixedPoint[1])}.isZero()),
            [&] { result.set(nearestFiltering(footprint)); }, [&] { result.set(linearFiltering(footprint)); });
        return result.get();
    }

    Partial filterLevel(const Position& position, const Level& level) const {
        const Footprint footprint = locateTexels(context_, position, level, detail_.linear);
        if (context_.axes() < 3)
            return filterSlice(footprint);
        const auto ofSlice = [&](UInt step) {
            const Wrapped k = wrap(context_, level, 2, firstTexel(footprint.fixedPoint[2]) + ir::as<Int>(step));
            Footprint slice = footprint;
            slice.layer = k.index;
            slice.sliceIsBorder = k.isBorder;
            return filterSlice(slice);
        };
        return isEverLinear() ? reduction_.ofNeighbours(ofSlice, weightOf(footprint, 2)) : ofSlice(0U);
    }

    // Tap i of N lies at i / (N + 1) - 1/2 along the major axis. Their average is kept as a running mean.
    Partial anisotropicFiltering(const Position& position, const Level& level) const {
        const Anisotropy& anisotropy = detail_.anisotropy;
        if (!anisotropy.taps.present())
            return filterLevel(position, level);
        const Float spacing = 1.0F / (anisotropy.taps + 1.0F);
        const auto ordinal = [](UInt index) { return ir::to<Float>(ir::as<Int>(index + 1U)); };
        const auto ofTap = [&](UInt index) {
            const Float along = fma(min(ordinal(index), anisotropy.taps), spacing, -0.5F);
            Position tap = position;
            for (uint32_t axis = 0; axis < context_.axes(); ++axis)
                tap.coordinates[axis] = fma(anisotropy.majorAxis[axis], along, position.coordinates[axis]);
            return filterLevel(tap, level);
        };
        return reduction_.ofSequence(ofTap, [&](UInt index) {
            const auto share = ir::as<UInt>(ir::roundToInt(65536.0F / ordinal(index)));
            return Weight{select(ordinal(index) <= anisotropy.taps, share, UInt(0U)), 16};
        });
    }

    Partial mipmapFiltering(const Position& position) const {
        const auto ofLevel = [&](UInt step) {
            return anisotropicFiltering(position, Level(context_, detail_.level + step));
        };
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
    return TexelFilter(context, detail).filter(position);
}

} // namespace extrema::sampler
