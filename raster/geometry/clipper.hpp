// Clipping, for the few primitives that cross the guard band, the depth range or a clip distance.
#pragma once

#include <span>
#include <vector>

#include "raster/draw/draw_state.hpp"

namespace extrema::raster {

/// A vertex outside the store, with its words in order.
struct LooseVertex {
    std::array<uint32_t, VertexLayout::maxWords> words;

    float get(uint32_t word) const { return std::bit_cast<float>(words[word]); }
    void set(uint32_t word, float value) { words[word] = std::bit_cast<uint32_t>(value); }
    double clip(uint32_t axis) const { return get(VertexLayout::positionWord + axis); }

    ScreenPosition screen() const { return readAt<ScreenPosition>(reinterpret_cast<const std::byte*>(words.data())); }
    void setScreen(const ScreenPosition& position) { std::memcpy(words.data(), &position, sizeof position); }
};

/// Where a vertex of the first viewport is sure to be inside every plane of the clipper.
class UnclippedArea {
public:
    explicit UnclippedArea(const DrawState& state);

    bool contains(const ScreenPosition& at) const {
        return at.x >= low_[0] && at.x <= high_[0] && at.y >= low_[1] && at.y <= high_[1];
    }

private:
    int32_t low_[2] = {ScreenPosition::needsClipping + 1, INT32_MIN};
    int32_t high_[2] = {INT32_MAX, INT32_MAX};
};

class Clipper {
public:
    void setState(const DrawState& state);

    /// Returns the corners of what is left of a point, line or triangle, with their screen positions and the flat
    /// values of the provoking vertex. They last until the next call.
    std::span<LooseVertex* const> clip(std::span<const std::byte* const> corners, uint32_t viewport);

    /// The same, for corners that are all in the UnclippedArea.
    std::span<LooseVertex* const> keepWhole(std::span<const std::byte* const> corners);

    /// Whether a corner of the last result is one that clipping made.
    bool isNew(const LooseVertex* vertex) const { return vertex >= &pool_[3]; }

    /// The vertex at `t` on the screen, from `a` to `b`. Its screen position has the depth and 1/w alone.
    void interpolateOnScreen(const LooseVertex& a, const LooseVertex& b, double t, LooseVertex& result) const;

private:
    /// The half-space in which a weighted sum of the clip position, or else one word, is not negative.
    struct Plane {
        double weights[4] = {};
        uint32_t word = 0;

        double distance(const float* position, float wordValue) const;
        double distance(const LooseVertex& vertex) const;
    };

    void choosePlanes(uint32_t viewport);
    bool isOutside(std::span<const std::byte* const> corners, uint32_t& crossedPlanes) const;
    void clipAgainst(const Plane& plane, bool closed);
    void interpolate(const LooseVertex& a, const LooseVertex& b, double t, LooseVertex& result) const;
    bool project(LooseVertex& vertex) const;

    const DrawState* state_ = nullptr;
    uint32_t viewport_ = 0;
    std::vector<shader::Interpolation> interpolation_; ///< By word.
    std::vector<uint32_t> flatWords_;
    std::vector<Plane> planes_;
    uint32_t clipPlanes_ = 0; ///< The rest only cull.

    std::vector<LooseVertex> pool_;
    uint32_t used_ = 0;
    std::vector<LooseVertex*> polygon_;
    std::vector<LooseVertex*> next_;
};

} // namespace extrema::raster
