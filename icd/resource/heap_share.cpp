#include "icd/resource/heap_share.hpp"

#include <cinttypes>
#include <cstring>

#include "base/arena.hpp"
#include "device/description.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"
#include "icd/instance/physical_device.hpp"
#include "icd/stand_in/report.hpp"

namespace extrema::icd {
namespace {

VkMemoryType memoryTypeAt(uint32_t index) {
    const auto types = device::description().memory.types.all();
    if (index >= types.size())
        throw Error(formatText("vkAllocateMemory: the device has no memory type %u", index));
    return types[index];
}

bool startsPoisoned(const VkMemoryAllocateInfo& info) {
    const auto* flags = findInChain<VkMemoryAllocateFlagsInfo>(info.pNext);
    return device::description().behavior.poisonsUndefined &&
           !(flags && (flags->flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT));
}

} // namespace

HeapShare::HeapShare(Device& device, const VkMemoryAllocateInfo& info)
    : device_(device), size_(info.allocationSize), type_(memoryTypeAt(info.memoryTypeIndex)),
      startsPoisoned_(startsPoisoned(info)) {
    const device::Description& description = device::description();
    const Checker check("vkAllocateMemory");
    if (size_ > description.properties.maxMemoryAllocationSize) {
        if (description.isStandIn)
            check.atMost("allocationSize", size_, "maxMemoryAllocationSize");
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    }
    const uint64_t usage = device.physicalDevice.usageByHeap.at(type_.heapIndex) += size_;
    const uint32_t objects = ++device.memoryObjects;
    const bool areTooMany = objects > description.properties.core.limits.maxMemoryAllocationCount;
    if (!areTooMany && usage <= device.physicalDevice.sizeOfHeap(type_.heapIndex))
        return;
    release();
    check.atMost("the number of allocations", objects, "maxMemoryAllocationCount");
    throw Failure{areTooMany ? VK_ERROR_TOO_MANY_OBJECTS : VK_ERROR_OUT_OF_DEVICE_MEMORY};
}

HeapShare::~HeapShare() {
    release();
}

void HeapShare::release() {
    device_.physicalDevice.usageByHeap.at(type_.heapIndex) -= size_;
    --device_.memoryObjects;
}

std::byte* HeapShare::map(std::byte* data) {
    if (type_.propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
        return data;
    if (!(type_.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)) {
        logError("vkMapMemory: the memory's type lacks VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT");
        throw Failure{VK_ERROR_MEMORY_MAP_FAILED};
    }
    const std::lock_guard lock(mutex_);
    if (deviceView_ != nullptr)
        return hostView_.data();
    // Mapping does not invalidate, so the copy starts as the memory did.
    for (os::Pages* pages : {&hostView_, &agreed_}) {
        *pages = os::Pages::allocate(size_);
        if (!*pages)
            throw Failure{VK_ERROR_MEMORY_MAP_FAILED};
        if (startsPoisoned_)
            std::memset(pages->data(), 0xcd, size_);
    }
    deviceView_ = data;
    return hostView_.data();
}

HeapShare::Extent HeapShare::atomsOf(const VkMappedMemoryRange& range, const char* command) const {
    const uint64_t atom = device::description().properties.core.limits.nonCoherentAtomSize;
    const uint64_t start = std::min(range.offset, size_);
    const uint64_t end = start + std::min(range.size, size_ - start);
    const Checker check(command);
    check.multipleOf("offset", start, "nonCoherentAtomSize");
    if (end != size_)
        check.multipleOf("size", range.size, "nonCoherentAtomSize");
    return {start / atom * atom, std::min(alignUp(end, atom), size_)};
}

// The specification flushes the atoms that the host has written, and no others. A write shows here only if it changed
// something. So if nothing has changed, the host is taken to have written the old values again, as when it resets a
// counter for each frame; and otherwise to have left the unchanged atoms alone.
void HeapShare::flush(const VkMappedMemoryRange& range) {
    const std::lock_guard lock(mutex_);
    if (deviceView_ == nullptr)
        return;
    const auto [start, end] = atomsOf(range, "vkFlushMappedMemoryRanges");
    const uint64_t atom = device::description().properties.core.limits.nonCoherentAtomSize;
    const auto differs = [&](const std::byte* view, uint64_t at, uint64_t bytes) {
        return std::memcmp(view + at, agreed_.data() + at, bytes) != 0;
    };
    const bool hasChanges = differs(hostView_.data(), start, end - start);
    bool isInDoubt = false;
    for (uint64_t at = start; at < end; at += atom) {
        const uint64_t bytes = std::min(atom, end - at);
        if (hasChanges && !differs(hostView_.data(), at, bytes)) {
            isInDoubt = isInDoubt || differs(deviceView_, at, bytes);
            continue;
        }
        std::memcpy(agreed_.data() + at, hostView_.data() + at, bytes);
        std::memcpy(deviceView_ + at, agreed_.data() + at, bytes);
    }
    if (static std::atomic<bool> warned; isInDoubt && !warned.exchange(true))
        logWarning("vkFlushMappedMemoryRanges: keeping bytes that the device wrote, where the host's have not changed. "
                   "If the host wrote its old values there again, flush them in a range of their own");
}

void HeapShare::invalidate(const VkMappedMemoryRange& range) {
    const std::lock_guard lock(mutex_);
    if (deviceView_ == nullptr)
        return;
    const auto [start, end] = atomsOf(range, "vkInvalidateMappedMemoryRanges");
    std::memcpy(agreed_.data() + start, deviceView_ + start, end - start);
    std::memcpy(hostView_.data() + start, agreed_.data() + start, end - start);
}

VkMemoryRequirements memoryRequirements(uint64_t size, uint64_t leastAlignment, bool isSparse) {
    const device::Description& description = device::description();
    // "Resource Memory Association": a buffer's alignment is a multiple of the offset alignments of its usages.
    const VkPhysicalDeviceLimits& limits = description.properties.core.limits;
    const uint64_t alignment =
        isSparse ? leastAlignment
                 : std::max({leastAlignment, limits.minUniformBufferOffsetAlignment,
                             limits.minStorageBufferOffsetAlignment, limits.minTexelBufferOffsetAlignment});
    const auto allTypes = static_cast<uint32_t>((uint64_t{1} << description.memory.types.all().size()) - 1);
    return {alignUp(size, leastAlignment), alignment, isSparse ? description.memory.sparseTypeBits : allTypes};
}

bool isSparseMemoryType(uint32_t index) {
    return (device::description().memory.sparseTypeBits >> index & 1) != 0;
}

uint32_t hostPointerTypeBits() {
    const auto types = device::description().memory.types.all();
    uint32_t bits = 0;
    for (uint32_t i = 0; i < types.size(); i++)
        bits |= (types[i].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) && !isSparseMemoryType(i) ? 1U << i : 0;
    return bits;
}

} // namespace extrema::icd
