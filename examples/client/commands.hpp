#pragma once

#include <vector>

#include "examples/client/pipeline.hpp"
#include "examples/client/resources.hpp"

namespace client {

struct Attachment {
    const Image* image = nullptr;
    VkClearValue clear{};
    VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_CLEAR;
    VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE;
    VkImageView resolve = VK_NULL_HANDLE;
    /// By default, the average for colour and sample zero for depth and stencil.
    VkResolveModeFlagBits resolveMode = VK_RESOLVE_MODE_NONE;
    /// By default, the image's own view.
    VkImageView view = VK_NULL_HANDLE;
    const void* next = nullptr;
};

constexpr VkClearValue clearColor(float red, float green, float blue, float alpha) {
    return {.color = {.float32 = {red, green, blue, alpha}}};
}

constexpr VkClearValue clearDepth(float depth, uint32_t stencil = 0) {
    return {.depthStencil = {depth, stencil}};
}

struct RenderingInfo {
    std::vector<Attachment> colors;
    Attachment depthStencil;
    /// By default, the whole of the first attachment.
    VkRect2D area{};
    uint32_t layers = 1;
    uint32_t viewMask = 0;
};

/// A primary command buffer, being recorded. It converts to VkCommandBuffer for any vkCmd function.
class Commands {
public:
    explicit Commands(const Device& device);

    operator VkCommandBuffer() const { return buffer_; }

    /// Ends the recording, submits it, and waits until the host can read the results. May be repeated.
    void submit();
    /// Starts a new recording.
    void reset();

    /// Orders everything before with everything after.
    void barrier() const;
    /// Also sets viewport 0 and scissor 0 to the render area.
    void beginRendering(const RenderingInfo& info) const;
    void endRendering() const;

    void bind(const Pipeline& pipeline, const std::vector<VkDescriptorSet>& sets = {});
    void bindVertices(VkBuffer buffer, uint32_t binding = 0) const;
    void bindIndices(VkBuffer buffer, VkIndexType type = VK_INDEX_TYPE_UINT32) const;
    /// Sets the push constants of the pipeline bound last.
    template <class T>
    void push(const T& constants) const {
        static_assert(sizeof(T) <= pushConstantSize);
        vkCmdPushConstants(buffer_, layout_, VK_SHADER_STAGE_ALL, 0, sizeof(T), &constants);
    }
    void draw(uint32_t vertices, uint32_t instances = 1) const { vkCmdDraw(buffer_, vertices, instances, 0, 0); }
    void drawIndexed(uint32_t indices, uint32_t instances = 1) const {
        vkCmdDrawIndexed(buffer_, indices, instances, 0, 0, 0);
    }
    void dispatch(uint32_t x, uint32_t y = 1, uint32_t z = 1) const { vkCmdDispatch(buffer_, x, y, z); }

    void copy(const Buffer& source, const Image& destination, Subresource subresource = {}) const;
    void copy(const Image& source, const Buffer& destination, Subresource subresource = {}) const;
    /// Fills each level from the one before it by a linear blit.
    void generateMips(const Image& image) const;

private:
    const Device* device_;
    Owned<VkCommandPool> pool_;
    Owned<VkFence> fence_;
    VkCommandBuffer buffer_ = VK_NULL_HANDLE;
    VkPipelineLayout layout_ = VK_NULL_HANDLE;
    bool recording_ = false;
};

/// Records `record(Commands&)`, submits it and waits.
template <class Record>
void run(const Device& device, Record&& record) {
    Commands commands(device);
    record(commands);
    commands.submit();
}

} // namespace client
