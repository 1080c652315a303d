#include "checks/images.hpp"

#include <algorithm>
#include <cinttypes>

#include "base/arena.hpp"
#include "base/log.hpp"
#include "formats/format.hpp"

namespace extrema::checks {
namespace {

Rows rowsOfSurface(const formats::Surface& surface, const Box& box, bool is3D) {
    const formats::Format& format = formats::describe(surface.format);
    const auto clip = [](int64_t offset, uint64_t extent, uint64_t size, uint64_t block) {
        const uint64_t first = std::min<uint64_t>(std::max<int64_t>(offset, 0), size);
        return Range{first / block, divideRoundingUp(std::min(first + extent, size), block)};
    };
    const Range x = clip(box.offset.x, box.extent.width, surface.width, format.blockWidth);
    const Range y = clip(box.offset.y, box.extent.height, surface.height, format.blockHeight);
    const Range z = is3D ? clip(box.offset.z, box.extent.depth, surface.layers, 1)
                         : clip(box.subresource.baseArrayLayer, box.subresource.layerCount, surface.layers, 1);
    const bool isWide = x.begin == 0 && x.end * format.blockWidth >= surface.width;
    return {reinterpret_cast<uintptr_t>(surface.data) + z.begin * surface.layerPitch + y.begin * surface.rowPitch +
                x.begin * format.blockBytes,
            (x.end - x.begin) * format.blockBytes,
            y.end - y.begin,
            surface.rowPitch,
            (z.end - z.begin) * surface.samples,
            surface.samplePitch,
            isWide,
            isWide && y.begin == 0 && y.end * format.blockHeight >= surface.height};
}

bool is3D(const Resource& image) {
    return image.image->description().type == VK_IMAGE_TYPE_3D;
}

/// The stencil and each further plane of a YCbCr format have layouts of their own.
size_t firstLayoutOf(const Resource& image, VkImageAspectFlagBits aspect, uint32_t level) {
    const formats::ImageDescription& description = image.image->description();
    const size_t plane = aspect == VK_IMAGE_ASPECT_PLANE_2_BIT                                            ? 2
                         : aspect == VK_IMAGE_ASPECT_PLANE_1_BIT || aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? 1
                                                                                                          : 0;
    return (plane * description.levels + level) * description.layers;
}

void forEachLayout(const Resource& image, const VkImageSubresourceRange& range,
                   FunctionRef<void(const VkImageSubresource&, VkImageLayout&)> visit) {
    if (image.layouts.empty())
        return;
    const formats::ImageDescription& description = image.image->description();
    const uint32_t firstLayer = is3D(image) ? 0 : range.baseArrayLayer;
    forEachAspect(image, range.aspectMask, [&](VkImageAspectFlagBits aspect) {
        for (uint32_t level = range.baseMipLevel;
             level < description.levels && level - range.baseMipLevel < range.levelCount; ++level)
            for (uint32_t layer = firstLayer; layer < description.layers && layer - firstLayer < range.layerCount;
                 ++layer)
                visit({aspect, level, layer}, image.layouts[firstLayoutOf(image, aspect, level) + layer]);
    });
}

VkImageLayout plainLayout(VkImageLayout layout, VkImageAspectFlags aspect) {
    const bool isStencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
    constexpr VkImageLayout attachment = VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    constexpr VkImageLayout readOnly = VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
    switch (layout) {
    case VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL: return attachment;
    case VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL: return readOnly;
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL: return isStencil ? attachment : readOnly;
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL: return isStencil ? readOnly : attachment;
    default: return layout;
    }
}

} // namespace

void Rows::forEachRange(FunctionRef<void(Range)> visit) const {
    if (rowBytes == 0 || rows == 0 || slices == 0)
        return;
    const bool joinsRows = ownsRowPadding || rowPitch == rowBytes;
    const uint64_t sliceBytes = ownsSlicePadding ? slicePitch : rows * rowPitch;
    if (joinsRows && (slices == 1 || sliceBytes == slicePitch))
        return visit({address, address + (slices - 1) * slicePitch + sliceBytes});
    for (uint64_t slice = 0; slice < slices; ++slice) {
        const uint64_t start = address + slice * slicePitch;
        if (joinsRows)
            visit({start, start + sliceBytes});
        for (uint64_t index = 0; !joinsRows && index < rows; ++index)
            visit({start + index * rowPitch, start + index * rowPitch + rowBytes});
    }
}

bool hasAddresses(const Resource& image) {
    return image.image && image.range.begin != 0;
}

void forEachAspect(const Resource& image, VkImageAspectFlags aspects, FunctionRef<void(VkImageAspectFlagBits)> visit) {
    const formats::Format& format = formats::describe(image.image->description().format);
    if (format.isMultiPlanar())
        aspects = (aspects & VK_IMAGE_ASPECT_COLOR_BIT ? format.aspects : aspects) & ~VK_IMAGE_ASPECT_COLOR_BIT;
    for (VkImageAspectFlags rest = aspects & format.aspects; rest != 0; rest &= rest - 1)
        visit(static_cast<VkImageAspectFlagBits>(rest & (0U - rest)));
}

Rows rowsOf(const Resource& image, const Box& box) {
    const VkImageSubresourceLayers& layers = box.subresource;
    if (!hasAddresses(image) || layers.mipLevel >= image.image->description().levels)
        return {};
    const auto aspect = static_cast<VkImageAspectFlagBits>(layers.aspectMask);
    return rowsOfSurface(image.image->surface(aspect, layers.mipLevel), box, is3D(image));
}

std::vector<Rows> decodedRowsOf(const Resource& image, const Box& box) {
    std::vector<Rows> copies;
    if (hasAddresses(image) && box.subresource.mipLevel < image.image->description().levels)
        for (const VkFormat view : image.image->decodedViews())
            copies.push_back(
                rowsOfSurface(image.image->decodedSurface(box.subresource.mipLevel, 0, view), box, is3D(image)));
    return copies;
}

std::vector<Range> rangesOf(const Resource& image, const VkImageSubresourceRange& range) {
    std::vector<Range> ranges;
    const auto add = [&](Range each) {
        if (!ranges.empty() && ranges.back().end == each.begin)
            ranges.back().end = each.end;
        else
            ranges.push_back(each);
    };
    const uint32_t levels = image.image->description().levels;
    forEachAspect(image, range.aspectMask, [&](VkImageAspectFlagBits aspect) {
        for (uint32_t level = range.baseMipLevel; level < levels && level - range.baseMipLevel < range.levelCount;
             ++level) {
            Box box{{aspect, level, range.baseArrayLayer, range.layerCount}};
            if (image.slicesAreLayers) {
                box.offset.z = static_cast<int32_t>(range.baseArrayLayer);
                box.extent.depth = range.layerCount;
            }
            rowsOf(image, box).forEachRange(add);
            for (const Rows& copy : decodedRowsOf(image, box))
                copy.forEachRange(add);
        }
    });
    return ranges;
}

std::optional<Texel> texelAt(const Resource& image, uint64_t address) {
    std::optional<Texel> found;
    const auto lookIn = [&](const formats::Surface& surface, VkImageAspectFlagBits aspect, uint32_t level) {
        const uint64_t offset = address - reinterpret_cast<uintptr_t>(surface.data);
        if (offset >= uint64_t{surface.layerPitch} * surface.layers)
            return;
        const formats::Format& format = formats::describe(surface.format);
        const auto layer = static_cast<uint32_t>(offset / surface.layerPitch);
        const auto inSample = static_cast<uint32_t>(offset % surface.samplePitch);
        found = {{aspect, level, is3D(image) ? 0 : layer},
                 inSample % surface.rowPitch / format.blockBytes * format.blockWidth,
                 inSample / surface.rowPitch * format.blockHeight,
                 is3D(image) ? layer : 0};
    };
    if (!hasAddresses(image))
        return found;
    forEachAspect(image, ~0U, [&](VkImageAspectFlagBits aspect) {
        for (uint32_t level = 0; level < image.image->description().levels && !found; ++level) {
            lookIn(image.image->surface(aspect, level), aspect, level);
            for (const VkFormat view : image.image->decodedViews())
                lookIn(image.image->decodedSurface(level, 0, view), aspect, level);
        }
    });
    return found;
}

std::string describe(const Resource& image, const VkImageSubresource& subresource) {
    const formats::ImageDescription& description = image.image->description();
    const formats::Format& format = formats::describe(description.format);
    std::string text = image.describe();
    if (format.hasDepth() && format.hasStencil())
        text += subresource.aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT ? ", depth" : ", stencil";
    if (description.levels > 1)
        text += formatText(", level %u", subresource.mipLevel);
    if (description.layers > 1)
        text += formatText(", layer %u", subresource.arrayLayer);
    return text;
}

std::string describePlace(const Resource* resource, uint64_t address) {
    if (resource == nullptr)
        return "device memory";
    const std::optional<Texel> texel = texelAt(*resource, address);
    if (!texel)
        return formatText("offset %" PRIu64 " of ", address - resource->range.begin) + resource->describe();
    const std::string slice = is3D(*resource) ? formatText(", %u", texel->slice) : "";
    return formatText("texel (%u, %u%s) of ", texel->x, texel->y, slice.c_str()) +
           describe(*resource, texel->subresource);
}

void startLayouts(Resource& image, VkImageLayout layout) {
    const formats::ImageDescription& description = image.image->description();
    image.layouts.assign(size_t{3} * description.levels * description.layers, layout);
}

void setLayout(const Resource& image, const VkImageSubresourceRange& range, VkImageLayout layout) {
    forEachLayout(image, range, [&](const VkImageSubresource&, VkImageLayout& own) { own = layout; });
}

std::optional<WrongLayout> findWrongLayout(const Resource& image, const VkImageSubresourceRange& range,
                                           VkImageLayout expected) {
    std::optional<WrongLayout> wrong;
    forEachLayout(image, range, [&](const VkImageSubresource& subresource, const VkImageLayout& actual) {
        if (!wrong && actual != expected && !isSameLayout(actual, expected, subresource.aspectMask))
            wrong = {subresource, actual};
    });
    return wrong;
}

bool isSameLayout(VkImageLayout first, VkImageLayout second, VkImageAspectFlags aspect) {
    return plainLayout(first, aspect) == plainLayout(second, aspect);
}

bool isReadOnly(VkImageLayout layout, VkImageAspectFlags aspect) {
    return plainLayout(layout, aspect) == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
}

std::string nameOf(VkImageLayout layout) {
#define EXTREMA_LAYOUT(name) std::pair(VK_IMAGE_LAYOUT_##name, "VK_IMAGE_LAYOUT_" #name)
    static constexpr std::pair<VkImageLayout, const char*> names[] = {
        EXTREMA_LAYOUT(UNDEFINED),
        EXTREMA_LAYOUT(GENERAL),
        EXTREMA_LAYOUT(COLOR_ATTACHMENT_OPTIMAL),
        EXTREMA_LAYOUT(DEPTH_STENCIL_ATTACHMENT_OPTIMAL),
        EXTREMA_LAYOUT(DEPTH_STENCIL_READ_ONLY_OPTIMAL),
        EXTREMA_LAYOUT(SHADER_READ_ONLY_OPTIMAL),
        EXTREMA_LAYOUT(TRANSFER_SRC_OPTIMAL),
        EXTREMA_LAYOUT(TRANSFER_DST_OPTIMAL),
        EXTREMA_LAYOUT(PREINITIALIZED),
        EXTREMA_LAYOUT(DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL),
        EXTREMA_LAYOUT(DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL),
        EXTREMA_LAYOUT(DEPTH_ATTACHMENT_OPTIMAL),
        EXTREMA_LAYOUT(DEPTH_READ_ONLY_OPTIMAL),
        EXTREMA_LAYOUT(STENCIL_ATTACHMENT_OPTIMAL),
        EXTREMA_LAYOUT(STENCIL_READ_ONLY_OPTIMAL),
        EXTREMA_LAYOUT(READ_ONLY_OPTIMAL),
        EXTREMA_LAYOUT(ATTACHMENT_OPTIMAL),
        EXTREMA_LAYOUT(RENDERING_LOCAL_READ),
        EXTREMA_LAYOUT(PRESENT_SRC_KHR),
        EXTREMA_LAYOUT(FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR),
        EXTREMA_LAYOUT(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT),
        EXTREMA_LAYOUT(ZERO_INITIALIZED_EXT)};
#undef EXTREMA_LAYOUT
    for (const auto& [value, name] : names)
        if (value == layout)
            return name;
    return formatText("layout %d", layout);
}

} // namespace extrema::checks
