#include "formats/format.hpp"

#include "base/log.hpp"

namespace extrema::formats {

VkColorComponentFlags Format::componentMask() const {
    VkColorComponentFlags mask = 0;
    for (uint32_t index = 0; index < 4; ++index)
        mask |= components[index].bits ? 1U << index : 0;
    return mask;
}

const Format& describe(VkFormat format) {
    if (const Format* found = findFormat(format))
        return *found;
    throw Error(formatText("format %d is not supported", static_cast<int>(format)));
}

VkFormat aspectFormat(VkFormat format, VkImageAspectFlagBits aspect) {
    const Format& described = describe(format);
    if (described.hasDepth() && described.hasStencil()) {
        if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT)
            return VK_FORMAT_S8_UINT;
        const uint32_t bits = described.components[0].bits;
        return bits == 16 ? VK_FORMAT_D16_UNORM : bits == 24 ? VK_FORMAT_X8_D24_UNORM_PACK32 : VK_FORMAT_D32_SFLOAT;
    }
    if (described.isMultiPlanar()) {
        for (uint32_t plane = 0; plane < described.planeCount; ++plane)
            if (aspect == VK_IMAGE_ASPECT_PLANE_0_BIT << plane)
                return described.planeFormats[plane];
    }
    return format;
}

bool areSizeCompatible(VkFormat a, VkFormat b) {
    return describe(a).blockBytes == describe(b).blockBytes;
}

VkFormat withoutSrgb(VkFormat format) {
    const Format& described = describe(format);
    if (described.numeric != Numeric::Srgb)
        return format;
    // The registry numbers an sRGB format last of its family's seven, or second of a compressed pair.
    return static_cast<VkFormat>(format - (described.isCompressed() ? 1 : 6));
}

} // namespace extrema::formats
