// Transfers that move bytes unchanged.
#include <algorithm>
#include <cstring>

#include "base/log.hpp"
#include "formats/compressed/decode.hpp"
#include "formats/sparse/decoded_block.hpp"
#include "transfer/any_surface.hpp"
#include "transfer/region.hpp"
#include "transfer/surface_ops.hpp"
#include "transfer/transfer.hpp"

namespace extrema::transfer {
namespace {

using formats::Image;
using formats::Surface;

/// Buffers are cut into pieces of this size, which then count as rows.
constexpr uint64_t pieceBytes = 64 * 1024;

/// Decoding a texel takes about as long as copying this many bytes.
constexpr uint64_t decodeCost = 32;

void forEachPiece(ThreadPool& pool, const std::byte* destination, uint64_t size,
                  FunctionRef<void(uint64_t offset, uint64_t bytes)> body) {
    const auto pieces = static_cast<uint32_t>((size + pieceBytes - 1) / pieceBytes);
    forEachBand(pool, 1, pieces, pieceBytes, [&](uint32_t, uint32_t first, uint32_t count) {
        const uint64_t start = first * pieceBytes;
        forEachResidentPart(destination + start, std::min(count * pieceBytes, size - start),
                            [&](uint64_t offset, uint64_t bytes) { body(start + offset, bytes); });
    });
}

/// Unlike an image's, a buffer's pitches may pass 4 GiB.
template <class Byte>
struct Rows {
    Byte* data;
    uint64_t rowPitch;
    uint64_t layerPitch;
    uint64_t samplePitch = 0;

    Byte* row(uint32_t y, uint32_t layer, uint32_t sample) const {
        return data + layer * layerPitch + sample * samplePitch + y * rowPitch;
    }
};

template <class Byte>
Rows<Byte> memoryRows(Byte* data, MemoryLayout layout, VkFormat format, VkExtent3D extent) {
    const VkExtent2D texels = {layout.rowLength ? layout.rowLength : extent.width,
                               layout.imageHeight ? layout.imageHeight : extent.height};
    const VkExtent2D blocks = toBlocks(format, {{}, texels}).extent;
    const uint64_t rowPitch = uint64_t{blocks.width} * formats::describe(format).blockBytes;
    return {data, rowPitch, rowPitch * blocks.height};
}

bool isSparse(const Surface& surface) {
    return surface.isSparse();
}

template <class Byte>
bool isSparse(const Rows<Byte>& /*rows*/) {
    return false;
}

Surface oneRow(const Surface& surface, uint32_t y, uint32_t layer, const Surface& shape) {
    return formats::crop(surface, {0, y, layer}, {shape.width, 1, 1});
}

template <class Byte>
Surface oneRow(const Rows<Byte>& rows, uint32_t y, uint32_t layer, const Surface& shape) {
    return {const_cast<std::byte*>(rows.row(y, layer, 0)), shape.format, shape.width, 1, 1, shape.samples};
}

template <class Destination, class Source>
void copyRows(ThreadPool& pool, const Destination& destination, const Source& source, const Surface& shape) {
    const uint64_t rowBytes = uint64_t{shape.width} * formats::describe(shape.format).blockBytes;
    forEachBand(pool, shape.layers, shape.height, rowBytes * shape.samples,
                [&](uint32_t layer, uint32_t first, uint32_t count) {
                    if (isSparse(destination) || isSparse(source)) {
                        for (uint32_t y = first; y < first + count; ++y)
                            formats::copyTexels(oneRow(destination, y, layer, shape), oneRow(source, y, layer, shape));
                        return;
                    }
                    for (uint32_t sample = 0; sample < shape.samples; ++sample)
                        for (uint32_t y = first; y < first + count; ++y)
                            std::memmove(destination.row(y, layer, sample), source.row(y, layer, sample), rowBytes);
                });
}

/// One aspect of a region of an image, counted in blocks.
struct Blocks {
    const Image& image;
    uint32_t level;
    LayerRange layers;
    VkRect2D rect;
    Surface surface;

    Blocks(const Image& whole, VkImageAspectFlagBits aspect, const ImageRegion& region)
        : image(whole), level(region.subresource.mipLevel),
          layers(layersOf(image, region.subresource, region.offset.z, region.extent.depth)),
          surface(image.surface(aspect, level)) {
        rect =
            toBlocks(surface.format, {{region.offset.x, region.offset.y}, {region.extent.width, region.extent.height}});
        surface = subsurface(surface, rect, layers);
    }
};

void updateDecodedBlocks(ThreadPool& pool, const Surface& blocks) {
    const formats::Format& format = formats::describe(blocks.format);
    forEachBand(pool, blocks.layers, blocks.height, decodeCost * blocks.width * format.blockWidth * format.blockHeight,
                [&](uint32_t layer, uint32_t first, uint32_t count) {
                    const Surface band = formats::crop(blocks, {0, first, layer}, {blocks.width, count, 1});
                    formats::forEachPiece(band, [](const Surface& piece, formats::Place) {
                        if (piece.data)
                            formats::DecodedBlock::decodeAgain(piece);
                    });
                });
}

void updateDecodedCopies(ThreadPool& pool, const Blocks& written) {
    if (written.surface.isSparse() && !written.image.decodedViews().empty())
        return updateDecodedBlocks(pool, written.surface);
    for (const VkFormat view : written.image.decodedViews()) {
        const formats::Format& format = formats::describe(view);
        const Surface decoded = written.image.decodedSurface(written.level, written.layers.first, view);
        const Surface& blocks = written.surface;
        forEachBand(pool, blocks.layers, blocks.height,
                    decodeCost * blocks.width * format.blockWidth * format.blockHeight,
                    [&](uint32_t layer, uint32_t first, uint32_t count) {
                        for (uint32_t y = first; y < first + count; ++y)
                            formats::decodeBlocks(format, blocks.row(y, layer), blocks.width, decoded, layer,
                                                  written.rect.offset.x, written.rect.offset.y + y);
                    });
    }
}

VkImageAspectFlagBits onlyAspect(const ImageRegion& region) {
    return static_cast<VkImageAspectFlagBits>(region.subresource.aspectMask);
}

} // namespace

void copyBytes(ThreadPool& pool, std::byte* destination, const std::byte* source, uint64_t size) {
    forEachPiece(pool, destination, size,
                 [&](uint64_t offset, uint64_t bytes) { std::memmove(destination + offset, source + offset, bytes); });
}

void fillWords(ThreadPool& pool, std::byte* destination, uint32_t word, uint64_t size) {
    forEachPiece(pool, destination, size / sizeof word * sizeof word, [&](uint64_t offset, uint64_t bytes) {
        repeatPattern({destination + offset, bytes}, std::as_bytes(std::span(&word, 1)));
    });
}

void copyMemoryToImage(ThreadPool& pool, const std::byte* source, MemoryLayout layout, const Image& destination,
                       const ImageRegion& region) {
    const Blocks to(destination, onlyAspect(region), region);
    copyRows(pool, to.surface, memoryRows(source, layout, to.surface.format, region.extent), to.surface);
    updateDecodedCopies(pool, to);
}

void copyImageToMemory(ThreadPool& pool, const Image& source, const ImageRegion& region, std::byte* destination,
                       MemoryLayout layout) {
    const Blocks from(source, onlyAspect(region), region);
    copyRows(pool, memoryRows(destination, layout, from.surface.format, region.extent), from.surface, from.surface);
}

void copyImage(ThreadPool& pool, const Image& source, const Image& destination, const VkImageCopy2& region) {
    const auto copyAspect = [&](VkImageAspectFlagBits sourceAspect, VkImageAspectFlagBits destinationAspect) {
        const Blocks from(source, sourceAspect, {region.srcSubresource, region.srcOffset, region.extent});
        // The extent is in the source's texels. The destination takes as many blocks, and as many layers or slices.
        const formats::Format& format =
            formats::describe(formats::aspectFormat(destination.description().format, destinationAspect));
        ImageRegion target = {
            region.dstSubresource,
            region.dstOffset,
            {from.surface.width * format.blockWidth, from.surface.height * format.blockHeight, from.layers.count}};
        target.subresource.layerCount = from.layers.count;
        const Blocks to(destination, destinationAspect, target);
        if (!formats::areSizeCompatible(from.surface.format, format.format) ||
            from.surface.samples != to.surface.samples)
            throw Error("a copy between images needs the same texel size and sample count in both");
        copyRows(pool, to.surface, from.surface, to.surface);
        updateDecodedCopies(pool, to);
    };
    forEachAspect(region.srcSubresource.aspectMask, region.dstSubresource.aspectMask, copyAspect);
}

void decodeImage(ThreadPool& pool, const Image& image, const VkImageSubresourceRange& range) {
    forEachLevel(image, range, [&](uint32_t level, LayerRange layers) {
        const Surface whole = image.surface(VK_IMAGE_ASPECT_COLOR_BIT, level);
        const ImageRegion region = {{VK_IMAGE_ASPECT_COLOR_BIT, level, layers.first, layers.count},
                                    {},
                                    {whole.width, whole.height, layers.count}};
        updateDecodedCopies(pool, {image, VK_IMAGE_ASPECT_COLOR_BIT, region});
    });
}

} // namespace extrema::transfer
