#include "sampler/coordinates/position.hpp"

#include "sampler/coordinates/cube_map.hpp"

namespace extrema::sampler {
namespace {

UInt selectArrayLayer(UInt coordinate, Int lastLayer) {
    return ir::as<UInt>(ir::roundToInt(clamp(ir::as<Float>(coordinate), 0.0F, ir::to<Float>(lastLayer))));
}

} // namespace

Vector coordinateOperands(const Context& context) {
    Vector coordinates;
    for (uint32_t axis = 0; axis < (context.isCube() ? 3 : context.axes()); ++axis)
        coordinates[axis] = ir::as<Float>(context.operands.coordinates[axis]);
    return coordinates;
}

Position normalizedPosition(const Context& context) {
    Position position{coordinateOperands(context)};
    const Int lastLayer = Level(context).last(2);
    if (context.isCube()) {
        const CubeFace face(position.coordinates);
        position.coordinates = face.coordinates();
        position.face = face.index();
        position.layer = position.face;
        if (context.operation.arrayed) {
            const Int lastCube = ir::as<Int>(ir::as<UInt>(lastLayer) / cubeFaces);
            position.layer = selectArrayLayer(context.operands.coordinates[3], lastCube) * cubeFaces + position.face;
        }
        // This matters only if the view is no cube.
        position.layer = min(position.layer, ir::as<UInt>(lastLayer));
    } else if (context.operation.arrayed && context.axes() < 3) {
        position.layer = selectArrayLayer(context.operands.coordinates[context.axes()], lastLayer);
    }
    return position;
}

} // namespace extrema::sampler
