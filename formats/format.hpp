// The table of formats.
#pragma once

#include <cstdint>

#include "base/vulkan.hpp"

namespace extrema::formats {

enum class Numeric : uint8_t { Unorm, Snorm, Uscaled, Sscaled, Uint, Sint, Ufloat, Sfloat, Srgb };

struct Component {
    uint8_t bits = 0; ///< Zero if the format lacks it.
    uint8_t offset = 0;
};

struct Format {
    VkFormat format = VK_FORMAT_UNDEFINED;
    const char* name = "";
    uint8_t blockBytes = 0;
    uint8_t blockWidth = 1;
    uint8_t blockHeight = 1;
    Numeric numeric = Numeric::Unorm;
    Component components[4]; ///< R, G, B and A. The depth or stencil of a one-aspect format is R.
    VkImageAspectFlags aspects = 0;

    bool isInteger() const { return numeric == Numeric::Uint || numeric == Numeric::Sint; }
};

/// Null for a format that the driver does not know.
const Format* findFormat(VkFormat format);

/// For a format that is known to be in the table; otherwise it throws.
const Format& describe(VkFormat format);

/// The format in which one aspect is stored. Depth, stencil and the planes of a YCbCr format each have their own.
VkFormat aspectFormat(VkFormat format, VkImageAspectFlagBits aspect);

struct Features {
    VkFormatFeatureFlags2 linearTiling = 0;
    VkFormatFeatureFlags2 optimalTiling = 0;
    VkFormatFeatureFlags2 buffer = 0;
};

/// What the driver does with a format, under the current profile. Nothing, for an unknown one.
Features features(VkFormat format);

} // namespace extrema::formats
