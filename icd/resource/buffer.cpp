#include "icd/resource/buffer.hpp"

#include <cinttypes>

#include "base/log.hpp"
#include "device/limits.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"
#include "icd/resource/memory.hpp"
#include "icd/resource/sparse_resource.hpp"
#include "sampler/description.hpp"
#include "shader/address_ranges.hpp"

namespace extrema::icd {
namespace {

VkBufferUsageFlags2 usageOf(const VkBufferCreateInfo& info) {
    const auto* wide = findInChain<VkBufferUsageFlags2CreateInfo>(info.pNext);
    return wide ? wide->usage : info.usage;
}

void describeBuffer(uint64_t size, VkBufferUsageFlags2 usage, bool isSparse, VkMemoryRequirements2& requirements) {
    describeRequirements(size, requirements, isSparse);
    // A structure's offset and its address must both be multiples of this.
    constexpr VkDeviceSize structureAlignment = 256;
    VkDeviceSize& alignment = requirements.memoryRequirements.alignment;
    if (usage & VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR)
        alignment = std::max(alignment, structureAlignment);
}

void bindBuffer(const VkBindBufferMemoryInfo& info) {
    Buffer& buffer = *from<Buffer>(info.buffer);
    buffer.bind(from<Memory>(info.memory)->place(info.memoryOffset, buffer.size), from<Memory>(info.memory));
}

} // namespace

Buffer::Buffer(Device& device, const VkBufferCreateInfo& info)
    : size(info.size), usage(usageOf(info)), tracked(device, checks::Resource::Kind::Buffer) {
    if (size > device::maxBufferBytes)
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    sparse = makeSparseRange(info);
    if (sparse)
        bind(sparse->data(), nullptr);
}

Buffer::~Buffer() {
    if (hasAddress() && data)
        shader::removeAddressRange(data, size);
}

void Buffer::bind(std::byte* bytes, const Memory* allocation) {
    tracked.bind(bytes, size, allocation ? &allocation->tracked : nullptr);
    if (hasAddress())
        shader::addAddressRange(bytes, size);
    data = bytes;
}

BufferView::BufferView(const VkBufferViewCreateInfo& info) : uses(from<Buffer>(info.buffer)->tracked, {}) {
    const std::span<std::byte> range = bufferRange(info.buffer, info.offset, info.range);
    view = sampler::makeBufferView(range.data(), range.size(), info.format);
}

std::byte* bufferBytes(VkBuffer buffer, uint64_t offset, uint64_t size, const char* command) {
    const std::span<std::byte> range = bufferRange(buffer, offset, size);
    if (range.size() != size)
        throw Error(formatText("%s: %" PRIu64 " bytes at offset %" PRIu64 " are not within the buffer's memory",
                               command, size, offset));
    return range.data();
}

std::span<std::byte> addressRange(VkDeviceAddress address, uint64_t size, const char* user) {
    const uint64_t inside = size != 0 ? shader::bytesInsideAddressRange(address, size) : 0;
    if (size != 0 && inside == 0)
        throw Error(formatText("%s: 0x%" PRIx64 " is not the device address of any buffer", user, address));
    return {reinterpret_cast<std::byte*>(address), inside};
}

std::byte* addressBytes(VkDeviceAddress address, uint64_t size, const char* user) {
    const std::span<std::byte> range = addressRange(address, size, user);
    if (range.size() != size)
        throw Error(formatText("%s: %" PRIu64 " bytes at 0x%" PRIx64 " run past the end of their buffer, which has %zu",
                               user, size, address, range.size()));
    return range.data();
}

VkResult vkCreateBuffer(VkDevice device, const VkBufferCreateInfo* info, const VkAllocationCallbacks* callbacks,
                        VkBuffer* buffer) {
    return create<Buffer>(device, callbacks, buffer, *from<Device>(device), *info);
}

void vkDestroyBuffer(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks* callbacks) {
    destroy<Buffer>(device, buffer, callbacks);
}

void vkGetBufferMemoryRequirements2(VkDevice, const VkBufferMemoryRequirementsInfo2* info,
                                    VkMemoryRequirements2* requirements) {
    const Buffer& buffer = *from<Buffer>(info->buffer);
    describeBuffer(buffer.size, buffer.usage, buffer.sparse != nullptr, *requirements);
}

void vkGetBufferMemoryRequirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements* requirements) {
    const VkBufferMemoryRequirementsInfo2 info{.buffer = buffer};
    VkMemoryRequirements2 extended{};
    vkGetBufferMemoryRequirements2(device, &info, &extended);
    *requirements = extended.memoryRequirements;
}

void vkGetDeviceBufferMemoryRequirements(VkDevice, const VkDeviceBufferMemoryRequirements* info,
                                         VkMemoryRequirements2* requirements) {
    const VkBufferCreateInfo& buffer = *info->pCreateInfo;
    describeBuffer(buffer.size, usageOf(buffer), buffer.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT, *requirements);
}

VkResult vkBindBufferMemory2(VkDevice, uint32_t count, const VkBindBufferMemoryInfo* infos) {
    return bindAll(std::span(infos, count), bindBuffer);
}

VkResult vkBindBufferMemory(VkDevice, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
    bindBuffer({.buffer = buffer, .memory = memory, .memoryOffset = offset});
    return VK_SUCCESS;
}

VkDeviceAddress vkGetBufferDeviceAddress(VkDevice, const VkBufferDeviceAddressInfo* info) {
    return reinterpret_cast<uintptr_t>(from<Buffer>(info->buffer)->data);
}

VkResult vkCreateBufferView(VkDevice device, const VkBufferViewCreateInfo* info, const VkAllocationCallbacks* callbacks,
                            VkBufferView* view) {
    return create<BufferView>(device, callbacks, view, *info);
}

void vkDestroyBufferView(VkDevice device, VkBufferView view, const VkAllocationCallbacks* callbacks) {
    destroy<BufferView>(device, view, callbacks);
}

} // namespace extrema::icd
