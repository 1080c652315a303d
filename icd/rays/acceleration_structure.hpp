#pragma once

#include <atomic>
#include <span>

#include "checks/queue.hpp"
#include "icd/core/object.hpp"

namespace extrema::icd {

/// A range of a buffer. All that it holds is in that memory: see rays/structure.hpp.
class AccelerationStructure : public ObjectOf<VkAccelerationStructureKHR> {
public:
    explicit AccelerationStructure(const VkAccelerationStructureCreateInfoKHR& info);
    explicit AccelerationStructure(std::span<std::byte> storage);
    ~AccelerationStructure();

    /// Empty while its buffer has no memory.
    std::span<std::byte> storage();

private:
    const VkBuffer buffer_ = VK_NULL_HANDLE;
    const uint64_t offset_ = 0;
    const uint64_t size_;
    std::atomic<std::byte*> data_ = nullptr;
};

/// Zero for a null handle.
VkDeviceAddress accelerationStructureAddress(VkAccelerationStructureKHR handle);

/// For a command that reads or writes it. Throws if the handle is null, or its memory is missing.
std::span<std::byte> storageOf(VkAccelerationStructureKHR handle);

/// A barrier for a copy of a structure may name either.
constexpr VkPipelineStageFlags2 structureStages =
    VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR | VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR;

/// For the checks, a structure's first word stands for all of it.
void declareStructure(checks::QueueChecks& checks, const void* structure, bool writes);

/// Throws unless the bytes at a device address are within a buffer.
void requireInBuffer(const void* address, uint64_t bytes, const char* what);

} // namespace extrema::icd
