// The device's description in the API's terms: lists of extensions, and chains of features and properties.
#pragma once

#include <span>

#include "device/description.hpp"
#include "icd/core/dispatch.hpp"

namespace extrema::icd {

Extensions offeredExtensions(bool ofInstance);

/// `revisions` is empty, or as in the description.
VkResult enumerateExtensions(const Extensions& extensions, uint32_t* count, VkExtensionProperties* properties,
                             std::span<const uint8_t> revisions = {});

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

/// The description's, with the UUIDs of this build.
device::Properties deviceProperties();

/// Fails with VK_ERROR_FEATURE_NOT_PRESENT.
void checkFeatures(const VkDeviceCreateInfo& info);

uint32_t supportedApiVersion();

} // namespace extrema::icd
