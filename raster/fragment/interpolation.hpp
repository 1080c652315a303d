#pragma once

#include "raster/fragment/fragment_program.hpp"

namespace extrema::raster {

/// A position within the pixel, for each lane.
using SubPixel = std::array<ir::Float, 2>;

/// Interpolates the vertices' outputs for the lanes of a packet.
class Interpolator {
public:
    /// The weights of vertices 1 and 2 at a position, and 1/w there.
    struct Weights {
        std::array<ir::Float, 2> linear;
        std::array<ir::Float, 2> perspective;
        ir::Float inverseW;
        std::array<std::pair<uint32_t, Vector4>, 3> lastVectors{}; ///< Of each vertex: slots come in order.
    };

    Interpolator(const FragmentKey& key, const Pixels& pixels) : key_(key), pixels_(pixels) {}

    ir::UInt interpolate(uint32_t slot, shader::Interpolation interpolation, const SubPixel& at) const;

    /// The same in two steps, for the body of Pixels::either.
    Weights weigh(const SubPixel& at, bool isBlock) const;
    ir::UInt interpolate(uint32_t slot, shader::Interpolation interpolation, Weights& weights, bool isBlock) const;

    SubPixel samplePosition(ir::UInt sample) const;

    /// `sample` is present under sample shading.
    SubPixel shadingPosition(ir::UInt sample) const { return sample.present() ? samplePosition(sample) : centre(); }

    /// The centre if all samples are covered, or none; else the first that is. `coverage` has a bit for each.
    SubPixel centroid(ir::UInt coverage) const;

    static SubPixel centre() { return {0.5F, 0.5F}; }

private:
    ir::UInt vertexWord(uint32_t corner, uint32_t word, Weights& weights, bool isBlock) const;

    const FragmentKey& key_;
    const Pixels& pixels_;
};

} // namespace extrema::raster
