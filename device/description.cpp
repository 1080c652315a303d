#include "device/description.hpp"

#include <algorithm>
#include <type_traits>

#include "base/assert.hpp"
#include "base/log.hpp"
#include "device/defaults.hpp"
#include "device/limits.hpp"
#include "device/overrides.hpp"
#include "device/profiles.hpp"

namespace extrema::device {
namespace {

static_assert(std::is_trivially_destructible_v<Description>);

size_t rowOf(const formats::Format& format) {
    const auto row = static_cast<size_t>(&format - formats::allFormats().data());
    EXTREMA_ASSERT(row < formats::allFormats().size());
    return row;
}

Description describe() {
    Description device{.features = defaultFeatures(), .properties = defaultProperties()};
    for (auto* offer : {offerRays, offerBindingModels, offerSparseResources, offerRasterization})
        offer(device.features, device.properties);
    for (size_t i = 0; i < knownExtensions().size(); i++)
        device.extensions[i] = knownExtensions()[i].isOffered && !knownExtensions()[i].isInstance;
    for (const formats::Format& format : formats::allFormats())
        device.formats[format] = formats::features(format.format);
    const VkQueueFlags sparse = device.features.core.sparseBinding ? VK_QUEUE_SPARSE_BINDING_BIT : 0;
    device.queueFamilies.add(
        {.queueFlags = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | sparse,
         .queueCount = queueCount,
         .timestampValidBits = 64,
         .minImageTransferGranularity = {1, 1, 1}});

    applyProfile(device, settings());
    applyOverrides(device.properties, readOverrideSetting(),
                   [](const std::string& line) { logWarning("%s", line.c_str()); });
    return device;
}

} // namespace

formats::Features FormatFeatures::of(VkFormat format) const {
    const formats::Format* found = formats::findFormat(format);
    return found ? rows_.at(rowOf(*found)) : formats::Features{};
}

formats::Features& FormatFeatures::operator[](const formats::Format& format) {
    return rows_.at(rowOf(format));
}

void FormatFeatures::remove(const formats::Format& format, VkFormatFeatureFlags2 features) {
    formats::Features& row = (*this)[format];
    row = {row.linearTiling & ~features, row.optimalTiling & ~features, row.buffer & ~features};
}

bool Description::offers(std::string_view extension) const {
    const auto known = knownExtensions();
    return extensions[std::ranges::find(known, extension, &ExtensionInfo::name) - known.begin()];
}

const Description& description() {
    static const Description instance = describe();
    return instance;
}

} // namespace extrema::device
