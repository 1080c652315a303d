// The table of commands by name.
#pragma once

#include <span>

#include "base/vulkan.hpp"
#include "device/extensions.hpp"

namespace extrema::icd {

using device::Extension;
using device::Extensions;

enum class Level : uint8_t { Global, Instance, PhysicalDevice, Device };

struct EntryPoint {
    const char* name;
    PFN_vkVoidFunction function;
    Level level;
    uint32_t coreVersion; ///< Zero for an extension's command.
    Extension providers[2];

    bool isEnabled(uint32_t apiVersion, const Extensions& extensions) const;
};

/// Sorted by name.
std::span<const EntryPoint> entryPoints();

const EntryPoint* findEntryPoint(const char* name);

} // namespace extrema::icd
