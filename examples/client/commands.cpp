#include "examples/client/commands.hpp"

namespace client {
namespace {

VkRenderingAttachmentInfo describe(const Attachment& attachment, VkResolveModeFlagBits defaultMode) {
    VkRenderingAttachmentInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                   .pNext = attachment.next,
                                   .imageView = attachment.view,
                                   .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                   .resolveImageView = attachment.resolve,
                                   .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                   .loadOp = attachment.load,
                                   .storeOp = attachment.store,
                                   .clearValue = attachment.clear};
    if (info.imageView == VK_NULL_HANDLE && attachment.image != nullptr)
        info.imageView = attachment.image->view();
    if (attachment.resolve != VK_NULL_HANDLE)
        info.resolveMode = attachment.resolveMode != VK_RESOLVE_MODE_NONE ? attachment.resolveMode : defaultMode;
    return info;
}

VkRect2D areaOf(const RenderingInfo& info) {
    if (info.area.extent.width != 0)
        return info.area;
    const Image* first = info.colors.empty() ? info.depthStencil.image : info.colors.front().image;
    if (first == nullptr)
        throw std::runtime_error("rendering needs an area or an image");
    return {{0, 0}, {first->info().width, first->info().height}};
}

VkOffset3D farCorner(const VkExtent3D& extent) {
    return {static_cast<int32_t>(extent.width), static_cast<int32_t>(extent.height),
            static_cast<int32_t>(extent.depth)};
}

} // namespace

Commands::Commands(const Device& device) : device_(&device) {
    const VkCommandPoolCreateInfo poolInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    pool_ = create(device, poolInfo, vkCreateCommandPool, vkDestroyCommandPool);
    const VkFenceCreateInfo fenceInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    fence_ = create(device, fenceInfo, vkCreateFence, vkDestroyFence);
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    check(vkAllocateCommandBuffers(device, &info, &buffer_));
    reset();
}

void Commands::reset() {
    check(vkResetCommandPool(*device_, pool_, 0));
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(vkBeginCommandBuffer(buffer_, &info));
    recording_ = true;
}

void Commands::submit() {
    if (std::exchange(recording_, false)) {
        barrier();
        check(vkEndCommandBuffer(buffer_));
    }
    const VkSubmitInfo info{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &buffer_};
    check(vkQueueSubmit(device_->queue(), 1, &info, fence_));
    check(vkWaitForFences(*device_, 1, fence_.address(), VK_TRUE, UINT64_MAX));
    check(vkResetFences(*device_, 1, fence_.address()));
}

void Commands::barrier() const {
    const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                 VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(buffer_, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &memory, 0, nullptr, 0,
                         nullptr);
}

void Commands::beginRendering(const RenderingInfo& info) const {
    std::vector<VkRenderingAttachmentInfo> colors;
    colors.reserve(info.colors.size());
    for (const Attachment& color : info.colors)
        colors.push_back(describe(color, VK_RESOLVE_MODE_AVERAGE_BIT));
    const VkRenderingAttachmentInfo depthStencil = describe(info.depthStencil, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT);
    const VkImageAspectFlags aspects = info.depthStencil.image != nullptr ? info.depthStencil.image->aspects() : 0;
    const VkRect2D area = areaOf(info);
    const VkRenderingInfo rendering{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                    .renderArea = area,
                                    .layerCount = info.layers,
                                    .viewMask = info.viewMask,
                                    .colorAttachmentCount = static_cast<uint32_t>(colors.size()),
                                    .pColorAttachments = colors.data(),
                                    .pDepthAttachment = (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) ? &depthStencil : nullptr,
                                    .pStencilAttachment =
                                        (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) ? &depthStencil : nullptr};
    vkCmdBeginRendering(buffer_, &rendering);
    const VkViewport viewport{static_cast<float>(area.offset.x),
                              static_cast<float>(area.offset.y),
                              static_cast<float>(area.extent.width),
                              static_cast<float>(area.extent.height),
                              0,
                              1};
    vkCmdSetViewport(buffer_, 0, 1, &viewport);
    vkCmdSetScissor(buffer_, 0, 1, &area);
}

void Commands::endRendering() const {
    vkCmdEndRendering(buffer_);
}

void Commands::bind(const Pipeline& pipeline, const std::vector<VkDescriptorSet>& sets) {
    layout_ = pipeline.layout;
    vkCmdBindPipeline(buffer_, pipeline.bindPoint, pipeline);
    if (!sets.empty())
        vkCmdBindDescriptorSets(buffer_, pipeline.bindPoint, layout_, 0, static_cast<uint32_t>(sets.size()),
                                sets.data(), 0, nullptr);
}

void Commands::bindVertices(VkBuffer buffer, uint32_t binding) const {
    const VkDeviceSize offset = 0;
    vkCmdBindVertexBuffers(buffer_, binding, 1, &buffer, &offset);
}

void Commands::bindIndices(VkBuffer buffer, VkIndexType type) const {
    vkCmdBindIndexBuffer(buffer_, buffer, 0, type);
}

void Commands::copy(const Buffer& source, const Image& destination, Subresource subresource) const {
    const VkBufferImageCopy region{.imageSubresource = destination.layers(subresource),
                                   .imageExtent = destination.extent(subresource.level)};
    vkCmdCopyBufferToImage(buffer_, source, destination, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
}

void Commands::copy(const Image& source, const Buffer& destination, Subresource subresource) const {
    const VkBufferImageCopy region{.imageSubresource = source.layers(subresource),
                                   .imageExtent = source.extent(subresource.level)};
    vkCmdCopyImageToBuffer(buffer_, source, VK_IMAGE_LAYOUT_GENERAL, destination, 1, &region);
}

void Commands::generateMips(const Image& image) const {
    for (uint32_t level = 1; level < image.info().levels; ++level) {
        barrier();
        const VkImageBlit region{image.layers({level - 1}),
                                 {{}, farCorner(image.extent(level - 1))},
                                 image.layers({level}),
                                 {{}, farCorner(image.extent(level))}};
        vkCmdBlitImage(buffer_, image, VK_IMAGE_LAYOUT_GENERAL, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                       VK_FILTER_LINEAR);
    }
}

} // namespace client
