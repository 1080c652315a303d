#include "base/settings_text.hpp"
#include "device/stand_in/requirements.hpp"

namespace extrema::device {
namespace {

using Flags = VkFormatFeatureFlags2;

constexpr Flags copied = VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT;
constexpr Flags sampled = VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_BLIT_SRC_BIT | copied;
constexpr Flags filtered = sampled | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
constexpr Flags drawn = sampled | VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_BLIT_DST_BIT;
constexpr Flags blended = drawn | filtered | VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT;
constexpr Flags stored = VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT;
constexpr Flags atomic = stored | VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
constexpr Flags depthTested = VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;
constexpr Flags converted =
    VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_COSITED_CHROMA_SAMPLES_BIT | copied;

constexpr Flags vertices = VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT;
constexpr Flags uniformTexels = VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT;
constexpr Flags storageTexels = VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT;
constexpr Flags readInBuffers = vertices | uniformTexels;
constexpr Flags storedInBuffers = readInBuffers | storageTexels;

struct RequiredFormats {
    Words formats;
    Flags optimalTiling;
    Flags buffer = 0;
    Words condition = "1.0"; ///< For hasAnyOf().
};

constexpr RequiredFormats requiredFormats[] = {
    {"B4G4R4A4_UNORM_PACK16 E5B9G9R9_UFLOAT_PACK32", filtered},
    {"R5G6B5_UNORM_PACK16 A1R5G5B5_UNORM_PACK16 R8G8B8A8_SRGB B8G8R8A8_SRGB A8B8G8R8_SRGB_PACK32", blended},
    {"R8_UNORM R8G8_UNORM B8G8R8A8_UNORM A2B10G10R10_UNORM_PACK32 R16_SFLOAT R16G16_SFLOAT", blended, readInBuffers},
    {"R8_SNORM R8G8_SNORM", filtered, readInBuffers},
    {"R8_UINT R8_SINT R8G8_UINT R8G8_SINT R16_UINT R16_SINT R16G16_UINT R16G16_SINT", drawn, readInBuffers},
    {"R8G8B8A8_UNORM R16G16B16A16_SFLOAT", blended | stored, storedInBuffers},
    {"R8G8B8A8_SNORM", filtered | stored, storedInBuffers},
    {"R8G8B8A8_UINT R8G8B8A8_SINT R16G16B16A16_UINT R16G16B16A16_SINT R32_SFLOAT R32G32_UINT R32G32_SINT "
     "R32G32_SFLOAT R32G32B32A32_UINT R32G32B32A32_SINT R32G32B32A32_SFLOAT",
     drawn | stored, storedInBuffers},
    {"R32_UINT R32_SINT", drawn | atomic, storedInBuffers | VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT},
    {"A8B8G8R8_UNORM_PACK32", blended, storedInBuffers},
    {"A8B8G8R8_SNORM_PACK32", filtered, storedInBuffers},
    {"A8B8G8R8_UINT_PACK32 A8B8G8R8_SINT_PACK32", drawn, storedInBuffers},
    {"A2B10G10R10_UINT_PACK32", drawn, uniformTexels},
    {"B10G11R11_UFLOAT_PACK32", filtered, uniformTexels},
    {"R16_UNORM R16_SNORM R16G16_UNORM R16G16_SNORM R16G16B16A16_UNORM R16G16B16A16_SNORM R32G32B32_UINT "
     "R32G32B32_SINT R32G32B32_SFLOAT",
     0, vertices},
    {"D16_UNORM", sampled | depthTested},
    {"D32_SFLOAT", sampled},
    {"R8_UNORM R8_SNORM R8_UINT R8_SINT R8G8_UNORM R8G8_SNORM R8G8_UINT R8G8_SINT R16_UNORM R16_SNORM R16_UINT "
     "R16_SINT R16_SFLOAT R16G16_UNORM R16G16_SNORM R16G16_UINT R16G16_SINT R16G16_SFLOAT R16G16B16A16_UNORM "
     "R16G16B16A16_SNORM A2B10G10R10_UNORM_PACK32 A2B10G10R10_UINT_PACK32 B10G11R11_UFLOAT_PACK32",
     stored, 0, "shaderStorageImageExtendedFormats"},
    {"G8_B8R8_2PLANE_420_UNORM G8_B8_R8_3PLANE_420_UNORM", converted, 0, "samplerYcbcrConversion"},
    {"G8_B8R8_2PLANE_444_UNORM", converted, 0, "ycbcr2plane444Formats"},
    {"A4R4G4B4_UNORM_PACK16", filtered, 0, "formatA4R4G4B4"},
    {"A4B4G4R4_UNORM_PACK16", filtered, 0, "formatA4B4G4R4"},
    {"R32_SFLOAT", atomic, 0, "shaderImageFloat32Atomics shaderImageFloat32AtomicAdd shaderImageFloat32AtomicMinMax"},
    {"R64_UINT R64_SINT", atomic, 0, "shaderImageInt64Atomics"},
};

struct OptionalFlags {
    Flags flags;
    Words condition; ///< For hasAnyOf().
    Flags restsOn;   ///< Any of them.
};

constexpr Flags sampledOnly = VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT;

constexpr OptionalFlags optionalFlags[] = {
    {VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT, "1.0", sampledOnly},
    {VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT, "samplerFilterMinmax VK_EXT_sampler_filter_minmax",
     sampledOnly},
    {VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_CUBIC_BIT, "VK_EXT_filter_cubic", sampledOnly},
    {VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT, "hostImageCopy", sampledOnly},
    {VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR, "accelerationStructure", vertices},
    {VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, "attachmentFragmentShadingRate", sampledOnly},
    {VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR, "indirectMemoryToImageCopy", copied},
    {VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
         VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_TRANSFER_QUEUE_BIT_KHR |
         VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
         VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_TRANSFER_QUEUE_BIT_KHR,
     "maintenance10", copied},
};

/// A format may have these without the feature, which only promises them for all.
constexpr OptionalFlags promisedFlags[] = {
    {VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT, "shaderStorageImageReadWithoutFormat",
     stored | storageTexels},
    {VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT, "shaderStorageImageWriteWithoutFormat",
     stored | storageTexels},
};

void requireOneOf(Description& device, VkFormat other, VkFormat chosen) {
    if (!(device.formats.of(other).optimalTiling & depthTested))
        device.formats[formats::describe(chosen)].optimalTiling |= depthTested;
}

} // namespace

const char* compressionFeatureOf(const formats::Format& format) {
    const std::string_view name = format.name;
    if (!format.isCompressed() || (name.starts_with("ASTC") && format.isFloat()))
        return nullptr;
    return name.starts_with("BC")     ? "textureCompressionBC"
           : name.starts_with("ASTC") ? "textureCompressionASTC_LDR"
                                      : "textureCompressionETC2";
}

void addRequiredFormats(Description& device) {
    for (const RequiredFormats& row : requiredFormats) {
        const auto names = wordsOf(hasAnyOf(device, row.condition) ? row.formats : "");
        for (const formats::Format& format : formats::allFormats()) {
            if (std::ranges::count(names, withoutAuthor(format.name)) != 0) {
                device.formats[format].optimalTiling |= row.optimalTiling;
                device.formats[format].buffer |= row.buffer;
                // The CTS asks this of the formats that Y'CbCr conversion requires.
                device.formats[format].linearTiling |= format.isYcbcr ? copied : 0;
            }
        }
    }
    for (const formats::Format& format : formats::allFormats())
        if (const char* feature = compressionFeatureOf(format); feature != nullptr && hasAnyOf(device, feature))
            device.formats[format].optimalTiling |= filtered;
    requireOneOf(device, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT);
    requireOneOf(device, VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT_S8_UINT);
}

void addImpliedFormatFeatures(Description& device, const Wishes& wishes) {
    Flags named = 0;
    for (const auto& [format, features] : wishes.formats)
        named |= features.linearTiling | features.optimalTiling | features.buffer;
    const auto add = [&](const OptionalFlags& row) {
        if ((named & row.flags) != 0 || !hasAnyOf(device, row.condition))
            return;
        for (const formats::Format& format : formats::allFormats()) {
            formats::Features& features = device.formats[format];
            for (Flags* flags : {&features.linearTiling, &features.optimalTiling, &features.buffer})
                *flags |= (*flags & row.restsOn) != 0 ? row.flags : 0;
        }
    };
    std::ranges::for_each(optionalFlags, add);
    std::ranges::for_each(promisedFlags, add);
}

void dropHiddenFormatFeatures(Description& device) {
    Flags hidden = 0;
    for (const OptionalFlags& row : optionalFlags)
        hidden |= hasAnyOf(device, row.condition) ? 0 : row.flags;
    for (const formats::Format& format : formats::allFormats())
        device.formats.remove(format, hidden);
}

} // namespace extrema::device
