#include "sampler/coordinates/cube_map.hpp"

namespace extrema::sampler {
namespace {

constexpr uint32_t signBit = 0x80000000U;

Float flipSign(Float value, UInt sign) {
    return ir::as<Float>(ir::as<UInt>(value) ^ sign);
}

/// The directions in which a face's s and t grow, each as the number of the face that lies that way.
struct FaceAxes {
    uint32_t s;
    uint32_t t;
};
constexpr FaceAxes faceAxes[cubeFaces] = {{5, 3}, {4, 3}, {0, 4}, {0, 5}, {0, 3}, {1, 3}};

/// The sides of a face are: low i, high i, low j and high j.
constexpr uint32_t faceBeyond(uint32_t face, uint32_t side) {
    return (side < 2 ? faceAxes[face].s : faceAxes[face].t) ^ (side % 2 == 0 ? 1U : 0U);
}

// What a texel does as it leaves a face by one side. The low three bits are its new face.
constexpr uint32_t arrivesAtHighSide = 8;
constexpr uint32_t arrivesAtJSide = 16;
constexpr uint32_t reverses = 32;

constexpr uint32_t crossing(uint32_t face, uint32_t side) {
    const uint32_t next = faceBeyond(face, side);
    uint32_t arrival = 0;
    while (faceBeyond(next, arrival) != face)
        ++arrival;
    const uint32_t along = side < 2 ? faceAxes[face].t : faceAxes[face].s;
    const uint32_t alongNext = arrival < 2 ? faceAxes[next].t : faceAxes[next].s;
    return next | arrival * arrivesAtHighSide | (along != alongNext ? reverses : 0U);
}

/// A byte for each side.
constexpr uint32_t crossingsOf(uint32_t face) {
    return crossing(face, 0) | crossing(face, 1) << 8U | crossing(face, 2) << 16U | crossing(face, 3) << 24U;
}

} // namespace

CubeFace::CubeFace(const Vector& direction) {
    const Float x = abs(direction[0]);
    const Float y = abs(direction[1]);
    zIsMajor_ = abs(direction[2]) >= max(x, y);
    yExceedsX_ = y >= x;
    sign_ = ir::as<UInt>(major(direction)) & signBit;
    const Vector selected = selectCoordinates(direction);
    reciprocal_ = 1.0F / selected[2];
    s_ = selected[0] * reciprocal_;
    t_ = selected[1] * reciprocal_;
}

Float CubeFace::major(const Vector& vector) const {
    return select(zIsMajor_, vector[2], select(yExceedsX_, vector[1], vector[0]));
}

Vector CubeFace::selectCoordinates(const Vector& vector) const {
    const Float signedZ = flipSign(vector[2], sign_);
    const Float s = select(zIsMajor_, flipSign(vector[0], sign_), select(yExceedsX_, vector[0], -signedZ));
    const Float t = select(yExceedsX_ & !zIsMajor_, signedZ, -vector[1]);
    return {s, t, flipSign(major(vector), sign_)};
}

UInt CubeFace::index() const {
    return select(zIsMajor_, UInt(4U), select(yExceedsX_, UInt(2U), UInt(0U))) + (sign_ >> 31U);
}

Vector CubeFace::coordinates() const {
    return {fma(s_, 0.5F, 0.5F), fma(t_, 0.5F, 0.5F)};
}

Vector CubeFace::transformDerivative(const Vector& derivative) const {
    const Vector selected = selectCoordinates(derivative);
    const Float scale = reciprocal_ * 0.5F;
    return {fma(-s_, selected[2], selected[0]) * scale, fma(-t_, selected[2], selected[1]) * scale};
}

CubeTexel crossCubeEdge(Int i, Int j, UInt face, Int last) {
    UInt crossings = crossingsOf(0);
    for (uint32_t other = 1; other < cubeFaces; ++other)
        crossings = select(face == other, UInt(crossingsOf(other)), crossings);

    const Int innerI = clamp(i, 0, last);
    const Int innerJ = clamp(j, 0, last);
    const Mask beyondI = i != innerI;
    const Mask beyondJ = j != innerJ;
    const UInt lowSide = select(beyondI, UInt(0U), UInt(16U));
    const UInt rule = crossings >> select(max(i, j) > last, lowSide + 8U, lowSide);

    const Int before = select(beyondI, innerJ, innerI);
    const Int along = select((rule & reverses) != 0U, last - before, before);
    const Int across = select((rule & arrivesAtHighSide) != 0U, last, Int(0));
    const Mask atJSide = (rule & arrivesAtJSide) != 0U;
    const Mask crosses = beyondI ^ beyondJ;
    return {select(crosses, select(atJSide, along, across), innerI),
            select(crosses, select(atJSide, across, along), innerJ), select(crosses, rule & 7U, face),
            beyondI & beyondJ};
}

} // namespace extrema::sampler
