#include "device/stand_in/layout.hpp"

namespace extrema::device {

void takeQueueFamilies(Description& device, const Wishes& wishes, std::vector<std::string>& shortfalls) {
    constexpr uint32_t mostQueues = 64; // Each that is used has a thread.
    constexpr VkQueueFlags shading = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    const VkQueueFlags sparse = device.features.core.sparseBinding ? VK_QUEUE_SPARSE_BINDING_BIT : 0;
    const VkQueueFlags possible = shading | VK_QUEUE_TRANSFER_BIT | sparse;
    auto& families = device.queueFamilies = {};
    VkQueueFlags all = 0;
    for (size_t i = 0; i < wishes.queueFamilies.size(); i++) {
        const VkQueueFamilyProperties& wanted = wishes.queueFamilies[i];
        const VkQueueFamilyProperties own{wanted.queueFlags & possible, std::min(wanted.queueCount, mostQueues),
                                          wanted.timestampValidBits != 0 ? 64U : 0U,
                                          wanted.minImageTransferGranularity};
        if (own.queueFlags == 0 || own.queueCount == 0 || families.isFull()) {
            shortfalls.push_back(formatText("queue family %zu", i));
            continue;
        }
        families.add(own);
        all |= own.queueFlags;
        if (own.queueFlags != wanted.queueFlags)
            shortfalls.push_back(formatText("queueFlags 0x%x of family %zu", wanted.queueFlags & ~possible, i));
        if (own.queueCount != wanted.queueCount)
            shortfalls.push_back(
                formatText("queueCount=%u of family %zu (it is %u)", wanted.queueCount, i, own.queueCount));
        if (own.timestampValidBits != wanted.timestampValidBits)
            shortfalls.push_back(
                formatText("timestampValidBits=%u of family %zu (it is 64)", wanted.timestampValidBits, i));
    }
    if ((all & shading) == 0 && !families.isFull())
        families.add({possible, 1, 64, {1, 1, 1}});
    else if ((all & sparse) != sparse)
        families.all()[0].queueFlags |= sparse;
}

void takeMemory(Description& device, const Wishes& wishes, std::vector<std::string>& shortfalls) {
    constexpr VkMemoryPropertyFlags local = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    constexpr VkMemoryPropertyFlags coherent =
        VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    // Room is left for the two types that "Device Memory Properties" demands, and for that of sparse resources.
    constexpr size_t mostTypes = VK_MAX_MEMORY_TYPES - 3;
    if (wishes.heaps.empty())
        return;
    MemoryLayout& memory = device.memory = {};
    for (const VkMemoryHeap& heap : wishes.heaps)
        memory.heaps.add({heap.size, heap.flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT});
    for (size_t i = 0; i < wishes.memoryTypes.size(); i++) {
        const VkMemoryType& type = wishes.memoryTypes[i];
        if ((type.propertyFlags & ~(local | coherent | VK_MEMORY_PROPERTY_HOST_CACHED_BIT)) == 0 &&
            memory.types.all().size() < mostTypes)
            memory.types.add(type);
        else
            shortfalls.push_back(formatText("memory type %zu, with propertyFlags 0x%x", i, type.propertyFlags));
    }
    for (const VkMemoryPropertyFlags needed : {local, coherent}) {
        if (std::ranges::any_of(memory.types.all(),
                                [&](VkMemoryType type) { return (type.propertyFlags & needed) == needed; }))
            continue;
        VkMemoryHeap& heap = memory.heaps.all()[0];
        heap.flags |= needed == local ? VK_MEMORY_HEAP_DEVICE_LOCAL_BIT : 0;
        memory.types.add({needed | (heap.flags != 0 ? local : 0), 0});
        shortfalls.push_back(formatText("memory without a type that has propertyFlags 0x%x", needed));
    }
}

} // namespace extrema::device
