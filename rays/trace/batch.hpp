// The state of sixteen rays, which a shader and the traversal pass back and forth. Each field is a row with a word for
// each ray: a shader reads and writes whole rows, and the traversal mostly one ray's words.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "rays/structure.hpp"

namespace extrema::rays {

constexpr uint32_t batchRays = 16;

template <class Scalar>
using Row = std::array<Scalar, batchRays>;

/// SPIR-V's ray flags.
namespace flag {
constexpr uint32_t opaque = 0x1;
constexpr uint32_t noOpaque = 0x2;
constexpr uint32_t terminateOnFirstHit = 0x4;
constexpr uint32_t skipClosestHit = 0x8;
constexpr uint32_t cullBackFacing = 0x10;
constexpr uint32_t cullFrontFacing = 0x20;
constexpr uint32_t cullOpaque = 0x40;
constexpr uint32_t cullNoOpaque = 0x80;
constexpr uint32_t skipTriangles = 0x100;
constexpr uint32_t skipBoxes = 0x200;

/// The last two may also come from the pipeline. They are then this much higher, where no shader sees them.
constexpr uint32_t pipelineShift = 16;
constexpr uint32_t ofShader = (1U << pipelineShift) - 1;
} // namespace flag

struct Hit {
    /// The values of SPIR-V's committed intersection types.
    static constexpr uint32_t none = 0;
    static constexpr uint32_t triangle = 1;
    static constexpr uint32_t box = 2;

    // The bits of `details`, above the triangle's slot in its leaf.
    static constexpr uint32_t frontFacing = 0x8;
    static constexpr uint32_t opaque = 0x10;
    static constexpr uint32_t kindShift = 8; ///< Of the hit kind that an intersection shader reports.

    Row<uint32_t> type;
    Row<float> t; ///< In the committed hit, it starts as the end of the ray.
    std::array<Row<float>, 2> barycentrics;
    Row<uint32_t> primitive;
    Row<uint32_t> geometry;
    Row<uint32_t> leaf; ///< A link.
    Row<uint32_t> details;
    Row<uint32_t> instance; ///< The offset of its leaf.
    Row<uint32_t> instanceIndex;
    Row<uint32_t> customIndex;
    Row<uint32_t> recordOffset;
};

/// A ray as it meets the nodes of one structure.
struct Level {
    Row<uint64_t> structure;
    Row<uint32_t> linkLimit; ///< Zero before the ray enters any.
    Row<int32_t> stepsLeft;  ///< Only a structure with a cycle uses them up.
    std::array<Row<float>, 3> origin;
    std::array<Row<float>, 3> inverseDirection;
    std::array<Row<uint32_t>, 3> nearPlanes; ///< Their offset within the axis's planes in a node.
    Row<uint32_t> order;                     ///< Its offset within a node's orders.
};

/// The children that a ray has yet to visit, and where it enters their boxes.
struct Stack {
    /// Each level of both trees leaves all but one child. Above those, a step writes a whole node's worth.
    static constexpr uint32_t capacity = 1 + 2 * maxTreeDepth * (treeWidth - 1) + 1;

    /// The odd number of cache lines keeps the rays' stacks in different sets of the cache.
    std::array<uint32_t, 256> links;
    std::array<float, 240> distances;
    static_assert(capacity + treeWidth <= 240);
};

enum class Fault : uint32_t { None, NoStructure, NoTopLevel, NoBottomLevel, BadLink, Cycle };

struct alignas(64) Batch {
    static constexpr uint32_t newRay = ~0U;

    // The rays.
    Row<uint64_t> structure;
    Row<uint32_t> flags;
    Row<uint32_t> cullMask;
    std::array<Row<float>, 3> origin;
    std::array<Row<float>, 3> direction;
    Row<float> tMin;

    Hit committed;
    Hit candidate; ///< It waits for a shader's verdict.

    Row<uint32_t> height;   ///< Of the stack, in bytes. `newRay` starts one.
    Row<uint32_t> next;     ///< The link that was last taken off the stack.
    Row<uint32_t> suspects; ///< A bit for each triangle of `suspectLeaf` that has passed the first test.
    Row<uint32_t> suspectLeaf;

    // Only the traversal writes the rest.
    std::array<Level, 2> levels; ///< By the kind of a link to a node.
    std::array<Row<float>, 3> objectDirection;
    Row<uint32_t> instance;
    Row<uint32_t> rules; ///< The ray's flags, as the instance changes them.

    // The ray as the triangle test takes it: see Shear.
    std::array<Row<uint32_t>, 3> axes;
    std::array<Row<float>, 3> shearOrigin;
    std::array<Row<float>, 3> shear;

    std::array<Stack, batchRays> stacks;

    uint32_t lanes; ///< A bit for each ray to advance; afterwards, for each that has a candidate.
    Fault fault;
    uint64_t faultAddress;
};

} // namespace extrema::rays
