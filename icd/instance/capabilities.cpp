#include "icd/instance/capabilities.hpp"

#include <cstdio>
#include <cstring>

#include "base/hash.hpp"
#include "device/members.hpp"
#include "icd/core/chain.hpp"
#include "icd/core/object.hpp"
#include "icd/pipeline/shader_record.hpp"

namespace extrema::icd {
namespace {

using device::ExtensionInfo;
using device::knownExtensions;

template <class Visit>
void visitChain(const void* chain, std::span<const ChainField> fields, Visit visit) {
    while (chain) {
        VkBaseInStructure link;
        std::memcpy(&link, chain, sizeof link);
        auto field = std::partition_point(fields.begin(), fields.end(),
                                          [&](const ChainField& other) { return other.structure < link.sType; });
        for (; field != fields.end() && field->structure == link.sType; ++field)
            visit(static_cast<std::byte*>(const_cast<void*>(chain)) + field->offset, *field);
        chain = link.pNext;
    }
}

/// `offset` is in device::Features.
void checkBooleans(const void* wanted, size_t offset, size_t bytes) {
    const device::Description& device = device::description();
    const auto* supported = reinterpret_cast<const VkBool32*>(&device.features) + offset / sizeof(VkBool32);
    for (size_t i = 0; i < bytes / sizeof(VkBool32); i++) {
        if (!static_cast<const VkBool32*>(wanted)[i] || supported[i])
            continue;
        for (const device::Member& member : device::allMembers())
            if (device.isStandIn && member.isFeature && member.offset == offset + i * sizeof(VkBool32))
                logError("the device lacks %s, which the application enables", member.name);
        throw Failure{VK_ERROR_FEATURE_NOT_PRESENT};
    }
}

void setUuid(uint8_t (&uuid)[VK_UUID_SIZE], const Hash& hash) {
    std::memcpy(uuid, hash.data(), sizeof uuid);
}

} // namespace

uint32_t supportedApiVersion() {
    return device::description().properties.core.apiVersion;
}

device::Properties deviceProperties() {
    device::Properties p = device::description().properties;
    setUuid(p.deviceUUID, hashBytes(p.driverName, std::strlen(p.driverName)));
    setUuid(p.driverUUID, buildIdentity());
    setUuid(p.core.pipelineCacheUUID, translationIdentity());
    setUuid(p.shaderBinaryUUID, translationIdentity());
    setUuid(p.optimalTilingLayoutUUID, buildIdentity());
    std::memcpy(p.shaderModuleIdentifierAlgorithmUUID, "Extrema XXH3-128", VK_UUID_SIZE);
    return p;
}

Extensions offeredExtensions(bool ofInstance) {
    if (!ofInstance)
        return device::description().extensions;
    Extensions offered;
    for (size_t i = 0; i < knownExtensions().size(); i++)
        offered[i] = knownExtensions()[i].isInstance;
    return offered;
}

VkResult enumerateExtensions(const Extensions& extensions, uint32_t* count, VkExtensionProperties* properties,
                             std::span<const uint8_t> revisions) {
    const ExtensionInfo* list[Extensions().size()];
    size_t size = 0;
    for (size_t i = 0; i < knownExtensions().size(); i++)
        if (extensions[i])
            list[size++] = &knownExtensions()[i];
    return enumerate(
        std::span(list, size), count, properties, [&](VkExtensionProperties& target, const ExtensionInfo* extension) {
            const uint32_t most = revisions.empty() ? 0 : revisions[extension - knownExtensions().data()];
            target = {.specVersion = most != 0 ? std::min(most, extension->specVersion) : extension->specVersion};
            std::string_view(extension->name).copy(target.extensionName, sizeof target.extensionName - 1);
        });
}

Extensions enableExtensions(const Extensions& offered, std::span<const char* const> names) {
    const auto known = knownExtensions();
    Extensions enabled;
    for (const char* name : names) {
        const auto matches = [&](const ExtensionInfo& extension) { return std::strcmp(extension.name, name) == 0; };
        const size_t index = std::find_if(known.begin(), known.end(), matches) - known.begin();
        if (!offered[index]) {
            if (device::description().isStandIn)
                logError("the device lacks %s, which the application enables", printable(name).c_str());
            throw Failure{VK_ERROR_EXTENSION_NOT_PRESENT};
        }
        enabled.set(index);
    }
    return enabled;
}

void fillChain(void* chain, std::span<const ChainField> fields, const void* flat) {
    visitChain(chain, fields, [&](std::byte* member, const ChainField& field) {
        std::memcpy(member, static_cast<const std::byte*>(flat) + field.flatOffset, field.size);
    });
}

void checkFeatures(const VkDeviceCreateInfo& info) {
    constexpr size_t core = offsetof(device::Features, core);
    if (info.pEnabledFeatures)
        checkBooleans(info.pEnabledFeatures, core, sizeof(VkPhysicalDeviceFeatures));
    if (const auto* chained = findInChain<VkPhysicalDeviceFeatures2>(info.pNext))
        checkBooleans(&chained->features, core, sizeof(VkPhysicalDeviceFeatures));
    visitChain(info.pNext, featureFields(), [&](const std::byte* member, const ChainField& field) {
        checkBooleans(member, field.flatOffset, field.size);
    });
}

} // namespace extrema::icd
