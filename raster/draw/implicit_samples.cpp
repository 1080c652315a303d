#include "raster/draw/implicit_samples.hpp"

#include <bit>
#include <cstring>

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

void replicate(const formats::Surface& source, const formats::Surface& destination, const VkRect2D& area,
               ThreadPool& pool) {
    const size_t texelBytes = formats::describe(source.format).blockBytes;
    const size_t start = texelBytes * static_cast<uint32_t>(area.offset.x);
    const uint32_t bands = divideRoundingUp(area.extent.height, tileSize);
    pool.run(bands * destination.layers, [&](uint32_t job, uint32_t /*worker*/) {
        const uint32_t top = static_cast<uint32_t>(area.offset.y) + job % bands * tileSize;
        for (uint32_t y = top; y < std::min(top + tileSize, destination.height); ++y)
            for (uint32_t sample = 0; sample < destination.samples; ++sample)
                std::memcpy(destination.row(y, job / bands, sample) + start, source.row(y, job / bands) + start,
                            texelBytes * area.extent.width);
    });
}

void substitute(Attachment& attachment, const Rendering& rendering, AlignedBytes& memory, ThreadPool& pool) {
    const formats::Surface own = attachment.surface;
    const VkRect2D area = intersect(rendering.area, {{0, 0}, {own.width, own.height}});
    if (own.data == nullptr || own.samples != 1 || area.extent.width == 0 || area.extent.height == 0)
        return;
    attachment.surface = makeStandIn(own, rendering, area, memory);
    if (attachment.loadOp != VK_ATTACHMENT_LOAD_OP_CLEAR)
        replicate(own, attachment.surface, area, pool);
    attachment.resolveSurface = attachment.storeOp == VK_ATTACHMENT_STORE_OP_STORE ? own : formats::Surface();
    if (attachment.resolveMode == VK_RESOLVE_MODE_NONE)
        attachment.resolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
    attachment.storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
}

} // namespace

Rendering ImplicitSamples::begin(const Rendering& rendering, ThreadPool& pool) {
    Rendering result = rendering;
    for (uint32_t index = 0; index < maxColorAttachments; ++index)
        substitute(result.colors[index], rendering, memory_[index], pool);
    substitute(result.depth, rendering, memory_[depthTarget], pool);
    substitute(result.stencil, rendering, memory_[stencilTarget], pool);
    return result;
}

} // namespace extrema::raster
