#include "device/profiles.hpp"

namespace extrema::device {
namespace {

void removeMinmax(Description& device) {
    device.extensions.reset(static_cast<size_t>(Extension::EXT_sampler_filter_minmax));
    device.features.samplerFilterMinmax = VK_FALSE;
    device.properties.filterMinmaxSingleComponentFormats = VK_FALSE;
    device.properties.filterMinmaxImageComponentMapping = VK_FALSE;
    for (const formats::Format& format : formats::allFormats())
        device.formats.remove(format, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT);
}

/// The optional features of a format on which the Vulkan CTS fails a driver that follows the specification.
/// docs/conformance.md gives the cases and the rules.
VkFormatFeatureFlags2 mishandledByCts(const formats::Format& format) {
    using formats::Numeric;
    // It clears, blits and samples these as integers, though their numeric type is floating-point.
    if (format.numeric == Numeric::Uscaled || format.numeric == Numeric::Sscaled)
        return VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT | VK_FORMAT_FEATURE_2_BLIT_SRC_BIT |
               VK_FORMAT_FEATURE_2_BLIT_DST_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT |
               VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
               VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_CUBIC_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
    // Its reference swaps the weights of "Explicit Reconstruction".
    if (format.chromaShiftX != 0)
        return VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_CHROMA_RECONSTRUCTION_EXPLICIT_FORCEABLE_BIT;
    // Its shader and its reference compute different values for a signed alpha of two bits.
    if (format.numeric == Numeric::Sint && format.components[3].bits == 2)
        return VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;
    // It expects the code values, which "Vertex Input Extraction" converts to linear. It has no such case for the
    // packed format.
    if (format.numeric == Numeric::Srgb && format.format != VK_FORMAT_A8B8G8R8_SRGB_PACK32)
        return VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT;
    return 0;
}

} // namespace

void suitToCts(Description& device) {
    for (const formats::Format& format : formats::allFormats())
        device.formats.remove(format, mishandledByCts(format));
    // It asks for a shader for each product, but builds none for these, and crashes.
    while (device.products.back().factors == VK_COMPONENT_TYPE_FLOAT32_NV)
        device.products = device.products.first(device.products.size() - 1);
    // Its mesh shaders with such outputs read a buffer in the wrong layout, and compare integers as subnormal floats.
    device.features.storageInputOutput16 = VK_FALSE;
}

void applyWeaknesses(Description& device, const Settings& settings) {
    const bool weakest =
        settings.deviceProfile == DeviceProfile::Weakest || settings.deviceProfile == DeviceProfile::Minimum;
    const DebugOptions& options = settings.debug;
    if (weakest || options.noMinmax)
        removeMinmax(device);
    if (weakest || options.noMinmaxMapping)
        device.properties.filterMinmaxImageComponentMapping = VK_FALSE;
    if (weakest || options.noRgba4Black)
        device.properties.rgba4OpaqueBlackSwizzled = VK_FALSE;
    if (weakest || options.noSrgbResolve)
        device.properties.resolveSrgbFormatAppliesTransferFunction = VK_FALSE;
    if (weakest || options.noSrgbControl)
        device.properties.resolveSrgbFormatSupportsTransferFunctionControl = VK_FALSE;
    if (weakest || options.poison)
        device.behavior.poisonsUndefined = true;
}

} // namespace extrema::device
