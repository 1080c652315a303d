#include "icd/instance/capabilities.hpp"

#include <cstdio>
#include <cstring>

#include "base/hash.hpp"
#include "icd/core/chain.hpp"
#include "icd/core/object.hpp"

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

void checkBooleans(const void* wanted, const void* supported, size_t bytes) {
    for (size_t i = 0; i < bytes / sizeof(VkBool32); i++)
        if (static_cast<const VkBool32*>(wanted)[i] && !static_cast<const VkBool32*>(supported)[i])
            throw Failure{VK_ERROR_FEATURE_NOT_PRESENT};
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
    setUuid(p.core.pipelineCacheUUID, buildIdentity());
    setUuid(p.shaderBinaryUUID, buildIdentity());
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

VkResult enumerateExtensions(const Extensions& extensions, uint32_t* count, VkExtensionProperties* properties) {
    const ExtensionInfo* list[Extensions().size()];
    size_t size = 0;
    for (size_t i = 0; i < knownExtensions().size(); i++)
        if (extensions[i])
            list[size++] = &knownExtensions()[i];
    return enumerate(std::span(list, size), count, properties,
                     [](VkExtensionProperties& target, const ExtensionInfo* extension) {
                         target = {.specVersion = extension->specVersion};
                         std::snprintf(target.extensionName, sizeof target.extensionName, "%s", extension->name);
                     });
}

Extensions enableExtensions(const Extensions& offered, std::span<const char* const> names) {
    const auto known = knownExtensions();
    Extensions enabled;
    for (const char* name : names) {
        const auto matches = [&](const ExtensionInfo& extension) { return std::strcmp(extension.name, name) == 0; };
        const size_t index = std::find_if(known.begin(), known.end(), matches) - known.begin();
        if (!offered[index])
            throw Failure{VK_ERROR_EXTENSION_NOT_PRESENT};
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
    const device::Features& supported = device::description().features;
    if (info.pEnabledFeatures)
        checkBooleans(info.pEnabledFeatures, &supported.core, sizeof supported.core);
    if (const auto* chained = findInChain<VkPhysicalDeviceFeatures2>(info.pNext))
        checkBooleans(&chained->features, &supported.core, sizeof supported.core);
    visitChain(info.pNext, featureFields(), [&](const std::byte* member, const ChainField& field) {
        checkBooleans(member, reinterpret_cast<const std::byte*>(&supported) + field.flatOffset, field.size);
    });
}

} // namespace extrema::icd
