#include "sampler/locating.hpp"

#include "sampler/coordinates/footprint.hpp"
#include "sampler/coordinates/level_of_detail.hpp"
#include "sampler/description.hpp"
#include "sampler/image_access.hpp"

namespace extrema::sampler {
namespace {

Pointer addressOfNearest(const Context& context) {
    UInt index = 0U;
    if (context.operation.method == Method::Sample) {
        const LevelOfDetail detail = selectLevels(context);
        constexpr uint32_t half = 1U << (mipmapPrecisionBits - 1);
        index = detail.fraction.present() ? (detail.fraction + half) >> mipmapPrecisionBits : detail.level;
    }
    const Level level(context, index);
    const Footprint footprint = locateTexels(context, normalizedPosition(context), level, false);
    std::array<UInt, 3> texel{0U, 0U, footprint.layer};
    Mask isBorder = false;
    for (uint32_t axis = 0; axis < context.axes(); ++axis) {
        const Wrapped wrapped = wrap(context, level, axis, firstTexel(footprint.fixedPoint[axis]));
        texel[axis] = wrapped.index;
        isBorder = isBorder | wrapped.isBorder;
    }
    const UInt offset =
        level.offsetOfLayer(texel[2]) + texel[1] * level.rowPitch() + texel[0] * uint32_t{context.format.blockBytes};
    return select(isBorder, Pointer(0U), context.data() + ir::to<ir::ULong>(offset));
}

} // namespace

Texel locateTexel(const Context& context) {
    if (context.state.isSparse || context.format.isMultiPlanar() || context.format.blockWidth != 1)
        return {};
    const Pointer address =
        context.operation.method == Method::Fetch ? addressOfTexel(context) : addressOfNearest(context);
    return {ir::to<UInt>(address), ir::to<UInt>(address >> 32U), uint32_t{context.format.blockBytes}};
}

} // namespace extrema::sampler
