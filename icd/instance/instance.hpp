#pragma once

#include "icd/core/dispatch.hpp"
#include "icd/core/object.hpp"
#include "icd/instance/physical_device.hpp"

namespace extrema::icd {

struct Instance : ObjectOf<VkInstance> {
    Instance(const VkInstanceCreateInfo& info, const Allocator& allocator);

    const Allocator allocator;
    const uint32_t apiVersion; ///< The highest that the application means to use.
    const Extensions extensions;
    PhysicalDevice physicalDevice;
};

} // namespace extrema::icd
