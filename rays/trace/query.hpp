// What a shader does with the rays of a batch, on its active lanes.
#pragma once

#include "rays/trace/geometry.hpp"

namespace extrema::rays {

struct RayDescription {
    ir::Pointer structure;
    ir::UInt flags;
    ir::UInt cullMask;
    Vector3 origin;
    Vector3 direction;
    ir::Float tMin;
    ir::Float tMax;
};

void emitStart(const Rows& rays, const RayDescription& ray);
void emitTerminate(const Rows& rays);

/// Makes the candidate the committed hit.
void emitCommit(const Rows& rays);

/// Whether a hit that a shader reports in a box lies on what is left of the ray.
ir::Mask isOnRay(const Rows& rays, ir::Float t);

/// What follows from a hit. Where there is none, or `isStarted` is false, all is zero but the distance.
class HitReader {
public:
    HitReader(const Rows& rays, bool isCommitted, ir::Mask isStarted = true);

    template <class Scalar>
    ir::Typed<Scalar> operator[](Row<Scalar> Hit::*row) const {
        return valueOrZero(hit_.*row);
    }

    ir::Float barycentric(uint32_t index) const { return valueOrZero(hit_.barycentrics.at(index)); }
    ir::Float t() const { return rays_.get(hit_.t); }

    /// The components of a matrix count down its four columns.
    ir::Float objectToWorld(uint32_t component) const;
    ir::Float worldToObject(uint32_t component) const;

    ir::Float objectOrigin(uint32_t axis) const;
    ir::Float objectDirection(uint32_t axis) const;

    /// Of the three vertices in turn.
    ir::Float vertexCoordinate(uint32_t component) const;

private:
    template <class Scalar>
    ir::Typed<Scalar> valueOrZero(const Row<Scalar>& row) const {
        const ir::Typed<Scalar> value = rays_.get(row);
        return select(exists(), value, Scalar{});
    }

    ir::Mask exists() const { return isStarted_ & (rays_.get(hit_.type) != Hit::none); }

    template <class Value>
    Value ofInstance(size_t offset) const;
    ir::Float inverseElement(uint32_t row, uint32_t column) const;

    Rows rays_;
    const Hit& hit_;
    ir::Mask isStarted_;
};

} // namespace extrema::rays
