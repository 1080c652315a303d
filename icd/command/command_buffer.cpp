// Command buffers and their pools.
#include "icd/command/command_buffer.hpp"

#include "icd/core/guard.hpp"

namespace extrema::icd {
namespace {

class CommandPool : public ObjectOf<VkCommandPool> {
public:
    explicit CommandPool(const Allocator& allocator) : allocator_(allocator) {}

    ~CommandPool() {
        for (CommandBuffer* buffer : buffers_)
            allocator_.destroy(buffer);
    }

    CommandBuffer* allocate() {
        if (buffers_.size() == buffers_.capacity())
            buffers_.reserve(2 * buffers_.size() + 1);
        return buffers_.emplace_back(allocator_.make<CommandBuffer>(buffers_.size()));
    }

    void free(std::span<const VkCommandBuffer> handles) {
        for (VkCommandBuffer handle : handles) {
            CommandBuffer* buffer = from<CommandBuffer>(handle);
            if (!buffer)
                continue;
            buffers_.back()->indexInPool = buffer->indexInPool;
            buffers_[buffer->indexInPool] = buffers_.back();
            buffers_.pop_back();
            allocator_.destroy(buffer);
        }
    }

    void reset(bool releaseMemory) {
        for (CommandBuffer* buffer : buffers_)
            buffer->reset(releaseMemory);
    }

private:
    const Allocator allocator_;
    std::vector<CommandBuffer*> buffers_;
};

} // namespace

void CommandBuffer::reset(bool releaseMemory) {
    if (releaseMemory)
        arena_ = Arena(chunkBytes);
    else
        arena_.reset();
    recording = {};
    commandCount = 0;
    first_ = nullptr;
    last_ = &first_;
    result_ = VK_SUCCESS;
    isExecutable_ = false;
}

VkResult CommandBuffer::end() {
    isExecutable_ = result_ == VK_SUCCESS;
    return result_;
}

void failRecording(VkCommandBuffer commandBuffer) noexcept {
    from<CommandBuffer>(commandBuffer)->fail(resultOfException());
}

VkResult vkCreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo*, const VkAllocationCallbacks* callbacks,
                             VkCommandPool* pool) {
    return create<CommandPool>(device, callbacks, pool, allocatorOf(device, callbacks));
}

void vkDestroyCommandPool(VkDevice device, VkCommandPool pool, const VkAllocationCallbacks* callbacks) {
    destroy<CommandPool>(device, pool, callbacks);
}

VkResult vkResetCommandPool(VkDevice, VkCommandPool pool, VkCommandPoolResetFlags flags) {
    from<CommandPool>(pool)->reset(flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT);
    return VK_SUCCESS;
}

VkResult vkAllocateCommandBuffers(VkDevice, const VkCommandBufferAllocateInfo* info, VkCommandBuffer* handles) {
    CommandPool& pool = *from<CommandPool>(info->commandPool);
    const std::span buffers(handles, info->commandBufferCount);
    size_t i = 0;
    try {
        for (; i < buffers.size(); i++)
            buffers[i] = pool.allocate()->handle();
    } catch (...) {
        pool.free(buffers.first(i));
        std::fill(buffers.begin(), buffers.end(), VK_NULL_HANDLE);
        throw;
    }
    return VK_SUCCESS;
}

void vkFreeCommandBuffers(VkDevice, VkCommandPool pool, uint32_t count, const VkCommandBuffer* buffers) {
    from<CommandPool>(pool)->free({buffers, count});
}

/// A secondary command buffer runs on its primary's executor, so what it inherits is already there.
VkResult vkBeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo*) {
    from<CommandBuffer>(commands)->reset(false);
    return VK_SUCCESS;
}

VkResult vkEndCommandBuffer(VkCommandBuffer commands) {
    return from<CommandBuffer>(commands)->end();
}

VkResult vkResetCommandBuffer(VkCommandBuffer commands, VkCommandBufferResetFlags flags) {
    from<CommandBuffer>(commands)->reset(flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT);
    return VK_SUCCESS;
}

void vkCmdExecuteCommands(VkCommandBuffer commands, uint32_t count, const VkCommandBuffer* secondaries) {
    for (VkCommandBuffer secondary : std::span(secondaries, count))
        record(commands, [=](Executor& executor) { executor.run(*from<CommandBuffer>(secondary)); });
}

} // namespace extrema::icd
