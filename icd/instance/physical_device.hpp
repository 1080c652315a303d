#pragma once

#include <atomic>

#include "icd/core/dispatch.hpp"
#include "icd/core/object.hpp"

namespace extrema::icd {

struct Instance;

/// The memory type that suits everything but sparse resources: see icd/resource/memory.hpp.
constexpr uint32_t memoryTypeBits = 1;

struct PhysicalDevice : ObjectOf<VkPhysicalDevice> {
    explicit PhysicalDevice(Instance& instance);

    Extensions extensions() const;

    Instance& instance;
    const uint64_t heapSize; ///< What the process may have when the instance is made.
    std::atomic<uint64_t> heapUsage = 0;
};

} // namespace extrema::icd
