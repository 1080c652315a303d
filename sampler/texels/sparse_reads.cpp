#include "sampler/texels/sparse_reads.hpp"

#include <vector>

#include "sampler/coordinates/cube_map.hpp"

namespace extrema::sampler {
namespace {

/// Both are offsets in bytes.
struct BlockPlace {
    UInt entry; ///< In the table.
    UInt texel; ///< In the block.
};

BlockPlace placeInBlocks(const Context& context, const Level& level, std::array<UInt, 3> place, UInt sample) {
    const auto field = [&](size_t offset) { return ir::loadConstant<UInt>(context.plane, offset); };
    place[0] = place[0] + level.blockColumn();
    place[2] = field(offsetof(Plane, firstLayer)) + (place[2].present() ? place[2] : UInt(0U));
    std::array<UInt, 3> block;
    UInt within = sample.present() ? sample : UInt(0U);
    for (const uint32_t axis : {2U, 1U, 0U}) {
        const UInt bits = field(offsetof(Plane, blockShape) + axis * sizeof(uint32_t));
        block[axis] = place[axis] >> bits;
        within = within << bits | (place[axis] & ((UInt(1U) << bits) - 1U));
    }
    return {level.offsetOfLayer(block[2]) + block[1] * level.rowPitch() + block[0] * uint32_t{sizeof(std::byte*)},
            within * uint32_t{context.format.blockBytes}};
}

Packed readFromBlock(const Context& context, UInt entry, UInt texel) {
    const auto block = ir::load<Pointer>(context.data(), entry, {ir::Memory::Invariant});
    if (context.operation.givesResidency)
        return {ir::as<UInt>(select(block == 0U, Float(1.0F), Float(0.0F)))};
    return formats::loadPacked(context.format, block, texel, {ir::Memory::Invariant, block != 0U});
}

/// These two set what `read` says of borders and corners.
BlockPlace placeWrapped(const Context& context, const Footprint& footprint, Int i, Int j, TexelRead& read) {
    const Wrapped column = wrap(context, footprint.level, 0, i);
    const Wrapped row = wrap(context, footprint.level, 1, j);
    read.isBorder = context.hasBorder() ? column.isBorder | row.isBorder | footprint.sliceIsBorder : Mask();
    read.isCubeCorner = false;
    return placeInBlocks(context, footprint.level, {column.index, row.index, footprint.layer}, {});
}

BlockPlace placeAcrossEdges(const Context& context, const Footprint& footprint, Int i, Int j, TexelRead& read) {
    const Level& level = footprint.level;
    const CubeTexel texel = crossCubeEdge(i, j, footprint.face, level.last(0));
    read.isCubeCorner = texel.isCorner;
    // The two limits matter only if the view is no cube.
    const UInt layer = min(footprint.layer - footprint.face + texel.face, ir::as<UInt>(level.last(2)));
    return placeInBlocks(context, level, {ir::as<UInt>(texel.i), ir::as<UInt>(min(texel.j, level.last(1))), layer}, {});
}

} // namespace

SparseTexel locateInBlocks(const Context& context, const Level& level, const std::array<UInt, 3>& place, UInt sample,
                           Mask valid) {
    const BlockPlace at = placeInBlocks(context, level, place, sample);
    return {ir::load<Pointer>(context.data(), at.entry, {ir::Memory::Invariant, valid}), at.texel};
}

Square readSparse(const Context& context, const Footprint& footprint, uint32_t side) {
    const auto place = side == 2 && context.isSeamlessCube() ? placeAcrossEdges : placeWrapped;
    Square square;
    std::vector<BlockPlace> places;
    std::vector<PackedVariable> texels;
    for (int32_t corner = 0; corner < static_cast<int32_t>(side * side); ++corner) {
        places.push_back(place(context, footprint, firstTexel(footprint.fixedPoint[0]) + corner % 2,
                               firstTexel(footprint.fixedPoint[1]) + corner / 2, square[corner]));
        texels.emplace_back(context.format);
    }

    // Most often all the texels are in one block, and one scalar load replaces a gather for each corner.
    const UInt firstEntry = ir::readFirstLane(places[0].entry);
    Mask inOneBlock = true;
    for (const BlockPlace& at : places)
        inOneBlock = inOneBlock & (at.entry == firstEntry);
    const auto read = [&](bool isUniform) {
        for (size_t corner = 0; corner < places.size(); ++corner)
            texels[corner].set(
                readFromBlock(context, isUniform ? firstEntry : places[corner].entry, places[corner].texel));
    };
    ir::ifThenElse(
        ir::all(inOneBlock), [&] { read(true); }, [&] { read(false); });
    for (size_t corner = 0; corner < places.size(); ++corner)
        square[corner].packed = texels[corner].get();
    return square;
}

} // namespace extrema::sampler
