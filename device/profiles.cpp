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

} // namespace

void applyProfile(Description& device, const Settings& settings) {
    const bool weakest = settings.deviceProfile == DeviceProfile::Weakest;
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
