#pragma once

#include "raster/fragment/fragment_program.hpp"

namespace extrema::raster {

/// A position within the pixel, for each lane.
using SubPixel = std::array<ir::Float, 2>;

/// Interpolates the vertices' outputs for the lanes of a packet.
class Interpolator {
public:
    struct Request {
        uint32_t slot;
        shader::Interpolation interpolation;
        SubPixel at;
    };

    Interpolator(const FragmentKey& key, const Pixels& pixels) : key_(key), pixels_(pixels) {}

    /// A word for each request, all behind one branch on the kind of packet.
    std::vector<ir::UInt> interpolate(std::span<const Request> requests) const;

    /// For the body of Pixels::either.
    ir::UInt interpolate(const Request& request, bool isBlock) const;
    ir::Float inverseW(const SubPixel& at, bool isBlock) const;

    SubPixel samplePosition(ir::UInt sample) const;

    /// The centre if all samples are covered, or none; else the first that is. `coverage` has a bit for each.
    SubPixel centroid(ir::UInt coverage) const;

    static SubPixel centre() { return {0.5F, 0.5F}; }

private:
    /// The weights of vertices 1 and 2, on the screen.
    std::array<ir::Float, 2> linearWeights(const SubPixel& at, bool isBlock) const;
    ir::UInt vertexWord(uint32_t corner, uint32_t word, bool isBlock) const;

    const FragmentKey& key_;
    const Pixels& pixels_;
};

} // namespace extrema::raster
