// Render pass objects, translated to dynamic rendering a subpass at a time.
#include "base/log.hpp"
#include "icd/checks/passes.hpp"
#include "icd/command/rendering.hpp"
#include "icd/core/chain.hpp"
#include "icd/pipeline/render_pass.hpp"

namespace extrema::icd {
namespace {

class SubpassRecorder {
public:
    explicit SubpassRecorder(CommandBuffer& buffer)
        : buffer_(buffer), recording_(buffer.recording), pass_(*recording_.renderPass),
          subpass_(pass_.subpasses.at(recording_.subpass)) {}

    void begin() {
        declareSubpass(buffer_);
        for (const RenderPass::Use& use : subpass_.uses)
            if (use.firstViews && !loadsWithSubpass(use) && !isColorResolve(use.attachment))
                clearAhead(use);

        raster::Rendering& rendering = beginRendering(subpass_.viewMask);
        for (size_t i = 0; i < subpass_.colors.size(); i++) {
            raster::Attachment& color = rendering.colors[i];
            color = target(subpass_.colors[i], VK_IMAGE_ASPECT_COLOR_BIT, subpass_.colorLayouts[i]);
            const bool isInteger = color.surface.data && formats::describe(color.surface.format).isInteger();
            addResolve(color, subpass_.resolves[i], VK_IMAGE_ASPECT_COLOR_BIT,
                       isInteger ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT);
        }
        rendering.depth = target(subpass_.depthStencil, VK_IMAGE_ASPECT_DEPTH_BIT, subpass_.depthLayout);
        rendering.stencil = target(subpass_.depthStencil, VK_IMAGE_ASPECT_STENCIL_BIT, subpass_.stencilLayout);
        addResolve(rendering.depth, subpass_.depthStencilResolve, VK_IMAGE_ASPECT_DEPTH_BIT, subpass_.depthResolveMode);
        addResolve(rendering.stencil, subpass_.depthStencilResolve, VK_IMAGE_ASPECT_STENCIL_BIT,
                   subpass_.stencilResolveMode);
        rendering.implicitSamples = subpass_.implicitSamples;
        if (subpass_.shadingRate != VK_ATTACHMENT_UNUSED)
            rendering.shadingRate =
                shadingRateAttachment(recording_.attachments[subpass_.shadingRate], subpass_.shadingRateTexelSize);
    }

private:
    raster::Rendering& beginRendering(uint32_t viewMask) {
        return recordBeginRendering(buffer_, recording_.renderArea, recording_.layers, viewMask);
    }

    /// Whether the subpass draws to the attachment, and is the first to use it in each of its views.
    bool loadsWithSubpass(const RenderPass::Use& use) const {
        const bool isTarget = use.attachment == subpass_.depthStencil ||
                              std::count(subpass_.colors.begin(), subpass_.colors.end(), use.attachment) > 0;
        return isTarget && use.firstViews == subpass_.views();
    }

    /// A colour resolve writes the whole render area, so a clear before it would be wasted.
    bool isColorResolve(uint32_t attachment) const {
        for (size_t i = 0; i < subpass_.colors.size(); i++)
            if (subpass_.resolves[i] == attachment && subpass_.colors[i] != VK_ATTACHMENT_UNUSED)
                return std::count(subpass_.inputs.begin(), subpass_.inputs.end(), attachment) == 0;
        return false;
    }

    /// The attachment with the load and store operations of its description.
    raster::Attachment described(uint32_t index, VkImageAspectFlagBits aspect) {
        const RenderPass::Attachment& description = pass_.attachments[index];
        const bool isStencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
        return {attachmentSurface(buffer_, recording_.attachments[index], aspect),
                isStencil ? description.stencilLoadOp : description.loadOp,
                isStencil ? description.stencilStoreOp : description.storeOp,
                index < recording_.clearValues.size() ? recording_.clearValues[index] : VkClearValue{}};
    }

    /// Clears an attachment that the subpass only reads or resolves to, or that is new to only some of its views.
    void clearAhead(const RenderPass::Use& use) {
        const RenderPass::Attachment& description = pass_.attachments[use.attachment];
        if (description.loadOp != VK_ATTACHMENT_LOAD_OP_CLEAR &&
            description.stencilLoadOp != VK_ATTACHMENT_LOAD_OP_CLEAR)
            return;
        const auto cleared = [&](VkImageAspectFlagBits aspect) {
            raster::Attachment attachment = described(use.attachment, aspect);
            attachment.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
            return attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR ? attachment : raster::Attachment{};
        };
        raster::Rendering& rendering = beginRendering(subpass_.viewMask ? use.firstViews : 0);
        rendering.colors[0] = cleared(VK_IMAGE_ASPECT_COLOR_BIT);
        rendering.depth = cleared(VK_IMAGE_ASPECT_DEPTH_BIT);
        rendering.stencil = cleared(VK_IMAGE_ASPECT_STENCIL_BIT);
        recordEndRendering(buffer_);
    }

    raster::Attachment target(uint32_t index, VkImageAspectFlagBits aspect, VkImageLayout layout) {
        if (index == VK_ATTACHMENT_UNUSED)
            return {};
        const RenderPass::Use& use = *std::find_if(subpass_.uses.begin(), subpass_.uses.end(),
                                                   [&](const auto& other) { return other.attachment == index; });
        raster::Attachment attachment = described(index, aspect);
        attachment.inFeedbackLoop = isInFeedbackLoop(recording_.attachments[index], layout);
        if (!loadsWithSubpass(use))
            attachment.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
        if (!use.isLast)
            attachment.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
        return attachment;
    }

    void addResolve(raster::Attachment& attachment, uint32_t index, VkImageAspectFlagBits aspect,
                    VkResolveModeFlagBits mode) {
        attachment.resolveMode = mode;
        attachment.resolveInLinearLight = resolvesInLinearLight(false, false);
        if (index == VK_ATTACHMENT_UNUSED || !attachment.surface.data)
            return;
        attachment.resolveSurface = attachmentSurface(buffer_, recording_.attachments[index], aspect);
        const VkAttachmentDescriptionFlags flags = pass_.attachments[index].flags;
        attachment.resolveInLinearLight =
            resolvesInLinearLight(flags & VK_ATTACHMENT_DESCRIPTION_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR,
                                  flags & VK_ATTACHMENT_DESCRIPTION_RESOLVE_ENABLE_TRANSFER_FUNCTION_BIT_KHR);
    }

    CommandBuffer& buffer_;
    const RecordingState& recording_;
    const RenderPass& pass_;
    const RenderPass::Subpass& subpass_;
};

} // namespace

void vkCmdBeginRenderPass(VkCommandBuffer commands, const VkRenderPassBeginInfo* info, VkSubpassContents) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    const RenderPass& pass = *from<RenderPass>(info->renderPass);
    const Framebuffer& framebuffer = *from<Framebuffer>(info->framebuffer);
    RecordingState& recording = buffer.recording;

    const auto* imageless = findInChain<VkRenderPassAttachmentBeginInfo>(info->pNext);
    recording.attachments = framebuffer.views;
    if (imageless && imageless->attachmentCount > 0)
        recording.attachments = buffer.keep(imageless->pAttachments, imageless->attachmentCount);
    if (recording.attachments.size() < pass.attachments.size())
        throw Error(formatText("vkCmdBeginRenderPass: the render pass has %zu attachments, and the framebuffer %zu",
                               pass.attachments.size(), recording.attachments.size()));

    // The clear values past the last one that is used need not exist.
    size_t clearCount = std::min<size_t>(info->clearValueCount, pass.attachments.size());
    while (clearCount > 0 && pass.attachments[clearCount - 1].loadOp != VK_ATTACHMENT_LOAD_OP_CLEAR &&
           pass.attachments[clearCount - 1].stencilLoadOp != VK_ATTACHMENT_LOAD_OP_CLEAR)
        clearCount--;
    recording.clearValues = buffer.keep(info->pClearValues, info->pClearValues ? clearCount : 0);

    const auto* group = findInChain<VkDeviceGroupRenderPassBeginInfo>(info->pNext);
    recording.renderArea = group && group->deviceRenderAreaCount ? group->pDeviceRenderAreas[0] : info->renderArea;
    recording.layers = framebuffer.layers;
    recording.renderPass = &pass;
    recording.subpass = 0;
    SubpassRecorder(buffer).begin();
}

void vkCmdNextSubpass(VkCommandBuffer commands, VkSubpassContents) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    RecordingState& recording = buffer.recording;
    if (!recording.renderPass || ++recording.subpass >= recording.renderPass->subpasses.size())
        throw Error("vkCmdNextSubpass: there is no next subpass");
    recordEndRendering(buffer);
    declareEndOfSubpass(buffer);
    SubpassRecorder(buffer).begin();
}

void vkCmdEndRenderPass(VkCommandBuffer commands) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    recordEndRendering(buffer);
    declareEndOfPass(buffer);
    buffer.recording.renderPass = nullptr;
}

void vkCmdBeginRenderPass2(VkCommandBuffer commands, const VkRenderPassBeginInfo* info,
                           const VkSubpassBeginInfo* subpass) {
    vkCmdBeginRenderPass(commands, info, subpass->contents);
}

void vkCmdNextSubpass2(VkCommandBuffer commands, const VkSubpassBeginInfo* subpass, const VkSubpassEndInfo*) {
    vkCmdNextSubpass(commands, subpass->contents);
}

void vkCmdEndRenderPass2(VkCommandBuffer commands, const VkSubpassEndInfo*) {
    vkCmdEndRenderPass(commands);
}

} // namespace extrema::icd
