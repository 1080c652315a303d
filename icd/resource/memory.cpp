#include "icd/resource/memory.hpp"

#include <algorithm>
#include <cinttypes>

#include "base/log.hpp"
#include "base/os/file.hpp"
#include "checks/checker.hpp"
#include "device/description.hpp"
#include "formats/sparse/block_map.hpp"
#include "icd/core/chain.hpp"
#include "icd/core/guard.hpp"
#include "icd/device/device.hpp"
#include "icd/instance/physical_device.hpp"
#include "icd/resource/sparse_memory.hpp"
#include "rays/registry.hpp"

namespace extrema::icd {
namespace {

/// Readable after the end, for vector loads of the last bytes.
constexpr uint64_t slack = 256;

/// Of an allocation's address: the most that any resource asks of its own, which is an acceleration structure.
constexpr uint64_t baseAlignment = 256;

/// From this size pages come straight from the system, zeroed and untouched until they are used.
constexpr uint64_t smallestMapping = 128 << 10;

constexpr uint64_t hugePage = 2 << 20;
constexpr std::byte poison{0xcd};

os::Pages required(os::Pages pages) {
    if (!pages)
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    return pages;
}

} // namespace

Memory::Memory(Device& device, const VkMemoryAllocateInfo& info)
    : heapShare(device, info), tracked(device, checks::Resource::Kind::Memory), physicalDevice_(device.physicalDevice),
      size_(info.allocationSize) {
    try {
        if ((physicalDevice_.heapUsage += size_) > physicalDevice_.heapSize)
            throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
        obtain(info);
        if (tracked)
            describeToChecks(info);
    } catch (...) {
        release();
        throw;
    }
}

Memory::~Memory() {
    release();
    if (tracked && settings().checks.bounds && file_ < 0)
        quarantine();
}

void Memory::describeToChecks(const VkMemoryAllocateInfo& info) const {
    // Only private memory has no other address.
    tracked->isExternal = file_ >= 0 || (!mapping_ && heapBlock_.data() == nullptr);
    tracked.bind(data_, size_, nullptr);
    const auto* flags = findInChain<VkMemoryAllocateFlagsInfo>(info.pNext);
    if (settings().checks.uninitialized && !tracked->isExternal &&
        !(flags && (flags->flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT)))
        tracked.checker().resources.noteUndefined(*tracked.operator->());
}

void Memory::noteMapped(uint64_t offset, uint64_t size) const {
    if (!tracked)
        return;
    const checks::Range range = checks::Range::of(data_ + offset, std::min(size, size_ - offset));
    tracked->mappedBegin = std::min<uint64_t>(tracked->mappedBegin, range.begin);
    tracked->mappedEnd = std::max<uint64_t>(tracked->mappedEnd, range.end);
}

/// A stale descriptor then gets a finding, and not a crash.
void Memory::quarantine() {
    // Pages are given back, but a block of the heap stays, and so counts for more.
    constexpr uint64_t heapWeight = 16;
    try {
        checks::Registry& registry = tracked.checker().resources;
        if (mapping_) {
            os::discardPages(mapping_.data(), mapping_.size());
            registry.quarantine(std::make_shared<os::Pages>(std::move(mapping_)), size_);
        } else {
            registry.quarantine(std::make_shared<AlignedBytes>(std::move(heapBlock_)), heapWeight * size_);
        }
    } catch (const std::bad_alloc&) {
        tracked.checker().giveUp();
    }
}

void Memory::obtain(const VkMemoryAllocateInfo& info) {
    const bool isSparse = isSparseMemoryType(info.memoryTypeIndex);
    if (const auto* host = findInChain<VkImportMemoryHostPointerInfoEXT>(info.pNext); host && host->handleType) {
        data_ = static_cast<std::byte*>(host->pHostPointer);
        return;
    }
    if (const auto* import = findInChain<VkImportMemoryFdInfoKHR>(info.pNext); import && import->handleType) {
        if (os::sizeOfFile(import->fd) < size_ + slack)
            throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
        mapFile(import->fd, isSparse);
        // Only a successful import takes the descriptor over.
        file_ = import->fd;
        return;
    }
    if (const auto* exported = findInChain<VkExportMemoryAllocateInfo>(info.pNext); exported && exported->handleTypes) {
        file_ = os::createSharedMemory("extrema-memory", size_ + slack);
        if (file_ < 0)
            throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
        mapFile(file_, isSparse);
    } else if (isSparse) {
        sparse_ = std::make_shared<SparseMemory>(size_ + slack);
        data_ = sparse_->data();
    } else {
        allocatePrivate();
    }
    const auto* flags = findInChain<VkMemoryAllocateFlagsInfo>(info.pNext);
    if (device::description().behavior.poisonsUndefined &&
        !(flags && (flags->flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT)))
        std::fill_n(data_, size_, poison);
}

void Memory::allocatePrivate() {
    if (size_ < smallestMapping) {
        heapBlock_ = AlignedBytes(size_ + slack + baseAlignment);
        const auto start = reinterpret_cast<uintptr_t>(heapBlock_.data());
        data_ = heapBlock_.data() + (alignUp(start, baseAlignment) - start);
        // Like fresh pages, so that a program which reads undefined memory still gives the same pixels on each run.
        std::fill_n(data_, size_ + slack, std::byte{0});
        return;
    }
    const uint64_t boundary = size_ >= hugePage ? hugePage : 1;
    mapping_ = required(os::Pages::allocate(size_ + slack + boundary));
    const auto start = reinterpret_cast<uintptr_t>(mapping_.data());
    data_ = mapping_.data() + (alignUp(start, boundary) - start);
    if (size_ >= hugePage)
        os::preferHugePages(data_, size_);
}

void Memory::mapFile(int file, bool isSparse) {
    if (isSparse)
        sparse_ = std::make_shared<SparseMemory>(size_ + slack, file);
    else
        mapping_ = required(os::Pages::share(file, size_ + slack));
    data_ = isSparse ? sparse_->data() : mapping_.data();
}

void Memory::release() {
    rays::removeStructuresIn(data_, size_);
    if (file_ >= 0)
        os::closeFile(file_);
    physicalDevice_.heapUsage -= size_;
}

std::byte* Memory::place(uint64_t offset, uint64_t size) const {
    if (offset > size_ || size > size_ - offset)
        throw Error(formatText("a resource of %" PRIu64 " bytes does not fit at offset %" PRIu64
                               " of memory of %" PRIu64 " bytes",
                               size, offset, size_));
    return data_ + offset;
}

int Memory::exportFile() const {
    if (file_ < 0)
        throw Error("vkGetMemoryFdKHR: the memory was not allocated for export");
    const int file = os::duplicateFile(file_);
    if (file < 0)
        throw Failure{VK_ERROR_TOO_MANY_OBJECTS};
    return file;
}

void describeRequirements(uint64_t size, VkMemoryRequirements2& requirements, bool isSparse) {
    const uint64_t alignment = isSparse ? formats::sparseBlockBytes : Memory::alignment;
    requirements.memoryRequirements = memoryRequirements(size, alignment, isSparse);
    if (auto* dedicated = findOutput<VkMemoryDedicatedRequirements>(requirements.pNext))
        dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
}

template <class Info>
VkResult bindAll(std::span<const Info> infos, void (*bind)(const Info&)) {
    VkResult overall = VK_SUCCESS;
    for (const Info& info : infos) {
        VkResult result = VK_SUCCESS;
        try {
            bind(info);
        } catch (...) {
            overall = result = resultOfException();
        }
        if (const auto* status = findInChain<VkBindMemoryStatus>(info.pNext))
            *status->pResult = result;
    }
    return overall;
}

template VkResult bindAll(std::span<const VkBindBufferMemoryInfo>, void (*)(const VkBindBufferMemoryInfo&));
template VkResult bindAll(std::span<const VkBindImageMemoryInfo>, void (*)(const VkBindImageMemoryInfo&));

VkResult vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* callbacks,
                          VkDeviceMemory* memory) {
    return create<Memory>(device, callbacks, memory, *from<Device>(device), *info);
}

void vkFreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks* callbacks) {
    destroy<Memory>(device, memory, callbacks);
}

VkResult vkMapMemory(VkDevice, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags,
                     void** data) {
    from<Memory>(memory)->noteMapped(offset, size);
    *data = from<Memory>(memory)->heapShare.map(from<Memory>(memory)->data()) + offset;
    return VK_SUCCESS;
}

VkResult vkMapMemory2(VkDevice device, const VkMemoryMapInfo* info, void** data) {
    return vkMapMemory(device, info->memory, info->offset, info->size, info->flags, data);
}

void vkGetDeviceMemoryCommitment(VkDevice, VkDeviceMemory, VkDeviceSize* bytes) {
    // Only lazily allocated memory has a commitment, and there is none.
    *bytes = 0;
}

VkResult vkGetMemoryFdKHR(VkDevice, const VkMemoryGetFdInfoKHR* info, int* file) {
    *file = from<Memory>(info->memory)->exportFile();
    return VK_SUCCESS;
}

VkResult vkGetMemoryFdPropertiesKHR(VkDevice, VkExternalMemoryHandleTypeFlagBits, int, VkMemoryFdPropertiesKHR*) {
    // The command is not for opaque descriptors, which are the only kind.
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

VkResult vkGetMemoryHostPointerPropertiesEXT(VkDevice, VkExternalMemoryHandleTypeFlagBits type, const void*,
                                             VkMemoryHostPointerPropertiesEXT* properties) {
    if (type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    properties->memoryTypeBits = hostPointerTypeBits();
    return VK_SUCCESS;
}

} // namespace extrema::icd
