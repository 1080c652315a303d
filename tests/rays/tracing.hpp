// Traces given rays through a structure, by a query or by a pipeline, and says what each hit.
#pragma once

#include <random>

#include "examples/client/rays.hpp"
#include "tests/support/support.hpp"

namespace test::rays {

using client::BuildInput;
using client::Structure;
using Instance = VkAccelerationStructureInstanceKHR;
using Float3 = std::array<float, 3>;

/// SPIR-V's ray flags.
enum Flag : uint32_t {
    Opaque = 1,
    NoOpaque = 2,
    FirstHit = 4,
    SkipClosestHit = 8,
    CullBack = 16,
    CullFront = 32,
    CullOpaque = 64,
    CullNoOpaque = 128,
    SkipTriangles = 256,
    SkipBoxes = 512,
};

struct Ray {
    Float3 origin{};
    Float3 direction{0, 0, -1};
    float tMin = 0;
    float tMax = 1000;
    uint32_t flags = 0;
    uint32_t mask = 0xff;
};

/// Down the z axis, from z = 10.
inline Ray downAt(float x, float y, uint32_t flags = 0) {
    return {.origin = {x, y, 10}, .flags = flags};
}

/// A box is hit where the ray meets the plane z = 0 of its instance.
struct Outcome {
    enum Type : uint32_t { Miss, Triangle, Box };

    Type type;
    float t;
    float u;
    float v;
    uint32_t primitive;
    uint32_t geometry;
    uint32_t instance;
    uint32_t customIndex;
    uint32_t isFrontFacing;
    uint32_t candidates; ///< Those that a shader had to judge.
    Float3 objectPoint;  ///< From the ray in the instance's space.
    Float3 worldPoint;   ///< That point, through the instance's transform.
    Float3 pointAgain;   ///< And that one, through the inverse.
};

/// GLSL for the bindings: `top`, `rays` and `outcomes`.
extern const std::string declarations;

/// GLSL for `void query(uint index)`, which traces one ray and stores its outcome.
extern const std::string queryFunction;

client::RayPipelineInfo tracingPipeline();

enum class Method { Query, Pipeline };

/// The buffers and descriptors of one trace.
class Trace {
public:
    Trace(const client::Device& device, VkAccelerationStructureKHR top, const std::vector<Ray>& rays);

    /// With `acceptsCandidates` false, they are only counted.
    std::vector<Outcome> run(Method method, bool acceptsCandidates = true);
    std::vector<Outcome> run(const client::Pipeline& pipeline, const client::BindingTables* tables,
                             bool acceptsCandidates = true);
    std::vector<Outcome> run(client::RayPipelineInfo info, const client::BindingTables::Records& records = {});

    const client::Device& device;
    const uint32_t count;
    const client::Buffer rays;
    const client::Buffer outcomes;
    const client::DescriptorSet set;
};

std::vector<Outcome> trace(VkAccelerationStructureKHR top, const std::vector<Ray>& rays, Method method = Method::Query,
                           bool acceptsCandidates = true);

/// One member of each outcome, with -1 for a miss.
std::vector<int> each(const std::vector<Outcome>& outcomes, uint32_t Outcome::*member);

/// A triangle that faces up, at height z, with a right angle at (x, y) and legs of one.
std::vector<float> triangleAt(float x, float y, float z = 0);

/// `count` of those, two apart along x.
std::vector<float> rowOfTriangles(uint32_t count, float z = 0);

/// A ray through each triangle of such a row.
std::vector<Ray> raysAlongRow(uint32_t count);

VkTransformMatrixKHR moved(float x, float y, float z);

Structure topLevelOf(const std::vector<Instance>& instances, const client::Device& owner = device());

/// The same numbers with every standard library.
class Dice {
public:
    float between(float low, float high) { return low + (high - low) * static_cast<float>(engine_() >> 8) * 0x1p-24F; }
    Float3 within(float size) { return {between(-size, size), between(-size, size), between(-size, size)}; }
    uint32_t word() { return static_cast<uint32_t>(engine_()); }

    /// Triangles of about `size`, scattered over a cube from -1 to 1.
    std::vector<float> triangles(uint32_t count, float size);

private:
    std::mt19937 engine_;
};

} // namespace test::rays
