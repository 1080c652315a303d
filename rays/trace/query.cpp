#include "rays/trace/query.hpp"

namespace extrema::rays {

using namespace ir;

void emitStart(const Rows& rays, const RayDescription& ray) {
    rays.set(field.structure, ray.structure);
    rays.set(field.flags, ray.flags & flag::ofShader);
    rays.set(field.cullMask, ray.cullMask & 0xffU);
    rays.set(field.origin, ray.origin);
    rays.set(field.direction, ray.direction);
    rays.set(field.tMin, ray.tMin);
    rays.set(field.committed.t, ray.tMax);
    rays.set(field.committed.type, Hit::none);
    rays.set(field.candidate.type, Hit::none);
    rays.set(field.height, Batch::newRay);
    rays.set(field.suspects, 0U);
}

void emitTerminate(const Rows& rays) {
    rays.set(field.height, 0U); // Or a ray that has not started would.
    rays.set(field.next, link::finished);
    rays.set(field.suspects, 0U);
}

void emitCommit(const Rows& rays) {
    const auto* from = &field.candidate.type;
    const auto* to = &field.committed.type;
    for (size_t row = 0; row < sizeof(Hit) / sizeof(*from); ++row)
        rays.set(to[row], rays.get(from[row]));
    ifThen(hasAny(rays.get(field.flags), flag::terminateOnFirstHit), [&] { emitTerminate(rays); });
}

Mask isOnRay(const Rows& rays, Float t) {
    const Mask isAhead = t >= rays.get(field.tMin);
    return isAhead & (t <= rays.get(field.committed.t));
}

HitReader::HitReader(const Rows& rays, bool isCommitted, Mask isStarted)
    : rays_(rays), hit_(isCommitted ? field.committed : field.candidate), isStarted_(isStarted) {}

template <class Value>
Value HitReader::ofInstance(size_t offset) const {
    const Pointer structure = rays_.get(field.structure);
    const Pointer leaf = advance(structure, rays_.get(hit_.instance));
    return load<Value>(leaf, static_cast<uint32_t>(offset), {.mask = exists()});
}

Float HitReader::inverseElement(uint32_t row, uint32_t column) const {
    return ofInstance<Float>(offsetof(InstanceLeaf, worldToObject) + sizeof(float) * (4 * row + column));
}

Float HitReader::objectToWorld(uint32_t component) const {
    return ofInstance<Float>(offsetof(InstanceLeaf, objectToWorld) +
                             sizeof(float) * (component % 3 * 4 + component / 3));
}

Float HitReader::worldToObject(uint32_t component) const {
    return inverseElement(component % 3, component / 3);
}

// While it has a candidate, a ray is still inside that instance.
Float HitReader::objectOrigin(uint32_t axis) const {
    if (&hit_ == &field.candidate)
        return rays_.get(bottomLevel.origin.at(axis));
    const auto matrix = [&](uint32_t row, uint32_t column) { return inverseElement(row, column); };
    return transformPoint(matrix, rays_.get(field.origin)).at(axis);
}

Float HitReader::objectDirection(uint32_t axis) const {
    if (&hit_ == &field.candidate)
        return rays_.get(field.objectDirection.at(axis));
    const auto matrix = [&](uint32_t row, uint32_t column) { return inverseElement(row, column); };
    return transformDirection(matrix, rays_.get(field.direction)).at(axis);
}

Float HitReader::vertexCoordinate(uint32_t component) const {
    const UInt leaf = rays_.get(hit_.leaf);
    const UInt slot = rays_.get(hit_.details) & (treeWidth - 1);
    const UInt word =
        ((leaf & (treeWidth - 1)) + 1U) * triangleLeaf::coordinateRow(component % 3, component / 3) + slot;
    const Pointer address = advance(ofInstance<Pointer>(offsetof(InstanceLeaf, structure)), leaf & ~link::kindBits);
    return load<Float>(address, word * 4U, {.mask = isStarted_ & (rays_.get(hit_.type) == Hit::triangle)});
}

} // namespace extrema::rays
