#include "raster/draw/implicit_samples.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <new>
#include <utility>

#include "raster/tile/attachments.hpp"

namespace extrema::raster {
namespace {

/// It reaches from the surface's origin to the far corner of the area.
formats::Surface makeStandIn(formats::Surface surface, const Rendering& rendering, const VkRect2D& area,
                             AlignedBytes& memory) {
    const auto views = static_cast<uint32_t>(std::bit_width(rendering.viewMask));
    surface.width = static_cast<uint32_t>(area.offset.x) + area.extent.width;
    surface.height = static_cast<uint32_t>(area.offset.y) + area.extent.height;
    surface.layers = std::min(surface.layers, views != 0 ? views : rendering.layers);
    surface.samples = std::bit_floor(std::min(rendering.implicitSamples, maxSamples));
    surface.rowPitch = alignUp(alignUp(surface.width, blockSize) * formats::describe(surface.format).blockBytes, 64);
    // An odd number of cache lines between samples keeps their planes in different sets.
    const uint64_t samplePitch = (uint64_t{surface.rowPitch} * alignUp(surface.height, blockSize) + 1024) | 64;
    const uint64_t bytes = samplePitch * surface.samples * std::max(surface.layers, 1U);
    if (bytes >= formats::maxImageBytes)
        throw std::bad_alloc();
    surface.samplePitch = static_cast<uint32_t>(samplePitch);
    surface.layerPitch = surface.samplePitch * surface.samples;
    surface.data = memory.reserve(bytes);
    return surface;
}

void forEachBand(ThreadPool& pool, const VkRect2D& area, uint32_t layers,
                 FunctionRef<void(const VkRect2D& band, uint32_t layer)> body) {
    const uint32_t bands = divideRoundingUp(area.extent.height, tileSize);
    pool.run(bands * layers, [&](uint32_t job, uint32_t /*worker*/) {
        const int32_t top = area.offset.y + static_cast<int32_t>(job % bands * tileSize);
        body(intersect(area, {{area.offset.x, top}, {area.extent.width, tileSize}}), job / bands);
    });
}

void replicate(const formats::Surface& source, const formats::Surface& destination, const VkRect2D& area,
               ThreadPool& pool) {
    const size_t texelBytes = formats::describe(source.format).blockBytes;
    const size_t start = texelBytes * static_cast<uint32_t>(area.offset.x);
    forEachBand(pool, area, destination.layers, [&](const VkRect2D& band, uint32_t layer) {
        const auto top = static_cast<uint32_t>(band.offset.y);
        for (uint32_t y = top; y < top + band.extent.height; ++y)
            for (uint32_t sample = 0; sample < destination.samples; ++sample)
                std::memcpy(destination.row(y, layer, sample) + start, source.row(y, layer) + start,
                            texelBytes * area.extent.width);
    });
}

} // namespace

void ImplicitSamples::substitute(Attachment& attachment, const Rendering& rendering, ThreadPool& pool) {
    const formats::Surface own = attachment.surface;
    const VkRect2D area = intersect(rendering.area, {{0, 0}, {own.width, own.height}});
    if (own.data == nullptr || own.samples != 1 || area.extent.width == 0 || area.extent.height == 0)
        return;
    attachment.surface = makeStandIn(own, rendering, area, memory_[standIns_.size()]);
    if (attachment.loadOp != VK_ATTACHMENT_LOAD_OP_CLEAR)
        replicate(own, attachment.surface, area, pool);
    if (attachment.resolveMode == VK_RESOLVE_MODE_NONE)
        attachment.resolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
    attachment.resolveSurface = own;
    standIns_.emplace_back(attachment, area);
    if (std::exchange(attachment.storeOp, VK_ATTACHMENT_STORE_OP_DONT_CARE) != VK_ATTACHMENT_STORE_OP_STORE)
        attachment.resolveSurface = {};
}

Rendering ImplicitSamples::begin(const Rendering& rendering, ThreadPool& pool) {
    standIns_.clear();
    viewMask_ = rendering.viewMask;
    Rendering result = rendering;
    for (Attachment& color : result.colors)
        substitute(color, rendering, pool);
    substitute(result.depth, rendering, pool);
    substitute(result.stencil, rendering, pool);
    return result;
}

void ImplicitSamples::resolve(ThreadPool& pool) const {
    for (const auto& standIn : standIns_) {
        const Attachment& attachment = standIn.first;
        const formats::Surface& samples = attachment.surface;
        const transfer::Resolve resolver(samples.format, samples.samples, attachment.resolveMode,
                                         attachment.resolveInLinearLight);
        forEachBand(pool, standIn.second, samples.layers, [&](const VkRect2D& band, uint32_t layer) {
            if (viewMask_ == 0 || ((viewMask_ >> layer) & 1) != 0)
                resolver.run(samples, attachment.resolveSurface, layer, band);
        });
    }
}

} // namespace extrema::raster
