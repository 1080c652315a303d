#include "sampler/texels/sparse_reads.hpp"

#include "sampler/coordinates/cube_map.hpp"

namespace extrema::sampler {
namespace {

Packed readFromBlocks(const Context& context, const Level& level, const std::array<UInt, 3>& place) {
    const SparseTexel texel = locateInBlocks(context, level, place, {}, true);
    if (context.operation.givesResidency)
        return {ir::as<UInt>(select(texel.block == 0U, Float(1.0F), Float(0.0F)))};
    return formats::loadPacked(context.format, texel.block, texel.offset, {ir::Memory::Invariant, texel.block != 0U});
}

TexelRead readWrapped(const Context& context, const Footprint& footprint, Int i, Int j) {
    const Wrapped column = wrap(context, footprint.level, 0, i);
    const Wrapped row = wrap(context, footprint.level, 1, j);
    return {readFromBlocks(context, footprint.level, {column.index, row.index, footprint.layer}),
            context.hasBorder() ? column.isBorder | row.isBorder | footprint.sliceIsBorder : Mask(), false};
}

TexelRead readAcrossEdges(const Context& context, const Footprint& footprint, Int i, Int j) {
    const Level& level = footprint.level;
    const CubeTexel texel = crossCubeEdge(i, j, footprint.face, level.last(0));
    // The two limits matter only if the view is no cube.
    const UInt layer = min(footprint.layer - footprint.face + texel.face, ir::as<UInt>(level.last(2)));
    const UInt row = ir::as<UInt>(min(texel.j, level.last(1)));
    return {readFromBlocks(context, level, {ir::as<UInt>(texel.i), row, layer}), Mask(), texel.isCorner};
}

} // namespace

SparseTexel locateInBlocks(const Context& context, const Level& level, std::array<UInt, 3> place, UInt sample,
                           Mask valid) {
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
    const UInt entry =
        level.offsetOfLayer(block[2]) + block[1] * level.rowPitch() + block[0] * uint32_t{sizeof(std::byte*)};
    return {ir::load<Pointer>(context.data(), entry, {ir::Memory::Invariant, valid}),
            within * uint32_t{context.format.blockBytes}};
}

Square readSparse(const Context& context, const Footprint& footprint, uint32_t side) {
    const auto read = side == 2 && context.isSeamlessCube() ? readAcrossEdges : readWrapped;
    Square square;
    for (int32_t corner = 0; corner < static_cast<int32_t>(side * side); ++corner)
        square[corner] = read(context, footprint, firstTexel(footprint.fixedPoint[0]) + corner % 2,
                              firstTexel(footprint.fixedPoint[1]) + corner / 2);
    return square;
}

} // namespace extrema::sampler
