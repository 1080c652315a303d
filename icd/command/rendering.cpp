// Dynamic rendering.
#include "icd/command/rendering.hpp"

#include "base/log.hpp"
#include "device/description.hpp"
#include "icd/checks/declare.hpp"
#include "icd/checks/passes.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"
#include "icd/pipeline/render_pass.hpp"
#include "icd/resource/image_view.hpp"

namespace extrema::icd {
namespace {

raster::Attachment translate(CommandBuffer& buffer, const VkRenderingAttachmentInfo* info, VkImageAspectFlagBits aspect,
                             VkRenderingFlags flags) {
    if (!info || !info->imageView)
        return {};
    raster::Attachment attachment{attachmentSurface(buffer, info->imageView, aspect), info->loadOp, info->storeOp,
                                  info->clearValue};
    const auto* loop = findInChain<VkAttachmentFeedbackLoopInfoEXT>(info->pNext);
    attachment.inFeedbackLoop =
        (loop && loop->feedbackLoopEnable) || isInFeedbackLoop(info->imageView, info->imageLayout);
    if (flags & VK_RENDERING_RESUMING_BIT)
        attachment.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
    if (flags & VK_RENDERING_SUSPENDING_BIT)
        attachment.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
    else if (info->resolveMode != VK_RESOLVE_MODE_NONE)
        attachment.resolveSurface = attachmentSurface(buffer, info->resolveImageView, aspect);
    if (info->resolveMode != VK_RESOLVE_MODE_NONE) {
        attachment.resolveMode = info->resolveMode;
        const auto* extra = findInChain<VkRenderingAttachmentFlagsInfoKHR>(info->pNext);
        const VkRenderingAttachmentFlagsKHR overrides = extra ? extra->flags : 0;
        attachment.resolveInLinearLight =
            resolvesInLinearLight(overrides & VK_RENDERING_ATTACHMENT_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR,
                                  overrides & VK_RENDERING_ATTACHMENT_RESOLVE_ENABLE_TRANSFER_FUNCTION_BIT_KHR);
    }
    return attachment;
}

} // namespace

bool resolvesInLinearLight(bool skip, bool enable) {
    const auto& properties = device::description().properties;
    return properties.resolveSrgbFormatSupportsTransferFunctionControl && (skip || enable)
               ? enable
               : properties.resolveSrgbFormatAppliesTransferFunction != VK_FALSE;
}

bool isInFeedbackLoop(VkImageView handle, VkImageLayout layout) {
    const ImageView* view = from<ImageView>(handle);
    return layout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT ||
           (layout == VK_IMAGE_LAYOUT_GENERAL && view &&
            (view->image.usage & VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT));
}

formats::Surface attachmentSurface(CommandBuffer& buffer, VkImageView handle, VkImageAspectFlagBits aspect) {
    const ImageView* view = from<ImageView>(handle);
    if (!view)
        return {};
    if (view->showsBlocks())
        buffer.recording.blockAttachments.push_back(view);
    return view->surface(aspect);
}

raster::ShadingRateAttachment shadingRateAttachment(VkImageView handle, VkExtent2D texelSize) {
    const ImageView* view = from<ImageView>(handle);
    if (!view)
        return {};
    if (texelSize.width == 0 || texelSize.height == 0)
        throw Error("the texels of a fragment shading rate attachment have no size");
    return {view->surface(VK_IMAGE_ASPECT_COLOR_BIT), texelSize};
}

raster::Rendering& recordBeginRendering(CommandBuffer& buffer, const VkRect2D& area, uint32_t layers,
                                        uint32_t viewMask) {
    raster::Rendering& rendering = buffer.allocateArray<raster::Rendering>(1)[0];
    rendering.area = area;
    rendering.layers = viewMask ? 1 : layers;
    rendering.viewMask = viewMask;
    buffer.record([&rendering](Executor& executor) {
        executor.state.graphics.depthIsUnrestricted =
            executor.device.extensions[static_cast<size_t>(device::Extension::EXT_depth_range_unrestricted)];
        executor.beginRendering(rendering);
    });
    return rendering;
}

void recordEndRendering(CommandBuffer& buffer) {
    buffer.record([](Executor& executor) { executor.endRendering(); });
    for (const ImageView* view : std::exchange(buffer.recording.blockAttachments, {}))
        buffer.record([=](Executor& executor) { view->decode(executor.pool); });
}

void vkCmdBeginRendering(VkCommandBuffer commands, const VkRenderingInfo* info) {
    if (info->colorAttachmentCount > raster::maxColorAttachments)
        throw Error(formatText("vkCmdBeginRendering: there are %u colour attachments; the limit is %u",
                               info->colorAttachmentCount, raster::maxColorAttachments));
    const auto* group = findInChain<VkDeviceGroupRenderPassBeginInfo>(info->pNext);
    const VkRect2D area = group && group->deviceRenderAreaCount ? group->pDeviceRenderAreas[0] : info->renderArea;

    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    declareRendering(buffer, *info, area);
    raster::Rendering& rendering = recordBeginRendering(buffer, area, info->layerCount, info->viewMask);
    for (uint32_t i = 0; i < info->colorAttachmentCount; i++)
        rendering.colors[i] = translate(buffer, &info->pColorAttachments[i], VK_IMAGE_ASPECT_COLOR_BIT, info->flags);
    rendering.depth = translate(buffer, info->pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, info->flags);
    rendering.stencil = translate(buffer, info->pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, info->flags);
    rendering.implicitSamples = implicitSamplesOf(info->pNext);
    if (const auto* rate = findInChain<VkRenderingFragmentShadingRateAttachmentInfoKHR>(info->pNext))
        rendering.shadingRate = shadingRateAttachment(rate->imageView, rate->shadingRateAttachmentTexelSize);
}

void vkCmdEndRendering(VkCommandBuffer commands) {
    recordEndRendering(*from<CommandBuffer>(commands));
    declareEndOfRendering(*from<CommandBuffer>(commands));
}

void vkCmdEndRendering2KHR(VkCommandBuffer commands, const VkRenderingEndInfoKHR*) {
    vkCmdEndRendering(commands);
}

void vkCmdClearAttachments(VkCommandBuffer commands, uint32_t attachmentCount, const VkClearAttachment* attachmentArray,
                           uint32_t rectCount, const VkClearRect* rectArray) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    const auto attachments = buffer.keep(attachmentArray, attachmentCount);
    const auto rects = buffer.keep(rectArray, rectCount);
    declare(commands);
    buffer.record([=](Executor& executor) {
        for (const VkClearAttachment& attachment : attachments)
            for (const VkClearRect& rect : rects)
                executor.clearAttachment(attachment, rect);
    });
}

} // namespace extrema::icd
