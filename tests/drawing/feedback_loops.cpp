// Draws that read their own attachments as textures.

#include "tests/drawing/canvas.hpp"

using namespace drawing;

#define FEEDBACK_TAGS                                                                                                  \
    "[VK_EXT_attachment_feedback_loop_layout][attachmentFeedbackLoopLayout]"                                           \
    "[VK_EXT_attachment_feedback_loop_dynamic_state][attachmentFeedbackLoopDynamicState]"

namespace {

constexpr VkFormat depthFormat = VK_FORMAT_D32_SFLOAT;
constexpr VkImageLayout loopLayout = VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;

/// A valid program declares a loop twice, for the attachment and for the draw. Each way is tested alone.
enum class Declared { PipelineFlag, PipelineFlags2, Library, DynamicState, Layout, RenderPassLayout, Info, Usage };

auto everyDeclaration() {
    return Catch::Generators::values({Declared::PipelineFlag, Declared::PipelineFlags2, Declared::Library,
                                      Declared::DynamicState, Declared::Layout, Declared::RenderPassLayout,
                                      Declared::Info, Declared::Usage});
}

/// A pass that clears colour to 3 and depth to 0.75, with a pipeline that writes `expression` of the texture `t`.
class Loop {
public:
    Loop(Declared declared, bool readsDepth, const std::string& expression, bool writesDepth = true)
        : declared_(declared), readsDepth_(readsDepth), color_(makeImage(floatFormat, !readsDepth)),
          depth_(makeImage(depthFormat, readsDepth)), sampler_(makeSampler(test::device(), {VK_FILTER_NEAREST})),
          set_(test::device(), {combinedSampler((readsDepth ? depth_ : color_).view(), sampler_)}) {
        depth_.upload(std::vector<float>(size_t{width} * height, 0.125F));
        color_.upload(std::vector<Vec4>(size_t{width} * height));
        if (declared == Declared::RenderPassLayout)
            makeRenderPass();
        makeReader(expression, writesDepth);
        writer_ = makePipeline(
            {.depthStencilFormat = depthFormat, .depthStencil = depthLess, .blend = {{}}, .renderPass = pass_});
    }

    /// Draws the reader at depth 0.5, and then the depth alone of the `later` vertices.
    std::vector<Vec4> draw(VkAttachmentStoreOp depthStore, const std::vector<Vertex>& later = {}) const {
        std::vector<Vertex> all = fullScreen();
        all.insert(all.end(), later.begin(), later.end());
        const Buffer vertices(test::device(), all);
        run(test::device(), [&](Commands& commands) {
            begin(commands, depthStore);
            commands.bindVertices(vertices);
            commands.bind(reader_, {set_});
            const auto enable = CLIENT_FUNCTION(test::device(), vkCmdSetAttachmentFeedbackLoopEnableEXT);
            if (declared_ == Declared::DynamicState)
                enable(commands, readsDepth_ ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT);
            commands.draw(6);
            commands.bind(writer_);
            vkCmdDraw(commands, uint32_t(later.size()), 1, 6, 0);
            pass_ != VK_NULL_HANDLE ? vkCmdEndRenderPass(commands) : commands.endRendering();
        });
        return color_.download<Vec4>();
    }

private:
    Image makeImage(VkFormat format, bool isRead) const {
        VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT;
        usage |=
            format == depthFormat ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
        if (isRead && declared_ == Declared::Usage)
            usage |= VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
        return {test::device(), {.format = format, .width = width, .height = height, .usage = usage}};
    }

    VkImageLayout layoutOf(bool isDepth) const {
        const bool byLayout = declared_ == Declared::Layout || declared_ == Declared::RenderPassLayout;
        return byLayout && isDepth == readsDepth_ ? loopLayout : VK_IMAGE_LAYOUT_GENERAL;
    }

    void makeRenderPass() {
        const auto describe = [](VkFormat format, VkAttachmentStoreOp store) {
            return VkAttachmentDescription{.format = format,
                                           .samples = VK_SAMPLE_COUNT_1_BIT,
                                           .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                           .storeOp = store,
                                           .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
        };
        const std::array attachments{describe(floatFormat, VK_ATTACHMENT_STORE_OP_STORE),
                                     describe(depthFormat, VK_ATTACHMENT_STORE_OP_DONT_CARE)};
        const VkAttachmentReference references[] = {{0, layoutOf(false)}, {1, layoutOf(true)}};
        const VkSubpassDescription subpass{
            .colorAttachmentCount = 1, .pColorAttachments = &references[0], .pDepthStencilAttachment = &references[1]};
        const VkRenderPassCreateInfo info{
            VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 2, attachments.data(), 1, &subpass};
        pass_ = create(test::device(), info, vkCreateRenderPass, vkDestroyRenderPass);
        const VkImageView views[] = {color_.view(), depth_.view()};
        const VkFramebufferCreateInfo framebuffer{
            VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass_, 2, views, width, height, 1};
        framebuffer_ = create(test::device(), framebuffer, vkCreateFramebuffer, vkDestroyFramebuffer);
    }

    void makeReader(const std::string& expression, bool writesDepth) {
        GraphicsInfo info{.fragment = "layout(binding = 0) uniform sampler2D t; layout(location = 0) out vec4 color;"
                                      "void main() { ivec2 p = ivec2(gl_FragCoord.xy); color = " +
                                      expression + "; }",
                          .layouts = {set_.layout()},
                          .depthStencilFormat = depthFormat,
                          .depthStencil = depthLess,
                          .renderPass = pass_};
        info.depthStencil.depthWriteEnable = writesDepth;
        const VkPipelineCreateFlags flag = readsDepth_
                                               ? VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT
                                               : VK_PIPELINE_CREATE_COLOR_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
        const VkPipelineCreateFlags2CreateInfo flags2{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                      flag};
        VkGraphicsPipelineLibraryCreateInfoEXT allParts{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                        nullptr, 0xf};
        if (declared_ == Declared::PipelineFlag) {
            info.flags = flag;
        } else if (declared_ == Declared::PipelineFlags2) {
            info.next = &flags2;
        } else if (declared_ == Declared::DynamicState) {
            info.dynamicStates = {VK_DYNAMIC_STATE_ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT};
        } else if (declared_ == Declared::Library) {
            info.flags = flag | VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
            info.next = &allParts;
        }
        reader_ = makePipeline(info);
        if (declared_ != Declared::Library)
            return;
        const VkPipelineLibraryCreateInfoKHR library{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr, 1,
                                                     reader_.handle.address()};
        const VkGraphicsPipelineCreateInfo link{
            .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO, .pNext = &library, .layout = reader_.layout};
        VkPipeline linked = VK_NULL_HANDLE;
        check(vkCreateGraphicsPipelines(test::device(), VK_NULL_HANDLE, 1, &link, nullptr, &linked));
        reader_.handle = {test::device(), linked, vkDestroyPipeline};
    }

    void begin(VkCommandBuffer commands, VkAttachmentStoreOp depthStore) const {
        const VkClearValue clears[] = {clearColor(3, 3, 3, 3), clearDepth(0.75F)};
        const VkViewport viewport{0, 0, width, height, 0, 1};
        vkCmdSetViewport(commands, 0, 1, &viewport);
        vkCmdSetScissor(commands, 0, 1, &everything);
        if (pass_ != VK_NULL_HANDLE) {
            const VkRenderPassBeginInfo info{
                VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass_, framebuffer_, everything, 2, clears};
            return vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
        }
        const VkAttachmentFeedbackLoopInfoEXT enable{VK_STRUCTURE_TYPE_ATTACHMENT_FEEDBACK_LOOP_INFO_EXT, nullptr,
                                                     VK_TRUE};
        const auto describe = [&](bool isDepth) {
            return VkRenderingAttachmentInfo{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                             .pNext = declared_ == Declared::Info && isDepth == readsDepth_ ? &enable
                                                                                                            : nullptr,
                                             .imageView = (isDepth ? depth_ : color_).view(),
                                             .imageLayout = layoutOf(isDepth),
                                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                             .storeOp = isDepth ? depthStore : VK_ATTACHMENT_STORE_OP_STORE,
                                             .clearValue = clears[isDepth ? 1 : 0]};
        };
        const std::array attachments{describe(false), describe(true)};
        const VkRenderingInfo info{
            VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, everything, 1, 0, 1, attachments.data(), &attachments[1]};
        vkCmdBeginRendering(commands, &info);
    }

    Declared declared_;
    bool readsDepth_;
    Image color_;
    Image depth_;
    Owned<VkSampler> sampler_;
    DescriptorSet set_;
    Owned<VkRenderPass> pass_;
    Owned<VkFramebuffer> framebuffer_;
    Pipeline reader_;
    Pipeline writer_;
};

} // namespace

TEST_CASE("In a feedback loop a fragment reads the depth that was there before it", FEEDBACK_TAGS) {
    const Declared declared = GENERATE(everyDeclaration());
    CAPTURE(declared);
    const Loop loop(declared, true, "texelFetch(t, p, 0)");
    for (const VkAttachmentStoreOp store : {VK_ATTACHMENT_STORE_OP_DONT_CARE, VK_ATTACHMENT_STORE_OP_STORE})
        CHECK_PIXELS(loop.draw(store), [](int, int, Vec4 pixel) { return pixel[0] == 0.75F; });
}

TEST_CASE("In a feedback loop a fragment reads the clear value of a distant pixel", FEEDBACK_TAGS) {
    const Declared declared = GENERATE(everyDeclaration());
    CAPTURE(declared);
    // The last pixel keeps its value, so reading it is no race.
    const Loop loop(declared, false,
                    "p == textureSize(t, 0) - 1 ? vec4(3) : texelFetch(t, textureSize(t, 0) - 1, 0) + 1");
    CHECK_PIXELS(loop.draw(VK_ATTACHMENT_STORE_OP_STORE),
                 [](int x, int y, Vec4 pixel) { return pixel[0] == (x == width - 1 && y == height - 1 ? 3 : 4); });
}

TEST_CASE("In a feedback loop a fragment does not see the depth that a later draw writes", FEEDBACK_TAGS) {
    const Loop loop(Declared::PipelineFlag, true, "texelFetch(t, p, 0)", false);
    CHECK_PIXELS(loop.draw(VK_ATTACHMENT_STORE_OP_STORE, fullScreen({}, 0.25)),
                 [](int, int, Vec4 pixel) { return pixel[0] == 0.75F; });
}
