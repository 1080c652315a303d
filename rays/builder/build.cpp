#include "rays/builder/build.hpp"

#include <algorithm>
#include <cinttypes>
#include <cstring>

#include "base/arena.hpp"
#include "base/cpu.hpp"
#include "base/log.hpp"
#include "rays/builder/fit.hpp"
#include "rays/builder/tree.hpp"
#include "rays/copy.hpp"

namespace extrema::rays {
namespace {

constexpr uint32_t primitivesPerJob = 4096;

Extent extentOf(Contents contents, const Geometry& geometry, uint32_t index) {
    Triangle triangle;
    InstanceLeaf instance;
    return contents == Contents::Triangles ? readTriangle(geometry, index, triangle)
           : contents == Contents::Boxes   ? readBox(geometry, index)
                                           : readInstance(geometry, index, instance);
}

/// One that no ray can hit still needs a leaf, since an update may give it a size.
Bounds boundsToSortBy(const Bounds& extent) {
    const Point limit = Point{} + maxSortedCoordinate;
    if (extent.isEmpty())
        return {Point{}, Point{}};
    return {lesser(greater(extent.low, -limit), limit), lesser(greater(extent.high, -limit), limit)};
}

/// Lists the active primitives.
Cluster gatherReferences(const Input& input, Reference* references, ThreadPool& pool) {
    std::vector<uint32_t> ends;
    uint32_t total = 0;
    for (const Geometry& geometry : input.geometries)
        ends.push_back(total += geometry.count);
    std::vector<Cluster> parts(divideRoundingUp(total, primitivesPerJob));
    pool.run(static_cast<uint32_t>(parts.size()), [&](uint32_t job, uint32_t /*worker*/) {
        const uint32_t first = job * primitivesPerJob;
        auto geometry = static_cast<uint32_t>(std::ranges::upper_bound(ends, first) - ends.begin());
        Reference* next = references + first;
        for (uint32_t at = first; at < std::min(total, first + primitivesPerJob); ++at) {
            while (at >= ends[geometry])
                ++geometry;
            const uint32_t primitive = at - (ends[geometry] - input.geometries[geometry].count);
            if (const Extent extent = extentOf(input.contents, input.geometries[geometry], primitive))
                new (next++) Reference(boundsToSortBy(*extent), geometry, primitive);
        }
        parts[job] = Cluster::of({references + first, next});
    });
    Cluster all;
    Reference* end = references;
    for (const Cluster& part : parts) {
        all.include(part);
        if (end != part.references.data())
            std::ranges::copy(part.references, end);
        end += part.references.size();
    }
    all.references = {references, end};
    return all;
}

} // namespace

uint64_t mostStructureBytes(Contents contents, uint64_t primitives) {
    return offsetOfNodes(contents, primitives) + mostNodes(contents, primitives) * sizeof(Node) + slackBytes;
}

uint64_t scratchBytes(uint64_t primitives) {
    return (primitives + 1) * sizeof(Reference);
}

void build(const Input& input, std::span<std::byte> storage, std::byte* scratch, ThreadPool& pool) {
    const FloatModeScope floatMode;
    const Contents contents = input.contents;
    const uint64_t inputCount = input.primitiveCount();
    const uint64_t needed = mostStructureBytes(contents, inputCount);
    if (needed > std::min<uint64_t>(storage.size(), UINT32_MAX))
        throw Error(formatText("%" PRIu64 " primitives need an acceleration structure of %" PRIu64 " bytes, not %zu",
                               inputCount, needed, storage.size()));
    auto* references = reinterpret_cast<Reference*>(alignUp(reinterpret_cast<uintptr_t>(scratch), sizeof(Reference)));
    const Cluster all = gatherReferences(input, references, pool);
    const auto count = static_cast<uint32_t>(all.references.size());
    const uint32_t nodeCount = buildTree(contents, all, storage.data(), pool);

    const size_t leavesEnd = sizeof(Header) + size_t{count} * bytesPerPrimitive(contents);
    const auto nodesOffset = static_cast<uint32_t>(offsetOfNodes(contents, count));
    const auto nodesEnd = static_cast<uint32_t>(nodesOffset + nodeCount * sizeof(Node));
    std::memset(&storage[leavesEnd], 0, nodesOffset - leavesEnd);
    std::memset(&storage[nodesEnd], 0, slackBytes);
    new (storage.data()) Header{contents, nodesOffset + nodeKind(contents), nodesEnd + slackBytes, nodeCount,
                                count,    static_cast<uint32_t>(inputCount)};
    fitTree(input, storage.data(), pool);
}

void update(const Input& input, std::span<const std::byte> source, std::span<std::byte> storage, ThreadPool& pool) {
    const FloatModeScope floatMode;
    const Header header = checkedHeader(source);
    if (header.contents != input.contents && header.inputCount != 0)
        throw Error("an update has another type of geometry than its acceleration structure");
    copy(source, storage);
    fitTree(input, storage.data(), pool);
}

} // namespace extrema::rays
