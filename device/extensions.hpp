// The extensions that the driver implements, as listed in icd/extensions.txt.
#pragma once

#include <bitset>
#include <span>

#include "device/generated/extensions.hpp"

namespace extrema::device {

/// Indexed by Extension. The bit of Extension::None is never set.
using Extensions = std::bitset<static_cast<size_t>(Extension::None) + 1>;

struct ExtensionInfo {
    const char* name;
    uint32_t specVersion;
    bool isInstance;
    bool isOffered; ///< False while its implementation is incomplete.
};

/// In the order of Extension.
std::span<const ExtensionInfo> knownExtensions();

} // namespace extrema::device
