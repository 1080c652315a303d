#pragma once

#include "icd/core/object.hpp"

namespace extrema::icd {

struct PassPlan;

/// Each subpass runs as one instance of dynamic rendering, in order, which satisfies every dependency.
struct RenderPass : ObjectOf<VkRenderPass> {
    explicit RenderPass(const VkRenderPassCreateInfo& info);
    explicit RenderPass(const VkRenderPassCreateInfo2& info);

    struct Attachment {
        VkAttachmentDescriptionFlags flags;
        VkAttachmentLoadOp loadOp;
        VkAttachmentStoreOp storeOp;
        VkAttachmentLoadOp stencilLoadOp;
        VkAttachmentStoreOp stencilStoreOp;
    };

    /// A subpass's use of an attachment, in any role.
    struct Use {
        uint32_t attachment;
        uint32_t firstViews; ///< The views that no earlier subpass has used.
        bool isLast;
    };

    /// Attachments are given by index, or as VK_ATTACHMENT_UNUSED.
    struct Subpass {
        /// Without multiview, all layers count as one view.
        uint32_t views() const { return viewMask ? viewMask : 1; }

        uint32_t viewMask = 0;
        std::vector<uint32_t> inputs;
        std::vector<uint32_t> colors;
        std::vector<uint32_t> resolves; ///< One for each colour attachment.
        uint32_t depthStencil = VK_ATTACHMENT_UNUSED;
        uint32_t depthStencilResolve = VK_ATTACHMENT_UNUSED;
        VkResolveModeFlagBits depthResolveMode = VK_RESOLVE_MODE_NONE;
        VkResolveModeFlagBits stencilResolveMode = VK_RESOLVE_MODE_NONE;
        std::vector<VkImageLayout> colorLayouts;
        VkImageLayout depthLayout = VK_IMAGE_LAYOUT_UNDEFINED;
        VkImageLayout stencilLayout = VK_IMAGE_LAYOUT_UNDEFINED;
        uint32_t shadingRate = VK_ATTACHMENT_UNUSED;
        VkExtent2D shadingRateTexelSize{};
        uint32_t implicitSamples = 1;
        std::vector<Use> uses;
    };

    std::vector<Attachment> attachments;
    std::vector<Subpass> subpasses;
    std::shared_ptr<const PassPlan> plan; ///< Null unless a check is on.

private:
    template <class Info>
    void read(const Info& info);
    void findUses();
};

struct Framebuffer : ObjectOf<VkFramebuffer> {
    explicit Framebuffer(const VkFramebufferCreateInfo& info);

    std::vector<VkImageView> views; ///< None if it is imageless.
    uint32_t layers;
};

/// The samples that a subpass or a rendering with this chain gives to attachments that have one.
uint32_t implicitSamplesOf(const void* chain);

} // namespace extrema::icd
