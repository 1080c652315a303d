#include "raster/geometry/cull_program.hpp"

#include "raster/draw/screen_triangles.hpp"

namespace extrema::raster {
namespace {

using namespace ir;

struct CullKey {
    uint32_t kind = 'c';
    ScreenTriangles::Key triangles;
};

void emitCulling(const CullKey& key) {
    const auto state = argument<Pointer>(EXTREMA_FIELD(CullArguments, state));
    const auto count = argument<UInt>(EXTREMA_FIELD(CullArguments, count));
    const auto spread = loadConstant<Int>(state, EXTREMA_FIELD(DrawState, sampleSpread));
    const Mask hasFacing = argument<UInt>(EXTREMA_FIELD(CullArguments, hasFacing)) != 0U;
    const UInt cullMode =
        select(hasFacing, loadConstant<UInt>(state, EXTREMA_FIELD(DrawState, graphics.rasterization.cullMode)), 0U);
    const Mask frontIsClockwise =
        loadConstant<UInt>(state, EXTREMA_FIELD(DrawState, graphics.rasterization.frontFace)) ==
        uint32_t{VK_FRONT_FACE_CLOCKWISE};
    const Variable<UInt> keptCount(0U);
    forRange(0U, (count + (lanes - 1)) / lanes, [&](UInt group) {
        const ScreenTriangles triangles(key.triangles, state,
                                        argument<Pointer>(EXTREMA_FIELD(CullArguments, vertexStore)),
                                        advance(argument<Pointer>(EXTREMA_FIELD(CullArguments, triangles)),
                                                group * uint32_t{lanes * sizeof(Triangle)}));
        const UInt index = group * lanes + laneIndex();
        // With y downwards, a positive area is clockwise.
        const Float area = triangles.area();
        const Mask back = (area > 0.0F) ^ frontIsClockwise;
        const Mask culled = (cullMode & select(back, UInt(VK_CULL_MODE_BACK_BIT), UInt(VK_CULL_MODE_FRONT_BIT))) != 0U;
        Mask keep = (index < count) & (area != 0.0F) & !culled;
        UInt tiles = 0U;
        for (uint32_t axis = 0; axis < 2; ++axis) {
            const Int first = max(triangles.touched(axis, spread).first, triangles.allowed(axis).first);
            const Int last = min(triangles.touched(axis, spread).last, triangles.allowed(axis).last);
            keep = keep & (first <= last);
            tiles = tiles | (as<UInt>(first) >> tileShift | as<UInt>(last) >> tileShift << 16U) << (8 * axis);
        }
        appendLanes(argument<Pointer>(EXTREMA_FIELD(CullArguments, kept)), keptCount.get(),
                    index * 2U + select(back & hasFacing, UInt(1U), UInt(0U)), keep);
        keptCount.set(
            appendLanes(argument<Pointer>(EXTREMA_FIELD(CullArguments, tiles)), keptCount.get(), tiles, keep));
    });
    store(arguments(), EXTREMA_FIELD(CullArguments, keptCount), keptCount.get());
}

} // namespace

execution::SharedProgram cullProgram(const DrawState& state) {
    const CullKey key{.triangles = ScreenTriangles::Key(state)};
    return execution::shareProgram(execution::fixedFunctionPrograms(), key, "cull", [&] { emitCulling(key); });
}

} // namespace extrema::raster
