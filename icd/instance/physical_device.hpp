#pragma once

#include <array>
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
    uint64_t sizeOfHeap(uint32_t index) const;

    Instance& instance;
    const uint64_t heapSize;             ///< What the process may have when the instance is made.
    std::atomic<uint64_t> heapUsage = 0; ///< Of all heaps together.
    std::array<std::atomic<uint64_t>, VK_MAX_MEMORY_HEAPS> usageByHeap{};
};

} // namespace extrema::icd
