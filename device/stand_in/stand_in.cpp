#include "device/stand_in/stand_in.hpp"

#include <cinttypes>

#include "device/limits.hpp"
#include "device/stand_in/layout.hpp"
#include "device/stand_in/requirements.hpp"

namespace extrema::device {
namespace {

void takeExtensions(Description& device, const Description& fullest, const Wishes& wishes) {
    for (size_t i = 0; i < knownExtensions().size(); i++) {
        const auto wish = wishes.extensions.find(knownExtensions()[i].name);
        device.extensions[i] = fullest.extensions[i] && wish != wishes.extensions.end();
        device.revisions.at(i) = device.extensions[i] ? std::min<uint32_t>(wish->second, UINT8_MAX) : 0;
    }
}

void takeFeatures(Description& device, const Description& fullest, const Wishes& wishes) {
    device.features = {};
    for (const auto& [member, wish] : wishes.members)
        if (member->isFeature)
            member->set(device, nearestTruthful(*member, wish.value, member->get(fullest)));
    addRequiredFeatures(device, fullest, wishes);
    dropUnreachableFeatures(device);
}

/// A profile that builds on one for an older Vulkan asks for what its own version requires too.
Value wantedValue(const Member& member, const Wishes::Stated& wish, const std::map<const Member*, Value>& required,
                  uint32_t apiVersion) {
    const auto floor = required.find(&member);
    const bool isOutdated = floor != required.end() && wish.minorVersion < VK_API_VERSION_MINOR(apiVersion);
    return isOutdated ? stronger(member, wish.value, floor->second) : wish.value;
}

/// The sizes that are not stated follow from those that are.
void takeSubgroupSizes(Properties& properties, const Wishes& wishes) {
    const auto isStated = [&](const char* name) { return wishes.members.contains(&memberNamed(name)); };
    uint32_t& size = properties.subgroupSize;
    if (!isStated("subgroupSize") && isStated("minSubgroupSize"))
        size = properties.minSubgroupSize;
    properties.minSubgroupSize = isStated("minSubgroupSize") ? std::min(properties.minSubgroupSize, size) : size;
    properties.maxSubgroupSize = isStated("maxSubgroupSize") ? std::max(properties.maxSubgroupSize, size) : size;
    if (!isStated("maxComputeWorkgroupSubgroups"))
        properties.maxComputeWorkgroupSubgroups =
            std::max(properties.core.limits.maxComputeWorkGroupInvocations / properties.minSubgroupSize, 1U);
}

void takeProperties(Description& device, const Description& fullest, const Wishes& wishes) {
    const auto required = requiredLimits(device);
    for (const auto& [member, value] : required)
        member->set(device, nearestTruthful(*member, value, member->get(fullest)));
    for (const auto& [member, wish] : wishes.members)
        if (!member->isFeature)
            member->set(device, nearestTruthful(*member, wantedValue(*member, wish, required, wishes.apiVersion),
                                                member->get(fullest)));
    takeSubgroupSizes(device.properties, wishes);
    // The specification ties these to the older limit.
    for (const char* name : {"storageTexelBufferOffsetAlignmentBytes", "uniformTexelBufferOffsetAlignmentBytes"})
        if (!wishes.members.contains(&memberNamed(name)))
            memberNamed(name).set(device, memberNamed("minTexelBufferOffsetAlignment").get(device));
}

void takeFormats(Description& device, const Description& fullest, const Wishes& wishes) {
    device.formats = {};
    for (const auto& [format, features] : wishes.formats)
        device.formats[*format] = features;
    addRequiredFormats(device);
    addImpliedFormatFeatures(device, wishes);
    for (const formats::Format& format : formats::allFormats()) {
        formats::Features& own = device.formats[format];
        const formats::Features most = fullest.formats.of(format.format);
        own = {own.linearTiling & most.linearTiling, own.optimalTiling & most.optimalTiling, own.buffer & most.buffer};
    }
}

void listMembers(const Description& device, const Wishes& wishes, std::vector<std::string>& shortfalls) {
    const auto required = requiredLimits(device);
    // Subgroups matter most to what a program computes, so they come first.
    const Member* subgroupSize = &memberNamed("subgroupSize");
    for (const auto& [member, wish] : wishes.members) {
        const Value actual = member->get(device);
        if (actual == wantedValue(*member, wish, required, wishes.apiVersion))
            continue;
        shortfalls.insert(member == subgroupSize ? shortfalls.begin() : shortfalls.end(),
                          member->isFeature
                              ? std::string(member->name)
                              : formatText("%s=%s (it is %s)", member->name, member->show(wish.value).c_str(),
                                           member->show(actual).c_str()));
    }
}

void listExtensions(const Description& device, const Wishes& wishes, std::vector<std::string>& shortfalls) {
    const auto known = knownExtensions();
    for (const auto& [name, revision] : wishes.extensions) {
        const auto found = std::ranges::find(known, name, &ExtensionInfo::name);
        if (!device.offers(name) && (found == known.end() || !found->isInstance))
            shortfalls.push_back(printable(name));
    }
}

void listFormats(const Description& device, const Wishes& wishes, std::vector<std::string>& shortfalls) {
    for (const auto& [format, wanted] : wishes.formats) {
        const formats::Features own = device.formats.of(format->format);
        std::string lacking;
        for (const auto& [use, flags] : {std::pair{"linear", wanted.linearTiling & ~own.linearTiling},
                                         {"optimal", wanted.optimalTiling & ~own.optimalTiling},
                                         {"buffer", wanted.buffer & ~own.buffer}})
            lacking += flags != 0 ? formatText(" %s 0x%" PRIx64, use, flags) : "";
        if (!lacking.empty())
            shortfalls.push_back(formatText("VK_FORMAT_%s features:%s", format->name, lacking.c_str()));
    }
}

} // namespace

std::vector<std::string> standIn(Description& device, const Description& fullest, const Wishes& wishes) {
    device.isStandIn = true;
    device.behavior.relaxesPrecision = wishes.relaxesPrecision;
    device.properties.core.apiVersion = std::min(wishes.apiVersion, fullest.properties.core.apiVersion);
    takeExtensions(device, fullest, wishes);
    takeFeatures(device, fullest, wishes);
    takeProperties(device, fullest, wishes);
    takeFormats(device, fullest, wishes);
    makeConsistent(device);

    std::vector<std::string> shortfalls;
    if (device.properties.core.apiVersion != wishes.apiVersion)
        shortfalls.push_back("Vulkan " + showApiVersion(wishes.apiVersion));
    listMembers(device, wishes, shortfalls);
    takeQueueFamilies(device, wishes, shortfalls);
    takeMemory(device, wishes, shortfalls);
    listExtensions(device, wishes, shortfalls);
    listFormats(device, wishes, shortfalls);
    shortfalls.insert(shortfalls.end(), wishes.unknown.begin(), wishes.unknown.end());
    return shortfalls;
}

size_t countBeyond(const Description& fullest, const Wishes& wishes) {
    std::vector<std::string> shortfalls;
    listExtensions(fullest, wishes, shortfalls);
    listFormats(fullest, wishes, shortfalls);
    const auto isBeyond = [&](const auto& entry) {
        return nearestTruthful(*entry.first, entry.second.value, entry.first->get(fullest)) != entry.second.value;
    };
    return shortfalls.size() + wishes.unknown.size() + std::ranges::count_if(wishes.members, isBeyond);
}

void makeConsistent(Description& device) {
    Properties& properties = device.properties;
    // The older ballot has 64 bits, and the smaller matrices have 64 elements.
    if (properties.maxSubgroupSize > 64)
        for (const Extension extension : {Extension::EXT_shader_subgroup_ballot, Extension::KHR_cooperative_matrix})
            device.extensions.reset(static_cast<size_t>(extension));
    dropUnreachableFeatures(device);
    dropHiddenFormatFeatures(device);
    if (!hasAnyOf(device, "samplerFilterMinmax VK_EXT_sampler_filter_minmax"))
        properties.filterMinmaxSingleComponentFormats = properties.filterMinmaxImageComponentMapping = VK_FALSE;
    if (device.features.core.sparseBinding)
        return;
    for (const Member& member : allMembers())
        if (const std::string_view name = member.name;
            name.starts_with("sparse") || name.starts_with("residency") || name == "shaderResourceResidency")
            member.set(device, {});
    for (VkQueueFamilyProperties& family : device.queueFamilies.all())
        family.queueFlags &= ~VK_QUEUE_SPARSE_BINDING_BIT;
}

Wishes minimumWishes() {
    constexpr VkMemoryPropertyFlags visible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
    // No version requires a swapchain, but nothing could be shown without one. The memory that needs flushes comes
    // first, so that a program which takes any that is visible gets it.
    return {.apiVersion = VK_MAKE_API_VERSION(0, 1, 4, 4095),
            .extensions = {{"VK_KHR_swapchain", 0}},
            .heaps = {{.flags = VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}, {}},
            .memoryTypes = {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0},
                            {visible | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, 1},
                            {visible | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, 1}}};
}

} // namespace extrema::device
