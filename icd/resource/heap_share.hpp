// What an allocation takes of its heap, and how the host sees it.
#pragma once

#include <mutex>

#include "base/os/memory.hpp"
#include "base/vulkan.hpp"

namespace extrema::icd {

class Device;

class HeapShare {
public:
    /// Fails as vkAllocateMemory must if the heap is full, or past a limit of the device.
    HeapShare(Device& device, const VkMemoryAllocateInfo& info);
    ~HeapShare();
    HeapShare(const HeapShare&) = delete;
    HeapShare& operator=(const HeapShare&) = delete;

    /// Where the host sees the memory that the device has at `data`. For memory that is not coherent, that is a copy,
    /// as in a cache that never loses a line.
    std::byte* map(std::byte* data);

    // As the commands. On coherent memory they do nothing.
    void flush(const VkMappedMemoryRange& range);
    void invalidate(const VkMappedMemoryRange& range);

private:
    struct Extent {
        uint64_t start;
        uint64_t end;
    };

    Extent atomsOf(const VkMappedMemoryRange& range, const char* command) const;
    void release();

    Device& device_;
    const uint64_t size_;
    const VkMemoryType type_;
    bool startsPoisoned_;

    std::mutex mutex_;
    std::byte* deviceView_ = nullptr;
    os::Pages hostView_;
    os::Pages agreed_; ///< What both had at the last flush or invalidation, which shows who has written since.
};

/// For a resource of this size, in the device's types of memory. A sparse resource has an alignment of its own.
VkMemoryRequirements memoryRequirements(uint64_t size, uint64_t leastAlignment, bool isSparse);

bool isSparseMemoryType(uint32_t index);

/// Those in which the host's own memory can be imported.
uint32_t hostPointerTypeBits();

} // namespace extrema::icd
