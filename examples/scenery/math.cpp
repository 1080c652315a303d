#include "examples/scenery/math.hpp"

#include <cmath>

namespace scenery {
namespace {

float dot(Vec3 a, Vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

Vec3 cross(Vec3 a, Vec3 b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

Vec3 normalize(Vec3 vector) {
    const float length = std::sqrt(dot(vector, vector));
    return {vector.x / length, vector.y / length, vector.z / length};
}

Mat4 fromColumns(Vec3 x, Vec3 y, Vec3 z, Vec3 origin) {
    return {{x.x, x.y, x.z, 0, y.x, y.y, y.z, 0, z.x, z.y, z.z, 0, origin.x, origin.y, origin.z, 1}};
}

float smoothMix(float from, float to, float weight) {
    return from + (to - from) * weight * weight * (3 - 2 * weight);
}

} // namespace

Mat4 operator*(const Mat4& left, const Mat4& right) {
    Mat4 product{{}};
    for (size_t column = 0; column < 4; ++column)
        for (size_t row = 0; row < 4; ++row)
            for (size_t term = 0; term < 4; ++term)
                product.elements[column * 4 + row] += left.elements[term * 4 + row] * right.elements[column * 4 + term];
    return product;
}

Mat4 placement(Vec3 position, float scale, float turn, float tilt) {
    const float cosine = scale * std::cos(turn);
    const float sine = scale * std::sin(turn);
    return fromColumns({cosine, 0, -sine}, {0, scale, 0}, {sine, 0, cosine}, position) *
           fromColumns({1, 0, 0}, {0, std::cos(tilt), std::sin(tilt)}, {0, -std::sin(tilt), std::cos(tilt)}, {});
}

Mat4 lookAt(Vec3 eye, Vec3 target) {
    const Vec3 back = normalize({eye.x - target.x, eye.y - target.y, eye.z - target.z});
    const Vec3 right = normalize(cross({0, 1, 0}, back));
    const Vec3 up = cross(back, right);
    return fromColumns({right.x, up.x, back.x}, {right.y, up.y, back.y}, {right.z, up.z, back.z},
                       {-dot(right, eye), -dot(up, eye), -dot(back, eye)});
}

Mat4 perspective(float verticalAngle, float aspect, float near, float far) {
    const float focal = 1 / std::tan(verticalAngle / 2);
    Mat4 result = fromColumns({focal / aspect, 0, 0}, {0, -focal, 0}, {0, 0, far / (near - far)},
                              {0, 0, near * far / (near - far)});
    result.elements[11] = -1;
    result.elements[15] = 0;
    return result;
}

Mat4 orthographic(float halfSize, float near, float far) {
    return fromColumns({1 / halfSize, 0, 0}, {0, -1 / halfSize, 0}, {0, 0, 1 / (near - far)},
                       {0, 0, near / (near - far)});
}

uint32_t hash(uint32_t value) {
    value = (value ^ value >> 16) * 0x45D9F3BU + 0x9E3779B9U;
    value = (value ^ value >> 15) * 0x2C1B3C6DU;
    return value ^ value >> 16;
}

float noise(float u, float v, uint32_t cells, uint32_t seed) {
    const float x = u * static_cast<float>(cells);
    const float y = v * static_cast<float>(cells);
    const auto column = static_cast<uint32_t>(x);
    const auto row = static_cast<uint32_t>(y);
    const auto corner = [&](uint32_t right, uint32_t down) {
        return static_cast<float>(hash((seed << 20) + (row + down) % cells * cells + (column + right) % cells) >> 8);
    };
    const float across = x - static_cast<float>(column);
    return 0x1p-24F * smoothMix(smoothMix(corner(0, 0), corner(1, 0), across),
                                smoothMix(corner(0, 1), corner(1, 1), across), y - static_cast<float>(row));
}

} // namespace scenery
