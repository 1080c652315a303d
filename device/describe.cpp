#include "device/describe.hpp"

#include <utility>

#include "base/log.hpp"
#include "device/defaults.hpp"
#include "device/limits.hpp"
#include "device/overrides.hpp"
#include "device/profiles.hpp"
#include "device/stand_in/profile_file.hpp"
#include "device/stand_in/stand_in.hpp"

namespace extrema::device {
namespace {

/// Sparse resources need a type of their own: a twin of the first that is device-local. It goes right after that,
/// which keeps the order that "Device Memory Properties" demands.
void addSparseMemoryType(MemoryLayout& memory) {
    const auto plain = std::exchange(memory.types, {});
    for (const VkMemoryType& type : plain.all()) {
        memory.types.add(type);
        if (memory.sparseTypeBits == 0 && (type.propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT)) {
            memory.sparseTypeBits = 1U << memory.types.all().size();
            memory.types.add(type);
        }
    }
}

} // namespace

Description fullestDevice() {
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
    device.memory.heaps.add({.flags = VK_MEMORY_HEAP_DEVICE_LOCAL_BIT});
    device.memory.types.add({VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                             VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT});
    return device;
}

Described describe(const Request& request, Complaint complain) {
    Description fullest = fullestDevice();
    if (request.settings.deviceProfile == DeviceProfile::Conformance)
        suitToCts(fullest);
    Described result{fullest};
    Description& device = result.device;
    if (request.settings.deviceProfile == DeviceProfile::Minimum)
        standIn(device, fullest, minimumWishes());
    applyWeaknesses(device, request.settings);
    if (!request.deviceFile.empty()) {
        const Wishes wishes = readProfileFile(request.deviceFile, fullest);
        result.profileName = wishes.name;
        result.shortfalls = standIn(device, fullest, wishes);
    }
    applyOverrides(device, fullest, request.overrides, complain);
    if (device.features.core.sparseBinding)
        addSparseMemoryType(device.memory);
    return result;
}

std::string summarizeShortfalls(const Described& described) {
    constexpr size_t mostNamed = 8;
    const std::vector<std::string>& all = described.shortfalls;
    std::string line = "EXTREMA_DEVICE: of " + printable(described.profileName) + ", cannot offer ";
    for (size_t i = 0; i < std::min(all.size(), mostNamed); i++)
        line += (i == 0 ? "" : "; ") + all[i];
    if (all.size() > mostNamed)
        line += formatText("; and %zu more, which `extrema info` lists", all.size() - mostNamed);
    return line;
}

} // namespace extrema::device
