// Copies of acceleration structures, their serialised form, and the queries for their sizes.
#include "rays/copy.hpp"
#include "icd/checks/declare.hpp"

#include <cstring>

#include "icd/command/command_buffer.hpp"
#include "icd/instance/capabilities.hpp"
#include "icd/rays/acceleration_structure.hpp"
#include "icd/rays/deferred_operation.hpp"
#include "icd/sync/query_pool.hpp"

namespace extrema::icd {
namespace {

rays::Version ownVersion() {
    const device::Properties properties = deviceProperties();
    return rays::versionFor(properties.driverUUID);
}

uint64_t propertyOf(std::span<const std::byte> storage, VkQueryType type) {
    const rays::Header header = rays::checkedHeader(storage);
    switch (type) {
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR: return rays::serializedBytes(header);
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR:
        return rays::serializedAddressCount(header);
    default: return header.bytes;
    }
}

} // namespace

void vkCmdCopyAccelerationStructureKHR(VkCommandBuffer commands, const VkCopyAccelerationStructureInfoKHR* info) {
    declare(commands, [source = storageOf(info->src), target = storageOf(info->dst)](checks::QueueChecks& checks) {
        declareStructure(checks, source.data(), false);
        declareStructure(checks, target.data(), true);
    });
    record(commands,
           [source = storageOf(info->src), target = storageOf(info->dst)](Executor&) { rays::copy(source, target); });
}

VkResult vkCopyAccelerationStructureKHR(VkDevice, VkDeferredOperationKHR operation,
                                        const VkCopyAccelerationStructureInfoKHR* info) {
    return runOrDefer(operation, [source = storageOf(info->src), target = storageOf(info->dst)] {
        rays::copy(source, target);
        return VK_SUCCESS;
    });
}

void vkCmdCopyAccelerationStructureToMemoryKHR(VkCommandBuffer commands,
                                               const VkCopyAccelerationStructureToMemoryInfoKHR* info) {
    declare(commands, [source = storageOf(info->src)](checks::QueueChecks& checks) {
        declareStructure(checks, source.data(), false);
    });
    record(commands,
           [source = storageOf(info->src), data = static_cast<std::byte*>(info->dst.hostAddress)](Executor& executor) {
               const uint64_t bytes = rays::serializedBytes(rays::checkedHeader(source));
               requireInBuffer(data, bytes, "a serialised acceleration structure");
               if (executor.checks)
                   executor.checks->access(checks::Use::writing(structureStages, VK_ACCESS_2_TRANSFER_WRITE_BIT), "",
                                           checks::Region::of(0, data, bytes));
               rays::serialize(source, ownVersion(), data);
           });
}

VkResult vkCopyAccelerationStructureToMemoryKHR(VkDevice, VkDeferredOperationKHR operation,
                                                const VkCopyAccelerationStructureToMemoryInfoKHR* info) {
    return runOrDefer(operation, [source = storageOf(info->src), data = info->dst.hostAddress] {
        rays::serialize(source, ownVersion(), static_cast<std::byte*>(data));
        return VK_SUCCESS;
    });
}

void vkCmdCopyMemoryToAccelerationStructureKHR(VkCommandBuffer commands,
                                               const VkCopyMemoryToAccelerationStructureInfoKHR* info) {
    declare(commands, [data = info->src.hostAddress, target = storageOf(info->dst)](checks::QueueChecks& checks) {
        checks.access(checks::Use::reading(structureStages, VK_ACCESS_2_TRANSFER_READ_BIT), "",
                      checks::Region::of(0, data, 4));
        declareStructure(checks, target.data(), true);
    });
    record(commands, [data = info->src.hostAddress, target = storageOf(info->dst)](Executor&) {
        const auto check = [&](uint64_t bytes) { requireInBuffer(data, bytes, "a serialised acceleration structure"); };
        rays::deserialize(static_cast<const std::byte*>(data), check, ownVersion(), target);
    });
}

VkResult vkCopyMemoryToAccelerationStructureKHR(VkDevice, VkDeferredOperationKHR operation,
                                                const VkCopyMemoryToAccelerationStructureInfoKHR* info) {
    return runOrDefer(operation, [data = info->src.hostAddress, target = storageOf(info->dst)] {
        const auto trust = [](uint64_t /*bytes*/) {};
        rays::deserialize(static_cast<const std::byte*>(data), trust, ownVersion(), target);
        return VK_SUCCESS;
    });
}

void vkGetDeviceAccelerationStructureCompatibilityKHR(VkDevice, const VkAccelerationStructureVersionInfoKHR* info,
                                                      VkAccelerationStructureCompatibilityKHR* compatibility) {
    const rays::Version version = ownVersion();
    *compatibility = std::memcmp(info->pVersionData, version.data(), version.size()) == 0
                         ? VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR
                         : VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

void vkCmdWriteAccelerationStructuresPropertiesKHR(VkCommandBuffer commands, uint32_t count,
                                                   const VkAccelerationStructureKHR* structures, VkQueryType type,
                                                   VkQueryPool handle, uint32_t first) {
    for (VkAccelerationStructureKHR structure : std::span(structures, count))
        declare(commands, [storage = storageOf(structure)](checks::QueueChecks& checks) {
            declareStructure(checks, storage.data(), false);
        });
    for (uint32_t index = 0; index < count; ++index)
        record(commands,
               [=, storage = storageOf(structures[index]), pool = from<QueryPool>(handle)](Executor& executor) {
                   pool->counters(first + index)[0] = propertyOf(storage, type);
                   executor.finishQuery(*pool, first + index);
               });
}

VkResult vkWriteAccelerationStructuresPropertiesKHR(VkDevice, uint32_t count,
                                                    const VkAccelerationStructureKHR* structures, VkQueryType type,
                                                    size_t /*size*/, void* data, size_t stride) {
    for (uint32_t index = 0; index < count; ++index) {
        const VkDeviceSize value = propertyOf(storageOf(structures[index]), type);
        std::memcpy(static_cast<std::byte*>(data) + index * stride, &value, sizeof value);
    }
    return VK_SUCCESS;
}

} // namespace extrema::icd
