#include "raster/draw/screen_triangles.hpp"

namespace extrema::raster {

using namespace ir;

ScreenTriangles::ScreenTriangles(Pointer vertexStore, Pointer triangles) {
    for (uint32_t corner = 0; corner < 3; ++corner) {
        const Vector4 words = loadVectors(vertexStore, [&](uint32_t lane) {
            return load<UInt>(triangles, static_cast<uint32_t>(lane * sizeof(Triangle)) + 4 * corner);
        });
        position[0][corner] = as<Int>(words[0]);
        position[1][corner] = as<Int>(words[1]);
        depth[corner] = as<Float>(words[2]);
        inverseW[corner] = as<Float>(words[3]);
    }
    // Each half of the lanes finds its flags in three runs of words.
    constexpr uint32_t stride = sizeof(Triangle) / 4;
    std::array<UInt, 2> halves;
    for (uint32_t half = 0; half < 2; ++half) {
        Vector4 runs;
        for (uint32_t i = 0; i < 3; ++i)
            runs[i] = runs[3] = loadRun(UInt(0U), triangles, (3 * half + i) * lanes * 4);
        halves[half] =
            pickWords(runs, [](uint32_t lane) { return lane % 8 * stride + uint32_t{offsetof(Triangle, flags) / 4}; });
    }
    static_assert(8 * stride == 3 * lanes);
    flags = select(laneIndex() < 8U, halves[0], halves[1]);
}

Double ScreenTriangles::area() const {
    const auto side = [&](uint32_t axis, uint32_t corner) {
        return to<Double>(position[axis][corner] - position[axis][0]);
    };
    return side(0, 1) * side(1, 2) - side(0, 2) * side(1, 1);
}

std::array<Int, 2> ScreenTriangles::pixelRange(uint32_t axis, Pointer state, Int spread) const {
    const UInt viewport = (flags >> triangle_flags::viewportShift) % maxViewports;
    const auto bound = [&](size_t table) {
        const auto offset =
            static_cast<uint32_t>(offsetof(DrawState, bounds) + table + size_t{4} * axis * maxViewports);
        return shuffle(loadRun(Int(0), state, offset, {}, {Memory::Constant}), viewport);
    };
    const auto& [a, b, c] = position[axis];
    constexpr auto bits = static_cast<int32_t>(subPixelPrecisionBits);
    const Int first = (min(min(a, b), c) + (subPixels / 2 - 1 - spread)) >> bits;
    const Int last = (max(max(a, b), c) + (spread - subPixels / 2)) >> bits;
    return {max(first, bound(offsetof(ViewportBounds, low))), min(last, bound(offsetof(ViewportBounds, high)))};
}

int32_t sampleSpread(const DrawState& state) {
    return state.sampleSpread;
}

} // namespace extrema::raster
