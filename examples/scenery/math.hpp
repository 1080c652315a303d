// Just enough linear algebra and noise for procedural scenes.
#pragma once

#include <array>
#include <cstdint>

namespace scenery {

constexpr float pi = 3.14159265F;

struct Vec3 {
    float x = 0;
    float y = 0;
    float z = 0;
};

/// Column-major, as in GLSL.
struct Mat4 {
    std::array<float, 16> elements{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
};

Mat4 operator*(const Mat4& left, const Mat4& right);
/// Scales, tilts about x, turns about y, then moves.
Mat4 placement(Vec3 position, float scale = 1, float turn = 0, float tilt = 0);
Mat4 lookAt(Vec3 eye, Vec3 target);
/// Projections for Vulkan's clip space: y points down and depth runs from 0 to 1.
Mat4 perspective(float verticalAngle, float aspect, float near, float far);
Mat4 orthographic(float halfSize, float near, float far);

uint32_t hash(uint32_t value);

/// A sequence that is the same with every standard library.
class Random {
public:
    explicit Random(uint32_t seed) : state_(hash(seed)) {}
    float between(float low, float high) {
        return low + (high - low) * static_cast<float>(hash(state_++) >> 8) * 0x1p-24F;
    }

private:
    uint32_t state_;
};

/// Smooth noise from 0 to 1 that repeats with period 1 in u and v, which are not negative.
float noise(float u, float v, uint32_t cells, uint32_t seed);

} // namespace scenery
