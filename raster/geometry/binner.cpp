#include "raster/geometry/binner.hpp"

#include <algorithm>

#include "base/arena.hpp"
#include "raster/draw/lanes.hpp"
#include "raster/geometry/barycentrics.hpp"
#include "raster/geometry/cull_program.hpp"

namespace extrema::raster {

namespace slot = shader::slot;

void Binner::reset(const TileGrid& grid) {
    bins_.reset(grid);
    shapesState_ = nullptr;
}

void Binner::collectPlainTriangles(const Primitives& primitives, uint32_t flags, uint32_t batch) {
    triangles_.resize(primitives.count());
    const uint32_t* vertices = primitives.vertices.data();
    const uint32_t* id = primitives.ids.data();
    for (Triangle& triangle : triangles_) {
        triangle = {{vertices[0], vertices[1], vertices[2]}, *id++, flags, batch};
        vertices += 3;
    }
}

uint32_t Binner::collectShapes(const Draw& draw, const Primitives& primitives, uint32_t batch) {
    const DrawState& state = *draw.state;
    const VertexLayout& layout = state.layout;
    const auto offsetOf = [&](uint32_t index) { return layout.has(index) ? layout.slotOffset(index) : 0; };
    const uint32_t idOffset = offsetOf(slot::primitiveId);
    const uint32_t layerOffset = offsetOf(slot::layer);
    const uint32_t viewportOffset = offsetOf(slot::viewportIndex);
    const uint32_t rateOffset = offsetOf(slot::shadingRate);
    const Barycentrics barycentrics(state);
    const uint32_t provoking = state.graphics.rasterization.provokingVertexLast ? primitives.size - 1 : 0;
    const UnclippedArea unclipped(state);
    const auto isUnclipped = [&](uint32_t vertex) {
        return unclipped.contains(readAt<ScreenPosition>(primitives.store + vertex));
    };
    const bool keepsShape = state.corners == 1 || (!state.drawsLines && !state.drawsPoints);
    triangles_.clear();
    uint32_t survivors = 0;
    const VertexStore& store = vertices_.store();
    const size_t bytesBeforeShapes = store.bytesInUse();
    for (uint32_t index = 0; index < primitives.count(); ++index) {
        Triangle primitive{{}, primitives.ids[index], 0, batch};
        for (uint32_t corner = 0; corner < 3; ++corner)
            primitive.vertices[corner] =
                primitives.vertices[size_t{index} * primitives.size + std::min(corner, primitives.size - 1)];
        const auto read = [&](uint32_t offset, uint32_t otherwise) {
            return offset != 0 ? readAt<uint32_t>(primitives.store + primitive.vertices[provoking] + offset)
                               : otherwise;
        };
        // The specification leaves an index out of range undefined.
        const uint32_t layer = state.layers > 1 ? draw.view + read(layerOffset, 0) : 0;
        const uint32_t viewport = read(viewportOffset, 0) < state.graphics.viewportCount ? read(viewportOffset, 0) : 0;
        if (layer >= state.layers)
            continue;
        primitive.primitiveId = read(idOffset, primitive.primitiveId);
        primitive.flags = layer << triangle_flags::layerShift | viewport << triangle_flags::viewportShift;
        primitive.flags |= read(rateOffset, 0) % 16 << triangle_flags::shadingRateShift;
        const bool isInside = viewport == 0 && std::ranges::all_of(primitive.vertices, isUnclipped);
        const bool isPlain = keepsShape && isInside;
        if ((!isPlain || barycentrics.areRead()) && store.drain != nullptr && store.isNearlyFull()) {
            cullAndBin(state);
            triangles_.clear();
            (*store.drain)(bytesBeforeShapes);
        }
        if (barycentrics.areRead())
            barycentrics.giveOwnVertices(primitive, vertices_);
        if (isPlain) {
            triangles_.push_back(primitive);
            ++survivors;
            continue;
        }
        if (std::exchange(shapesState_, &state) != &state)
            shapes_.setState(state);
        const bool continuesStrip = !primitives.continuesStrip.empty() && primitives.continuesStrip[index] != 0;
        survivors += shapes_.add(primitive, isInside, continuesStrip) ? 1 : 0;
    }
    return survivors;
}

void Binner::cullAndBin(const DrawState& state) {
    const auto count = static_cast<uint32_t>(triangles_.size());
    if (count == 0)
        return;
    const size_t padded = alignUp(count, lanes);
    const uint32_t spare = triangles_.back().vertices[0];
    for (size_t index = count; index < padded; ++index)
        std::ranges::fill(triangles_.emplace_back().vertices, spare);
    kept_.resize(std::max(kept_.size(), 2 * padded));
    const uint32_t hasFacing = state.drawsLines || state.drawsPoints ? 0 : 1;
    CullArguments arguments{&state,    vertices_.data(), triangles_.data(), count,
                            hasFacing, kept_.data(),     &kept_[padded],    0};
    state.cullProgram->run(&arguments);
    const TileGrid grid = bins_.grid();
    bins_.keepVertices();
    for (uint32_t i = 0; i < arguments.keptCount; ++i) {
        Triangle& triangle = triangles_[arguments.kept[i] / 2];
        const uint32_t flags = triangle.flags | (arguments.kept[i] & triangle_flags::backFacing);
        const uint32_t tiles = arguments.tiles[i];
        if (tiles >> 16 == (tiles & 0xffff)) {
            bins_.add(grid.index(tiles & 0xff, tiles >> 24), triangle).flags = flags;
        } else {
            triangle.flags = flags;
            bins_.addToRange(triangle, tiles, std::max(state.edgeOffset - subPixels / 2, 0));
        }
    }
}

uint32_t Binner::add(const Draw& draw, uint32_t batch, const Primitives& primitives) {
    const DrawState& state = *draw.state;
    uint32_t survivors = primitives.count();
    if (primitives.needsClipping || !state.hasPlainTriangles)
        survivors = collectShapes(draw, primitives, batch);
    else
        collectPlainTriangles(primitives, draw.view << triangle_flags::layerShift, batch);
    cullAndBin(state);
    return survivors;
}

} // namespace extrema::raster
