#include "icd/checks/passes.hpp"

#include "checks/pass.hpp"
#include "formats/format.hpp"
#include "icd/checks/declare.hpp"
#include "icd/core/chain.hpp"
#include "icd/pipeline/render_pass.hpp"
#include "icd/resource/image_view.hpp"

namespace extrema::icd {

struct PassPlan {
    using Role = checks::AttachmentUse::Role;

    struct Layouts {
        VkImageLayout main;
        VkImageLayout stencil;

        VkImageLayout of(VkImageAspectFlags aspect) const {
            return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? stencil : main;
        }
    };

    struct Reference {
        uint32_t attachment;
        Role role;
        uint32_t target; ///< The depth's, for depth and stencil.
        Layouts layouts;
    };

    std::vector<Layouts> initial;
    std::vector<Layouts> final;
    std::vector<std::vector<Reference>> subpasses; ///< The targets come first.
    std::vector<checks::Barrier> dependencies;
};

namespace {

using Role = PassPlan::Role;

constexpr VkAccessFlags2 attachmentWrites =
    VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;

template <class Given>
void addReference(std::vector<PassPlan::Reference>& references, const Given* given, Role role, uint32_t target) {
    if (given == nullptr || given->attachment == VK_ATTACHMENT_UNUSED)
        return;
    PassPlan::Layouts layouts{given->layout, given->layout};
    if constexpr (requires { given->pNext; })
        if (const auto* stencil = findInChain<VkAttachmentReferenceStencilLayout>(given->pNext))
            layouts.stencil = stencil->stencilLayout;
    references.push_back({given->attachment, role, target, layouts});
}

template <class Description>
std::vector<PassPlan::Reference> referencesOf(const Description& subpass) {
    std::vector<PassPlan::Reference> references;
    for (uint32_t index = 0; index < subpass.colorAttachmentCount; ++index)
        addReference(references, &subpass.pColorAttachments[index], Role::Target, index);
    addReference(references, subpass.pDepthStencilAttachment, Role::Target, checks::depthTarget);
    for (uint32_t index = 0; subpass.pResolveAttachments != nullptr && index < subpass.colorAttachmentCount; ++index)
        addReference(references, &subpass.pResolveAttachments[index], Role::Resolve, index);
    if constexpr (requires { subpass.pNext; }) {
        if (const auto* resolve = findInChain<VkSubpassDescriptionDepthStencilResolve>(subpass.pNext))
            addReference(references, resolve->pDepthStencilResolveAttachment, Role::Resolve, checks::depthTarget);
        if (const auto* rate = findInChain<VkFragmentShadingRateAttachmentInfoKHR>(subpass.pNext))
            addReference(references, rate->pFragmentShadingRateAttachment, Role::ShadingRate, 0);
    }
    for (uint32_t index = 0; index < subpass.inputAttachmentCount; ++index)
        addReference(references, &subpass.pInputAttachments[index], Role::Input, 0);
    return references;
}

template <class Info>
std::shared_ptr<const PassPlan> makePlan(const Info& info) {
    if (!settings().checks.any())
        return nullptr;
    PassPlan plan;
    for (const auto& each : std::span(info.pAttachments, info.attachmentCount)) {
        plan.initial.push_back({each.initialLayout, each.initialLayout});
        plan.final.push_back({each.finalLayout, each.finalLayout});
        if constexpr (requires { each.pNext; }) {
            if (const auto* stencil = findInChain<VkAttachmentDescriptionStencilLayout>(each.pNext)) {
                plan.initial.back().stencil = stencil->stencilInitialLayout;
                plan.final.back().stencil = stencil->stencilFinalLayout;
            }
        }
    }
    for (const auto& each : std::span(info.pSubpasses, info.subpassCount))
        plan.subpasses.push_back(referencesOf(each));
    for (const auto& each : std::span(info.pDependencies, info.dependencyCount)) {
        checks::Masks masks{each.srcStageMask, each.srcAccessMask, each.dstStageMask, each.dstAccessMask};
        if constexpr (requires { each.pNext; })
            if (const auto* wide = findInChain<VkMemoryBarrier2>(each.pNext))
                masks = {wide->srcStageMask, wide->srcAccessMask, wide->dstStageMask, wide->dstAccessMask};
        if (each.srcSubpass != each.dstSubpass)
            plan.dependencies.push_back({.masks = masks, .subpasses = {{each.srcSubpass, each.dstSubpass}}});
    }
    return std::make_shared<PassPlan>(std::move(plan));
}

/// A depth and stencil attachment has all of its format's aspects, whatever its view says.
void forEachAspectOf(const ImageView* view, FunctionRef<void(VkImageAspectFlagBits)> visit) {
    if (view == nullptr)
        return;
    const formats::Format& format = formats::describe(view->format);
    checks::forEachAspect(*view->image.tracked.operator->(), format.isColor() ? view->range.aspectMask : format.aspects,
                          visit);
}

checks::AttachmentUse useOf(const ImageView& view, VkImageAspectFlags aspect, Role role, uint32_t target,
                            VkImageLayout layout) {
    return {role,
            aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? checks::stencilTarget : target,
            view.image.tracked.id(),
            {aspect, view.range.baseMipLevel, view.range.baseArrayLayer, view.range.layerCount},
            layout};
}

/// The reference that gives an attachment its layouts in a subpass, or null.
const PassPlan::Reference* findReference(const PassPlan& plan, uint32_t subpass, uint32_t attachment) {
    const auto found = std::ranges::find(plan.subpasses[subpass], attachment, &PassPlan::Reference::attachment);
    return found != plan.subpasses[subpass].end() ? &*found : nullptr;
}

/// The last subpass before `end` that uses an attachment.
std::optional<uint32_t> lastUseBefore(const PassPlan& plan, uint32_t end, uint32_t attachment) {
    while (end-- != 0)
        if (findReference(plan, end, attachment) != nullptr)
            return end;
    return std::nullopt;
}

/// The dependencies into a subpass, or out of the pass, with the transitions that happen within them.
std::span<const checks::Barrier> barriersBefore(CommandBuffer& buffer, uint32_t subpass) {
    const PassPlan& plan = *buffer.recording.renderPass->plan;
    const bool isEnd = subpass == VK_SUBPASS_EXTERNAL;
    std::vector<checks::Barrier> barriers;
    std::ranges::copy_if(plan.dependencies, std::back_inserter(barriers),
                         [&](const checks::Barrier& each) { return each.subpasses->second == subpass; });
    const auto isGiven = [&](std::pair<uint32_t, uint32_t> subpasses) {
        return std::ranges::count(plan.dependencies, subpasses, &checks::Barrier::subpasses) != 0;
    };
    for (uint32_t index = 0; index < plan.initial.size(); ++index) {
        const PassPlan::Reference* reference = isEnd ? nullptr : findReference(plan, subpass, index);
        const ImageView* view = from<ImageView>(buffer.recording.attachments[index]);
        if (!isEnd && reference == nullptr)
            continue;
        const auto last = lastUseBefore(plan, std::min<uint32_t>(subpass, plan.subpasses.size()), index);
        const PassPlan::Layouts before = last ? findReference(plan, *last, index)->layouts : plan.initial[index];
        const PassPlan::Layouts after = isEnd ? plan.final[index] : reference->layouts;
        const std::pair outer{isEnd ? last.value_or(0) : VK_SUBPASS_EXTERNAL, subpass};
        const bool isImplicit = (isEnd || !last) && !(isGiven(outer) && (last || !isEnd));
        forEachAspectOf(view, [&](VkImageAspectFlagBits aspect) {
            using Kind = checks::Barrier::Kind;
            VkImageSubresourceRange range = view->range;
            range.aspectMask = aspect;
            barriers.push_back({.kind = !isEnd       ? Kind::Transition
                                        : isImplicit ? Kind::SilentTransition
                                                     : Kind::FinalTransition,
                                .image = view->image.tracked.id(),
                                .subresources = range,
                                .oldLayout = before.of(aspect),
                                .newLayout = after.of(aspect)});
            // "The implicit subpass dependency only exists if there exists an automatic layout transition."
            constexpr VkPipelineStageFlags2 all = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
            constexpr VkAccessFlags2 reads = VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT |
                                             VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT |
                                             VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT |
                                             VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR;
            if (isImplicit && before.of(aspect) != after.of(aspect))
                barriers.push_back({.masks = isEnd ? checks::Masks{all, attachmentWrites}
                                                   : checks::Masks{0, 0, all, reads | attachmentWrites},
                                    .subpasses = outer});
        });
    }
    return buffer.keep(barriers.data(), barriers.size());
}

std::vector<checks::AttachmentUse> usesOfSubpass(const RecordingState& recording) {
    const RenderPass& pass = *recording.renderPass;
    const RenderPass::Subpass& subpass = pass.subpasses[recording.subpass];
    std::vector<checks::AttachmentUse> uses;
    for (const PassPlan::Reference& reference : pass.plan->subpasses[recording.subpass]) {
        if (&reference != findReference(*pass.plan, recording.subpass, reference.attachment) &&
            reference.role == Role::Input)
            continue;
        const ImageView* view = from<ImageView>(recording.attachments[reference.attachment]);
        const RenderPass::Attachment& description = pass.attachments[reference.attachment];
        const RenderPass::Use& span =
            *std::ranges::find(subpass.uses, reference.attachment, &RenderPass::Use::attachment);
        forEachAspectOf(view, [&](VkImageAspectFlagBits aspect) {
            const bool isStencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
            checks::AttachmentUse use =
                useOf(*view, aspect, reference.role, reference.target, reference.layouts.of(aspect));
            if (reference.role == Role::Resolve &&
                (reference.target == checks::depthTarget
                     ? (isStencil ? subpass.stencilResolveMode : subpass.depthResolveMode) == 0
                     : subpass.colors[reference.target] == VK_ATTACHMENT_UNUSED))
                use.role = Role::Input;
            if (span.firstViews != 0)
                use.load = isStencil ? description.stencilLoadOp : description.loadOp;
            if (span.isLast)
                use.store = isStencil ? description.stencilStoreOp : description.storeOp;
            use.loadedViews = span.firstViews;
            use.mayBeReadBack = std::ranges::count(subpass.inputs, reference.attachment) != 0 ||
                                use.layout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;
            uses.push_back(use);
        });
    }
    return uses;
}

void addUses(std::vector<checks::AttachmentUse>& uses, const VkRenderingAttachmentInfo* info, VkImageAspectFlags aspect,
             uint32_t target, VkRenderingFlags flags) {
    const ImageView* view = info != nullptr ? from<ImageView>(info->imageView) : nullptr;
    if (view == nullptr || (formats::describe(view->format).aspects & aspect) == 0)
        return;
    const auto aspectOf = [&](const ImageView& each) {
        return target < checks::depthTarget ? each.range.aspectMask : aspect;
    };
    checks::AttachmentUse& use =
        uses.emplace_back(useOf(*view, aspectOf(*view), Role::Target, target, info->imageLayout));
    use.mayBeReadBack = info->imageLayout == VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ ||
                        info->imageLayout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;
    if ((flags & VK_RENDERING_RESUMING_BIT) == 0)
        use.load = info->loadOp;
    if ((flags & VK_RENDERING_SUSPENDING_BIT) != 0)
        return;
    use.store = info->storeOp;
    if (const ImageView* resolved = info->resolveMode != 0 ? from<ImageView>(info->resolveImageView) : nullptr)
        uses.push_back(useOf(*resolved, aspectOf(*resolved), Role::Resolve, target, info->resolveImageLayout));
}

void endSubpass(checks::QueueChecks& checks) {
    if (const std::unique_ptr<checks::Pass> pass = std::move(checks.pass))
        pass->end(checks.command());
}

} // namespace

std::shared_ptr<const PassPlan> planPass(const VkRenderPassCreateInfo& info) {
    return makePlan(info);
}

std::shared_ptr<const PassPlan> planPass(const VkRenderPassCreateInfo2& info) {
    return makePlan(info);
}

void declareSubpass(CommandBuffer& buffer) {
    if (!buffer.isChecked)
        return;
    const RecordingState& recording = buffer.recording;
    const RenderPass::Subpass& own = recording.renderPass->subpasses[recording.subpass];
    const std::vector<checks::AttachmentUse> uses = usesOfSubpass(recording);
    const checks::Subpass subpass{recording.renderArea, recording.layers, own.viewMask, own.implicitSamples > 1,
                                  buffer.keep(uses.data(), uses.size())};
    declare(buffer.handle(), [subpass, index = recording.subpass,
                              barriers = barriersBefore(buffer, recording.subpass)](checks::QueueChecks& checks) {
        checks.enterSubpass(index);
        checks.barrier(barriers);
        checks.pass = std::make_unique<checks::Pass>(checks.command(), subpass);
    });
}

void declareEndOfSubpass(CommandBuffer& buffer) {
    declare(buffer.handle(), &endSubpass);
}

void declareEndOfPass(CommandBuffer& buffer) {
    if (!buffer.isChecked || buffer.recording.renderPass == nullptr)
        return;
    declare(buffer.handle(), [barriers = barriersBefore(buffer, VK_SUBPASS_EXTERNAL)](checks::QueueChecks& checks) {
        endSubpass(checks);
        checks.barrier(barriers);
        checks.leavePass();
    });
}

void declareRendering(CommandBuffer& buffer, const VkRenderingInfo& info, const VkRect2D& area) {
    if (!buffer.isChecked)
        return;
    std::vector<checks::AttachmentUse> uses;
    for (uint32_t index = 0; index < info.colorAttachmentCount; ++index)
        addUses(uses, &info.pColorAttachments[index], VK_IMAGE_ASPECT_COLOR_BIT, index, info.flags);
    addUses(uses, info.pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, checks::depthTarget, info.flags);
    addUses(uses, info.pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, checks::stencilTarget, info.flags);
    const auto* rate = findInChain<VkRenderingFragmentShadingRateAttachmentInfoKHR>(info.pNext);
    if (const ImageView* view = rate != nullptr ? from<ImageView>(rate->imageView) : nullptr)
        uses.push_back(useOf(*view, VK_IMAGE_ASPECT_COLOR_BIT, Role::ShadingRate, 0, rate->imageLayout));
    const checks::Subpass subpass{area, info.viewMask != 0 ? 1 : info.layerCount, info.viewMask,
                                  implicitSamplesOf(info.pNext) > 1, buffer.keep(uses.data(), uses.size())};
    declare(buffer.handle(),
            [subpass, resumes = (info.flags & VK_RENDERING_RESUMING_BIT) != 0](checks::QueueChecks& checks) {
                resumes ? checks.resumePass() : checks.enterSubpass(0);
                checks.pass = std::make_unique<checks::Pass>(checks.command(), subpass);
            });
}

void declareEndOfRendering(CommandBuffer& buffer) {
    declare(buffer.handle(), [](checks::QueueChecks& checks) {
        endSubpass(checks);
        checks.leavePass();
    });
}

} // namespace extrema::icd
