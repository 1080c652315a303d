// How an acceleration structure lies in the application's buffer: a header, the leaves, the nodes, and some slack.
//
// It holds offsets and no pointers, but for the address of each instance's bottom level, so a copy is a copy of bytes.
// The application can overwrite any of it, so whatever reads one checks each offset against the size of the buffer.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace extrema::rays {

constexpr uint32_t treeWidth = 8;
constexpr uint32_t maxTreeDepth = 16;

/// What a structure's leaves are. The values are the first word of a structure that has been built.
enum class Contents : uint32_t { Triangles = 0x31697274, Boxes = 0x31786f62, Instances = 0x31706f74 };

/// A link to a node or a leaf is its offset, which is a multiple of 16, plus its kind.
namespace link {
constexpr uint32_t kindBits = 15;
constexpr uint32_t bottomNode = 0;
constexpr uint32_t topNode = 1;
constexpr uint32_t instance = 2;
constexpr uint32_t box = 3;
constexpr uint32_t finished = 4; ///< In no structure: it lies at the bottom of a ray's stack.
constexpr uint32_t nothing = 7;
constexpr uint32_t triangles = 8; ///< Plus one less than their number.
} // namespace link

struct Header {
    Contents contents;
    uint32_t root;  ///< A link to the first node. A node's children come after it.
    uint32_t bytes; ///< Of the whole structure.
    uint32_t nodeCount;
    uint32_t primitiveCount; ///< Those that are active.
    uint32_t inputCount;     ///< With the inactive ones.
    uint32_t unused[10];
};

struct Node {
    /// For each axis, the children's lower and then upper planes. Those of a child that no ray can hit are crossed.
    float planes[3][2][treeWidth];
    std::array<uint32_t, treeWidth> children;

    /// By the signs of a ray's direction, with x in bit 0: the children from far to near, in four bits each.
    std::array<uint32_t, 8> orders;
};

/// A leaf of n triangles is rows of n words, so that one load has a coordinate of them all.
namespace triangleLeaf {
constexpr uint32_t coordinateRow(uint32_t axis, uint32_t vertex) {
    return 3 * axis + vertex;
}
constexpr uint32_t primitiveRow = 9;
constexpr uint32_t geometryRow = 10;
constexpr uint32_t bytesPerTriangle = 48;
} // namespace triangleLeaf

/// Added to a leaf's geometry index.
constexpr uint32_t opaqueBit = 1U << 31;

/// The box itself is in the node above.
struct alignas(16) BoxLeaf {
    uint32_t primitive;
    uint32_t geometry;
};

using Transform = std::array<std::array<float, 4>, 3>;

struct alignas(16) InstanceLeaf {
    uint32_t index;
    uint32_t customIndexAndMask;   ///< As in VkAccelerationStructureInstanceKHR: 24 bits, then 8.
    uint32_t recordOffsetAndFlags; ///< Likewise.
    uint64_t structure;
    Transform worldToObject;
    Transform objectToWorld;
};

/// No node or leaf is longer. A structure ends in slack, so that this much can be read from any link.
constexpr uint32_t linkReach = treeWidth * triangleLeaf::bytesPerTriangle;
constexpr uint32_t slackBytes = linkReach - sizeof(Node);
constexpr uint32_t smallestStructure = sizeof(Header) + linkReach;

static_assert(sizeof(Header) == 64 && sizeof(Node) == 256 && sizeof(InstanceLeaf) == 128);

constexpr uint32_t bytesPerPrimitive(Contents contents) {
    return contents == Contents::Triangles ? triangleLeaf::bytesPerTriangle
           : contents == Contents::Boxes   ? sizeof(BoxLeaf)
                                           : sizeof(InstanceLeaf);
}

constexpr uint32_t primitivesPerLeaf(Contents contents) {
    return contents == Contents::Triangles ? treeWidth : 1;
}

constexpr uint32_t nodeKind(Contents contents) {
    return contents == Contents::Instances ? link::topNode : link::bottomNode;
}

} // namespace extrema::rays
