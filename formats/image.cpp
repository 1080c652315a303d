#include "formats/image.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/log.hpp"
#include "formats/sparse/block_map.hpp"

namespace extrema::formats {
namespace {

constexpr uint64_t cacheLine = 64;

/// Rows whose distance is a multiple of this fall into so few sets of the L1 cache that a tile evicts itself.
constexpr uint64_t aliasingPitch = 512;

constexpr uint64_t divideUp(uint64_t value, uint64_t divisor) {
    return (value + divisor - 1) / divisor;
}

constexpr uint64_t roundUp(uint64_t value, uint64_t multiple) {
    return divideUp(value, multiple) * multiple;
}

/// Every pitch grows with the extent, as the specification demands of memory requirements.
struct LevelLayout {
    VkExtent3D extent;
    uint64_t rowPitch;
    uint64_t samplePitch;
    uint64_t layerPitch;
    uint32_t layers;

    LevelLayout(const ImageDescription& image, VkFormat planeFormat, VkExtent3D base, uint32_t level)
        : extent{std::max(base.width >> level, 1U), std::max(base.height >> level, 1U),
                 std::max(base.depth >> level, 1U)} {
        const Format& format = describe(planeFormat);
        // Blocks are rounded up like texels, since a view may treat them as texels and be rendered to.
        const uint64_t rowBytes = roundUp(divideUp(extent.width, format.blockWidth), 4) * format.blockBytes;
        rowPitch = roundUp(rowBytes, rowBytes < cacheLine ? 16 : cacheLine);
        rowPitch += rowPitch % aliasingPitch == 0 ? cacheLine : 0;
        samplePitch = rowPitch * roundUp(divideUp(extent.height, format.blockHeight), 4);
        samplePitch += image.samples > 1 ? 5 * cacheLine : 0;
        layerPitch = samplePitch * image.samples;
        layers = extent.depth * image.layers;
    }
};

/// The compatible format that decodes the same blocks to other bits: one of the other signedness, or for ASTC, the
/// other of sRGB and UNORM.
VkFormat differingTwin(const Format& format) {
    for (const Format& other : allFormats()) {
        const bool isCompatible = other.compression == format.compression && other.blockWidth == format.blockWidth &&
                                  other.blockHeight == format.blockHeight;
        const bool eitherIsSrgb = format.numeric == Numeric::Srgb || other.numeric == Numeric::Srgb;
        if (isCompatible && other.numeric != format.numeric &&
            (!eitherIsSrgb || format.compression == Compression::Astc))
            return other.format;
    }
    return VK_FORMAT_UNDEFINED;
}

} // namespace

Image::Image(const ImageDescription& description) : description_(description) {
    if (description.levels == 0 || description.levels > maxLevels)
        throw Error(formatText("an image cannot have %u mip levels", description.levels));
    const Format& format = describe(description.format);
    const VkExtent3D extent = description.extent;
    if (format.isMultiPlanar()) {
        addPlane(format.planeFormats[0], extent);
        const VkExtent3D chroma = {(extent.width + format.chromaShiftX) >> format.chromaShiftX,
                                   (extent.height + format.chromaShiftY) >> format.chromaShiftY, extent.depth};
        for (uint32_t plane = 1; plane < format.planeCount; ++plane)
            addPlane(format.planeFormats[plane], chroma);
    } else if (format.hasDepth() && format.hasStencil()) {
        addPlane(aspectFormat(format.format, VK_IMAGE_ASPECT_DEPTH_BIT), extent);
        addPlane(VK_FORMAT_S8_UINT, extent);
    } else {
        addPlane(format.format, extent);
    }

    if (format.isCompressed())
        addDecodedPlanes();
    if (description.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)
        blockMap_ = std::make_shared<BlockMap>(description, decodedViews());
}

void Image::addDecodedPlanes() {
    const Format& format = describe(description_.format);
    const bool isMutable = (description_.flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT) != 0;
    for (const VkFormat view : {format.format, isMutable ? differingTwin(format) : VK_FORMAT_UNDEFINED}) {
        if (view == VK_FORMAT_UNDEFINED)
            continue;
        decodedViews_[decodedViewCount_++] = view;
        addPlane(describe(view).decoded, description_.extent);
    }
}

// A plane is laid out like an image of its own, since one may alias it.
void Image::addPlane(VkFormat format, VkExtent3D extent) {
    EXTREMA_ASSERT(planeCount_ < std::size(planes_));
    Plane plane{format, extent};
    if (planeCount_ > 0)
        plane.offset = planes_[planeCount_ - 1].offset + planes_[planeCount_ - 1].bytes;
    uint64_t end = 0;
    for (uint32_t level = 0; level < description_.levels; ++level) {
        const LevelLayout layout(description_, format, extent, level);
        plane.levelOffsets[level] = end;
        end += layout.layerPitch * layout.layers;
        plane.bytes = std::max(plane.bytes, roundUp(end + (windowRows - 1) * layout.rowPitch + windowBytes, alignment));
    }
    planes_[planeCount_++] = plane;
}

uint32_t Image::planeIndex(VkImageAspectFlags aspect) const {
    const uint32_t index = aspect == VK_IMAGE_ASPECT_PLANE_2_BIT                                            ? 2
                           : aspect == VK_IMAGE_ASPECT_PLANE_1_BIT || aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? 1
                                                                                                            : 0;
    return std::min(index, planeCount_ - 1);
}

uint64_t Image::memorySize(VkImageAspectFlags plane) const {
    const Plane& last = planes_[planeCount_ - 1];
    return plane ? planes_[planeIndex(plane)].bytes : last.offset + last.bytes;
}

void Image::bind(std::byte* memory, VkImageAspectFlags plane) {
    if (plane) {
        planes_[planeIndex(plane)].memory = memory;
        return;
    }
    for (uint32_t index = 0; index < planeCount_; ++index)
        planes_[index].memory = memory ? memory + planes_[index].offset : nullptr;
}

VkSubresourceLayout Image::subresourceLayout(const VkImageSubresource& subresource) const {
    const Plane& plane = planes_[planeIndex(subresource.aspectMask)];
    const uint32_t level = std::min(subresource.mipLevel, description_.levels - 1);
    const LevelLayout layout(description_, plane.format, plane.extent, level);
    const bool isDisjoint =
        (description_.flags & VK_IMAGE_CREATE_DISJOINT_BIT) && describe(description_.format).isMultiPlanar();
    const uint64_t offset = plane.levelOffsets[level] + subresource.arrayLayer * layout.layerPitch;
    return {offset + (isDisjoint ? 0 : plane.offset), layout.layerPitch * layout.extent.depth, layout.rowPitch,
            layout.layerPitch, layout.layerPitch};
}

Surface Image::planeSurface(const Plane& plane, uint32_t level, uint32_t firstLayer) const {
    if (level >= description_.levels)
        throw Error(formatText("the image has no mip level %u", level));
    const LevelLayout layout(description_, plane.format, plane.extent, level);
    // A view of the slices of a 3D image may outlast them in a smaller level.
    firstLayer = std::min(firstLayer, layout.layers - 1);
    const uint64_t offset = plane.levelOffsets[level] + firstLayer * layout.layerPitch;
    EXTREMA_ASSERT(offset + layout.layerPitch <= plane.bytes);
    Surface surface{plane.memory ? plane.memory + offset : nullptr,
                    plane.format,
                    layout.extent.width,
                    layout.extent.height,
                    layout.layers - firstLayer,
                    description_.samples,
                    static_cast<uint32_t>(layout.rowPitch),
                    static_cast<uint32_t>(layout.layerPitch),
                    static_cast<uint32_t>(layout.samplePitch)};
    if (blockMap_)
        blockMap_->locate(surface, static_cast<uint32_t>(&plane - planes_.data()), level, firstLayer);
    return surface;
}

Surface Image::surface(VkImageAspectFlagBits aspect, uint32_t level, uint32_t firstLayer) const {
    return planeSurface(planes_[planeIndex(aspect)], level, firstLayer);
}

Surface Image::decodedSurface(uint32_t level, uint32_t firstLayer, VkFormat viewFormat) const {
    if (decodedViewCount_ == 0)
        throw Error("a compressed view needs a compressed image");
    const bool isTwin = decodedViewCount_ == 2 && viewFormat == decodedViews_[1];
    return planeSurface(planes_[isTwin ? 2 : 1], level, firstLayer);
}

Surface Image::viewSurface(VkFormat viewFormat, VkImageAspectFlagBits aspect, uint32_t level,
                           uint32_t firstLayer) const {
    const Format& view = describe(viewFormat);
    Surface result =
        view.isCompressed() ? decodedSurface(level, firstLayer, viewFormat) : surface(aspect, level, firstLayer);
    const Format& stored = describe(result.format);
    const Format& seen = describe(view.isCompressed() ? view.decoded : aspectFormat(viewFormat, aspect));
    if (!seen.isMultiPlanar()) {
        if (seen.blockBytes != stored.blockBytes)
            throw Error(formatText("a view in %s cannot show an image in %s", seen.name, stored.name));
        result.format = seen.format;
    }
    if (stored.blockWidth != seen.blockWidth) {
        result.width = divideUp(result.width, stored.blockWidth);
        result.height = divideUp(result.height, stored.blockHeight);
    }
    return result;
}

} // namespace extrema::formats
