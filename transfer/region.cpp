#include "transfer/region.hpp"

#include <algorithm>
#include <bit>

#include "base/cpu.hpp"
#include "base/log.hpp"
#include "base/summary.hpp"
#include "formats/sparse/pieces.hpp"

namespace extrema::transfer {
namespace {

/// About 25 microseconds of work, which is what waking a thread costs.
constexpr uint64_t jobCost = 256 * 1024;

constexpr uint32_t divideUp(uint64_t value, uint64_t divisor) {
    return static_cast<uint32_t>((value + divisor - 1) / divisor);
}

} // namespace

LayerRange layersOf(const formats::Image& image, const VkImageSubresourceLayers& subresource, int32_t z,
                    uint32_t depth) {
    if (image.description().type == VK_IMAGE_TYPE_3D)
        return {static_cast<uint32_t>(z), depth};
    const bool remaining = subresource.layerCount == VK_REMAINING_ARRAY_LAYERS;
    return {subresource.baseArrayLayer,
            remaining ? image.description().layers - subresource.baseArrayLayer : subresource.layerCount};
}

void forEachLevel(const formats::Image& image, const VkImageSubresourceRange& range,
                  FunctionRef<void(uint32_t, LayerRange)> body) {
    const formats::ImageDescription& description = image.description();
    for (uint32_t level = range.baseMipLevel;
         level < description.levels && level - range.baseMipLevel < range.levelCount; ++level) {
        const uint32_t depth = std::max(description.extent.depth >> level, 1U);
        body(level, layersOf(image, {range.aspectMask, level, range.baseArrayLayer, range.layerCount}, 0, depth));
    }
}

void forEachAspect(VkImageAspectFlags source, VkImageAspectFlags destination,
                   FunctionRef<void(VkImageAspectFlagBits, VkImageAspectFlagBits)> body) {
    for (; source && destination; source &= source - 1, destination &= destination - 1)
        body(static_cast<VkImageAspectFlagBits>(1U << std::countr_zero(source)),
             static_cast<VkImageAspectFlagBits>(1U << std::countr_zero(destination)));
}

VkRect2D toBlocks(VkFormat format, const VkRect2D& texels) {
    const formats::Format& described = formats::describe(format);
    return {
        {texels.offset.x / described.blockWidth, texels.offset.y / described.blockHeight},
        {divideUp(texels.extent.width, described.blockWidth), divideUp(texels.extent.height, described.blockHeight)}};
}

formats::Surface subsurface(const formats::Surface& surface, const VkRect2D& blocks, LayerRange layers) {
    const formats::Format& format = formats::describe(surface.format);
    const VkExtent2D whole = toBlocks(surface.format, {{}, {surface.width, surface.height}}).extent;
    const auto fits = [](uint32_t first, uint32_t count, uint32_t size) { return uint64_t{first} + count <= size; };
    if (!surface.data)
        throw Error("a transfer uses an image that is not bound to memory");
    if (!fits(blocks.offset.x, blocks.extent.width, whole.width) ||
        !fits(blocks.offset.y, blocks.extent.height, whole.height) || !fits(layers.first, layers.count, surface.layers))
        throw Error(formatText("a transfer's region leaves its %ux%ux%u %s image", surface.width, surface.height,
                               surface.layers, format.name));
    return formats::crop(surface,
                         {static_cast<uint32_t>(blocks.offset.x), static_cast<uint32_t>(blocks.offset.y), layers.first},
                         {blocks.extent.width, blocks.extent.height, layers.count});
}

void forEachBand(ThreadPool& pool, uint32_t layers, uint32_t rows, uint64_t rowCost,
                 FunctionRef<void(uint32_t, uint32_t, uint32_t)> body) {
    const uint64_t allRows = uint64_t{layers} * rows;
    if (allRows == 0 || rowCost == 0)
        return;
    const uint32_t jobRows = divideUp(jobCost, rowCost);
    pool.run(divideUp(allRows, jobRows), [&](uint32_t job, uint32_t) {
        const ActivityScope activity(Activity::Transfer);
        const FloatModeScope floatMode;
        const uint64_t end = std::min(allRows, (uint64_t{job} + 1) * jobRows);
        for (uint64_t row = uint64_t{job} * jobRows; row < end;) {
            const uint32_t first = row % rows;
            const uint32_t count = std::min<uint64_t>(rows - first, end - row);
            body(row / rows, first, count);
            row += count;
        }
    });
}

} // namespace extrema::transfer
