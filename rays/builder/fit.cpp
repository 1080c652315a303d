#include "rays/builder/fit.hpp"

#include <algorithm>

#include "base/arena.hpp"
#include "base/log.hpp"

namespace extrema::rays {
namespace {

constexpr uint32_t nodesPerJob = 128;

/// Each plane moves out to another number, so that a ray which lies in the true plane is inside.
///
/// Also, a ray that the triangle test sends to a triangle must not miss its box. That test rounds each vertex by a
/// share of its distance from the ray's origin. Traversal allows for the distance to the hit, and this for the rest.
Bounds padded(const Bounds& bounds, Contents contents) {
    if (bounds.isEmpty())
        return bounds;
    const Point size = contents == Contents::Triangles ? bounds.high * 0x1p-21F - bounds.low * 0x1p-21F : Point{};
    const float least = std::max({size[0], size[1], size[2], 0x1p-100F});
    const auto marginAt = [&](Point planes) { return greater(planes, -planes) * 0x1p-23F + least; };
    const Point largest = Point{} + std::numeric_limits<float>::max();
    return {greater(bounds.low - marginAt(bounds.low), -largest), lesser(bounds.high + marginAt(bounds.high), largest)};
}

void setBounds(Node& node, uint32_t slot, const Bounds& bounds) {
    for (int axis = 0; axis < 3; ++axis) {
        node.planes[axis][0][slot] = bounds.low[axis];
        node.planes[axis][1][slot] = bounds.high[axis];
    }
}

Bounds boundsOf(const Node& node) {
    Bounds bounds = Bounds::empty();
    const auto& [x, y, z] = node.planes;
    for (uint32_t slot = 0; slot < treeWidth; ++slot)
        bounds.add({Point{x[0][slot], y[0][slot], z[0][slot], 0}, Point{x[1][slot], y[1][slot], z[1][slot], 0}});
    return bounds;
}

class Fitter {
public:
    Fitter(const Input& input, std::byte* structure)
        : input_(input), structure_(structure), header_(*reinterpret_cast<Header*>(structure)),
          nodesOffset_(header_.root & ~link::kindBits),
          nodes_(reinterpret_cast<Node*>(structure + nodesOffset_), header_.nodeCount) {}

    void run(ThreadPool& pool) {
        pool.run(divideRoundingUp(header_.nodeCount, nodesPerJob), [&](uint32_t job, uint32_t /*worker*/) {
            const std::span<Node> rest = nodes_.subspan(size_t{job} * nodesPerJob);
            for (Node& node : rest.first(std::min<size_t>(rest.size(), nodesPerJob)))
                for (uint32_t slot = 0; slot < treeWidth; ++slot)
                    if (!isNode(node.children[slot]))
                        setBounds(node, slot, padded(fillLeaf(node.children[slot]), input_.contents));
        });
        for (size_t index = nodes_.size(); index-- > 0;)
            for (uint32_t slot = 0; slot < treeWidth; ++slot)
                if (const uint32_t child = nodes_[index].children[slot]; isNode(child))
                    setBounds(nodes_[index], slot, boundsOf(nodeAfter(index, child)));
    }

private:
    static void requireSound(bool condition) {
        if (!condition)
            throw Error("the acceleration structure to update is damaged, or has a primitive that the update lacks");
    }

    bool isNode(uint32_t child) const { return (child & link::kindBits) == nodeKind(input_.contents); }

    const Node& nodeAfter(size_t parent, uint32_t child) const {
        const size_t index = (child - nodesOffset_) / sizeof(Node);
        requireSound(index > parent && index < nodes_.size());
        return nodes_[index];
    }

    /// Also brings the leaf's word for the geometry up to date.
    const Geometry& geometryOf(uint32_t& word, uint32_t primitive) const {
        const uint32_t index = word & ~opaqueBit;
        requireSound(index < input_.geometries.size() && primitive < input_.geometries[index].count);
        word = index | (input_.geometries[index].isOpaque ? opaqueBit : 0);
        return input_.geometries[index];
    }

    Bounds fillLeaf(uint32_t child) const {
        if (child == link::nothing)
            return Bounds::empty();
        const uint32_t offset = child & ~link::kindBits;
        const uint32_t count = input_.contents == Contents::Triangles ? child % treeWidth + 1 : 1;
        requireSound(offset >= sizeof(Header) &&
                     uint64_t{offset} + uint64_t{count} * bytesPerPrimitive(input_.contents) <= nodesOffset_);
        std::byte* leaf = structure_ + offset;
        if (input_.contents == Contents::Triangles)
            return fillTriangles(reinterpret_cast<uint32_t*>(leaf), count);
        if (input_.contents == Contents::Boxes) {
            auto& box = *reinterpret_cast<BoxLeaf*>(leaf);
            return readBox(geometryOf(box.geometry, box.primitive), box.primitive).value_or(Bounds::empty());
        }
        auto& instance = *reinterpret_cast<InstanceLeaf*>(leaf);
        uint32_t only = 0;
        return readInstance(geometryOf(only, instance.index), instance.index, instance).value_or(Bounds::empty());
    }

    Bounds fillTriangles(uint32_t* words, uint32_t count) const {
        Bounds bounds = Bounds::empty();
        for (uint32_t slot = 0; slot < count; ++slot) {
            const uint32_t primitive = words[triangleLeaf::primitiveRow * count + slot];
            const Geometry& geometry = geometryOf(words[triangleLeaf::geometryRow * count + slot], primitive);
            Triangle triangle;
            const Extent extent = readTriangle(geometry, primitive, triangle);
            if (extent && !extent->isEmpty())
                bounds.add(*extent);
            else
                triangle = {};
            for (uint32_t axis = 0; axis < 3; ++axis)
                for (uint32_t vertex = 0; vertex < 3; ++vertex)
                    words[triangleLeaf::coordinateRow(axis, vertex) * count + slot] =
                        std::bit_cast<uint32_t>(float{triangle[vertex][axis]});
        }
        return bounds;
    }

    const Input& input_;
    std::byte* const structure_;
    const Header& header_;
    const uint32_t nodesOffset_;
    const std::span<Node> nodes_;
};

} // namespace

void fitTree(const Input& input, std::byte* structure, ThreadPool& pool) {
    Fitter(input, structure).run(pool);
}

} // namespace extrema::rays
