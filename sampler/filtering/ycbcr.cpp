#include "sampler/filtering/ycbcr.hpp"

#include <initializer_list>

#include "sampler/filtering/reduction.hpp"
#include "sampler/filtering/texel_filtering.hpp"

namespace extrema::sampler {
namespace {

// The format's R, G and B hold these.
constexpr uint32_t cr = 0;
constexpr uint32_t luma = 1;
constexpr uint32_t cb = 2;

/// One plane as an image of its own, from which the given components are wanted.
Context planeContext(const Context& context, uint32_t index, const formats::Format& format,
                     std::initializer_list<uint32_t> components) {
    Context plane = context;
    plane.format = format;
    plane.format.blockWidth = 1;
    if (index > 0)
        plane.plane = context.viewField<Pointer>(offsetof(View, chromaPlanes) + (index - 1) * sizeof(void*));
    const uint32_t first = *components.begin();
    plane.state.swizzle = 0;
    for (uint32_t entry = 0; entry < 4; ++entry)
        plane.state.swizzle |= (entry < components.size() ? components.begin()[entry] : first)
                               << (entry * State::entryBits);
    return plane;
}

/// Each half of a 4:2:2 block holds one luma at the same place.
formats::Format lumaOfBlocks(const formats::Format& format) {
    formats::Format half = format;
    half.blockBytes /= 2;
    half.components[cr] = {};
    half.components[cb] = {};
    return half;
}

class ChromaFilter {
public:
    ChromaFilter(const Context& context, const LevelOfDetail& detail) : context_(context), detail_(detail) {}

    Texel filter(Context plane, const Position& position) const {
        if (context_.format.chromaShiftX == 0)
            return filterTexels(plane, position, detail_);
        plane.state.linearMagnification = plane.state.linearMinification = context_.state.linearChroma;
        return context_.state.explicitReconstruction ? explicitReconstruction(plane, position)
                                                     : implicitReconstruction(plane, position);
    }

private:
    Texel implicitReconstruction(const Context& plane, Position position) const {
        const State& state = context_.state;
        const bool cosited[] = {state.xChromaOffset == VK_CHROMA_LOCATION_COSITED_EVEN,
                                state.yChromaOffset == VK_CHROMA_LOCATION_COSITED_EVEN &&
                                    context_.format.chromaShiftY != 0};
        // With a nearest chroma filter, explicit reconstruction ignores the location.
        const bool usesLocation = state.linearChroma || !state.explicitReconstruction;
        for (uint32_t axis = 0; axis < 2 && axis < context_.axes(); ++axis)
            if (cosited[axis] && usesLocation)
                position.coordinates[axis] = position.coordinates[axis] + halfOfLumaTexel(axis);
        LevelOfDetail detail = detail_;
        detail.linear = state.linearChroma != 0;
        return filterTexels(plane, position, detail);
    }

    // At the centre of a luma texel, the two kinds of reconstruction agree. Those centres are then filtered as texels.
    Texel explicitReconstruction(Context plane, const Position& position) const {
        const Level level(context_, detail_.level);
        const Footprint footprint = locateTexels(context_, position, level, detail_.linear);
        const auto centre = [&](uint32_t axis, UInt step) {
            const Int index = firstTexel(footprint.fixedPoint[axis]) + ir::as<Int>(step);
            return ir::to<Float>(ir::as<Int>(wrap(context_, level, axis, index).index) * 2 + 1) * halfOfLumaTexel(axis);
        };
        Context floats = plane;
        floats.format = formats::describe(VK_FORMAT_R32G32B32A32_SFLOAT);
        const Reduction reduction(floats);
        const auto ofRow = [&](UInt row) {
            const auto ofTexel = [&](UInt column) {
                Position texel = position;
                texel.coordinates[0] = centre(0, column);
                texel.coordinates[1] = centre(1, row);
                return implicitReconstruction(plane, texel);
            };
            return reduction.ofNeighbours(ofTexel, {ir::as<UInt>(footprint.fixedPoint[0])});
        };
        return reduction.ofNeighbours(ofRow, {ir::as<UInt>(footprint.fixedPoint[1])});
    }

    Float halfOfLumaTexel(uint32_t axis) const {
        return (0.5F * texelUnit) / Level(context_, detail_.level).scale(axis);
    }

    const Context& context_;
    const LevelOfDetail& detail_;
};

Float expandRange(const Context& context, const Texel& color, uint32_t component) {
    const Source source = context.state.source(component);
    const uint32_t stored = source < Source::Zero ? static_cast<uint32_t>(source) : component;
    const uint32_t bits = context.format.components[stored].bits != 0 ? context.format.components[stored].bits : 8;
    const auto codes = static_cast<double>(uint64_t{1} << bits);

    // In code values.
    double origin = component == luma ? 0 : codes / 2;
    double range = codes - 1;
    if (context.state.ycbcrRange == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW) {
        origin = (component == luma ? 16 : 128) * codes / 256;
        range = (component == luma ? 219 : 224) * codes / 256;
    }
    return fma(ir::as<Float>(color[component]), static_cast<float>((codes - 1) / range),
               static_cast<float>(-origin / range));
}

/// The shares of red and blue in the luma.
struct LumaWeights {
    double red;
    double blue;
};

LumaWeights lumaWeights(uint32_t model) {
    switch (model) {
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709: return {0.2126, 0.0722};
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601: return {0.299, 0.114};
    default: return {0.2627, 0.0593};
    }
}

} // namespace

Texel reconstructChroma(const Context& context, const Position& position, const LevelOfDetail& detail) {
    const formats::Format& format = context.format;
    if (!format.isMultiPlanar() && format.chromaShiftX == 0)
        return filterTexels(context, position, detail);

    const ChromaFilter chroma(context, detail);
    if (!format.isMultiPlanar()) {
        Texel color = chroma.filter(planeContext(context, 1, format, {cr, cb}), position);
        color[luma] = filterTexels(planeContext(context, 0, lumaOfBlocks(format), {luma}), position, detail)[luma];
        return color;
    }

    const auto plane = [&](uint32_t index, std::initializer_list<uint32_t> components) {
        return planeContext(context, index, formats::describe(format.planeFormats[index]), components);
    };
    Texel color;
    color[luma] = filterTexels(plane(0, {0}), position, detail)[0];
    if (format.planeCount == 2) {
        const Texel both = chroma.filter(plane(1, {0, 1}), position);
        color[cb] = both[0];
        color[cr] = both[1];
    } else {
        color[cb] = chroma.filter(plane(1, {0}), position)[0];
        color[cr] = chroma.filter(plane(2, {0}), position)[0];
    }
    return color;
}

Texel convertYcbcr(const Context& context, const Texel& color) {
    const uint32_t model = context.state.ycbcrModel;
    if (model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY)
        return color;

    std::array<Float, 3> result;
    for (uint32_t component = 0; component < 3; ++component)
        result[component] = expandRange(context, color, component);
    if (model != VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_IDENTITY) {
        const LumaWeights weights = lumaWeights(model);
        const double green = 1 - weights.red - weights.blue;
        const double redGain = 2 - 2 * weights.red;
        const double blueGain = 2 - 2 * weights.blue;
        const Float withoutRed = fma(result[cr], static_cast<float>(-redGain * weights.red / green), result[luma]);
        result = {fma(result[cr], static_cast<float>(redGain), result[luma]),
                  fma(result[cb], static_cast<float>(-blueGain * weights.blue / green), withoutRed),
                  fma(result[cb], static_cast<float>(blueGain), result[luma])};
    }
    return {ir::as<UInt>(result[0]), ir::as<UInt>(result[1]), ir::as<UInt>(result[2]), color[3]};
}

} // namespace extrema::sampler
