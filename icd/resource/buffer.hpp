#pragma once

#include <algorithm>
#include <cstring>
#include <span>

#include "icd/checks/tracked.hpp"
#include "icd/core/object.hpp"

namespace extrema::sampler {
struct View;
}

namespace extrema::icd {

class Memory;
class SparseRange;

struct Buffer : ObjectOf<VkBuffer> {
    Buffer(Device& device, const VkBufferCreateInfo& info);
    /// One that a command is lent for the time of its recording.
    explicit Buffer(std::span<std::byte> bytes) : size(bytes.size()), data(bytes.data()) {}
    ~Buffer();

    /// A sparse buffer has no allocation.
    void bind(std::byte* bytes, const Memory* allocation);

    /// Whether it is among the address ranges, once it has memory.
    bool hasAddress() const { return usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT; }

    const uint64_t size;
    const VkBufferUsageFlags2 usage = 0;
    std::byte* data = nullptr;
    std::shared_ptr<SparseRange> sparse;
    Tracked tracked;
};

struct BufferView : ObjectOf<VkBufferView> {
    explicit BufferView(const VkBufferViewCreateInfo& info);

    std::shared_ptr<const sampler::View> view;
    ViewUses uses;
};

/// The part of the range that lies within the buffer. Empty for a null handle, or a buffer without memory.
inline std::span<std::byte> bufferRange(VkBuffer handle, uint64_t offset, uint64_t size = VK_WHOLE_SIZE) {
    const Buffer* buffer = from<Buffer>(handle);
    if (!buffer || !buffer->data || offset > buffer->size)
        return {};
    return {buffer->data + offset, std::min(size, buffer->size - offset)};
}

/// The address of `size` bytes that a command reads or writes whole. Throws if they are not all within the buffer.
std::byte* bufferBytes(VkBuffer buffer, uint64_t offset, uint64_t size, const char* command);

// The same two for a device address. Both throw if there are bytes, and the first is in no buffer. `user` starts the
// message.
std::span<std::byte> addressRange(VkDeviceAddress address, uint64_t size, const char* user);
std::byte* addressBytes(VkDeviceAddress address, uint64_t size, const char* user);

/// What an application lays out in memory may have less than the alignment of its type.
template <class Value>
Value readUnaligned(const void* source) {
    Value value;
    std::memcpy(&value, source, sizeof value);
    return value;
}

} // namespace extrema::icd
