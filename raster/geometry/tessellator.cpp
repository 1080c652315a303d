#include "raster/geometry/tessellator.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "base/arena.hpp"
#include "execution/bound_shader.hpp"
#include "raster/state.hpp"

namespace extrema::raster {
namespace {

using shader::Primitive;
using shader::Spacing;

constexpr int32_t one = 1 << 23;

/// Which segment of each half of an edge is the short one. Vulkan leaves that open, but GPUs all follow Direct3D: as
/// the level rises, each of the segments that the edge had at the last power of two is split in turn.
uint32_t shortSegment(uint32_t segments) {
    const uint32_t before = segments / 2 - 1; // The whole segments in a half, at the subdivision below this.
    return before == 0 ? 0 : 2 * (before - std::bit_floor(before)) + 1;
}

/// The ends of an edge's segments, symmetric about its middle. As on most GPUs, a point moves in step with the level,
/// between its places for the two nearest whole subdivisions.
std::vector<int32_t> subdivide(float level, Spacing spacing) {
    const double lowest = spacing == Spacing::FractionalEven ? 2 : 1;
    const double highest = maxTessellationLevel - (spacing == Spacing::FractionalOdd ? 1 : 0);
    double clamped = level > lowest ? std::min<double>(level, highest) : lowest;
    auto segments = static_cast<uint32_t>(std::ceil(clamped));
    if (spacing == Spacing::Equal)
        clamped = segments;
    else if (segments % 2 != (spacing == Spacing::FractionalOdd ? 1 : 0))
        ++segments;
    std::vector<int32_t> positions(segments + 1);
    for (uint32_t i = 0; i <= segments / 2; ++i) {
        const double even = static_cast<double>(i) / segments;
        const double fewer = segments > 2 ? (i > shortSegment(segments) ? i - 1.0 : i) / (segments - 2) : even;
        const auto position =
            static_cast<int32_t>(std::lround(one * (even + (fewer - even) * (segments - clamped) / 2)));
        // No segment may vanish, however near the level is to a whole one.
        const int32_t last = one / 2 - (2 * i == segments ? 0 : 3);
        positions[i] = i == 0 ? 0 : std::min(std::max(position, positions[i - 1] + 3), last);
        positions[segments - i] = one - positions[i];
    }
    return positions;
}

} // namespace

TessellationModes tessellationModes(const GraphicsState& graphics) {
    TessellationModes modes;
    bool clockwise = false;
    for (const execution::BoundShader* stage : {graphics.tessellationEvaluation, graphics.tessellationControl}) {
        const shader::Interface& interface = stage->interface();
        modes.domain = interface.primitive != Primitive::Unspecified ? interface.primitive : modes.domain;
        modes.spacing = interface.spacing != Spacing::Unspecified ? interface.spacing : modes.spacing;
        modes.pointMode = modes.pointMode || interface.pointMode;
        modes.controlPoints = std::clamp(interface.outputVertices, modes.controlPoints, maxPatchSize);
        clockwise = clockwise || interface.winding == shader::Winding::Clockwise;
    }
    modes.positiveArea = clockwise != graphics.lowerLeftDomainOrigin;
    return modes;
}

uint32_t Tessellator::addPoint(int32_t u, int32_t v) {
    u_.push_back(static_cast<float>(u) / one);
    v_.push_back(static_cast<float>(v) / one);
    return pointCount_++;
}

/// Given with a positive area.
void Tessellator::addTriangle(uint32_t a, uint32_t b, uint32_t c) {
    primitives_.insert(primitives_.end(), {a, modes_.positiveArea ? b : c, modes_.positiveArea ? c : b});
}

/// Fills the band between two edges that run the same way, with the inner one on the left.
void Tessellator::stitch(const Edge& outer, const Edge& inner) {
    const size_t outerSegments = outer.size() - 1;
    const size_t innerSegments = inner.size() - 1;
    for (size_t i = 0, j = 0; i < outerSegments || j < innerSegments;) {
        // The segment whose middle comes first, counting the inner edge as one segment shorter at each end.
        if (j == innerSegments ||
            (i < outerSegments && (2 * i + 1) * (innerSegments + 2) < (2 * j + 3) * outerSegments)) {
            addTriangle(outer[i], outer[i + 1], inner[j]);
            ++i;
        } else {
            addTriangle(outer[i], inner[j + 1], inner[j]);
            ++j;
        }
    }
}

/// An inner level of one counts as a little more, unless all levels are one.
Tessellator::Positions Tessellator::subdivideInner(float level, std::span<const Positions> outer,
                                                   float otherLevel) const {
    const bool allOne = std::ranges::all_of(outer, [](const Positions& edge) { return edge.size() == 2; }) &&
                        subdivide(otherLevel, modes_.spacing).size() == 2;
    if (allOne || level > 1)
        return subdivide(level, modes_.spacing);
    // With odd spacing the two new points lie on the edge, so the inner triangles stay those of the lone level.
    return modes_.spacing == Spacing::FractionalOdd ? Positions{0, 0, one, one} : Positions{0, one / 2, one};
}

/// The edges of a closed ring, each of which ends on the first point of the next.
std::vector<Tessellator::Edge> Tessellator::addRing(uint32_t sides, FunctionRef<uint32_t(uint32_t)> segments,
                                                    FunctionRef<uint32_t(uint32_t, uint32_t)> point) {
    std::vector<Edge> edges(sides);
    for (uint32_t side = 0; side < sides; ++side)
        for (uint32_t step = 0; step < segments(side); ++step)
            edges[side].push_back(point(side, step));
    for (uint32_t side = 0; side < sides; ++side)
        edges[side].push_back(edges[(side + 1) % sides].front());
    return edges;
}

void Tessellator::tessellateTriangle() {
    // Going round with a positive area: v = 0, w = 0, u = 0.
    const Positions outer[] = {subdivide(levels_[1], modes_.spacing), subdivide(levels_[2], modes_.spacing),
                               subdivide(levels_[0], modes_.spacing)};
    const Positions inner = subdivideInner(levels_[4], outer, 1);
    const auto pointOnSide = [&](uint32_t side, int32_t along, int32_t inset) {
        const int32_t third = inset / 3;
        const int32_t coordinates[] = {along - third, 2 * third, one - along - third};
        return addPoint(coordinates[(3 - side) % 3], coordinates[(4 - side) % 3]);
    };
    std::vector<Edge> ring = addRing(
        3, [&](uint32_t side) { return static_cast<uint32_t>(outer[side].size() - 1); },
        [&](uint32_t side, uint32_t step) { return pointOnSide(side, outer[side][step], 0); });
    auto segments = static_cast<uint32_t>(inner.size() - 1);
    for (uint32_t depth = 1; segments >= 2; ++depth) {
        segments -= 2;
        const std::vector<Edge> next = segments == 0
                                           ? std::vector(3, Edge{addPoint(one / 3, one / 3)})
                                           : addRing(
                                                 3, [&](uint32_t /*side*/) { return segments; },
                                                 [&](uint32_t side, uint32_t step) {
                                                     return pointOnSide(side, inner[depth + step], inner[depth]);
                                                 });
        for (uint32_t side = 0; side < 3; ++side)
            stitch(ring[side], next[side]);
        ring = next;
    }
    if (segments == 1)
        addTriangle(ring[0][0], ring[1][0], ring[2][0]);
}

void Tessellator::tessellateQuad() {
    // Going round with a positive area: v = 0, u = 1, v = 1, u = 0.
    const Positions outer[] = {subdivide(levels_[1], modes_.spacing), subdivide(levels_[2], modes_.spacing),
                               subdivide(levels_[3], modes_.spacing), subdivide(levels_[0], modes_.spacing)};
    const std::vector<Edge> ring = addRing(
        4, [&](uint32_t side) { return static_cast<uint32_t>(outer[side].size() - 1); },
        [&](uint32_t side, uint32_t step) {
            const int32_t coordinates[] = {outer[side][step], one, one - outer[side][step], 0};
            return addPoint(coordinates[side], coordinates[(side + 3) % 4]);
        });
    const Positions alongU = subdivideInner(levels_[4], outer, levels_[5]);
    const Positions alongV = subdivideInner(levels_[5], outer, levels_[4]);
    const auto columns = static_cast<uint32_t>(alongU.size() - 2);
    const auto rows = static_cast<uint32_t>(alongV.size() - 2);
    if (columns == 0) {
        addTriangle(0, 1, 3);
        addTriangle(1, 2, 3);
        return;
    }
    std::vector<Edge> inner(4);
    for (uint32_t row = 0; row < rows; ++row) {
        for (uint32_t column = 0; column < columns; ++column) {
            const uint32_t point = addPoint(alongU[column + 1], alongV[row + 1]);
            const bool onSide[] = {row == 0, column + 1 == columns, row + 1 == rows, column == 0};
            for (uint32_t side = 0; side < 4; ++side)
                if (onSide[side])
                    inner[side].insert(side < 2 ? inner[side].end() : inner[side].begin(), point);
            if (row == 0 || column == 0)
                continue;
            // Diagonals point at the centre, so the mesh is as symmetric as the domain.
            const uint32_t cell[] = {point - columns - 1, point - columns, point, point - 1};
            const uint32_t turn = (2 * row < rows) == (2 * column <= columns) ? 0 : 1;
            addTriangle(cell[turn], cell[turn + 1], cell[turn + 2]);
            addTriangle(cell[turn], cell[turn + 2], cell[(turn + 3) % 4]);
        }
    }
    for (uint32_t side = 0; side < 4; ++side)
        stitch(ring[side], inner[side]);
}

void Tessellator::tessellateIsolines() {
    const Positions lines = subdivide(levels_[0], Spacing::Equal);
    const Positions along = subdivide(levels_[1], modes_.spacing);
    for (size_t line = 0; line + 1 < lines.size(); ++line) {
        for (size_t step = 0; step < along.size(); ++step) {
            const uint32_t point = addPoint(along[step], lines[line]);
            if (step != 0)
                primitives_.insert(primitives_.end(), {point - 1, point});
        }
    }
}

void Tessellator::run(const TessellationModes& modes, const Levels& levels) {
    if (modes == modes_ && levels == levels_)
        return;
    modes_ = modes;
    levels_ = levels;
    pointCount_ = 0;
    u_.clear();
    v_.clear();
    primitives_.clear();
    const int relevant = modes.domain == Primitive::Isolines ? 2 : modes.domain == Primitive::Quads ? 4 : 3;
    if (!std::all_of(levels.begin(), levels.begin() + relevant, [](float level) { return level > 0; }))
        return;
    relevant == 2 ? tessellateIsolines() : relevant == 4 ? tessellateQuad() : tessellateTriangle();
    if (modes.pointMode) {
        primitives_.resize(pointCount_);
        std::iota(primitives_.begin(), primitives_.end(), 0);
    }
    u_.resize(alignUp(pointCount_, ir::defaultLanes));
    v_.resize(u_.size());
}

} // namespace extrema::raster
