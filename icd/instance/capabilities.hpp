// What the device offers under the current profile: extensions, features and properties.
#pragma once

#include <span>

#include "icd/core/dispatch.hpp"
#include "icd/generated/capabilities.hpp"

namespace extrema::icd {

struct ExtensionInfo {
    const char* name;
    uint32_t specVersion;
    bool isInstance;
};

/// In the order of Extension.
std::span<const ExtensionInfo> knownExtensions();

Extensions offeredExtensions(bool ofInstance);
VkResult enumerateExtensions(const Extensions& extensions, uint32_t* count, VkExtensionProperties* properties);

/// Fails with VK_ERROR_EXTENSION_NOT_PRESENT.
Extensions enableExtensions(const Extensions& offered, std::span<const char* const> names);

/// One member of a chained structure, and its place in the flat Features or Properties.
struct ChainField {
    VkStructureType structure;
    uint16_t offset;
    uint16_t flatOffset;
    uint16_t size;
};

/// Sorted by structure.
std::span<const ChainField> featureFields();
std::span<const ChainField> propertyFields();

void fillChain(void* chain, std::span<const ChainField> fields, const void* flat);

Features supportedFeatures();
Properties deviceProperties();

/// Fails with VK_ERROR_FEATURE_NOT_PRESENT.
void checkFeatures(const VkDeviceCreateInfo& info);

uint32_t supportedApiVersion();

constexpr uint32_t queueCount = 4;
constexpr uint64_t maxBufferBytes = uint64_t{1} << 32;
constexpr uint64_t maxDescriptorRange = uint64_t{1} << 31;
constexpr uint32_t maxImageDimension = 16384;
constexpr uint32_t maxImageDimension3D = 2048;
constexpr uint32_t maxImageLayers = 2048;
constexpr uint32_t maxDescriptors = 1 << 20;
constexpr uint32_t maxInlineUniformBlockBytes = 4096;

} // namespace extrema::icd
