// What the ways of traversing have in common: checks, entering a structure, and the rules for a hit.
#pragma once

#include "rays/trace/geometry.hpp"

namespace extrema::rays {

/// Distances to boxes are compared with this much to spare, which covers their rounding and that of a triangle's.
constexpr float distanceSlack = 1.0F + 0x1p-19F;

/// In Batch::rules, beside the ray's flags.
constexpr uint32_t flipFacing = 1U << 31;

/// Emits `body` out of the way of the code that follows.
void seldom(ir::Mask condition, FunctionRef<void()> body);

/// Runs `body` for the index of each set bit of a uniform word, from the lowest.
void forEachBit(ir::UInt bits, FunctionRef<void(ir::UInt index)> body);

/// A word of a structure.
template <class Value>
Value read(ir::Pointer base, size_t offset) {
    return ir::load<Value>(base, static_cast<uint32_t>(offset), {ir::Memory::Invariant});
}

/// Words for the children of a node, the triangles of a leaf or the top of a stack, in the first eight lanes.
template <class Value>
Value loadEight(ir::Pointer base, size_t offset) {
    return ir::loadRun(ir::as<Value>(ir::UInt(0U)), base, static_cast<uint32_t>(offset), {0, treeWidth});
}

inline ir::UInt bitsOfEight(ir::Mask mask) {
    return ir::maskToBits(mask) & 0xffU;
}

inline ir::UInt offsetOfLink(ir::UInt word) {
    return word & ~link::kindBits;
}

/// The shuffle that moves the lanes in eight uniform bits to the front.
ir::UInt packingOf(ir::UInt bits);

/// The shuffle that puts a node's children in order from far to near. `order` is as in Level.
ir::UInt orderOfChildren(ir::Pointer node, ir::UInt order);

/// read<Float> or loadEight<Float>: one child or triangle in every lane, or each in its own.
using FloatReader = ir::Float (*)(ir::Pointer base, size_t offset);

constexpr uint32_t planeBytes = sizeof(Node::planes[0][0]);

/// The part of a ray that is inside a box.
struct Crossing {
    ir::Mask exists() const { return enters <= leaves * distanceSlack; }

    ir::Float enters;
    ir::Float leaves;
};

/// What takes the planes of a box to distances along a ray.
struct Slabs {
    Crossing cross(ir::Pointer node, FloatReader plane, ir::Float tMin, ir::Float tMax) const;

    std::array<ir::UInt, 3> nearPlanes; ///< Uniform, and as in Level.
    std::array<Vector3, 2> origins;     ///< For the near planes, and for the far ones.
    std::array<Vector3, 2> scales;
};

/// Ends the traversal with a fault. All operands are uniform.
class Checks {
public:
    explicit Checks(ir::Label exit) : exit_(exit) {}

    void require(ir::Mask condition, Fault fault, ir::Pointer structure) const;

    /// The address that a link leads to, once it is known to lie within the structure.
    ir::Pointer follow(ir::UInt word, ir::Pointer structure, ir::UInt linkLimit) const;

    struct Opened {
        ir::UInt linkLimit;
        ir::Int steps; ///< More than a ray can take in it.
        ir::UInt root;
        ir::Mask hasTriangles;
    };
    Opened open(ir::Pointer structure, bool isTopLevel) const;

private:
    ir::Label exit_;
};

/// A ray in the space of one structure.
struct LocalRay {
    LocalRay(const Vector3& start, const Vector3& heading);

    /// The ray as an instance sees it.
    static LocalRay inInstance(const Rows& ray, ir::Pointer instance);

    /// A ray with an infinity or a NaN hits nothing.
    ir::Mask isFinite() const;

    /// A bit for each axis along which it runs backwards.
    ir::UInt signs() const;

    void store(const Rows& ray, const Level& level) const;

    Vector3 origin;
    Vector3 direction;
    Vector3 inverseDirection;
};

ir::Mask isVisible(const Rows& ray, ir::Pointer instance);
ir::Mask skipsContents(const Rows& ray, const Checks::Opened& structure);
ir::UInt rulesWithin(const Rows& ray, ir::Pointer instance);

/// A primitive that a ray has met, before the rules have had their say.
struct Meeting {
    /// `geometryWord` is as in a leaf.
    Meeting(ir::UInt rulesOfRay, ir::Pointer topLevelAddress, ir::UInt instanceOffset, ir::UInt geometryWord,
            ir::UInt primitiveIndex);

    ir::Mask isCulled() const;

    /// Of two hits at the same distance, the one with the lower instance, geometry and primitive index wins.
    ir::Mask winsTie(const Rows& ray) const;

    void record(const Rows& ray, const Hit& hit) const;

    ir::UInt rules;
    ir::Pointer instanceLeaf;
    ir::UInt instance;
    ir::UInt geometry;
    ir::UInt primitive;
    ir::Mask isOpaque;

    // Absent for a box.
    ir::Float t;
    std::array<ir::Float, 2> barycentrics;
    ir::Mask isFrontFacing;
    ir::UInt leaf;
    ir::UInt slot;
};

struct TriangleLeaf {
    ir::UInt count() const { return (word & (treeWidth - 1)) + 1U; }

    /// The same leaf, with the triangle at a uniform slot first.
    TriangleLeaf from(ir::UInt slot) const { return {word, ir::advance(first, slot * 4U)}; }

    /// The shear's axes are uniform.
    TriangleTest test(const Shear& shear, FloatReader coordinate) const;

    /// For the first triangle, which is at `slot` in the whole leaf.
    Meeting meet(const TriangleTest& test, ir::UInt slot, ir::UInt rules, ir::Pointer topLevelAddress,
                 ir::UInt instance) const;

    ir::UInt word; ///< Its link.
    ir::Pointer first;
};

} // namespace extrema::rays
