#include "sampler/filtering/cubic.hpp"

#include "base/assert.hpp"
#include "formats/catmull_rom.hpp"
#include "sampler/coordinates/cube_map.hpp"
#include "sampler/filtering/reduction.hpp"
#include "sampler/filtering/texel_filtering.hpp"

namespace extrema::sampler {
namespace {

/// The average, the minimum or the maximum of the texels that have weight.
class CubicSum {
public:
    explicit CubicSum(const Context& context) : context_(context) {
        for (uint32_t component = 0; component < 4; ++component) {
            if (context.uses(component) && context.averages())
                averages_[component].emplace(context.mayFilterInfinities());
            else if (context.uses(component))
                extremes_[component].emplace(0.0F);
        }
    }

    void start(const Texel& texel) const {
        for (uint32_t component = 0; component < 4; ++component) {
            if (const auto& average = averages_[component])
                average->start(ir::as<Float>(texel[component]));
            if (const auto& extreme = extremes_[component])
                extreme->set(ir::as<Float>(texel[component]));
        }
    }

    void add(const Texel& texel, Float weight) const {
        for (uint32_t component = 0; component < 4; ++component) {
            if (const auto& average = averages_[component])
                average->add(ir::as<Float>(texel[component]), weight);
            if (const auto& extreme = extremes_[component]) {
                const auto value = ir::as<Float>(texel[component]);
                const Float before = extreme->get();
                const bool isMin = context_.state.reductionMode == VK_SAMPLER_REDUCTION_MODE_MIN;
                extreme->set(select(weight == 0.0F, before, isMin ? min(value, before) : max(value, before)));
            }
        }
    }

    Texel result() const {
        Texel texel;
        for (uint32_t component = 0; component < 4; ++component) {
            if (const auto& average = averages_[component])
                texel[component] = ir::as<UInt>(average->result());
            if (const auto& extreme = extremes_[component])
                texel[component] = ir::as<UInt>(extreme->get());
        }
        return texel;
    }

private:
    const Context& context_;
    std::array<std::optional<formats::WeightedSum>, 4> averages_;
    std::array<std::optional<ir::Variable<Float>>, 4> extremes_;
};

/// Takes a texel that is up to two steps beyond one edge of its face to the neighbouring face.
CubeTexel crossCubeEdgeDeeply(Int i, Int j, UInt face, Int last) {
    CubeTexel texel = crossCubeEdge(clamp(i, -1, last + 1), clamp(j, -1, last + 1), face, last);
    // On a face of three texels, the middle of an edge crosses to the middle of another, which shows the way inwards.
    const auto middle = [&](Int index) { return select(index < 0, Int(-1), select(index > last, Int(3), Int(1))); };
    const CubeTexel probe = crossCubeEdge(middle(i), middle(j), face, 2);
    const Mask isDeep = (min(i, j) < -1) | (max(i, j) > last + 1);
    texel.i = clamp(texel.i + select(isDeep & !texel.isCorner, 1 - probe.i, Int(0)), 0, last);
    texel.j = clamp(texel.j + select(isDeep & !texel.isCorner, 1 - probe.j, Int(0)), 0, last);
    return texel;
}

/// A gather with offsets reads just the texels that are named, wrapped from any distance.
Context asGather(Context context) {
    context.operation.method = Method::Gather;
    if (!context.hasOffset() && !context.isSeamlessCube())
        context.operands.offset = {0, 0, 0};
    return context;
}

/// The filter within one level. Texels are numbered from 0 to 3 along each axis, and texel 1 always has weight.
class CubicLevel {
public:
    CubicLevel(const Context& context, const Position& position, UInt level)
        : context_(context), gather_(asGather(context)), sum_(context),
          centre_(locateTexels(gather_, position, Level(context, level), true)) {
        for (uint32_t axis = 0; axis < context.axes(); ++axis) {
            const Float fraction = ir::to<Float>(centre_.fixedPoint[axis] & (texelUnit - 1)) * (1.0F / texelUnit);
            weights_[axis] = formats::catmullRomWeights(fraction);
        }
    }

    Texel filter() const {
        constexpr uint32_t squares[] = {2, 4, 16};
        if (context_.isSeamlessCube())
            ir::forRange(0U, 16U, [&](UInt step) { addCubeTexel(step); });
        else
            ir::forRange(0U, squares[context_.axes() - 1], [&](UInt step) { addSquare(step); });
        return sum_.result();
    }

private:
    Float weight(uint32_t axis, UInt index) const {
        if (axis >= context_.axes())
            return 1.0F;
        const std::array<Float, 4>& all = weights_[axis];
        const Mask isOdd = (index & 1U) != 0U;
        return select(index < 2U, select(isOdd, all[1], all[0]), select(isOdd, all[3], all[2]));
    }

    Int coordinate(uint32_t axis, UInt index) const {
        return firstTexel(centre_.fixedPoint[axis]) + ir::as<Int>(index) - 1;
    }

    Footprint footprintAt(Int i, Int j) const {
        Footprint footprint = centre_;
        footprint.fixedPoint[0] = i * texelUnit;
        footprint.fixedPoint[1] = j * texelUnit;
        return footprint;
    }

    void addSquare(UInt step) const {
        const UInt column = (step & 1U) * 2U;
        const UInt row = step & 2U;
        const UInt slice = (step >> 2U) ^ 1U;
        Footprint footprint = footprintAt(coordinate(0, column), context_.axes() > 1 ? coordinate(1, row) : Int(0));
        if (context_.axes() == 3) {
            const Wrapped k = wrap(gather_, footprint.level, 2, coordinate(2, slice));
            footprint.layer = k.index;
            footprint.sliceIsBorder = k.isBorder;
        }
        const std::array<Texel, 4> texels = decodeSquare(gather_, readSquare(gather_, footprint));
        const uint32_t corners = context_.axes() == 1 ? 2 : 4;
        ir::ifThen(step == 0U, [&] { sum_.start(texels[corners - 1]); });
        for (uint32_t corner = 0; corner < corners; ++corner)
            sum_.add(texels[corner], weight(0, column + corner % 2) * (weight(1, row + corner / 2) * weight(2, slice)));
    }

    void addCubeTexel(UInt step) const {
        const UInt column = (step & 3U) ^ 1U;
        const UInt row = (step >> 2U) ^ 1U;
        const Int i = coordinate(0, column);
        const Int j = coordinate(1, row);
        const CubeTexel crossed = crossCubeEdgeDeeply(i, j, centre_.face, centre_.level.last(0));
        Footprint footprint = footprintAt(crossed.i, crossed.j);
        // The limit matters only if the view is no cube.
        footprint.layer = min(centre_.layer - centre_.face + crossed.face, ir::as<UInt>(centre_.level.last(2)));
        footprint.face = crossed.face;
        TexelVariable texel;
        texel.set(decodeTexel(gather_, readTexel(gather_, footprint)));
        // MIN and MAX keep the face's own corner texel, which has weight whenever a texel beyond it does.
        if (context_.averages())
            ir::ifThen(ir::any(crossed.isCorner), [&] { texel.set(withCorners(texel.get(), crossed.isCorner, i, j)); });
        ir::ifThen(step == 0U, [&] { sum_.start(texel.get()); });
        sum_.add(texel.get(), weight(0, column) * weight(1, row));
    }

    /// Every texel beyond a corner is what a linear filter finds there: the average of the three that meet.
    Texel withCorners(Texel texel, Mask isCorner, Int i, Int j) const {
        const Int last = centre_.level.last(0);
        const Footprint footprint = footprintAt(select(i < 0, Int(-1), last), select(j < 0, Int(-1), last));
        const std::array<Texel, 4> square = decodeSquare(gather_, readSquare(gather_, footprint));
        for (uint32_t component = 0; component < 4; ++component) {
            if (!texel[component].present())
                continue;
            const auto inRow = [&](uint32_t left) {
                return select(i < 0, square[left][component], square[left + 1][component]);
            };
            texel[component] = select(isCorner, select(j < 0, inRow(0), inRow(2)), texel[component]);
        }
        return texel;
    }

    const Context& context_;
    const Context gather_;
    const CubicSum sum_;
    const Footprint centre_; ///< Its first texel is texel 1.
    std::array<std::array<Float, 4>, 3> weights_;
};

Context withLinearFilters(Context context, bool magnification, bool minification) {
    context.state.linearMagnification = magnification;
    context.state.linearMinification = minification;
    return context;
}

Texel filterCubicLevels(const Context& context, const Position& position, const LevelOfDetail& detail) {
    const auto ofLevel = [&](UInt step) { return CubicLevel(context, position, detail.level + step).filter(); };
    if (!detail.fraction.present())
        return ofLevel(0U);
    const Context unfiltered = withLinearFilters(context, false, false);
    const Reduction reduction(unfiltered);
    EXTREMA_ASSERT(!reduction.isFixedPoint());
    return reduction.finish(reduction.ofNeighbours(ofLevel, {detail.fraction, mipmapPrecisionBits}));
}

} // namespace

Texel filterCubic(const Context& context, const Position& position) {
    const State& state = context.state;
    EXTREMA_ASSERT(isEverCubic(state) && !state.anisotropic && !context.format.isInteger());
    // So the lanes that this calls linear are the cubic ones.
    LevelOfDetail detail = selectLevels(withLinearFilters(context, state.cubicMagnification, state.cubicMinification));
    if (state.cubicMagnification && state.cubicMinification)
        return filterCubicLevels(context, position, detail);

    const Mask isCubic = detail.linear;
    const bool otherIsLinear = state.linearMagnification || state.linearMinification;
    detail.linear = otherIsLinear;
    Texel result;
    for (uint32_t component = 0; component < 4; ++component)
        if (context.uses(component))
            result[component] = 0U;
    TexelVariable cubic;
    TexelVariable other;
    cubic.set(result);
    other.set(result);
    ir::ifThen(ir::any(isCubic), [&] { cubic.set(filterCubicLevels(context, position, detail)); });
    ir::ifThen(ir::any(!isCubic), [&] {
        other.set(filterTexels(withLinearFilters(context, otherIsLinear, otherIsLinear), position, detail));
    });
    for (uint32_t component = 0; component < 4; ++component)
        if (context.uses(component))
            result[component] = select(isCubic, cubic.get()[component], other.get()[component]);
    return result;
}

} // namespace extrema::sampler
