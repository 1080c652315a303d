// The table of formats.
#pragma once

#include <cstdint>
#include <span>

#include "base/vulkan.hpp"

namespace extrema::formats {

enum class Numeric : uint8_t { Unorm, Snorm, Uscaled, Sscaled, Uint, Sint, Ufloat, Sfloat, Srgb };

enum class Compression : uint8_t {
    None,
    Bc1Rgb,
    Bc1Rgba,
    Bc2,
    Bc3,
    Bc4,
    Bc5,
    Bc6h,
    Bc7,
    Etc2Rgb,
    Etc2Rgba1,
    Etc2Rgba8,
    EacR11,
    EacRg11,
    Astc,
};

struct Component {
    uint8_t bits = 0;   ///< Zero if the format lacks it.
    uint8_t offset = 0; ///< In bits, within the little-endian texel.
};

/// Compressed, multi-planar and depth/stencil formats have `components` only to say which exist and how precise they
/// are. Their texels are read through `decoded` and aspectFormat().
struct Format {
    VkFormat format = VK_FORMAT_UNDEFINED;
    const char* name = "";
    uint8_t blockBytes = 0; ///< For a format with several aspects, the sum over them.
    uint8_t blockWidth = 1;
    uint8_t blockHeight = 1;
    Numeric numeric = Numeric::Unorm;
    Component components[4];        ///< R, G, B and A. The depth or stencil of a one-aspect format is R.
    VkImageAspectFlags aspects = 0; ///< A multi-planar format has the colour aspect and its planes'.

    Compression compression = Compression::None;
    VkFormat decoded = VK_FORMAT_UNDEFINED; ///< The format of a compressed image's decoded copy.

    bool isYcbcr = false; ///< One of the formats that require a sampler Y'CbCr conversion.
    uint8_t planeCount = 1;
    uint8_t chromaShiftX = 0; ///< 1 where chroma has half the resolution.
    uint8_t chromaShiftY = 0;
    Component secondLuma;          ///< G of the odd column, in a single-plane 4:2:2 format.
    VkFormat planeFormats[3] = {}; ///< Of a multi-planar format: G, then B and R apart or together.

    bool isInteger() const { return numeric == Numeric::Uint || numeric == Numeric::Sint; }
    bool isFloat() const { return numeric == Numeric::Ufloat || numeric == Numeric::Sfloat; }
    bool isCompressed() const { return compression != Compression::None; }
    bool isMultiPlanar() const { return planeCount > 1; }
    bool hasDepth() const { return (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0; }
    bool hasStencil() const { return (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0; }
    bool isColor() const { return (aspects & VK_IMAGE_ASPECT_COLOR_BIT) != 0; }
    bool isWide() const { return components[0].bits == 64; } ///< R64_UINT and R64_SINT.

    /// The components that the format has.
    VkColorComponentFlags componentMask() const;
};

std::span<const Format> allFormats();

/// Null for a format that the driver does not know.
const Format* findFormat(VkFormat format);

/// For a format that is known to be in the table; otherwise it throws.
const Format& describe(VkFormat format);

/// The format in which one aspect is stored. Depth, stencil and the planes of a YCbCr format each have their own.
/// Depth is D16_UNORM, X8_D24_UNORM_PACK32 or D32_SFLOAT, and stencil is S8_UINT.
VkFormat aspectFormat(VkFormat format, VkImageAspectFlagBits aspect);

/// Whether a copy may go from one to the other, as far as the size of a texel block decides.
bool areSizeCompatible(VkFormat a, VkFormat b);

/// The UNORM format with the same bits as an sRGB one. Any other format is returned as it is.
VkFormat withoutSrgb(VkFormat format);

struct Features {
    VkFormatFeatureFlags2 linearTiling = 0;
    VkFormatFeatureFlags2 optimalTiling = 0;
    VkFormatFeatureFlags2 buffer = 0;
};

/// What the driver can do with a format; device/ says how much of it is offered. Nothing, for an unknown one.
Features features(VkFormat format);

} // namespace extrema::formats
