#include "icd/pipeline/render_pass.hpp"

#include "base/log.hpp"
#include "icd/checks/passes.hpp"
#include "icd/core/chain.hpp"
#include "raster/state.hpp"

namespace extrema::icd {
namespace {

template <class Reference>
std::vector<uint32_t> indicesOf(const Reference* references, uint32_t count) {
    std::vector<uint32_t> indices(count, VK_ATTACHMENT_UNUSED);
    for (uint32_t i = 0; references && i < count; i++)
        indices[i] = references[i].attachment;
    return indices;
}

std::vector<uint32_t> attachmentsOf(const RenderPass::Subpass& subpass) {
    std::vector<uint32_t> all{subpass.depthStencil, subpass.depthStencilResolve, subpass.shadingRate};
    for (const auto* role : {&subpass.inputs, &subpass.colors, &subpass.resolves})
        all.insert(all.end(), role->begin(), role->end());
    std::erase(all, VK_ATTACHMENT_UNUSED);
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
    return all;
}

} // namespace

template <class Info>
void RenderPass::read(const Info& info) {
    for (const auto& attachment : std::span(info.pAttachments, info.attachmentCount))
        attachments.push_back({attachment.flags, attachment.loadOp, attachment.storeOp, attachment.stencilLoadOp,
                               attachment.stencilStoreOp});
    for (const auto& description : std::span(info.pSubpasses, info.subpassCount)) {
        if (description.colorAttachmentCount > raster::maxColorAttachments)
            throw Error(formatText("a subpass has %u colour attachments; the limit is %u",
                                   description.colorAttachmentCount, raster::maxColorAttachments));
        Subpass& subpass = subpasses.emplace_back();
        subpass.inputs = indicesOf(description.pInputAttachments, description.inputAttachmentCount);
        subpass.colors = indicesOf(description.pColorAttachments, description.colorAttachmentCount);
        subpass.resolves = indicesOf(description.pResolveAttachments, description.colorAttachmentCount);
        for (const auto& color : std::span(description.pColorAttachments, description.colorAttachmentCount))
            subpass.colorLayouts.push_back(color.layout);
        if (const auto* reference = description.pDepthStencilAttachment) {
            subpass.depthStencil = reference->attachment;
            subpass.depthLayout = subpass.stencilLayout = reference->layout;
        }
    }
}

RenderPass::RenderPass(const VkRenderPassCreateInfo& info) {
    read(info);
    if (const auto* multiview = findInChain<VkRenderPassMultiviewCreateInfo>(info.pNext))
        for (uint32_t i = 0; i < std::min(multiview->subpassCount, info.subpassCount); i++)
            subpasses[i].viewMask = multiview->pViewMasks[i];
    findUses();
    plan = planPass(info);
}

RenderPass::RenderPass(const VkRenderPassCreateInfo2& info) {
    read(info);
    for (uint32_t i = 0; i < info.subpassCount; i++) {
        Subpass& subpass = subpasses[i];
        subpass.viewMask = info.pSubpasses[i].viewMask;
        if (subpass.depthStencil != VK_ATTACHMENT_UNUSED)
            if (const auto* stencil =
                    findInChain<VkAttachmentReferenceStencilLayout>(info.pSubpasses[i].pDepthStencilAttachment->pNext))
                subpass.stencilLayout = stencil->stencilLayout;
        const auto* resolve = findInChain<VkSubpassDescriptionDepthStencilResolve>(info.pSubpasses[i].pNext);
        if (resolve) {
            if (resolve->pDepthStencilResolveAttachment)
                subpass.depthStencilResolve = resolve->pDepthStencilResolveAttachment->attachment;
            subpass.depthResolveMode = resolve->depthResolveMode;
            subpass.stencilResolveMode = resolve->stencilResolveMode;
        }
        const auto* rate = findInChain<VkFragmentShadingRateAttachmentInfoKHR>(info.pSubpasses[i].pNext);
        if (rate && rate->pFragmentShadingRateAttachment) {
            subpass.shadingRate = rate->pFragmentShadingRateAttachment->attachment;
            subpass.shadingRateTexelSize = rate->shadingRateAttachmentTexelSize;
        }
        subpass.implicitSamples = implicitSamplesOf(info.pSubpasses[i].pNext);
    }
    findUses();
    plan = planPass(info);
}

void RenderPass::findUses() {
    std::vector<uint32_t> usedViews(attachments.size());
    for (Subpass& subpass : subpasses) {
        for (const uint32_t attachment : attachmentsOf(subpass)) {
            if (attachment >= attachments.size())
                throw Error(formatText("a subpass uses attachment %u of %zu", attachment, attachments.size()));
            subpass.uses.push_back({attachment, subpass.views() & ~usedViews[attachment], false});
            usedViews[attachment] |= subpass.views();
        }
    }
    for (auto subpass = subpasses.rbegin(); subpass != subpasses.rend(); ++subpass)
        for (Use& use : subpass->uses)
            use.isLast = std::exchange(usedViews[use.attachment], 0) != 0;
}

uint32_t implicitSamplesOf(const void* chain) {
    const auto* info = findInChain<VkMultisampledRenderToSingleSampledInfoEXT>(chain);
    return info && info->multisampledRenderToSingleSampledEnable ? info->rasterizationSamples : VK_SAMPLE_COUNT_1_BIT;
}

Framebuffer::Framebuffer(const VkFramebufferCreateInfo& info) : layers(info.layers) {
    if (!(info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT))
        views.assign(info.pAttachments, info.pAttachments + info.attachmentCount);
}

VkResult vkCreateRenderPass(VkDevice device, const VkRenderPassCreateInfo* info, const VkAllocationCallbacks* callbacks,
                            VkRenderPass* pass) {
    return create<RenderPass>(device, callbacks, pass, *info);
}

VkResult vkCreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2* info,
                             const VkAllocationCallbacks* callbacks, VkRenderPass* pass) {
    return create<RenderPass>(device, callbacks, pass, *info);
}

void vkDestroyRenderPass(VkDevice device, VkRenderPass pass, const VkAllocationCallbacks* callbacks) {
    destroy<RenderPass>(device, pass, callbacks);
}

void vkGetRenderAreaGranularity(VkDevice, VkRenderPass, VkExtent2D* granularity) {
    *granularity = {1, 1};
}

void vkGetRenderingAreaGranularity(VkDevice, const VkRenderingAreaInfo*, VkExtent2D* granularity) {
    *granularity = {1, 1};
}

VkResult vkCreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo* info,
                             const VkAllocationCallbacks* callbacks, VkFramebuffer* framebuffer) {
    return create<Framebuffer>(device, callbacks, framebuffer, *info);
}

void vkDestroyFramebuffer(VkDevice device, VkFramebuffer framebuffer, const VkAllocationCallbacks* callbacks) {
    destroy<Framebuffer>(device, framebuffer, callbacks);
}

} // namespace extrema::icd
