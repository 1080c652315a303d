// Rays that run side by side, as those of neighbouring pixels do, walk the tree with one stack.
//
// At a node the lanes are its children, which are tested against a beam that holds all the rays. For a child that
// passes, and for the triangles of a leaf, the lanes are the rays, with the arithmetic that a ray by itself would do.
// So the closest hit is the same either way. A ray leaves the packet if it meets a candidate for a shader, or if it
// points another way than the rest. All leave once the packet has cost more than it has saved.
#include "rays/trace/packet.hpp"

#include <limits>

namespace extrema::rays {
namespace {

using namespace ir;

constexpr uint32_t fewestRays = 6;
constexpr float leastCosineSquared = 0.98F;

// Costs, where a step of one ray by itself costs 4.
constexpr int32_t singleStepCost = 4;
constexpr int32_t boxCost = 3;
constexpr int32_t nodeCost = 4;
constexpr int32_t triangleCost = 3;

constexpr uint32_t stackEntries = maxTreeDepth * treeWidth;
constexpr float infinity = std::numeric_limits<float>::infinity();

/// Of the values in the chosen lanes, in every lane.
Float largest(Float values, Mask lanes) {
    values = select(lanes, values, -infinity);
    for (uint32_t distance = batchRays / 2; distance != 0; distance /= 2)
        values = max(values, shuffle(values, laneConstant([&](uint32_t lane) { return lane ^ distance; })));
    return values;
}

Float smallest(Float values, Mask lanes) {
    return -largest(-values, lanes);
}

/// The lanes that have the same value as the first of them.
UInt likeFirst(UInt lanes, UInt values) {
    return lanes & maskToBits(values == readLane(values, trailingZeros(lanes)));
}

Float dot(const Vector3& a, const Vector3& b) {
    return fma(a[0], b[0], fma(a[1], b[1], a[2] * b[2]));
}

/// No ray in the lanes enters a box before the beam does, or leaves it later. Their directions have the same signs.
Slabs beamAround(const LocalRay& rays, UInt lanes, UInt signs) {
    const Mask chosen = bitsToMask(lanes);
    Slabs beam;
    for (uint32_t axis = 0; axis < 3; ++axis) {
        const UInt isNegative = (signs >> axis) & 1U;
        const auto mirrored = [&](Float value) { return as<Float>(as<UInt>(value) ^ isNegative << 31U); };
        const Float origin = mirrored(rays.origin[axis]);
        const Float scale = abs(rays.inverseDirection[axis]);
        beam.nearPlanes[axis] = isNegative * planeBytes;
        beam.origins[0][axis] = mirrored(largest(origin, chosen));
        beam.origins[1][axis] = mirrored(smallest(origin, chosen));
        beam.scales[0][axis] = mirrored(smallest(scale, chosen));
        beam.scales[1][axis] = mirrored(largest(scale, chosen));
    }
    return beam;
}

class Packet {
public:
    Packet(const Checks& checks, UInt lanes, Pointer structure, Label disband)
        : checks_(checks), rays_(Rows::ofAll(arguments())), topLevel_(structure), disband_(disband), live_(lanes),
          credit_(0) {}

    void run(const Checks::Opened& opened) const {
        const Vector3 origin = rays_.get(field.origin);
        const LocalRay world(origin, rays_.get(field.direction));
        walk(topLevel_, opened, link::topNode, world, live_.get(), [&](UInt leaf, UInt lanes) {
            checks_.require((leaf & link::kindBits) == link::instance, Fault::BadLink, topLevel_);
            visitInstance(checks_.follow(leaf, topLevel_, opened.linkLimit), offsetOfLink(leaf), lanes);
        });
        finish(live_.get());
    }

private:
    void leave(UInt lanes) const { live_.set(live_.get() & ~lanes); }

    void finish(UInt lanes) const {
        ifThen(bitsToMask(lanes), [&] { rays_.set(field.next, link::finished); });
        leave(lanes);
    }

    /// Keeps those that are like the first in the packet.
    UInt keepLikeFirst(UInt lanes, UInt values) const {
        const UInt alike = likeFirst(lanes, values);
        leave(lanes & ~alike);
        return alike;
    }

    void account(Int saved, Int cost) const {
        credit_.set(credit_.get() + saved * singleStepCost - cost);
        breakIf(disband_, credit_.get() < -int32_t{treeWidth} * boxCost);
    }

    void walk(Pointer structure, const Checks::Opened& opened, uint32_t nodeKind, const LocalRay& local, UInt entering,
              FunctionRef<void(UInt leaf, UInt lanes)> visitLeaf) const {
        const UInt ownSigns = local.signs();
        const UInt lanes = keepLikeFirst(entering, ownSigns);
        const UInt signs = readLane(ownSigns, trailingZeros(lanes));
        const Slabs beam = beamAround(local, lanes, signs);
        const Slabs each{
            beam.nearPlanes, {local.origin, local.origin}, {local.inverseDirection, local.inverseDirection}};
        const auto farthestEnd = [&] { return largest(rays_.get(field.committed.t), bitsToMask(lanes & live_.get())); };

        // An entry is the offset of a node, plus that of a child's words within it.
        const Pointer stack(Builder::current().allocateScratch((stackEntries + treeWidth) * 4));
        const Variable<UInt> height(0U);
        const Variable<UInt> next(opened.root);
        const Variable<Int> stepsLeft(opened.steps);
        const Variable<Float> end(farthestEnd());
        loop([&](Label done) {
            const Pointer node = checks_.follow(next.get(), structure, opened.linkLimit);
            stepsLeft.set(stepsLeft.get() - 1);
            checks_.require((stepsLeft.get() >= 0) & (height.get() <= stackEntries * 4), Fault::Cycle, structure);
            const Crossing crossing = beam.cross(node, loadEight<Float>, 0.0F, end.get());
            const UInt order = orderOfChildren(node, signs * 4U);
            const UInt bits =
                bitsOfEight(Crossing{shuffle(crossing.enters, order), shuffle(crossing.leaves, order)}.exists());
            storeRun(advance(stack, height.get()), 0U, shuffle(order, packingOf(bits)) * 4U + offsetOfLink(next.get()),
                     {0, treeWidth});
            height.set(height.get() + popCount(bits) * 4U);
            loop([&](Label descend) {
                breakIf(done, height.get() == 0U);
                height.set(height.get() - 4U);
                const Pointer child = advance(structure, load<UInt>(advance(stack, height.get()), 0U));
                const Float tMin = rays_.get(field.tMin);
                const Mask crosses = each.cross(child, read<Float>, tMin, rays_.get(field.committed.t)).exists();
                const UInt inside = maskToBits(crosses) & lanes & live_.get();
                account(as<Int>(popCount(inside)), boxCost);
                ifThen(inside != 0U, [&] {
                    next.set(read<UInt>(child, offsetof(Node, children)));
                    ifThen((next.get() & link::kindBits) == nodeKind, [&] {
                        account(0, nodeCost);
                        breakIf(descend);
                    });
                    visitLeaf(next.get(), inside);
                    breakIf(done, (lanes & live_.get()) == 0U);
                    end.set(farthestEnd());
                });
            });
        });
    }

    void visitInstance(Pointer instance, UInt offset, UInt inside) const {
        block([&](Label skipped) {
            const UInt seeing = inside & maskToBits(isVisible(rays_, instance));
            breakIf(skipped, seeing == 0U);
            const auto structure = read<Pointer>(instance, offsetof(InstanceLeaf, structure));
            const Checks::Opened opened = checks_.open(structure, false);
            const LocalRay local = LocalRay::inInstance(rays_, instance);
            const Mask isFinite = local.isFinite();
            const UInt entering = seeing & maskToBits(isFinite & !skipsContents(rays_, opened));
            breakIf(skipped, entering == 0U);
            ifThen(!opened.hasTriangles, [&] {
                leave(entering);
                breakIf(skipped);
            });
            Shear shear = Shear::of(local.origin, local.direction, local.inverseDirection);
            const UInt lanes = keepLikeFirst(entering, shear.axes[2]);
            for (UInt& axis : shear.axes)
                axis = readLane(axis, trailingZeros(lanes));
            const UInt rules = rulesWithin(rays_, instance);
            walk(structure, opened, link::bottomNode, local, lanes, [&](UInt word, UInt inLeaf) {
                checks_.require((word & link::kindBits) >= link::triangles, Fault::BadLink, structure);
                const TriangleLeaf leaf{word, checks_.follow(word, structure, opened.linkLimit)};
                forRange(0U, leaf.count(), [&](UInt slot) {
                    const TriangleTest test = leaf.from(slot).test(shear, read<Float>);
                    const UInt suspects = maskToBits(test.mayHit()) & inLeaf & live_.get();
                    ifThen(suspects != 0U, [&] {
                        examine(suspects, test, leaf.from(slot).meet(test, slot, rules, topLevel_, offset));
                    });
                });
                account(0, as<Int>(leaf.count()) * triangleCost);
            });
        });
    }

    void examine(UInt suspects, const TriangleTest& test, const Meeting& meeting) const {
        const Float end = rays_.get(field.committed.t);
        const Mask isOnRay = (test.t > rays_.get(field.tMin)) & (test.t <= end);
        const Variable<UInt> hits(suspects & maskToBits(isOnRay & !meeting.isCulled()));
        const Mask isTied = test.t == end;
        seldom((hits.get() & maskToBits(test.isNearEdge() | isTied)) != 0U, [&] {
            const Mask isExact = test.hitsExactly();
            hits.set(hits.get() & maskToBits(isExact & (meeting.winsTie(rays_) | !isTied)));
        });
        const UInt opaque = hits.get() & maskToBits(meeting.isOpaque);
        leave(hits.get() & ~opaque);
        ifThen(bitsToMask(opaque), [&] { meeting.record(rays_, field.committed); });
        finish(opaque & maskToBits(hasAny(meeting.rules, flag::terminateOnFirstHit)));
    }

    const Checks& checks_;
    Rows rays_;
    Pointer topLevel_;
    Label disband_;
    Variable<UInt> live_; ///< The rays that are in the packet, and have not ended.
    Variable<Int> credit_;
};

} // namespace

void emitPacketTraversal(const Checks& checks, UInt lanes, Pointer structure, const Checks::Opened& opened) {
    const Rows rays = Rows::ofAll(arguments());
    block([&](Label done) {
        breakIf(done, popCount(lanes) < fewestRays);
        const Vector3 direction = rays.get(field.direction);
        const Vector3 first = Rows::ofOne(arguments(), trailingZeros(lanes)).get(field.direction);
        const Float along = dot(direction, first);
        const Float squared = dot(direction, direction);
        const Mask isAlike = along * abs(along) >= squared * (dot(first, first) * leastCosineSquared);
        // The beam's bounds hold only ahead of the origins.
        const Mask isAhead = rays.get(field.tMin) >= 0.0F;
        const UInt alike = lanes & maskToBits(isAlike & isAhead & !hasAny(rays.get(field.flags), flag::noOpaque));
        breakIf(done, popCount(alike) < fewestRays);
        Packet(checks, alike, structure, done).run(opened);
    });
}

} // namespace extrema::rays
