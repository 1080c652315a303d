#include "icd/command/sparse_attachments.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "base/os/remapping.hpp"
#include "transfer/any_surface.hpp"

namespace extrema::icd {
namespace {

using formats::Place;

template <class Rendering, class Body>
void forEachAttachment(Rendering& rendering, const Body& body) {
    for (auto& color : rendering.colors)
        body(color);
    body(rendering.depth);
    body(rendering.stencil);
}

/// The texels of one bound block, and those that stand in for them.
struct BlockPair {
    formats::Surface block;
    formats::Surface rows;
};

template <class StandIns>
std::vector<BlockPair> boundBlocks(const StandIns& standIns) {
    std::vector<BlockPair> pairs;
    for (const auto& standIn : standIns) {
        formats::forEachPiece(standIn.image, [&](const formats::Surface& piece, Place corner) {
            if (piece.data)
                pairs.push_back(
                    {piece, formats::crop(standIn.rows, corner, {piece.width, piece.height, piece.layers})});
        });
    }
    return pairs;
}

bool differs(const BlockPair& pair) {
    const formats::Surface& block = pair.block;
    const size_t bytes = size_t{block.width} * formats::describe(block.format).blockBytes;
    for (uint32_t layer = 0; layer < block.layers; ++layer)
        for (uint32_t sample = 0; sample < block.samples; ++sample)
            for (uint32_t y = 0; y < block.height; ++y)
                if (std::memcmp(block.row(y, layer, sample), pair.rows.row(y, layer, sample), bytes) != 0)
                    return true;
    return false;
}

void loadBlocks(ThreadPool& pool, const std::vector<BlockPair>& pairs) {
    pool.run(static_cast<uint32_t>(pairs.size()),
             [&](uint32_t index, uint32_t) { formats::copyTexels(pairs[index].rows, pairs[index].block); });
}

} // namespace

const raster::Rendering& SparseAttachments::begin(ThreadPool& pool, const raster::Rendering& rendering) {
    bool hasSparse = rendering.shadingRate.surface.isSparse();
    forEachAttachment(rendering, [&](const raster::Attachment& attachment) {
        hasSparse = hasSparse || attachment.surface.isSparse() || attachment.resolveSurface.isSparse();
    });
    if (!hasSparse)
        return rendering;
    rendering_ = std::make_unique<raster::Rendering>(rendering);
    forEachAttachment(*rendering_, [&](raster::Attachment& attachment) { divert(pool, attachment); });
    if (formats::Surface& rates = rendering_->shadingRate.surface; rates.isSparse())
        replace(rates, true);
    loadBlocks(pool, boundBlocks(standIns_));
    return *rendering_;
}

/// As much of it as the surface has, in the layers up to the last that is rendered.
formats::Surface SparseAttachments::renderArea(const formats::Surface& surface) const {
    const VkRect2D& area = rendering_->area;
    const uint32_t x = std::min(static_cast<uint32_t>(std::max(area.offset.x, 0)), surface.width);
    const uint32_t y = std::min(static_cast<uint32_t>(std::max(area.offset.y, 0)), surface.height);
    const uint32_t layers = rendering_->viewMask ? std::bit_width(rendering_->viewMask) : rendering_->layers;
    return formats::crop(surface, {x, y, 0},
                         {std::min(area.extent.width, surface.width - x),
                          std::min(area.extent.height, surface.height - y), std::min(layers, surface.layers)});
}

void SparseAttachments::forEachLayer(const formats::Surface& area,
                                     FunctionRef<void(const formats::Surface&, uint32_t)> body) const {
    for (uint32_t layer = 0; layer < area.layers; ++layer)
        if (rendering_->viewMask == 0 || (rendering_->viewMask >> layer & 1U) != 0)
            body(formats::crop(area, {0, 0, layer}, {area.width, area.height, 1}), layer);
}

void SparseAttachments::divert(ThreadPool& pool, raster::Attachment& attachment) {
    if (attachment.surface.isSparse()) {
        // A clear of the image leaves unbound blocks alone, and an input attachment sees it.
        if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) {
            const transfer::Clear clear(attachment.surface.format, attachment.clearValue);
            forEachLayer(renderArea(attachment.surface),
                         [&](const formats::Surface& layer, uint32_t) { transfer::clearSurface(pool, layer, clear); });
            attachment.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
        }
        if (attachment.resolveMode != VK_RESOLVE_MODE_NONE && attachment.resolveSurface.data) {
            resolves_.push_back(attachment);
            attachment.resolveMode = VK_RESOLVE_MODE_NONE;
            attachment.resolveSurface = {};
            attachment.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
        }
        replace(attachment.surface);
    }
    if (attachment.resolveSurface.isSparse())
        replace(attachment.resolveSurface);
}

// The stand-in is laid out whole, but only the pages that are touched take memory.
void SparseAttachments::replace(formats::Surface& surface, bool isWhole) {
    const formats::Surface area = isWhole ? surface : renderArea(surface);
    formats::Image rows({.format = surface.format,
                         .extent = {surface.width, surface.height, 1},
                         .layers = std::max(area.layers, 1U),
                         .samples = surface.samples});
    os::Pages pages = os::Pages::allocate(rows.memorySize());
    if (!pages)
        throw std::bad_alloc();
    rows.bind(pages.data());
    surface = rows.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
    standIns_.push_back({area, isWhole ? surface : renderArea(surface), std::move(pages)});
}

// What has not changed is not written: another queue may be reading it, or an alias of it may have changed. So all
// blocks are compared before any is written.
void SparseAttachments::store(ThreadPool& pool) const {
    const std::vector<BlockPair> pairs = boundBlocks(standIns_);
    std::vector<uint8_t> hasChanged(pairs.size());
    const auto count = static_cast<uint32_t>(pairs.size());
    pool.run(count, [&](uint32_t index, uint32_t) { hasChanged[index] = differs(pairs[index]); });
    pool.run(count, [&](uint32_t index, uint32_t) {
        if (hasChanged[index])
            formats::copyTexels(pairs[index].block, pairs[index].rows);
    });
}

void SparseAttachments::exchange(ThreadPool& pool) {
    if (standIns_.empty())
        return;
    store(pool);
    for (const StandIn& standIn : standIns_)
        os::restoreZeros(standIn.pages.data(), standIn.pages.size());
    loadBlocks(pool, boundBlocks(standIns_));
}

void SparseAttachments::end(ThreadPool& pool) {
    if (standIns_.empty())
        return;
    store(pool);
    for (const raster::Attachment& attachment : resolves_) {
        const formats::Surface& surface = attachment.surface;
        const transfer::Resolve resolve(surface.format, surface.samples, attachment.resolveMode,
                                        attachment.resolveInLinearLight);
        const formats::Surface from = renderArea(surface);
        const formats::Surface to = renderArea(attachment.resolveSurface);
        const VkExtent3D both = {std::min(from.width, to.width), std::min(from.height, to.height),
                                 std::min(from.layers, to.layers)};
        forEachLayer(formats::crop(from, {}, both), [&](const formats::Surface& layer, uint32_t index) {
            transfer::resolveSurface(pool, layer, formats::crop(to, {0, 0, index}, {both.width, both.height, 1}),
                                     resolve);
        });
    }
    discard();
}

void SparseAttachments::discard() noexcept {
    standIns_.clear();
    resolves_.clear();
    rendering_.reset();
}

} // namespace extrema::icd
