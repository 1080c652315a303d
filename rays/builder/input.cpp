#include "rays/builder/input.hpp"

#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <cstring>

#include "base/log.hpp"
#include "rays/registry.hpp"

namespace extrema::rays {
namespace {

using formats::Numeric;

template <class Value>
Value readUnaligned(const std::byte* source) {
    Value value;
    std::memcpy(&value, source, sizeof value);
    return value;
}

float valueOfHalf(uint32_t bits) {
    const uint32_t magnitude = (bits & 0x7fff) << 13;
    const float value = (bits & 0x7c00) == 0x7c00 ? std::bit_cast<float>(magnitude | 0x7f800000)
                                                  : std::bit_cast<float>(magnitude) * 0x1p112F;
    return (bits & 0x8000) != 0 ? -value : value;
}

float readComponent(const std::byte* vertex, formats::Component component, Numeric numeric) {
    const std::byte* source = vertex + component.offset / 8;
    if (component.bits == 0)
        return 0;
    if (component.bits == 64)
        return static_cast<float>(readUnaligned<double>(source));
    if (component.bits == 32)
        return readUnaligned<float>(source);
    const uint32_t highest = (1U << component.bits) - 1;
    const uint32_t bits = component.bits == 8 ? readUnaligned<uint8_t>(source) : readUnaligned<uint16_t>(source);
    if (numeric == Numeric::Sfloat)
        return valueOfHalf(bits);
    if (numeric == Numeric::Unorm)
        return static_cast<float>(bits) / static_cast<float>(highest);
    const int32_t value = static_cast<int32_t>(bits << (32 - component.bits)) >> (32 - component.bits);
    return std::max(static_cast<float>(value) / static_cast<float>(highest >> 1), -1.0F);
}

Point readPoint(const std::byte* source) {
    return Point{readUnaligned<float>(source), readUnaligned<float>(source + 4), readUnaligned<float>(source + 8), 0};
}

Point readVertex(const Geometry& geometry, uint64_t corner) {
    const std::byte* source = geometry.data + geometry.vertexOf(corner) * geometry.stride;
    const formats::Format& format = *geometry.format;
    if (format.components[2].bits == 32)
        return readPoint(source);
    Point vertex{};
    for (int axis = 0; axis < 3; ++axis)
        vertex[axis] = readComponent(source, format.components[axis], format.numeric);
    return vertex;
}

Point transformed(const Transform& transform, Point point) {
    Point result{};
    for (int axis = 0; axis < 3; ++axis) {
        const std::array<float, 4>& row = transform[axis];
        result[axis] = row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3];
    }
    return result;
}

/// Nothing if there is no inverse.
std::optional<Transform> inverseOf(const Transform& m) {
    const auto cofactor = [&](int row, int column) {
        const auto at = [&](int down, int right) -> double { return m[(row + down) % 3][(column + right) % 3]; };
        return at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1);
    };
    const double determinant = m[0][0] * cofactor(0, 0) + m[0][1] * cofactor(0, 1) + m[0][2] * cofactor(0, 2);
    Transform inverse{};
    for (int row = 0; row < 3; ++row) {
        double shift = 0;
        for (int column = 0; column < 3; ++column) {
            const double element = cofactor(column, row) / determinant;
            inverse[row][column] = static_cast<float>(element);
            shift -= element * m[column][3];
        }
        inverse[row][3] = static_cast<float>(shift);
        if (!std::ranges::all_of(inverse[row], [](float element) { return std::isfinite(element); }))
            return std::nullopt;
    }
    return inverse;
}

Node rootOfBottomLevel(uint64_t address, uint32_t instance) {
    const std::span<const std::byte> storage = findStructure(address);
    const Header header = storage.empty() ? Header{} : readUnaligned<Header>(storage.data());
    if ((header.contents != Contents::Triangles && header.contents != Contents::Boxes) ||
        header.root > storage.size() - sizeof(Node))
        throw Error(formatText("instance %u refers to 0x%" PRIx64 ", where there is %s", instance, address,
                               storage.empty() ? "no acceleration structure" : "no bottom level that has been built"));
    return readUnaligned<Node>(&storage[header.root]);
}

/// A ray is rounded on its way into the instance, by a share of the terms that each coordinate is the sum of.
Bounds boundsInWorld(const Node& node, uint32_t child, const Transform& transform) {
    Bounds bounds{};
    for (int axis = 0; axis < 3; ++axis) {
        double low = transform[axis][3];
        double high = low;
        double magnitude = std::abs(low);
        for (int column = 0; column < 3; ++column) {
            const double first = double{transform[axis][column]} * node.planes[column][0][child];
            const double second = double{transform[axis][column]} * node.planes[column][1][child];
            low += std::min(first, second);
            high += std::max(first, second);
            magnitude += std::max(std::abs(first), std::abs(second));
        }
        bounds.low[axis] = static_cast<float>(low - magnitude * 0x1p-21);
        bounds.high[axis] = static_cast<float>(high + magnitude * 0x1p-21);
    }
    return bounds;
}

/// Infinite bounds have no centre and no area.
Bounds withinRange(const Bounds& bounds) {
    const Point largest = Point{} + std::numeric_limits<float>::max();
    const auto isOrdered = bounds.low <= bounds.high;
    if ((isOrdered[0] & isOrdered[1] & isOrdered[2]) == 0)
        return Bounds::empty();
    return {lesser(greater(bounds.low, -largest), largest), lesser(greater(bounds.high, -largest), largest)};
}

} // namespace

uint32_t Geometry::vertexOf(uint64_t corner) const {
    if (indexBytes == 0)
        return firstVertex + static_cast<uint32_t>(corner);
    return firstVertex + (indexBytes == 4 ? readUnaligned<uint32_t>(indices + 4 * corner)
                                          : readUnaligned<uint16_t>(indices + 2 * corner));
}

std::pair<uint32_t, uint32_t> Geometry::vertexRange() const {
    const uint64_t corners = uint64_t{3} * count;
    if (indexBytes == 0)
        return firstVertex + corners <= UINT32_MAX ? std::pair(firstVertex, vertexOf(corners - 1)) : std::pair(0U, ~0U);
    uint32_t lowest = UINT32_MAX;
    uint32_t highest = 0;
    for (uint64_t corner = 0; corner < corners; ++corner) {
        lowest = std::min(lowest, vertexOf(corner));
        highest = std::max(highest, vertexOf(corner));
    }
    return {lowest, highest};
}

uint32_t Geometry::vertexBytes() const {
    const formats::Component z = format->components[2];
    return z.bits == 0 || z.offset == 0 ? format->blockBytes : (z.offset + z.bits) / 8;
}

const std::byte* Geometry::instanceAt(uint32_t index) const {
    const std::byte* element = data + index * stride;
    return hasAddresses ? readUnaligned<const std::byte*>(element) : element;
}

uint64_t Input::primitiveCount() const {
    uint64_t count = 0;
    for (const Geometry& geometry : geometries)
        count += geometry.count;
    return count;
}

bool isVertexFormat(const formats::Format& format) {
    return (formats::features(format.format).buffer &
            VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR) != 0;
}

Extent readTriangle(const Geometry& geometry, uint32_t index, Triangle& triangle) {
    for (uint32_t corner = 0; corner < 3; ++corner)
        triangle[corner] = readVertex(geometry, uint64_t{index} * 3 + corner);
    auto& [a, b, c] = triangle;
    if (std::isnan(a[0]) || std::isnan(b[0]) || std::isnan(c[0]))
        return std::nullopt;
    if (geometry.transform != nullptr)
        for (Point& vertex : triangle)
            vertex = transformed(readUnaligned<Transform>(geometry.transform), vertex);
    const Bounds bounds{lesser(lesser(a, b), c), greater(greater(a, b), c)};
    // One on a line along an axis is degenerate, but rounding could give it an area as a ray sees it.
    const auto isFlat = bounds.low == bounds.high;
    if (!isFinite(a * 0.0F + b * 0.0F + c * 0.0F) || isFlat[0] + isFlat[1] + isFlat[2] < -1)
        return Bounds::empty();
    return bounds;
}

Extent readBox(const Geometry& geometry, uint32_t index) {
    const std::byte* source = geometry.data + index * geometry.stride;
    const Bounds bounds{readPoint(source), readPoint(source + 12)};
    return std::isnan(bounds.low[0]) ? Extent() : withinRange(bounds);
}

Extent readInstance(const Geometry& geometry, uint32_t index, InstanceLeaf& leaf) {
    struct Instance {
        Transform transform;
        uint32_t customIndexAndMask;
        uint32_t recordOffsetAndFlags;
        uint64_t reference;
    };
    static_assert(sizeof(Instance) == sizeof(VkAccelerationStructureInstanceKHR));
    const auto instance = readUnaligned<Instance>(geometry.instanceAt(index));
    if (instance.reference == 0)
        return std::nullopt;
    const auto addressOf = geometry.addressOfReference;
    const std::optional<Transform> inverse = inverseOf(instance.transform);
    leaf.index = index;
    leaf.customIndexAndMask = instance.customIndexAndMask;
    leaf.recordOffsetAndFlags = instance.recordOffsetAndFlags;
    leaf.structure = addressOf != nullptr ? addressOf(instance.reference) : instance.reference;
    leaf.worldToObject = inverse.value_or(Transform{});
    leaf.objectToWorld = instance.transform;
    // Under a rotation, the boxes of the root's children give closer bounds than the box around them all.
    const Node root = rootOfBottomLevel(leaf.structure, index);
    Bounds bounds = Bounds::empty();
    for (uint32_t child = 0; inverse && child < treeWidth; ++child)
        if (root.planes[0][0][child] <= root.planes[0][1][child])
            bounds.add(boundsInWorld(root, child, instance.transform));
    return withinRange(bounds);
}

} // namespace extrema::rays
