#include "transfer/any_surface.hpp"

#include <algorithm>

#include "formats/sparse/address_residency.hpp"
#include "formats/sparse/block_map.hpp"
#include "transfer/region.hpp"

namespace extrema::transfer {
namespace {

using formats::Place;
using formats::Surface;

Surface bandOf(const Surface& surface, uint32_t layer, uint32_t first, uint32_t count) {
    return formats::crop(surface, {0, first, layer}, {surface.width, count, 1});
}

} // namespace

void forEachResidentPart(const std::byte* start, uint64_t size, FunctionRef<void(uint64_t, uint64_t)> body) {
    if (!formats::hasUnboundAddresses())
        return body(0, size);
    for (uint64_t offset = 0; offset < size;) {
        const uint64_t within = reinterpret_cast<uintptr_t>(start + offset) % formats::sparseBlockBytes;
        const uint64_t bytes = std::min(size - offset, formats::sparseBlockBytes - within);
        if (formats::residencyOf(start + offset) != formats::Residency::Unbound)
            body(offset, bytes);
        offset += bytes;
    }
}

const std::byte* RowStage::read(const Surface& surface, uint32_t y, uint32_t layer, uint32_t first, uint32_t count) {
    if (!surface.isSparse())
        return surface.row(y, layer);
    bytes_.resize(size_t{surface.width} * surface.blocks.texelBytes);
    const Surface part = formats::crop(surface, {first, y, layer}, {count, 1, 1});
    formats::copyTexels(formats::packedLike(part, bytes_.data() + size_t{first} * surface.blocks.texelBytes), part);
    return bytes_.data();
}

void RowStage::write(const Surface& surface, uint32_t y, uint32_t layer, FunctionRef<void(std::byte*)> fill) {
    if (!surface.isSparse())
        return fill(surface.row(y, layer));
    bytes_.resize(size_t{surface.width} * surface.blocks.texelBytes);
    fill(bytes_.data());
    const Surface row = bandOf(surface, layer, y, 1);
    formats::copyTexels(row, formats::packedLike(row, bytes_.data()));
}

void clearSurface(ThreadPool& pool, const Surface& surface, const Clear& clear) {
    const uint64_t rowBytes = uint64_t{surface.width} * formats::describe(surface.format).blockBytes;
    forEachBand(pool, surface.layers, surface.height, rowBytes * surface.samples,
                [&](uint32_t layer, uint32_t first, uint32_t count) {
                    formats::forEachPiece(bandOf(surface, layer, first, count), [&](const Surface& piece, Place) {
                        if (piece.data)
                            clear.run(piece, 0, {{}, {piece.width, piece.height}});
                    });
                });
}

void resolveSurface(ThreadPool& pool, const Surface& source, const Surface& destination, const Resolve& resolve) {
    const auto resolvePiece = [&](const Surface& read, const Surface& written) {
        formats::forEachPiece(read, [&](const Surface& from, Place corner) {
            const Surface to = formats::crop(written, corner, {from.width, from.height, 1});
            if (from.data)
                resolve.run(from, to, 0, {{}, {from.width, from.height}});
            else
                formats::zeroTexels(to);
        });
    };
    forEachBand(pool, source.layers, source.height, uint64_t{source.width} * source.samples * 8,
                [&](uint32_t layer, uint32_t first, uint32_t count) {
                    const Surface band = bandOf(source, layer, first, count);
                    formats::forEachPiece(
                        bandOf(destination, layer, first, count), [&](const Surface& to, Place corner) {
                            if (to.data)
                                resolvePiece(formats::crop(band, corner, {to.width, to.height, 1}), to);
                        });
                });
}

} // namespace extrema::transfer
