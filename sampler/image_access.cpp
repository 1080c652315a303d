#include "sampler/image_access.hpp"

#include "formats/sparse/address_residency.hpp"
#include "sampler/coordinates/cube_map.hpp"
#include "sampler/texels/sparse_reads.hpp"
#include "sampler/texels/texel_input.hpp"
#include "sampler/texels/window.hpp"

namespace extrema::sampler {
namespace {

constexpr uint32_t runLanes = 4;

/// A texel's place, after image coordinate validation.
struct Location {
    Level level;
    UInt x;
    UInt y;
    UInt layerOffset; ///< Of the level, the layer and the sample. Always inside the image.
    UInt offset;
    Mask inBounds;
};

Level levelOperand(const Context& context) {
    const UInt lod = context.operands.lod;
    return lod.present() && context.state.hasLevels ? Level(context, lod) : Level(context);
}

UInt coordinate(const Context& context, uint32_t axis) {
    const UInt value = context.operands.coordinates[axis];
    return context.hasOffset() ? value + ir::as<UInt>(context.operands.offset[axis]) : value;
}

/// The slice or the layer; a cube's face is a layer here. Absent if there is none.
UInt layerOperand(const Context& context) {
    if (context.axes() == 3)
        return coordinate(context, 2);
    return context.operation.arrayed || context.isCube() ? context.operands.coordinates[context.axes()] : UInt();
}

Mask levelIsVisible(const Context& context) {
    const UInt lod = context.operands.lod.present() ? context.operands.lod : UInt(0U);
    if (!context.state.hasLevels)
        return lod == 0U;
    const Mask exists = lod < context.viewField<UInt>(EXTREMA_FIELD(View, levels));
    if (!context.state.baseLevelIsHidden || context.operation.storage)
        return exists;
    return exists & (lod >= context.viewField<UInt>(EXTREMA_FIELD(View, minLevel)));
}

Location validateCoordinates(const Context& context) {
    Location at{levelOperand(context), coordinate(context, 0), 0U, 0U};
    at.offset = at.x * uint32_t{context.format.blockBytes};
    if (context.operation.dimension == Dimension::Buffer) {
        at.inBounds = at.x < context.viewField<UInt>(EXTREMA_FIELD(View, bufferTexels));
        return at;
    }

    at.inBounds = levelIsVisible(context);
    const auto validate = [&](UInt index, UInt last) {
        at.inBounds = at.inBounds & (index <= last);
        return min(index, last);
    };
    validate(at.x, ir::as<UInt>(at.level.last(0)));
    if (context.axes() > 1) {
        at.y = coordinate(context, 1);
        validate(at.y, ir::as<UInt>(at.level.last(1)));
    }
    UInt layer = layerOperand(context);
    if (layer.present())
        layer = validate(layer, ir::as<UInt>(at.level.last(2)));
    at.layerOffset = at.level.offsetOfLayer(layer);
    if (context.operands.sample.present()) {
        const UInt sample =
            validate(context.operands.sample, context.viewField<UInt>(EXTREMA_FIELD(View, samples)) - 1U);
        at.layerOffset =
            at.layerOffset + sample * ir::loadConstant<UInt>(context.plane, EXTREMA_FIELD(Plane, samplePitch));
    }
    at.offset = at.layerOffset + at.y * at.level.rowPitch() + at.offset;
    return at;
}

/// A texel of a partially resident image or buffer.
struct SparseLocation {
    Pointer base;
    UInt offset;
    Mask inBounds;
    Mask isBound; ///< And in bounds.
};

SparseLocation locateSparsely(const Context& context) {
    const Location at = validateCoordinates(context);
    if (context.operation.dimension == Dimension::Buffer) {
        // A texel that straddles two blocks needs both.
        const Pointer first = ir::advance(context.data(), at.offset);
        const Mask isResident =
            formats::emitIsResident(first) & formats::emitIsResident(first + (context.format.blockBytes - 1U));
        return {context.data(), at.offset, at.inBounds, at.inBounds & isResident};
    }
    const SparseTexel texel =
        locateInBlocks(context, at.level, {at.x, at.y, layerOperand(context)}, context.operands.sample, at.inBounds);
    return {texel.block, texel.offset, at.inBounds, texel.block != 0U};
}

ir::Access accessOf(const Context& context, Mask mask) {
    if (context.operation.coherent)
        return {ir::Memory::Coherent, mask};
    return {context.operation.storage ? ir::Memory::Mutable : ir::Memory::Invariant, mask};
}

/// An access in which each four lanes, once they are in rows of pixels, touch consecutive texels and no others.
class Runs {
public:
    static bool suit(const Context& context) {
        return std::has_single_bit(uint32_t{context.format.blockBytes}) && !context.operation.coherent &&
               !context.state.isLarge;
    }

    Runs(const Context& context, const Location& at) : context_(context) {
        const Mask wanted = at.inBounds & ir::activeLanes();
        const UInt offsets = inRows(at.offset);
        const uint32_t bytes = context.format.blockBytes;
        starts_ = shuffle(offsets, ir::laneConstant([](uint32_t lane) { return lane / runLanes * runLanes; }));
        const Mask follows =
            offsets == starts_ + ir::laneConstant([&](uint32_t lane) { return lane % runLanes * bytes; });
        wanted_ = context.operation.inQuads ? inRows(select(wanted, UInt(1U), UInt(0U))) != 0U : wanted;
        cover_ = ir::maskToBits(wanted_ & !follows) == 0U;
    }

    Mask cover() const { return cover_; }

    Packed load() const {
        prefetch();
        Packed texels{0U, 0U, 0U, 0U};
        for (uint32_t first = 0; first < ir::laneCount(); first += runLanes)
            texels = formats::loadPackedRun(context_.format, texels, context_.data(), readLane(starts_, first),
                                            {first, runLanes}, accessOf(context_, wanted_));
        return inRows(texels);
    }

    void store(const Packed& texels) const {
        prefetch();
        const Packed rows = inRows(texels);
        for (uint32_t first = 0; first < ir::laneCount(); first += runLanes)
            formats::storePackedRun(context_.format, context_.data(), readLane(starts_, first), rows, {first, runLanes},
                                    accessOf(context_, wanted_));
    }

private:
    /// Workgroups come left to right, and touch too many rows for the processor's own prefetcher.
    void prefetch() const {
        for (uint32_t first = 0; !context_.operation.inQuads && first < ir::laneCount(); first += 2 * runLanes)
            ir::prefetch(ir::advance(context_.data(), readLane(starts_, first)), prefetchDistance);
    }

    /// Turns two quads that lie side by side into two rows, and back.
    UInt inRows(UInt value) const {
        if (!context_.operation.inQuads || !value.present())
            return value;
        return shuffle(value, ir::laneConstant(
                                  [](uint32_t lane) { return (lane & ~6U) | (lane & 2U) << 1U | (lane & 4U) >> 1U; }));
    }

    Packed inRows(const Packed& texels) const {
        return {inRows(texels[0]), inRows(texels[1]), inRows(texels[2]), inRows(texels[3])};
    }

    const Context& context_;
    UInt starts_;
    Mask wanted_;
    Mask cover_;
};

Packed readPacked(const Context& context) {
    if (context.state.isSparse) {
        const SparseLocation at = locateSparsely(context);
        return formats::loadPacked(context.format, at.base, at.offset, accessOf(context, at.isBound));
    }
    const Location at = validateCoordinates(context);
    const PackedVariable texels(context.format);
    const auto gather = [&] {
        const Context::Address texel = context.address(at.offset);
        texels.set(formats::loadPacked(context.format, texel.base, texel.offset, accessOf(context, at.inBounds)));
    };
    // A window reads texels that no lane asked for, which another thread may be writing in a storage image.
    if (!context.operation.storage && Window::suits(context)) {
        const Window window(context, at.level, at.layerOffset, pairOf(at.x, at.y), at.level.lastTexel(), 1);
        ir::ifThenElse(
            ir::all(window.covers() & at.inBounds), [&] { texels.set(window.read()[0]); }, gather);
    } else if (Runs::suit(context)) {
        const Runs runs(context, at);
        ir::ifThenElse(
            runs.cover(), [&] { texels.set(runs.load()); }, gather);
    } else {
        gather();
    }
    return texels.get();
}

/// Formats with chroma planes or 4:2:2 blocks are for sampling only.
bool hasSingleTexels(const Context& context) {
    return !context.format.isMultiPlanar() && context.format.blockWidth == 1;
}

} // namespace

Texel readImage(const Context& context) {
    if (!hasSingleTexels(context))
        return {};
    return swizzleComponents(context, formats::unpack(context.format, readPacked(context)));
}

UInt fetchedResidency(const Context& context) {
    if (!hasSingleTexels(context))
        return {};
    const SparseLocation at = locateSparsely(context);
    return select(at.inBounds & !at.isBound, UInt(1U), UInt(0U));
}

void writeImage(const Context& context) {
    if (!hasSingleTexels(context))
        return;
    const Location at = validateCoordinates(context);
    const Packed texels = formats::pack(context.format, context.operands.texel);
    const auto scatter = [&] {
        const Context::Address texel = context.address(at.offset);
        formats::storePacked(context.format, texel.base, texel.offset, texels, accessOf(context, at.inBounds));
    };
    if (context.state.isSparse) {
        const SparseLocation texel = locateSparsely(context);
        formats::storePacked(context.format, texel.base, texel.offset, texels, accessOf(context, texel.isBound));
    } else if (Runs::suit(context)) {
        const Runs runs(context, at);
        ir::ifThenElse(
            runs.cover(), [&] { runs.store(texels); }, scatter);
    } else {
        scatter();
    }
    if (context.state.marksWrites)
        ir::emitAtomic(ir::AtomicOp::Exchange, context.operands.view, uint32_t{offsetof(View, written)}, UInt(1U).value,
                       {}, {ir::Memory::Coherent, ir::laneIndex() == ir::firstActiveLane()});
}

Pointer addressOfTexel(const Context& context) {
    const Location at = validateCoordinates(context);
    return select(at.inBounds, context.data() + ir::to<ir::ULong>(at.offset), Pointer(0U));
}

Texel texelAddress(const Context& context) {
    // An atomic is at least a word wide, and would reach past a narrower texel.
    if (!hasSingleTexels(context) || context.format.blockBytes % 4 != 0)
        return {};
    Pointer address;
    if (context.state.isSparse) {
        const SparseLocation at = locateSparsely(context);
        address = select(at.isBound, at.base + ir::to<ir::ULong>(at.offset), Pointer(0U));
    } else {
        address = addressOfTexel(context);
    }
    return {ir::to<UInt>(address), ir::to<UInt>(address >> 32U)};
}

Texel querySize(const Context& context) {
    if (context.operation.dimension == Dimension::Buffer)
        return {context.viewField<UInt>(EXTREMA_FIELD(View, bufferTexels))};
    const Level level = levelOperand(context);
    const auto extent = [&](uint32_t axis) { return ir::as<UInt>(level.last(axis) + 1); };
    Texel size;
    for (uint32_t axis = 0; axis < context.axes(); ++axis)
        size[axis] = extent(axis);
    if (context.operation.arrayed)
        size[context.axes()] = context.isCube() ? extent(2) / cubeFaces : extent(2);
    return size;
}

} // namespace extrema::sampler
