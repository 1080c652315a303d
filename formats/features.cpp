// What the driver can do with each format. It follows from the table, since every format has the same emitters.
#include <bit>

#include "formats/format.hpp"

namespace extrema::formats {
namespace {

using Flags = VkFormatFeatureFlags2;

constexpr Flags transfer = VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT |
                           VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT |
                           VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR;
constexpr Flags blit = VK_FORMAT_FEATURE_2_BLIT_SRC_BIT | VK_FORMAT_FEATURE_2_BLIT_DST_BIT;
constexpr Flags withoutFormat =
    VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT | VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;

bool isScaled(const Format& format) {
    return format.numeric == Numeric::Uscaled || format.numeric == Numeric::Sscaled;
}

bool isStorable(const Format& format) {
    return std::has_single_bit(format.blockBytes) && !isScaled(format);
}

/// Pixels whose size is no power of two are written one by one. Those of 3 and 6 bytes are left out, so that clients
/// fall back to four components, which is faster.
bool isRenderable(const Format& format) {
    return (isStorable(format) || format.blockBytes == 12) && !format.isWide();
}

bool hasAtomics(const Format& format) {
    return format.componentMask() == VK_COLOR_COMPONENT_R_BIT && format.components[0].bits >= 32;
}

Flags sampling(const Format& format) {
    Flags flags = VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT;
    if (!format.isInteger())
        flags |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_CUBIC_BIT |
                 VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
                 VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
    return flags;
}

Flags ycbcrFeatures(const Format& format) {
    return transfer | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
           VK_FORMAT_FEATURE_2_MIDPOINT_CHROMA_SAMPLES_BIT | VK_FORMAT_FEATURE_2_COSITED_CHROMA_SAMPLES_BIT |
           VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER_BIT |
           VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER_BIT |
           VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_CHROMA_RECONSTRUCTION_EXPLICIT_FORCEABLE_BIT |
           (format.isMultiPlanar() ? VK_FORMAT_FEATURE_2_DISJOINT_BIT : 0);
}

Flags depthStencilFeatures(const Format& format) {
    Flags flags = transfer | blit | sampling(format) | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;
    if (format.hasDepth())
        flags |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT |
                 VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
                 VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
    if (format.hasStencil())
        flags |= VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
                 VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
    return flags;
}

/// The builder of acceleration structures reads two or three components, which are floats or normalised bytes or
/// shorts.
Flags rayVertices(const Format& format) {
    const uint32_t bits = format.components[0].bits;
    const bool isNormalized = format.numeric == Numeric::Unorm || format.numeric == Numeric::Snorm;
    const bool isReadable = format.numeric == Numeric::Sfloat || (isNormalized && (bits == 8 || bits == 16));
    return isReadable && format.components[1].bits == bits
               ? VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR
               : 0;
}

Features colorFeatures(const Format& format) {
    // Of the 64-bit formats, shaders see only those that atomics need as texels.
    if (format.isWide() && (format.blockBytes > 8 || !format.isInteger()))
        return {transfer, transfer, VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT | rayVertices(format)};
    Flags image = transfer;
    Flags buffer =
        VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT | VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT | rayVertices(format);
    if (!format.isWide())
        image |= sampling(format) | blit;
    if (isStorable(format)) {
        image |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | withoutFormat;
        buffer |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT | withoutFormat;
    }
    if (isRenderable(format))
        image |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT |
                 (format.isInteger() ? 0 : VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT);
    if (format.format == VK_FORMAT_R8_UINT)
        image |= VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
    if (hasAtomics(format)) {
        image |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
        buffer |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT;
    }
    return {image, image, buffer};
}

} // namespace

Features features(VkFormat format) {
    const Format* found = findFormat(format);
    if (!found)
        return {};
    // Linear tiling cannot be sampled: a write through mapped memory would miss the decoded copy.
    if (found->isCompressed())
        return {transfer | VK_FORMAT_FEATURE_2_BLIT_SRC_BIT,
                transfer | sampling(*found) | VK_FORMAT_FEATURE_2_BLIT_SRC_BIT, 0};
    if (found->isYcbcr)
        return {ycbcrFeatures(*found), ycbcrFeatures(*found), 0};
    if (!found->isColor())
        return {0, depthStencilFeatures(*found), 0};
    return colorFeatures(*found);
}

} // namespace extrema::formats
