#include "rays/trace/steps.hpp"

#include "base/vulkan.hpp"
#include "rays/registry.hpp"

namespace extrema::rays {

using namespace ir;

namespace {

constexpr uint32_t low24Bits = 0xffffff;

/// For each set of eight lanes, their indices, a byte each.
constexpr std::array<uint64_t, 256> packings = [] {
    std::array<uint64_t, 256> table{};
    for (uint32_t bits = 0; bits < table.size(); ++bits)
        for (uint32_t lane = treeWidth; lane-- > 0;)
            if (((bits >> lane) & 1) != 0)
                table[bits] = table[bits] << 8 | lane;
    return table;
}();

} // namespace

void seldom(Mask condition, FunctionRef<void()> body) {
    Builder& builder = Builder::current();
    builder.beginIf((!condition).value, true);
    builder.beginElse();
    body();
    builder.end();
}

void forEachBit(UInt bits, FunctionRef<void(UInt)> body) {
    const Variable<UInt> left(bits);
    loop([&](Label done) {
        const UInt rest = left.get();
        breakIf(done, rest == 0U);
        left.set(rest & (rest - 1U));
        body(trailingZeros(rest));
    });
}

// The last operation of these two tells the compiler that the shuffle stays within eight lanes.
UInt packingOf(UInt bits) {
    const Pointer entry = hostAddress(packings.data()) + to<ULong>(bits) * uint64_t{8};
    return loadRun(UInt(0U), entry, 0U, {0, treeWidth}, {.memory = Memory::Invariant, .bytes = 1}) & (treeWidth - 1);
}

UInt orderOfChildren(Pointer node, UInt order) {
    const UInt slots = read<UInt>(advance(node, order), offsetof(Node, orders));
    return (slots >> laneConstant([](uint32_t lane) { return lane % treeWidth * 4; })) & (treeWidth - 1);
}

// A NaN, from a ray that lies in a plane, drops out. The planes are padded, so such a ray need not hit.
Crossing Slabs::cross(Pointer node, FloatReader plane, Float tMin, Float tMax) const {
    std::array<Vector3, 2> distances;
    for (uint32_t side = 0; side < 2; ++side) {
        for (uint32_t axis = 0; axis < 3; ++axis) {
            const Pointer planes = advance(node, nearPlanes[axis] ^ side * planeBytes);
            distances[side][axis] =
                (plane(planes, axis * sizeof(Node::planes[0])) - origins[side][axis]) * scales[side][axis];
        }
    }
    const auto& [in, out] = distances;
    return {max(max(in[0], in[1]), max(in[2], tMin)), min(min(out[0], out[1]), min(out[2], tMax))};
}

void Checks::require(Mask condition, Fault fault, Pointer structure) const {
    seldom(!condition, [&] {
        store(arguments(), offsetInBatch(field.fault), UInt(static_cast<uint32_t>(fault)));
        store(arguments(), offsetInBatch(field.faultAddress), structure);
        breakIf(exit_);
    });
}

Pointer Checks::follow(UInt word, Pointer structure, UInt linkLimit) const {
    require(offsetOfLink(word) < linkLimit, Fault::BadLink, structure);
    return advance(structure, offsetOfLink(word));
}

Checks::Opened Checks::open(Pointer structure, bool isTopLevel) const {
    const UInt limit = emitLinkLimit(structure);
    require(limit != 0U, Fault::NoStructure, structure);
    const UInt contents = read<UInt>(structure, offsetof(Header, contents));
    const auto holds = [&](Contents expected) { return contents == static_cast<uint32_t>(expected); };
    if (isTopLevel)
        require(holds(Contents::Instances), Fault::NoTopLevel, structure);
    else
        require(holds(Contents::Triangles) | holds(Contents::Boxes), Fault::NoBottomLevel, structure);
    // A step is a visit to a node or an instance, and the smaller of those has 128 bytes.
    return {limit, as<Int>(limit >> 7U) + 2, read<UInt>(structure, offsetof(Header, root)), holds(Contents::Triangles)};
}

LocalRay::LocalRay(const Vector3& start, const Vector3& heading) : origin(start), direction(heading) {
    for (uint32_t axis = 0; axis < 3; ++axis)
        inverseDirection[axis] = Float(1.0F) / direction[axis];
}

LocalRay LocalRay::inInstance(const Rows& ray, Pointer instance) {
    const auto matrix = [&](uint32_t row, uint32_t column) {
        return read<Float>(instance, offsetof(InstanceLeaf, worldToObject) + sizeof(float) * (4 * row + column));
    };
    const Vector3 start = transformPoint(matrix, ray.get(field.origin));
    return {start, transformDirection(matrix, ray.get(field.direction))};
}

Mask LocalRay::isFinite() const {
    Float zero = 0.0F;
    for (uint32_t axis = 0; axis < 3; ++axis)
        zero = fma(direction[axis], 0.0F, fma(origin[axis], 0.0F, zero));
    return zero == 0.0F;
}

UInt LocalRay::signs() const {
    UInt bits = 0U;
    for (uint32_t axis = 0; axis < 3; ++axis)
        bits = bits | (as<UInt>(direction[axis]) >> 31U) << axis;
    return bits;
}

void LocalRay::store(const Rows& ray, const Level& level) const {
    ray.set(level.origin, origin);
    ray.set(level.inverseDirection, inverseDirection);
    for (uint32_t axis = 0; axis < 3; ++axis)
        ray.set(level.nearPlanes[axis], (as<UInt>(direction[axis]) >> 31U) * planeBytes);
    ray.set(level.order, signs() * 4U);
}

Mask isVisible(const Rows& ray, Pointer instance) {
    const UInt mask = read<UInt>(instance, offsetof(InstanceLeaf, customIndexAndMask)) >> 24U;
    return (mask & ray.get(field.cullMask)) != 0U;
}

Mask skipsContents(const Rows& ray, const Checks::Opened& structure) {
    const UInt skip = select(structure.hasTriangles, UInt(flag::skipTriangles), flag::skipBoxes);
    return (ray.get(field.flags) & (skip | skip << flag::pipelineShift)) != 0U;
}

UInt rulesWithin(const Rows& ray, Pointer instance) {
    const UInt own = read<UInt>(instance, offsetof(InstanceLeaf, recordOffsetAndFlags)) >> 24U;
    const auto when = [&](VkGeometryInstanceFlagBitsKHR bit, uint32_t rules) {
        return select(hasAny(own, bit), UInt(rules), 0U);
    };
    const UInt flags = ray.get(field.flags);
    const UInt opacity = (own >> 2U) & (flag::opaque | flag::noOpaque);
    static_assert(VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR >> 2 == flag::opaque &&
                  VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR >> 2 == flag::noOpaque);
    const UInt ignored =
        when(VK_GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR, flag::cullBackFacing | flag::cullFrontFacing);
    const UInt kept = flags & ~(ignored | flipFacing);
    const UInt flipped = kept | when(VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR, flipFacing);
    return flipped | select(hasAny(flags, flag::opaque | flag::noOpaque), UInt(0U), opacity);
}

Meeting::Meeting(UInt rulesOfRay, Pointer topLevelAddress, UInt instanceOffset, UInt geometryWord, UInt primitiveIndex)
    : rules(rulesOfRay), instanceLeaf(advance(topLevelAddress, instanceOffset)), instance(instanceOffset),
      geometry(geometryWord & ~opaqueBit), primitive(primitiveIndex),
      isOpaque(hasAny((geometryWord >> 31U | rules) & ~(rules >> 1U), flag::opaque)) {
    static_assert(opaqueBit >> 31 == flag::opaque && flag::noOpaque >> 1 == flag::opaque);
}

Mask Meeting::isCulled() const {
    UInt culling = select(isOpaque, UInt(flag::cullOpaque), flag::cullNoOpaque);
    if (t.present())
        culling = culling | select(isFrontFacing, UInt(flag::cullFrontFacing), flag::cullBackFacing);
    return (rules & culling) != 0U;
}

Mask Meeting::winsTie(const Rows& ray) const {
    const Hit& other = field.committed;
    Mask wins = false;
    const auto compare = [&](UInt own, UInt others) { wins = (own < others) | ((own == others) & wins); };
    compare(primitive, ray.get(other.primitive));
    compare(geometry, ray.get(other.geometry));
    const UInt index = read<UInt>(instanceLeaf, offsetof(InstanceLeaf, index));
    compare(index, ray.get(other.instanceIndex));
    return wins & (ray.get(other.type) != Hit::none);
}

void Meeting::record(const Rows& ray, const Hit& hit) const {
    UInt details = select(isOpaque, UInt(Hit::opaque), 0U);
    if (t.present()) {
        ray.set(hit.leaf, leaf);
        details = details | slot | select(isFrontFacing, UInt(Hit::frontFacing), 0U);
    }
    ray.set(hit.t, t.present() ? t : 0.0F);
    for (size_t index = 0; index < barycentrics.size(); ++index)
        ray.set(hit.barycentrics[index], t.present() ? barycentrics[index] : 0.0F);
    ray.set(hit.type, t.present() ? Hit::triangle : Hit::box);
    ray.set(hit.details, details);
    ray.set(hit.primitive, primitive);
    ray.set(hit.geometry, geometry);
    ray.set(hit.instance, instance);
    ray.set(hit.instanceIndex, read<UInt>(instanceLeaf, offsetof(InstanceLeaf, index)));
    ray.set(hit.customIndex, read<UInt>(instanceLeaf, offsetof(InstanceLeaf, customIndexAndMask)) & low24Bits);
    ray.set(hit.recordOffset, read<UInt>(instanceLeaf, offsetof(InstanceLeaf, recordOffsetAndFlags)) & low24Bits);
}

TriangleTest TriangleLeaf::test(const Shear& shear, FloatReader coordinate) const {
    const ULong rowBytes = to<ULong>(count()) * uint64_t{4};
    return {shear, [&](uint32_t vertex, uint32_t axis) {
                const Pointer rows = first + to<ULong>(shear.axes[axis]) * (rowBytes * uint64_t{3});
                return coordinate(rows + rowBytes * uint64_t{vertex}, 0);
            }};
}

Meeting TriangleLeaf::meet(const TriangleTest& test, UInt slot, UInt rules, Pointer topLevelAddress,
                           UInt instance) const {
    const auto wordIn = [&](uint32_t row) { return read<UInt>(advance(first, count() * (4 * row)), 0); };
    Meeting meeting{rules, topLevelAddress, instance, wordIn(triangleLeaf::geometryRow),
                    wordIn(triangleLeaf::primitiveRow)};
    meeting.t = test.t;
    meeting.barycentrics = test.barycentrics;
    meeting.isFrontFacing = test.isFrontFacing ^ hasAny(rules, flipFacing);
    meeting.leaf = word;
    meeting.slot = slot;
    return meeting;
}

} // namespace extrema::rays
