#pragma once

#include <span>

#include "base/arena.hpp"
#include "base/os/memory.hpp"
#include "icd/checks/tracked.hpp"
#include "icd/core/object.hpp"
#include "icd/resource/heap_share.hpp"

namespace extrema::icd {

struct PhysicalDevice;
class SparseMemory;

class Memory : public ObjectOf<VkDeviceMemory> {
public:
    static constexpr uint32_t alignment = 64;

    Memory(Device& device, const VkMemoryAllocateInfo& info);
    ~Memory();

    std::byte* data() const { return data_; }

    /// Where a resource of `size` bytes is bound. Throws if it does not fit.
    std::byte* place(uint64_t offset, uint64_t size) const;

    /// Null unless sparse resources can be bound to the memory.
    const std::shared_ptr<SparseMemory>& sparse() const { return sparse_; }

    /// A new descriptor for the file behind exportable memory.
    int exportFile() const;

    /// The host may write these bytes from now on.
    void noteMapped(uint64_t offset, uint64_t size) const;

    HeapShare heapShare;
    Tracked tracked;

private:
    void obtain(const VkMemoryAllocateInfo& info);
    void allocatePrivate();
    void mapFile(int file, bool isSparse);
    void describeToChecks(const VkMemoryAllocateInfo& info) const;
    void quarantine();
    void release();

    PhysicalDevice& physicalDevice_;
    const uint64_t size_;
    std::byte* data_ = nullptr;
    AlignedBytes heapBlock_;
    os::Pages mapping_;
    std::shared_ptr<SparseMemory> sparse_;
    int file_ = -1;
};

void describeRequirements(uint64_t size, VkMemoryRequirements2& requirements, bool isSparse = false);

/// Calls `bind` for each of the infos, and reports each result where the application asks for it.
template <class Info>
VkResult bindAll(std::span<const Info> infos, void (*bind)(const Info&));

} // namespace extrema::icd
