#include "formats/sparse/pieces.hpp"

#include <algorithm>
#include <cstring>

#include "base/assert.hpp"

namespace extrema::formats {
namespace {

template <class Body>
void forEachRowOf(const Surface& surface, const Body& body) {
    for (uint32_t layer = 0; layer < surface.layers; ++layer)
        for (uint32_t sample = 0; sample < surface.samples; ++sample)
            for (uint32_t y = 0; y < surface.height; ++y)
                body(y, layer, sample);
}

size_t bytesInRow(const Surface& surface) {
    return size_t{surface.width} * describe(surface.format).blockBytes;
}

VkExtent3D extentOf(const Surface& surface) {
    return {surface.width, surface.height, surface.layers};
}

/// As much of the surface, from a corner, as lies in one block.
Surface pieceAt(const Surface& surface, Place corner) {
    const BlockGrid& grid = surface.blocks;
    const Place size = {surface.width, surface.height, surface.layers};
    Place block{};
    Place within{};
    Place extent{};
    for (uint32_t axis = 0; axis < 3; ++axis) {
        const uint32_t place = grid.origin[axis] + corner[axis];
        block[axis] = place >> grid.shape[axis];
        within[axis] = place - (block[axis] << grid.shape[axis]);
        extent[axis] = std::min(size[axis] - corner[axis], (1U << grid.shape[axis]) - within[axis]);
    }
    Surface piece{reinterpret_cast<std::byte* const*>(surface.row(block[1], block[2]))[block[0]],
                  surface.format,
                  extent[0],
                  extent[1],
                  extent[2],
                  surface.samples,
                  uint32_t{grid.texelBytes} << grid.shape[0]};
    piece.layerPitch = piece.rowPitch << grid.shape[1];
    piece.samplePitch = piece.layerPitch << grid.shape[2];
    if (piece.data)
        piece.data = piece.row(within[1], within[2]) + size_t{within[0]} * grid.texelBytes;
    return piece;
}

} // namespace

Surface crop(const Surface& surface, Place corner, VkExtent3D extent) {
    Surface part = surface;
    if (surface.isSparse()) {
        for (uint32_t axis = 0; axis < 3; ++axis)
            part.blocks.origin[axis] += corner[axis];
    } else {
        part.data = surface.row(corner[1], corner[2]) + size_t{describe(surface.format).blockBytes} * corner[0];
    }
    part.width = extent.width;
    part.height = extent.height;
    part.layers = extent.depth;
    return part;
}

void forEachPiece(const Surface& surface, FunctionRef<void(const Surface&, Place)> body) {
    if (!surface.isSparse())
        return body(surface, {});
    if (surface.width == 0 || surface.height == 0)
        return;
    Surface piece;
    for (uint32_t z = 0; z < surface.layers; z += piece.layers) {
        for (uint32_t y = 0; y < surface.height; y += piece.height) {
            for (uint32_t x = 0; x < surface.width; x += piece.width) {
                piece = pieceAt(surface, {x, y, z});
                body(piece, {x, y, z});
            }
        }
    }
}

void copyTexels(const Surface& destination, const Surface& source) {
    EXTREMA_ASSERT(bytesInRow(destination) == bytesInRow(source) && destination.samples == source.samples);
    forEachPiece(destination, [&](const Surface& written, Place corner) {
        if (!written.data)
            return;
        forEachPiece(crop(source, corner, extentOf(written)), [&](const Surface& from, Place within) {
            const Surface to = crop(written, within, extentOf(from));
            if (!from.data)
                return zeroTexels(to);
            forEachRowOf(to, [&, bytes = bytesInRow(to)](uint32_t y, uint32_t layer, uint32_t sample) {
                std::memmove(to.row(y, layer, sample), from.row(y, layer, sample), bytes);
            });
        });
    });
}

void zeroTexels(const Surface& surface) {
    EXTREMA_ASSERT(!surface.isSparse());
    forEachRowOf(surface, [&, bytes = bytesInRow(surface)](uint32_t y, uint32_t layer, uint32_t sample) {
        std::memset(surface.row(y, layer, sample), 0, bytes);
    });
}

Surface packedLike(const Surface& surface, std::byte* memory) {
    Surface packed{memory, surface.format, surface.width, surface.height, surface.layers, surface.samples};
    packed.rowPitch = static_cast<uint32_t>(bytesInRow(surface));
    packed.samplePitch = packed.rowPitch * packed.height;
    packed.layerPitch = packed.samplePitch * packed.samples;
    return packed;
}

} // namespace extrema::formats
