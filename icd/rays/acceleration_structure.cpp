#include "icd/rays/acceleration_structure.hpp"

#include <cinttypes>

#include "icd/resource/buffer.hpp"
#include "rays/registry.hpp"

namespace extrema::icd {

AccelerationStructure::AccelerationStructure(const VkAccelerationStructureCreateInfoKHR& info)
    : buffer_(info.buffer), offset_(info.offset), size_(info.size) {
    const Buffer* buffer = from<Buffer>(buffer_);
    if (!buffer || offset_ > buffer->size || size_ > buffer->size - offset_ || offset_ % 16 != 0)
        throw Error(formatText("an acceleration structure of %" PRIu64 " bytes at offset %" PRIu64
                               " is not aligned, or not within its buffer",
                               size_, offset_));
    storage();
}

AccelerationStructure::AccelerationStructure(std::span<std::byte> storage)
    : size_(storage.size()), data_(storage.data()) {
    requireInBuffer(storage.data(), storage.size(), "an acceleration structure");
    rays::addStructure(this, storage);
}

AccelerationStructure::~AccelerationStructure() {
    rays::removeStructure(this, data_);
}

// The buffer may get its memory after the structure has been created.
std::span<std::byte> AccelerationStructure::storage() {
    if (data_ != nullptr)
        return {data_.load(), size_};
    const std::span<std::byte> range = bufferRange(buffer_, offset_, size_);
    if (!range.empty()) {
        rays::addStructure(this, range);
        data_ = range.data();
    }
    return range;
}

VkDeviceAddress accelerationStructureAddress(VkAccelerationStructureKHR handle) {
    return handle ? reinterpret_cast<uintptr_t>(from<AccelerationStructure>(handle)->storage().data()) : 0;
}

std::span<std::byte> storageOf(VkAccelerationStructureKHR handle) {
    const std::span<std::byte> storage =
        handle ? from<AccelerationStructure>(handle)->storage() : std::span<std::byte>();
    if (storage.empty())
        throw Error("an acceleration structure is VK_NULL_HANDLE, or its buffer has no memory");
    return storage;
}

void declareStructure(checks::QueueChecks& checks, const void* structure, bool writes) {
    checks.access(writes ? checks::Use::writing(structureStages, VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR)
                         : checks::Use::reading(structureStages, VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR),
                  writes ? "write of an acceleration structure" : "read of an acceleration structure",
                  checks::Region::of(0, structure, 4));
}

void requireInBuffer(const void* address, uint64_t bytes, const char* what) {
    addressBytes(reinterpret_cast<uintptr_t>(address), bytes, what);
}

VkResult vkCreateAccelerationStructureKHR(VkDevice device, const VkAccelerationStructureCreateInfoKHR* info,
                                          const VkAllocationCallbacks* callbacks, VkAccelerationStructureKHR* handle) {
    return create<AccelerationStructure>(device, callbacks, handle, *info);
}

void vkDestroyAccelerationStructureKHR(VkDevice device, VkAccelerationStructureKHR handle,
                                       const VkAllocationCallbacks* callbacks) {
    destroy<AccelerationStructure>(device, handle, callbacks);
}

VkDeviceAddress vkGetAccelerationStructureDeviceAddressKHR(VkDevice,
                                                           const VkAccelerationStructureDeviceAddressInfoKHR* info) {
    return accelerationStructureAddress(info->accelerationStructure);
}

} // namespace extrema::icd
