#include "raster/geometry/cull_program.hpp"

#include "raster/draw/screen_triangles.hpp"

namespace extrema::raster {
namespace {

using namespace ir;

void emitCulling() {
    const auto state = argument<Pointer>(EXTREMA_FIELD(CullArguments, state));
    const auto count = argument<UInt>(EXTREMA_FIELD(CullArguments, count));
    const auto spread = argument<Int>(EXTREMA_FIELD(CullArguments, sampleSpread));
    const auto cullMode = loadConstant<UInt>(state, EXTREMA_FIELD(DrawState, graphics.rasterization.cullMode));
    const Mask frontIsClockwise =
        loadConstant<UInt>(state, EXTREMA_FIELD(DrawState, graphics.rasterization.frontFace)) ==
        uint32_t{VK_FRONT_FACE_CLOCKWISE};
    const Variable<UInt> keptCount(0U);
    forRange(0U, (count + (lanes - 1)) / lanes, [&](UInt group) {
        const ScreenTriangles triangles(argument<Pointer>(EXTREMA_FIELD(CullArguments, vertexStore)),
                                        advance(argument<Pointer>(EXTREMA_FIELD(CullArguments, triangles)),
                                                group * uint32_t{lanes * sizeof(Triangle)}));
        const UInt index = group * lanes + laneIndex();
        // With y downwards, a positive area is clockwise.
        const Float area = to<Float>(triangles.area());
        const Mask back = (area > 0.0F) ^ frontIsClockwise;
        const Mask fixed = (triangles.flags & triangle_flags::facingIsFixed) != 0U;
        const Mask culled = (cullMode & select(back, UInt(VK_CULL_MODE_BACK_BIT), UInt(VK_CULL_MODE_FRONT_BIT))) != 0U;
        Mask keep = (index < count) & (area != 0.0F) & (fixed | !culled);
        UInt tiles = 0U;
        for (uint32_t axis = 0; axis < 2; ++axis) {
            const auto [first, last] = triangles.pixelRange(axis, state, spread);
            keep = keep & (first <= last);
            tiles = tiles | (as<UInt>(first) >> tileShift | as<UInt>(last) >> tileShift << 16U) << (8 * axis);
        }
        const UInt at = keptCount.get();
        storeRun(argument<Pointer>(EXTREMA_FIELD(CullArguments, kept)), at * 4U,
                 compress(index * 2U + select(back & !fixed, UInt(1U), UInt(0U)), keep));
        storeRun(argument<Pointer>(EXTREMA_FIELD(CullArguments, tiles)), at * 4U, compress(tiles, keep));
        keptCount.set(at + popCount(maskToBits(keep)));
    });
    store(arguments(), EXTREMA_FIELD(CullArguments, keptCount), keptCount.get());
}

} // namespace

execution::SharedProgram cullProgram() {
    return execution::shareProgram(execution::fixedFunctionPrograms(), 'c', "cull", [] { emitCulling(); });
}

} // namespace extrema::raster
