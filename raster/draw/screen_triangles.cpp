#include "raster/draw/screen_triangles.hpp"

namespace extrema::raster {

using namespace ir;

namespace {

UInt wordOfEach(Pointer triangles, size_t offset) {
    return load<UInt>(triangles, laneConstant([&](uint32_t lane) {
                          return static_cast<uint32_t>(lane * sizeof(Triangle) + offset);
                      }));
}

} // namespace

ScreenTriangles::ScreenTriangles(Key key, Pointer state, Pointer vertexStore, Pointer triangles) : state_(state) {
    Vector4 words;
    for (uint32_t corner = 0; corner < 3; ++corner) {
        if (corner == 0 || key.arePoints == 0)
            words = loadVectors(vertexStore, [&](uint32_t lane) {
                return load<UInt>(triangles, static_cast<uint32_t>(lane * sizeof(Triangle)) + 4 * corner);
            });
        position[0][corner] = as<Int>(words[0]);
        position[1][corner] = as<Int>(words[1]);
        depth[corner] = as<Float>(words[2]);
        inverseW[corner] = as<Float>(words[3]);
    }
    if (key.arePoints != 0)
        widenPoints(vertexStore, triangles);
    if (key.perViewport != 0)
        viewport_ = (wordOfEach(triangles, offsetof(Triangle, flags)) >> triangle_flags::viewportShift) % maxViewports;
}

void ScreenTriangles::widenPoints(Pointer vertexStore, Pointer triangles) {
    const auto offset = loadConstant<UInt>(state_, EXTREMA_FIELD(DrawState, pointSizeOffset));
    const auto written = load<Float>(advance(vertexStore, offset), wordOfEach(triangles, offsetof(Triangle, vertices)));
    const Float radius = select(offset != 0U, clamp(written, 1.0F, maxPointSize), Float(1)) * (subPixels / 2.0F);
    const Int before = to<Int>(floor(0.5F - radius));
    const Int after = to<Int>(floor(0.5F + radius));
    const Int x = position[0][0];
    const Int y = position[1][0];
    position[0] = {x + before, x + after, x + before};
    position[1] = {y + before, y + before, y + after};
}

ScreenTriangles::Range ScreenTriangles::extent(uint32_t axis) const {
    const auto& [a, b, c] = position[axis];
    return {min(min(a, b), c), max(max(a, b), c)};
}

Mask ScreenTriangles::areSmall() const {
    const Range x = extent(0);
    const Range y = extent(1);
    return all(((x.last - x.first) | (y.last - y.first)) < smallExtent);
}

Float ScreenTriangles::area() const {
    const auto side = [&](uint32_t axis, uint32_t corner) { return position[axis][corner] - position[axis][0]; };
    const auto wide = [&](uint32_t axis, uint32_t corner) { return to<Double>(side(axis, corner)); };
    const Variable<Float> area;
    ifThenElse(
        areSmall(), [&] { area.set(to<Float>(side(0, 1) * side(1, 2) - side(0, 2) * side(1, 1))); },
        [&] { area.set(to<Float>(wide(0, 1) * wide(1, 2) - wide(0, 2) * wide(1, 1))); });
    return area.get();
}

ScreenTriangles::Range ScreenTriangles::touched(uint32_t axis, Int spread) const {
    const auto [low, high] = extent(axis);
    constexpr auto bits = static_cast<int32_t>(subPixelPrecisionBits);
    return {(low + (subPixels / 2 - 1 - spread)) >> bits, (high + (spread - subPixels / 2)) >> bits};
}

ScreenTriangles::Range ScreenTriangles::allowed(uint32_t axis) const {
    const auto bound = [&](size_t table) {
        const auto offset =
            static_cast<uint32_t>(offsetof(DrawState, bounds) + table + size_t{4} * axis * maxViewports);
        return viewport_.present() ? shuffle(loadRun(Int(0), state_, offset, {}, {Memory::Constant}), viewport_)
                                   : loadConstant<Int>(state_, offset);
    };
    return {bound(offsetof(ViewportBounds, low)), bound(offsetof(ViewportBounds, high))};
}

} // namespace extrema::raster
