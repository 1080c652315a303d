// Each ray walks the tree by itself, with the lanes on the eight children of a node or the triangles of a leaf.
//
// One ray's walk is a chain of cache misses and of branches that cannot be predicted. So the rays take turns: in a
// round, each that is at a node takes one step, and then each that is at a leaf. A step has no branch on what it finds,
// and the next step is another ray's, so the processor overlaps them.
#include "rays/trace/traversal.hpp"

#include <limits>

#include "rays/trace/packet.hpp"

namespace extrema::rays {
namespace {

using namespace ir;

constexpr uint32_t entryBytes = sizeof(uint32_t);

/// One ray, at a uniform index.
class Walker {
public:
    Walker(const Checks& checks, UInt index)
        : checks_(checks), ray_(Rows::ofOne(arguments(), index)),
          stack_(advance(arguments(), index * uint32_t{sizeof(Stack)})) {}

    void visitNode() const {
        const UInt current = ray_.get(field.next);
        const Rows local = ray_.displaced((current & link::topNode) * uint32_t{sizeof(Level)});
        const Level& level = field.levels[0];
        const Pointer node = takeStep(current, local, level);
        const Vector3 origin = local.get(level.origin);
        const Vector3 scale = local.get(level.inverseDirection);
        const Slabs slabs{local.get(level.nearPlanes), {origin, origin}, {scale, scale}};
        const Float tMin = ray_.get(field.tMin);
        const Crossing crossing = slabs.cross(node, loadEight<Float>, tMin, ray_.get(field.committed.t));
        const UInt order = orderOfChildren(node, local.get(level.order));
        const Crossing sorted{shuffle(crossing.enters, order), shuffle(crossing.leaves, order)};
        const UInt children = shuffle(loadEight<UInt>(node, offsetof(Node, children)), order);
        const UInt height = ray_.get(field.height);
        checks_.require(height <= Stack::capacity * entryBytes, Fault::Cycle, local.get(level.structure));
        pop(push(height, bitsOfEight(sorted.exists()), children, sorted.enters));
    }

    void visitTriangles() const {
        const UInt leaf = ray_.get(field.next);
        const TriangleLeaf triangles{leaf, followInBottomLevel(leaf)};
        const TriangleTest test = triangles.test(shear(), loadEight<Float>);
        const Mask isAhead = (test.t > ray_.get(field.tMin)) & (test.t <= ray_.get(field.committed.t));
        ray_.set(field.suspects, bitsOfEight(test.mayHit() & isAhead) & ((UInt(1U) << triangles.count()) - 1U));
        ray_.set(field.suspectLeaf, leaf);
        pop(ray_.get(field.height));
    }

    /// Commits the opaque hits among the suspects, and stops at the first that is a candidate.
    void examineSuspects(FunctionRef<void()> suspend) const {
        loop([&](Label done) {
            const UInt suspects = ray_.get(field.suspects);
            breakIf(done, suspects == 0U);
            ray_.set(field.suspects, suspects & (suspects - 1U));
            block([&](Label dropped) {
                const Meeting meeting = meetTriangle(trailingZeros(suspects), dropped);
                ifThen(!meeting.isOpaque, [&] {
                    meeting.record(ray_, field.candidate);
                    suspend();
                    breakIf(done);
                });
                meeting.record(ray_, field.committed);
                ifThen(hasAny(meeting.rules, flag::terminateOnFirstHit), [&] {
                    ray_.set(field.next, link::finished);
                    ray_.set(field.suspects, 0U);
                    breakIf(done);
                });
                dropEntriesBeyond(meeting.t);
            });
        });
    }

    void visitInstanceOrBox(FunctionRef<void()> suspend) const {
        const UInt current = ray_.get(field.next);
        const UInt kind = current & link::kindBits;
        ifThenElse(
            kind == link::instance, [&] { enterInstance(current); },
            [&] {
                checks_.require(kind == link::box, Fault::BadLink, ray_.get(topLevel.structure));
                visitBox(current, suspend);
            });
    }

    void layBottomOfStack() const {
        store(stack_, linksOffset(), UInt(link::finished));
        store(stack_, distancesOffset(), Float(-std::numeric_limits<float>::infinity()));
    }

private:
    static uint32_t linksOffset() { return offsetInBatch(field.stacks[0].links); }
    static uint32_t distancesOffset() { return offsetInBatch(field.stacks[0].distances); }

    /// Stacks the lanes that are in `bits`, and returns the new height.
    UInt push(UInt height, UInt bits, UInt links, Float distances) const {
        const UInt packing = packingOf(bits);
        storeRun(advance(stack_, height), linksOffset(), shuffle(links, packing), {0, treeWidth});
        storeRun(advance(stack_, height), distancesOffset(), shuffle(distances, packing), {0, treeWidth});
        return height + popCount(bits) * entryBytes;
    }

    /// The entry stays in memory, just above the stack.
    void pop(UInt height) const {
        ray_.set(field.next, load<UInt>(advance(stack_, height), linksOffset() - entryBytes));
        ray_.set(field.height, height - entryBytes);
    }

    /// Doing this at each hit spares a step the test of what it takes off the stack.
    void dropEntriesBeyond(Float t) const {
        const UInt end = ray_.get(field.height) + entryBytes;
        const Variable<UInt> from(0U);
        const Variable<UInt> height(0U);
        loop([&](Label done) {
            const Pointer entries = advance(stack_, from.get());
            const UInt count = min((end - from.get()) / entryBytes, treeWidth);
            const Float distances = loadEight<Float>(entries, distancesOffset());
            const UInt kept = ~bitsOfEight(distances > t * distanceSlack) & ((UInt(1U) << count) - 1U);
            height.set(push(height.get(), kept, loadEight<UInt>(entries, linksOffset()), distances));
            from.set(from.get() + treeWidth * entryBytes);
            breakIf(done, from.get() >= end);
        });
        pop(height.get());
    }

    Pointer takeStep(UInt current, const Rows& local, const Level& level) const {
        const Pointer structure = local.get(level.structure);
        const Int stepsLeft = local.get(level.stepsLeft) - 1;
        local.set(level.stepsLeft, stepsLeft);
        checks_.require(stepsLeft >= 0, Fault::Cycle, structure);
        return checks_.follow(current, structure, local.get(level.linkLimit));
    }

    Pointer followInBottomLevel(UInt leaf) const {
        const Pointer structure = ray_.get(bottomLevel.structure);
        return checks_.follow(leaf, structure, ray_.get(bottomLevel.linkLimit));
    }

    Shear shear() const { return {ray_.get(field.axes), ray_.get(field.shearOrigin), ray_.get(field.shear)}; }

    Meeting meetTriangle(UInt slot, Label dropped) const {
        const UInt word = ray_.get(field.suspectLeaf);
        const TriangleLeaf leaf =
            TriangleLeaf{word, advance(ray_.get(bottomLevel.structure), offsetOfLink(word))}.from(slot);
        const TriangleTest test = leaf.test(shear(), read<Float>);
        const Meeting meeting =
            leaf.meet(test, slot, ray_.get(field.rules), ray_.get(topLevel.structure), ray_.get(field.instance));
        const Float end = ray_.get(field.committed.t);
        breakIf(dropped, meeting.isCulled());
        seldom(test.isNearEdge(), [&] { breakIf(dropped, !test.hitsExactly()); });
        seldom(!(test.t < end), [&] { breakIf(dropped, !(meeting.winsTie(ray_) & (test.t == end))); });
        return meeting;
    }

    void visitBox(UInt current, FunctionRef<void()> suspend) const {
        const Pointer leaf = followInBottomLevel(current);
        const UInt height = ray_.get(field.height);
        // A shader may have shortened the ray since the box was stacked.
        const Float enters = load<Float>(advance(stack_, height), distancesOffset());
        const Mask isBeyond = enters > ray_.get(field.committed.t) * distanceSlack;
        const Meeting meeting{ray_.get(field.rules), ray_.get(topLevel.structure), ray_.get(field.instance),
                              read<UInt>(leaf, offsetof(BoxLeaf, geometry)),
                              read<UInt>(leaf, offsetof(BoxLeaf, primitive))};
        pop(height);
        ifThen(!(meeting.isCulled() | isBeyond), [&] {
            meeting.record(ray_, field.candidate);
            suspend();
        });
    }

    /// Nothing marks the way out again: a link to a node says which level it belongs to.
    void enterInstance(UInt current) const {
        const Pointer instance = takeStep(current, ray_, topLevel);
        block([&](Label entered) {
            block([&](Label skipped) {
                breakIf(skipped, !isVisible(ray_, instance));
                const auto structure = read<Pointer>(instance, offsetof(InstanceLeaf, structure));
                const Checks::Opened opened = checks_.open(structure, false);
                const LocalRay local = LocalRay::inInstance(ray_, instance);
                breakIf(skipped, !local.isFinite());
                breakIf(skipped, skipsContents(ray_, opened));
                local.store(ray_, bottomLevel);
                const Shear shear = Shear::of(local.origin, local.direction, local.inverseDirection);
                ray_.set(field.objectDirection, local.direction);
                ray_.set(field.axes, shear.axes);
                ray_.set(field.shearOrigin, shear.origin);
                ray_.set(field.shear, shear.factors);
                ray_.set(bottomLevel.structure, structure);
                ray_.set(bottomLevel.linkLimit, opened.linkLimit);
                ray_.set(bottomLevel.stepsLeft, opened.steps);
                ray_.set(field.instance, offsetOfLink(current));
                ray_.set(field.rules, rulesWithin(ray_, instance));
                ray_.set(field.next, offsetOfLink(opened.root) + link::bottomNode);
                breakIf(entered);
            });
            pop(ray_.get(field.height));
        });
    }

    const Checks& checks_;
    Rows ray_;
    Pointer stack_; ///< Less the offset of the first stack in the batch.
};

/// Puts the new rays among `lanes` at the roots of their structures.
void startRays(const Checks& checks, const Rows& rays, UInt lanes) {
    const Variable<UInt> fresh(lanes & maskToBits(rays.get(field.height) == Batch::newRay));
    loop([&](Label done) {
        breakIf(done, fresh.get() == 0U);
        const Pointer structure = Rows::ofOne(arguments(), trailingZeros(fresh.get())).get(field.structure);
        const UInt group = fresh.get() & maskToBits(rays.get(field.structure) == structure);
        fresh.set(fresh.get() & ~group);
        ifThen(bitsToMask(group), [&] {
            rays.set(field.height, entryBytes);
            rays.set(field.next, link::finished);
        });
        // A null descriptor stands for a structure that every ray misses.
        ifThen(structure != uint64_t{0}, [&] {
            const Checks::Opened opened = checks.open(structure, true);
            const Vector3 origin = rays.get(field.origin);
            const LocalRay world(origin, rays.get(field.direction));
            const Float tMin = rays.get(field.tMin);
            const Mask hasLength = tMin <= rays.get(field.committed.t);
            const UInt starting = group & maskToBits(world.isFinite() & hasLength);
            ifThen(bitsToMask(starting), [&] { rays.set(field.next, offsetOfLink(opened.root) + link::topNode); });
            emitPacketTraversal(checks, starting, structure, opened);
            const UInt walking = starting & maskToBits(rays.get(field.next) != link::finished);
            ifThen(bitsToMask(walking), [&] {
                world.store(rays, topLevel);
                rays.set(topLevel.structure, structure);
                rays.set(topLevel.linkLimit, opened.linkLimit);
                rays.set(topLevel.stepsLeft, opened.steps);
                rays.set(bottomLevel.structure, structure);
                rays.set(bottomLevel.linkLimit, 0U);
                rays.set(bottomLevel.stepsLeft, 1);
            });
            forEachBit(walking, [&](UInt index) { Walker(checks, index).layBottomOfStack(); });
        });
    });
}

void takeTurns(const Checks& checks, const Rows& rays, UInt lanes) {
    const Variable<UInt> suspended(0U);
    const auto forEachRay = [&](Mask isReady, FunctionRef<void(const Walker&, FunctionRef<void()>)> step) {
        const UInt ready = maskToBits(isReady) & lanes & ~suspended.get();
        forEachBit(ready, [&](UInt index) {
            step(Walker(checks, index), [&] { suspended.set(suspended.get() | UInt(1U) << index); });
        });
    };
    loop([&](Label done) {
        forEachRay(rays.get(field.suspects) != 0U,
                   [](const Walker& ray, FunctionRef<void()> suspend) { ray.examineSuspects(suspend); });
        const UInt next = rays.get(field.next);
        const UInt kind = next & link::kindBits;
        breakIf(done, (maskToBits(next != link::finished) & lanes & ~suspended.get()) == 0U);
        const Mask isAtNode = kind <= link::topNode;
        const Mask isAtTriangles = kind >= link::triangles;
        forEachRay(isAtTriangles, [](const Walker& ray, FunctionRef<void()>) { ray.visitTriangles(); });
        forEachRay(isAtNode, [](const Walker& ray, FunctionRef<void()>) { ray.visitNode(); });
        forEachRay(!(isAtNode | isAtTriangles | (next == link::finished)),
                   [](const Walker& ray, FunctionRef<void()> suspend) { ray.visitInstanceOrBox(suspend); });
    });
    store(arguments(), offsetInBatch(field.lanes), suspended.get());
}

} // namespace

void emitTraversal() {
    block([](Label exit) {
        const Checks checks(exit);
        const Rows rays = Rows::ofAll(arguments());
        const UInt lanes = load<UInt>(arguments(), offsetInBatch(field.lanes));
        ifThen(bitsToMask(lanes), [&] { rays.set(field.candidate.type, Hit::none); });
        startRays(checks, rays, lanes);
        takeTurns(checks, rays, lanes);
    });
}

} // namespace extrema::rays
