#include <span>

#include "icd/resource/memory.hpp"

namespace extrema::icd {

VkResult vkFlushMappedMemoryRanges(VkDevice, uint32_t count, const VkMappedMemoryRange* ranges) {
    for (const VkMappedMemoryRange& range : std::span(ranges, count))
        from<Memory>(range.memory)->heapShare.flush(range);
    return VK_SUCCESS;
}

VkResult vkInvalidateMappedMemoryRanges(VkDevice, uint32_t count, const VkMappedMemoryRange* ranges) {
    for (const VkMappedMemoryRange& range : std::span(ranges, count))
        from<Memory>(range.memory)->heapShare.invalidate(range);
    return VK_SUCCESS;
}

} // namespace extrema::icd
