#pragma once

#include <algorithm>
#include <span>

#include "icd/core/object.hpp"

namespace extrema::sampler {
struct View;
}

namespace extrema::icd {

class SparseRange;

struct Buffer : ObjectOf<VkBuffer> {
    explicit Buffer(const VkBufferCreateInfo& info);
    ~Buffer();

    void bind(std::byte* memory);

    const uint64_t size;
    const bool hasCheckedAddress; ///< Whether EXTREMA_DEBUG=bounds must know of it.
    std::byte* data = nullptr;
    std::shared_ptr<SparseRange> sparse;
};

struct BufferView : ObjectOf<VkBufferView> {
    explicit BufferView(const VkBufferViewCreateInfo& info);

    std::shared_ptr<const sampler::View> view;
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

} // namespace extrema::icd
