#include "raster/geometry/clipper.hpp"

#include <algorithm>
#include <cmath>

namespace extrema::raster {
namespace {

using shader::Interpolation;
namespace slot = shader::slot;

/// Three corners, and two more for each of 14 planes, with room for polygons that rounding has made concave.
constexpr size_t poolSize = 48;

} // namespace

UnclippedArea::UnclippedArea(const DrawState& state) {
    // Projection and snapping move a vertex by less than this many sub-pixels.
    constexpr double margin = 4;
    const ViewportTransform& transform = state.transforms[0];
    for (uint32_t axis = 0; axis < 2 && (state.drawsLines || state.drawsPoints); ++axis) {
        const auto bound = [&](double sign) {
            const double edge = transform.offset[axis] + sign * std::abs(transform.scale[axis]);
            constexpr double low = double{guardBandLow} * subPixels;
            constexpr double high = double{guardBandHigh} * subPixels;
            return static_cast<int32_t>((edge > low ? std::min(edge, high) : low) - sign * margin);
        };
        low_[axis] = bound(-1);
        high_[axis] = bound(1);
    }
}

double Clipper::Plane::distance(const float* position, float wordValue) const {
    if (word != 0)
        return wordValue;
    // A plane that ignores a coordinate ignores an infinite one too.
    double sum = 0;
    for (uint32_t axis = 0; axis < 4; ++axis)
        sum += weights[axis] != 0 ? weights[axis] * position[axis] : 0;
    return sum;
}

double Clipper::Plane::distance(const LooseVertex& vertex) const {
    float position[4];
    std::memcpy(position, &vertex.words[VertexLayout::positionWord], sizeof position);
    return distance(position, vertex.get(word));
}

void Clipper::setState(const DrawState& state) {
    state_ = &state;
    pool_.resize(poolSize);
    const VertexLayout& layout = state.layout;
    interpolation_.assign(size_t{4} * layout.vectors(), Interpolation::Smooth);
    if (const execution::BoundShader* fragment = state.graphics.fragment)
        layout.forEachSlot([&](uint32_t index) {
            const bool isDistance = index >= slot::clipDistance && index < slot::tessLevelOuter;
            if (index < slot::count && !isDistance)
                interpolation_[layout.word(index)] = fragment->interface().interpolation[index];
        });
    flatWords_.clear();
    for (uint32_t word = 0; word < interpolation_.size(); ++word)
        if (interpolation_[word] == Interpolation::Flat)
            flatWords_.push_back(word);
    choosePlanes(0);
}

void Clipper::choosePlanes(uint32_t viewport) {
    viewport_ = viewport;
    planes_.clear();
    const DrawState& state = *state_;
    if (state.graphics.rasterization.depthClip)
        planes_.assign({{{0, 0, 1, -state.nearPlane}}, {{0, 0, -1, 1}}});
    // Filled polygons end at the viewport by the scissor test. Points and the ends of lines need the true planes.
    const ViewportTransform& transform = state.transforms[viewport];
    for (uint32_t axis = 0; axis < 2; ++axis) {
        const double scale = transform.scale[axis];
        const double offset = transform.offset[axis];
        double low = double{guardBandLow} * subPixels;
        double high = double{guardBandHigh} * subPixels;
        if (state.drawsLines || state.drawsPoints) {
            low = std::max(low, offset - std::abs(scale));
            high = std::min(high, offset + std::abs(scale));
        }
        for (const double sign : {1.0, -1.0}) {
            Plane& plane = planes_.emplace_back();
            plane.weights[axis] = sign * scale;
            plane.weights[3] = sign > 0 ? offset - low : high - offset;
        }
    }
    for (uint32_t index = slot::clipDistance; index < slot::tessLevelOuter; ++index) {
        if (index == slot::cullDistance)
            clipPlanes_ = static_cast<uint32_t>(planes_.size());
        if (state.layout.has(index))
            planes_.push_back({{}, state.layout.word(index)});
    }
}

bool Clipper::isOutside(std::span<const std::byte* const> corners, uint32_t& crossedPlanes) const {
    uint32_t outsideAll = UINT32_MAX;
    for (const std::byte* corner : corners) {
        const auto position = readAt<std::array<float, 4>>(corner + vectorStride);
        uint32_t outside = 0;
        for (uint32_t i = 0; i < planes_.size(); ++i) {
            const double distance =
                planes_[i].distance(position.data(), readAt<float>(corner + VertexLayout::wordOffset(planes_[i].word)));
            if (std::isnan(distance) && i < clipPlanes_)
                return true;
            outside |= (distance < 0 ? 1U : 0U) << i;
        }
        crossedPlanes |= outside;
        outsideAll &= outside;
    }
    return outsideAll != 0;
}

std::span<LooseVertex* const> Clipper::keepWhole(std::span<const std::byte* const> corners) {
    polygon_.clear();
    used_ = 3;
    const std::byte* provoking = state_->graphics.rasterization.provokingVertexLast ? corners.back() : corners.front();
    for (const std::byte* corner : corners) {
        LooseVertex& vertex = pool_[polygon_.size()];
        polygon_.push_back(&vertex);
        for (size_t vector = 0; vector < interpolation_.size() / 4; ++vector)
            std::memcpy(&vertex.words[4 * vector], corner + vector * vectorStride, vectorBytes);
        for (const uint32_t word : flatWords_)
            vertex.words[word] = readAt<uint32_t>(provoking + VertexLayout::wordOffset(word));
    }
    return polygon_;
}

void Clipper::interpolate(const LooseVertex& a, const LooseVertex& b, double t, LooseVertex& result) const {
    const double w = a.clip(3) + t * (b.clip(3) - a.clip(3));
    const double onScreen = w != 0 ? t * b.clip(3) / w : t;
    for (uint32_t word = VertexLayout::positionWord; word < interpolation_.size(); ++word) {
        const double weight = interpolation_[word] == Interpolation::Smooth ? t : onScreen;
        if (interpolation_[word] == Interpolation::Flat)
            result.words[word] = a.words[word];
        else
            result.set(word, static_cast<float>(a.get(word) + weight * (double{b.get(word)} - a.get(word))));
    }
}

void Clipper::interpolateOnScreen(const LooseVertex& a, const LooseVertex& b, double t, LooseVertex& result) const {
    const ScreenPosition from = a.screen();
    const ScreenPosition to = b.screen();
    // Beyond the ends, 1/w must not reach zero.
    const double inverseW =
        std::max(from.inverseW + t * (to.inverseW - from.inverseW), 0.25 * std::min(from.inverseW, to.inverseW));
    interpolate(a, b,
                to.inverseW != from.inverseW
                    ? (inverseW - from.inverseW) / (to.inverseW - from.inverseW) * to.inverseW / inverseW
                    : t,
                result);
    result.setScreen({0, 0, static_cast<float>(from.z + t * (to.z - from.z)), static_cast<float>(inverseW)});
}

void Clipper::clipAgainst(const Plane& plane, bool closed) {
    next_.clear();
    for (size_t i = 0; i < polygon_.size(); ++i) {
        LooseVertex* a = polygon_[i];
        LooseVertex* b = polygon_[(i + 1) % polygon_.size()];
        double distanceA = plane.distance(*a);
        double distanceB = plane.distance(*b);
        if (distanceA >= 0)
            next_.push_back(a);
        if (distanceA < 0) {
            // Always from the inside, so that the two triangles on an edge make the same vertex.
            std::swap(a, b);
            std::swap(distanceA, distanceB);
        }
        if (distanceA > 0 && distanceB < 0 && (closed || i + 1 < polygon_.size()) && used_ < pool_.size()) {
            next_.push_back(&pool_[used_++]);
            interpolate(*a, *b, distanceA / (distanceA - distanceB), *next_.back());
        }
    }
    polygon_.swap(next_);
}

/// As VertexStage::project does it.
bool Clipper::project(LooseVertex& vertex) const {
    const ViewportTransform& transform = state_->transforms[viewport_];
    const float w = vertex.get(VertexLayout::positionWord + 3);
    float window[3];
    for (uint32_t axis = 0; axis < 3; ++axis)
        window[axis] =
            vertex.get(VertexLayout::positionWord + axis) / w * transform.scale[axis] + transform.offset[axis];
    if (!(w > 0) || std::isnan(window[0]) || std::isnan(window[1]))
        return false;
    const auto snap = [](float value) {
        return static_cast<int32_t>(
            std::nearbyint(std::clamp<float>(value, guardBandLow * subPixels, guardBandHigh * subPixels)));
    };
    vertex.setScreen({snap(window[0]), snap(window[1]), window[2], 1 / w});
    return true;
}

std::span<LooseVertex* const> Clipper::clip(std::span<const std::byte* const> corners, uint32_t viewport) {
    if (viewport != viewport_)
        choosePlanes(viewport);
    uint32_t crossed = 0;
    if (isOutside(corners, crossed))
        return {};
    keepWhole(corners);
    for (uint32_t i = 0; i < clipPlanes_; ++i)
        if (((crossed >> i) & 1) != 0)
            clipAgainst(planes_[i], corners.size() == 3);
    std::erase_if(polygon_, [&](LooseVertex* vertex) { return !project(*vertex); });
    return polygon_.size() < corners.size() ? std::span<LooseVertex* const>() : polygon_;
}

} // namespace extrema::raster
