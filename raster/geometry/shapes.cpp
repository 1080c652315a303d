#include "raster/geometry/shapes.hpp"

#include <algorithm>
#include <cmath>

#include "raster/fragment/depth_stencil.hpp"

namespace extrema::raster {
namespace {

using Point = std::array<double, 2>;

Point pointOf(const LooseVertex& vertex) {
    return {static_cast<double>(vertex.screen().x), static_cast<double>(vertex.screen().y)};
}

double cross(const LooseVertex& a, const LooseVertex& b, const LooseVertex& c) {
    const Point origin = pointOf(a);
    return (pointOf(b)[0] - origin[0]) * (pointOf(c)[1] - origin[1]) -
           (pointOf(c)[0] - origin[0]) * (pointOf(b)[1] - origin[1]);
}

double clampedSize(float size, float limit) {
    return size > 1 ? std::min(size, limit) : 1;
}

/// The diamond-exit rule: a line draws the pixel that an end lies in only if it leaves that pixel's diamond. Returns
/// where, along the major axis, a parallelogram must end to do the same.
double diamondExitEnd(Point end, uint32_t major, double direction) {
    // The specification's perturbation, towards negative x and y.
    const Point nudged{end[0] - 0x1p-4, end[1] - 0x1p-8};
    const Point centre{(std::floor(nudged[0] / subPixels) + 0.5) * subPixels,
                       (std::floor(nudged[1] / subPixels) + 0.5) * subPixels};
    const bool inDiamond = std::abs(nudged[0] - centre[0]) + std::abs(nudged[1] - centre[1]) < subPixels / 2.0;
    const bool beforeExit = inDiamond || (nudged[major] - centre[major]) * direction < 0;
    const double margin = subPixels / 8.0;
    const double past = (end[major] - centre[major]) * direction;
    return centre[major] + direction * (beforeExit ? std::min(past, -margin) : std::max(past, margin));
}

} // namespace

void ShapeMaker::setState(const DrawState& state) {
    state_ = &state;
    generatedWord_ = state.layout.has(generatedSlot) ? state.layout.word(generatedSlot) : 0;
    clipper_.setState(state);
}

uint32_t ShapeMaker::addCorner(LooseVertex& vertex, double x, double y, double generatedS, double generatedT) {
    if (generatedWord_ != 0) {
        vertex.set(generatedWord_, static_cast<float>(generatedS));
        vertex.set(generatedWord_ + 1, static_cast<float>(generatedT));
    }
    const uint32_t offset = vertices_.addVertex(vertex.words.data(), vectorBytes, state_->groupBytes);
    const int32_t position[2] = {static_cast<int32_t>(std::floor(x + 0.5)), static_cast<int32_t>(std::floor(y + 0.5))};
    std::memcpy(vertices_.data() + offset, position, sizeof position);
    return offset;
}

void ShapeMaker::addFan(std::span<const uint32_t> corners) {
    for (size_t i = 2; i < corners.size(); ++i)
        triangles_.push_back(
            {{corners[0], corners[i - 1], corners[i]}, current_.primitiveId, current_.flags, current_.batch});
}

void ShapeMaker::addPoint(const LooseVertex& vertex) {
    const uint32_t copy = vertices_.addVertex(vertex.words.data(), vectorBytes, state_->groupBytes);
    addFan(std::array{copy, copy, copy});
}

void ShapeMaker::addLine(const LooseVertex& start, const LooseVertex& end) {
    const Rasterization& rasterization = state_->graphics.rasterization;
    const Point from = pointOf(start);
    const Point delta{pointOf(end)[0] - from[0], pointOf(end)[1] - from[1]};
    const uint32_t major = std::abs(delta[0]) >= std::abs(delta[1]) ? 0 : 1;
    if (delta[major] == 0)
        return;
    double width = clampedSize(rasterization.lineWidth, maxLineWidth);
    double length = std::sqrt(delta[0] * delta[0] + delta[1] * delta[1]);
    double range[2] = {0, 1};          // Where the ends are, as fractions of the line.
    double distances[2] = {0, length}; // Along it, for the stipple.
    Point across{};                    // From its middle to one side.
    if (rasterization.lineMode == LineMode::Bresenham) {
        width = std::floor(width + 0.5);
        across[1 - major] = width * subPixels / 2;
        const double direction = delta[major] > 0 ? 1 : -1;
        // A wide line repeats the fragments of a thin one along its first side.
        const auto endAt = [&](Point point) {
            point[1 - major] -= (width - 1) * subPixels / 2;
            return diamondExitEnd(point, major, direction);
        };
        const double ends[2] = {endAt(from), endAt(pointOf(end))};
        // The stipple counts fragments, so distances start at the edge of the first pixel that is drawn.
        const auto firstPixel = [&](double at) { return std::floor(at * direction / subPixels + 0.5) * subPixels; };
        for (uint32_t i = 0; i < 2; ++i) {
            range[i] = (ends[i] - from[major]) / delta[major];
            distances[i] = ends[i] * direction - firstPixel(ends[0]);
        }
        length = firstPixel(ends[1]) - firstPixel(ends[0]);
        if (length <= 0)
            return;
    } else {
        // A smooth line also covers the pixels that its sides and ends pass through.
        if (rasterization.lineMode == LineMode::Smooth) {
            width += 1;
            distances[0] -= subPixels / 2.0;
            distances[1] += subPixels / 2.0;
            range[0] = distances[0] / length;
            range[1] = distances[1] / length;
        }
        across = {-delta[1] / length * width * subPixels / 2, delta[0] / length * width * subPixels / 2};
    }
    uint32_t corners[4];
    for (uint32_t i = 0; i < 2; ++i) {
        LooseVertex vertex;
        if (range[i] == i)
            std::copy_n((i == 0 ? start : end).words.begin(), state_->groupBytes / vectorStride * 4,
                        vertex.words.begin());
        else
            clipper_.interpolateOnScreen(start, end, range[i], vertex);
        const Point centre{from[0] + range[i] * delta[0], from[1] + range[i] * delta[1]};
        const double along = stippleDistance_ + distances[i] / subPixels;
        if (rasterization.lineMode == LineMode::Smooth) {
            vertex.set(generatedWord_ + 2, static_cast<float>(distances[i] / subPixels));
            vertex.set(generatedWord_ + 3, static_cast<float>((length - distances[i]) / subPixels));
        }
        corners[i] = addCorner(vertex, centre[0] + across[0], centre[1] + across[1], along, width / 2);
        corners[3 - i] = addCorner(vertex, centre[0] - across[0], centre[1] - across[1], along, -width / 2);
    }
    addFan(corners);
    if (rasterization.lineStipple)
        stippleDistance_ =
            std::fmod(stippleDistance_ + length / subPixels, 16.0 * std::max(rasterization.lineStippleFactor, 1U));
}

/// The bias of an outline is that of its polygon, whose slope setup cannot see.
void ShapeMaker::applyDepthBias(Polygon polygon) const {
    const Rasterization& rasterization = state_->graphics.rasterization;
    const double area = cross(*polygon[0], *polygon[1], *polygon[2]);
    const ScreenPosition a = polygon[0]->screen();
    const ScreenPosition b = polygon[1]->screen();
    const ScreenPosition c = polygon[2]->screen();
    const double slopeX = double{b.z - a.z} * (c.y - a.y) - double{c.z - a.z} * (b.y - a.y);
    const double slopeY = double{c.z - a.z} * (b.x - a.x) - double{b.z - a.z} * (c.x - a.x);
    const double slope = area != 0 ? std::max(std::abs(slopeX), std::abs(slopeY)) * subPixels / std::abs(area) : 0;
    const float deepest = std::max({std::abs(a.z), std::abs(b.z), std::abs(c.z)});
    const float resolution = state_->depthBiasUnit == 0
                                 ? std::bit_cast<float>(std::bit_cast<uint32_t>(deepest) & floatExponentBits) * 0x1p-23F
                                 : state_->depthBiasUnit;
    float bias =
        static_cast<float>(slope) * rasterization.depthBiasSlope + resolution * rasterization.depthBiasConstant;
    const float limit = rasterization.depthBiasClamp;
    bias = limit > 0 ? std::min(bias, limit) : limit < 0 ? std::max(bias, limit) : bias;
    for (LooseVertex* vertex : polygon) {
        ScreenPosition position = vertex->screen();
        position.z += bias;
        vertex->setScreen(position);
    }
}

void ShapeMaker::addOutline(Polygon polygon) {
    const Rasterization& rasterization = state_->graphics.rasterization;
    double area = 0;
    for (size_t i = 2; i < polygon.size(); ++i)
        area += cross(*polygon[0], *polygon[i - 1], *polygon[i]);
    const bool back = area == 0 || (area > 0) != (rasterization.frontFace == VK_FRONT_FACE_CLOCKWISE);
    if ((rasterization.cullMode & (back ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT)) != 0)
        return;
    current_.flags |= back ? triangle_flags::backFacing : 0;
    if (rasterization.depthBias)
        applyDepthBias(polygon);
    for (size_t i = 0; i < polygon.size(); ++i) {
        if (state_->drawsLines)
            addLine(*polygon[i], *polygon[(i + 1) % polygon.size()]);
        else if (!clipper_.isNew(polygon[i]))
            addPoint(*polygon[i]);
    }
}

bool ShapeMaker::add(const Triangle& primitive, bool isInside, bool continuesStrip) {
    const DrawState& state = *state_;
    current_ = primitive;
    stippleDistance_ = continuesStrip ? stippleDistance_ : 0;
    const std::byte* corners[3] = {};
    for (uint32_t i = 0; i < state.corners; ++i)
        corners[i] = vertices_.data() + primitive.vertices[i];
    const uint32_t viewport = (primitive.flags >> triangle_flags::viewportShift) % maxViewports;
    const Polygon polygon =
        isInside ? clipper_.keepWhole({corners, state.corners}) : clipper_.clip({corners, state.corners}, viewport);
    if (polygon.empty())
        return false;
    if (!state.drawsLines && !state.drawsPoints) {
        corners_.clear();
        for (const LooseVertex* vertex : polygon)
            corners_.push_back(vertices_.addVertex(vertex->words.data(), vectorBytes, state.groupBytes));
        addFan(corners_);
        return true;
    }
    if (state.corners == 1)
        addPoint(*polygon[0]);
    else if (state.corners == 2)
        addLine(*polygon[0], *polygon[1]);
    else
        addOutline(polygon);
    return true;
}

} // namespace extrema::raster
