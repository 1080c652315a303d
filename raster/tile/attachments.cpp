#include "raster/tile/attachments.hpp"

#include <algorithm>

#include "device/description.hpp"

namespace extrema::raster {
namespace {

/// What undefined contents become under the weakest profile: magenta, or an unlikely depth and stencil.
transfer::Clear poison(uint32_t target, VkFormat format) {
    VkClearValue value{};
    if (target >= depthTarget)
        value.depthStencil = {0.3333F, 0xcd};
    else if (formats::describe(format).isInteger())
        value.color = {.uint32 = {0x4d, 0x4d, 0x4d, 0x4d}};
    else
        value.color = {.float32 = {1, 0, 1, 1}};
    return {format, value};
}

formats::Surface fromCorner(formats::Surface surface, const int32_t (&origin)[2]) {
    const auto x = static_cast<uint32_t>(origin[0]);
    const auto y = static_cast<uint32_t>(origin[1]);
    surface.data += size_t{y} * surface.rowPitch + size_t{x} * formats::describe(surface.format).blockBytes;
    surface.width -= x;
    surface.height -= y;
    return surface;
}

/// An odd number of cache lines between samples keeps their planes in different sets.
formats::Surface transientSurface(formats::Surface surface, std::byte* data) {
    surface.data = data;
    surface.width = surface.height = tileSize;
    surface.rowPitch = tileSize * formats::describe(surface.format).blockBytes;
    surface.samplePitch = tileSize * surface.rowPitch + 17 * 64;
    surface.layerPitch = surface.samples * surface.samplePitch;
    return surface;
}

/// So that a render area larger than an attachment, which is invalid, reaches no memory outside it.
void limitTo(Rendering& rendering, const formats::Surface& surface) {
    VkRect2D& area = rendering.area;
    const auto limit = [](int32_t& offset, uint32_t& extent, uint32_t size) {
        offset = std::clamp(offset, 0, static_cast<int32_t>(size));
        extent = std::min(extent, size - static_cast<uint32_t>(offset));
    };
    limit(area.offset.x, area.extent.width, surface.width);
    limit(area.offset.y, area.extent.height, surface.height);
    rendering.layers = std::min(rendering.layers, surface.layers);
    if (surface.layers < 32)
        rendering.viewMask &= (1U << surface.layers) - 1;
}

} // namespace

template <class Body>
void Attachments::forEachLayer(uint32_t first, uint32_t count, const Body& body) const {
    for (uint32_t views = rendering_.viewMask; views != 0; views &= views - 1)
        body(static_cast<uint32_t>(std::countr_zero(views)));
    for (uint32_t layer = first; rendering_.viewMask == 0 && layer < rendering_.layers && layer - first < count;
         ++layer)
        body(layer);
}

void Attachments::begin(const Rendering& rendering) {
    rendering_ = rendering;
    limitTo(rendering_, {.width = maxFramebufferSize, .height = maxFramebufferSize, .layers = maxFramebufferLayers});
    used_.clear();
    transientBytes_ = 0;
    hasLoads_ = hasStores_ = false;
    const bool poisons = device::description().behavior.poisonsUndefined;
    const bool oneLayer = rendering.viewMask == 0 ? rendering.layers == 1 : rendering.viewMask == 1;
    for (uint32_t target = 0; target < targetCount; ++target) {
        const Attachment& attachment = target < depthTarget    ? rendering_.colors[target]
                                       : target == depthTarget ? rendering_.depth
                                                               : rendering_.stencil;
        const formats::Surface& surface = attachment.surface;
        if (surface.data == nullptr)
            continue;
        limitTo(rendering_, surface);
        Used& used = used_.emplace_back(Used{target, &attachment});
        const bool undefinedBefore = attachment.loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE;
        const bool undefinedAfter = attachment.storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE;
        if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR)
            used.onLoad = transfer::Clear(surface.format, attachment.clearValue);
        else if (undefinedBefore && poisons)
            used.onLoad = poison(target, surface.format);
        if (attachment.resolveMode != VK_RESOLVE_MODE_NONE && attachment.resolveSurface.data != nullptr) {
            used.resolve = transfer::Resolve(surface.format, surface.samples, attachment.resolveMode,
                                             attachment.resolveInLinearLight);
            limitTo(rendering_, attachment.resolveSurface);
        }
        if (undefinedAfter && poisons)
            used.onStore = poison(target, surface.format);
        // Without a clear, what a transient tile began with would depend on which thread drew it.
        used.isTransient = attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && undefinedAfter && oneLayer && !poisons;
        transientBytes_ += used.isTransient ? transientSurface(surface, nullptr).layerPitch : 0;
        hasLoads_ = hasLoads_ || used.onLoad;
        hasStores_ = hasStores_ || used.resolve || used.onStore;
    }
}

void Attachments::loadRow(uint32_t x, uint32_t y, uint32_t count, bool skipsTransient) const {
    const VkOffset2D corner{static_cast<int32_t>(x * tileSize), static_cast<int32_t>(y * tileSize)};
    const VkRect2D rect = intersect(rendering_.area, {corner, {count * tileSize, tileSize}});
    for (const Used& used : used_)
        if (used.onLoad && !(used.isTransient && skipsTransient))
            forEachLayer(0, UINT32_MAX,
                         [&](uint32_t layer) { used.onLoad->run(used.attachment->surface, layer, rect); });
}

void Attachments::clear(const VkClearAttachment& attachment, const VkClearRect& rect) const {
    for (const Used& used : used_) {
        const VkImageAspectFlags aspect = used.target == depthTarget     ? VK_IMAGE_ASPECT_DEPTH_BIT
                                          : used.target == stencilTarget ? VK_IMAGE_ASPECT_STENCIL_BIT
                                                                         : VK_IMAGE_ASPECT_COLOR_BIT;
        if ((attachment.aspectMask & aspect) == 0 ||
            (used.target < depthTarget && used.target != attachment.colorAttachment))
            continue;
        const formats::Surface& surface = used.attachment->surface;
        const transfer::Clear value(surface.format, attachment.clearValue);
        forEachLayer(rect.baseArrayLayer, rect.layerCount,
                     [&](uint32_t layer) { value.run(surface, layer, rect.rect); });
    }
}

Attachments::Tile::Tile(const Attachments& attachments, uint32_t x, uint32_t y, AlignedBytes* transient)
    : attachments_(attachments), origin_{static_cast<int32_t>(x * tileSize), static_cast<int32_t>(y * tileSize)},
      rect_(intersect(attachments.rendering_.area, {{origin_[0], origin_[1]}, {tileSize, tileSize}})) {
    rect_.offset = {rect_.offset.x - origin_[0], rect_.offset.y - origin_[1]};
    std::byte* spare = transient != nullptr ? transient->reserve(attachments.transientBytes_) : nullptr;
    for (const Used& used : attachments.used_) {
        formats::Surface& surface = surfaces_[used.target];
        if (used.isTransient && spare != nullptr) {
            surface = transientSurface(used.attachment->surface, spare);
            spare += surface.layerPitch;
        } else {
            surface = fromCorner(used.attachment->surface, origin_);
        }
    }
}

void Attachments::Tile::describe(TileArguments& arguments) const {
    std::ranges::copy(origin_, arguments.origin);
    for (const Used& used : attachments_.used_) {
        const formats::Surface& surface = surfaces_[used.target];
        // If a pipeline has more samples than the attachment, which is invalid, they stay within it.
        arguments.targets[used.target] = {surface.data, surface.rowPitch, surface.samples > 1 ? surface.samplePitch : 0,
                                          surface.layerPitch};
    }
}

void Attachments::Tile::load() const {
    for (const Used& used : attachments_.used_)
        if (used.onLoad)
            attachments_.forEachLayer(0, UINT32_MAX,
                                      [&](uint32_t layer) { used.onLoad->run(surfaces_[used.target], layer, rect_); });
}

void Attachments::Tile::store() const {
    for (const Used& used : attachments_.used_) {
        attachments_.forEachLayer(0, UINT32_MAX, [&](uint32_t layer) {
            if (used.resolve)
                used.resolve->run(surfaces_[used.target], fromCorner(used.attachment->resolveSurface, origin_), layer,
                                  rect_);
            if (used.onStore)
                used.onStore->run(surfaces_[used.target], layer, rect_);
        });
    }
}

VkRect2D intersect(const VkRect2D& a, const VkRect2D& b) {
    const int32_t x = std::max(a.offset.x, b.offset.x);
    const int32_t y = std::max(a.offset.y, b.offset.y);
    const auto length = [](int64_t start, int64_t endA, int64_t endB) {
        return static_cast<uint32_t>(std::max<int64_t>(std::min(endA, endB) - start, 0));
    };
    return {{x, y},
            {length(x, int64_t{a.offset.x} + a.extent.width, int64_t{b.offset.x} + b.extent.width),
             length(y, int64_t{a.offset.y} + a.extent.height, int64_t{b.offset.y} + b.extent.height)}};
}

} // namespace extrema::raster
