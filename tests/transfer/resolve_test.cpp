#include <array>

#include "tests/support/support.hpp"

using namespace client;

namespace {

using Rgba = std::array<uint8_t, 4>;

// Wider than the lanes and not a multiple of them.
constexpr uint32_t width = 21;
constexpr uint32_t height = 5;

enum class Path { RenderPass, DynamicRendering, Command };
enum class Transfer { Default, Skip, Enable };

uint32_t flagsFor(Transfer transfer, uint32_t skip, uint32_t enable) {
    return transfer == Transfer::Skip ? skip : transfer == Transfer::Enable ? enable : 0;
}

void resolveImage(Commands& commands, const Image& source, const Image& destination, VkResolveImageFlagsKHR flags,
                  VkResolveModeFlagBits mode, VkResolveModeFlagBits stencilMode = VK_RESOLVE_MODE_NONE) {
    const VkImageSubresourceLayers layers = {source.aspects(), 0, 0, VK_REMAINING_ARRAY_LAYERS};
    const VkImageResolve2 region = {
        VK_STRUCTURE_TYPE_IMAGE_RESOLVE_2, nullptr, layers, {}, layers, {}, source.extent()};
    const VkResolveImageModeInfoKHR modes = {VK_STRUCTURE_TYPE_RESOLVE_IMAGE_MODE_INFO_KHR, nullptr, flags, mode,
                                             stencilMode};
    const VkResolveImageInfo2 info = {VK_STRUCTURE_TYPE_RESOLVE_IMAGE_INFO_2,
                                      &modes,
                                      source,
                                      VK_IMAGE_LAYOUT_GENERAL,
                                      destination,
                                      VK_IMAGE_LAYOUT_GENERAL,
                                      1,
                                      &region};
    commands.barrier();
    vkCmdResolveImage2(commands, &info);
}

Owned<VkRenderPass> makeResolvingPass(VkFormat format, VkSampleCountFlagBits samples, Transfer transfer) {
    const VkAttachmentDescription color = {.format = format,
                                           .samples = samples,
                                           .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                           .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                           .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
    std::array attachments = {color, color};
    attachments[1].samples = VK_SAMPLE_COUNT_1_BIT;
    attachments[1].flags = flagsFor(transfer, VK_ATTACHMENT_DESCRIPTION_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR,
                                    VK_ATTACHMENT_DESCRIPTION_RESOLVE_ENABLE_TRANSFER_FUNCTION_BIT_KHR);
    const VkAttachmentReference references[] = {{0, VK_IMAGE_LAYOUT_GENERAL}, {1, VK_IMAGE_LAYOUT_GENERAL}};
    const VkSubpassDescription subpass = {
        .colorAttachmentCount = 1, .pColorAttachments = &references[0], .pResolveAttachments = &references[1]};
    const VkRenderPassCreateInfo info = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 2, attachments.data(), 1, &subpass};
    return create(test::device(), info, vkCreateRenderPass, vkDestroyRenderPass);
}

/// Half of each pixel's samples are opaque white, and the others transparent black.
struct HalfCovered {
    VkFormat imageFormat = VK_FORMAT_R8G8B8A8_SRGB;
    VkFormat viewFormat = VK_FORMAT_R8G8B8A8_SRGB;
    VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_4_BIT;

    Image makeImage(uint32_t sampleCount) const {
        return {test::device(),
                {.format = imageFormat,
                 .width = width,
                 .height = height,
                 .samples = sampleCount,
                 .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                 .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT}};
    }

    Pipeline makePipeline(VkRenderPass pass) const {
        const VkSampleMask mask = 0x55;
        return makeGraphicsPipeline(
            test::device(), {.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }",
                             .colorFormats = {viewFormat},
                             .multisample = {.rasterizationSamples = samples, .pSampleMask = &mask},
                             .renderPass = pass});
    }

    void drawInRenderPass(const std::array<VkImageView, 2>& views, Transfer transfer) const {
        const Owned<VkRenderPass> pass = makeResolvingPass(viewFormat, samples, transfer);
        const VkFramebufferCreateInfo info = {
            VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 2, views.data(), width, height, 1};
        const Owned<VkFramebuffer> framebuffer =
            create(test::device(), info, vkCreateFramebuffer, vkDestroyFramebuffer);
        const Pipeline pipeline = makePipeline(pass);
        run(test::device(), [&](Commands& commands) {
            const VkClearValue clears[2] = {};
            const VkRenderPassBeginInfo begin = {
                VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, {{}, {width, height}}, 2, clears};
            const VkViewport viewport = {0, 0, width, height, 0, 1};
            vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
            vkCmdSetViewport(commands, 0, 1, &viewport);
            vkCmdSetScissor(commands, 0, 1, &begin.renderArea);
            commands.bind(pipeline);
            commands.draw(3);
            vkCmdEndRenderPass(commands);
        });
    }

    void draw(const Attachment& attachment) const {
        const Pipeline pipeline = makePipeline(VK_NULL_HANDLE);
        run(test::device(), [&](Commands& commands) {
            commands.beginRendering({.colors = {attachment}});
            commands.bind(pipeline);
            commands.draw(3);
            commands.endRendering();
        });
    }

    /// The colour that every pixel resolves to.
    Rgba resolve(Path path, Transfer transfer) const {
        const Image source = makeImage(samples);
        const Image destination = makeImage(1);
        const Owned<VkImageView> sourceView = source.makeView({.format = viewFormat});
        const Owned<VkImageView> destinationView = destination.makeView({.format = viewFormat});
        if (path == Path::RenderPass) {
            drawInRenderPass({sourceView, destinationView}, transfer);
        } else if (path == Path::DynamicRendering) {
            const VkRenderingAttachmentFlagsInfoKHR flags = {
                VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_FLAGS_INFO_KHR, nullptr,
                flagsFor(transfer, VK_RENDERING_ATTACHMENT_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR,
                         VK_RENDERING_ATTACHMENT_RESOLVE_ENABLE_TRANSFER_FUNCTION_BIT_KHR)};
            draw({.image = &source, .resolve = destinationView, .view = sourceView, .next = &flags});
        } else {
            draw({.image = &source, .view = sourceView});
            const uint32_t flags = flagsFor(transfer, VK_RESOLVE_IMAGE_SKIP_TRANSFER_FUNCTION_BIT_KHR,
                                            VK_RESOLVE_IMAGE_ENABLE_TRANSFER_FUNCTION_BIT_KHR);
            run(test::device(), [&](Commands& commands) {
                resolveImage(commands, source, destination, flags, VK_RESOLVE_MODE_AVERAGE_BIT);
            });
        }
        const std::vector<Rgba> pixels = destination.download<Rgba>();
        CHECK(std::count(pixels.begin(), pixels.end(), pixels[0]) == width * height);
        return pixels[0];
    }
};

constexpr Rgba halfOfTheLight = {188, 188, 188, 128};
constexpr Rgba halfOfTheCode = {128, 128, 128, 128};

} // namespace

TEST_CASE("an sRGB resolve averages in linear light unless told to skip the transfer function") {
    const Path path = GENERATE(Path::RenderPass, Path::DynamicRendering, Path::Command);
    CAPTURE(path);
    CHECK(HalfCovered{}.resolve(path, Transfer::Default) == halfOfTheLight);
    CHECK(HalfCovered{}.resolve(path, Transfer::Enable) == halfOfTheLight);
    CHECK(HalfCovered{}.resolve(path, Transfer::Skip) == halfOfTheCode);
}

TEST_CASE("two and eight samples resolve like four") {
    const HalfCovered scene = {.samples = GENERATE(VK_SAMPLE_COUNT_2_BIT, VK_SAMPLE_COUNT_8_BIT)};
    CHECK(scene.resolve(Path::DynamicRendering, Transfer::Default) == halfOfTheLight);
}

TEST_CASE("an attachment's resolve follows the view's format, and a command's the image's") {
    const HalfCovered srgbView = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB};
    const HalfCovered unormView = {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8G8B8A8_UNORM};
    const Path path = GENERATE(Path::RenderPass, Path::DynamicRendering, Path::Command);
    CAPTURE(path);
    CHECK(srgbView.resolve(path, Transfer::Default) == (path == Path::Command ? halfOfTheCode : halfOfTheLight));
    CHECK(unormView.resolve(path, Transfer::Default) == (path == Path::Command ? halfOfTheLight : halfOfTheCode));
}

TEST_CASE("the weakest profile averages sRGB code values") {
    if (test::delegatedToChild({"EXTREMA_PROFILE=weakest"}))
        return;
    for (const Path path : {Path::RenderPass, Path::DynamicRendering, Path::Command})
        CHECK(HalfCovered{}.resolve(path, Transfer::Default) == halfOfTheCode);
}

TEST_CASE("a command resolves depth and stencil, each in its own mode") {
    Device& device = test::device();
    constexpr VkFormat format = VK_FORMAT_D32_SFLOAT_S8_UINT;
    const Image source(device, {.format = format,
                                .width = width,
                                .height = height,
                                .samples = 4,
                                .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    const Image destination(device, {.format = format, .width = width, .height = height});

    // Sample 0 keeps (0.5, 5); sample 1 gets (0.125, 9), and the other two (0.75, 2).
    const auto write = [&](VkSampleMask mask, const std::string& depth, uint32_t stencil) {
        const VkStencilOpState replace = {.passOp = VK_STENCIL_OP_REPLACE,
                                          .compareOp = VK_COMPARE_OP_ALWAYS,
                                          .writeMask = 0xff,
                                          .reference = stencil};
        return makeGraphicsPipeline(
            device, {.fragment = "void main() { gl_FragDepth = " + depth + "; }",
                     .colorFormats = {},
                     .depthStencilFormat = format,
                     .multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT, .pSampleMask = &mask},
                     .depthStencil = {.depthTestEnable = VK_TRUE,
                                      .depthWriteEnable = VK_TRUE,
                                      .depthCompareOp = VK_COMPARE_OP_ALWAYS,
                                      .stencilTestEnable = VK_TRUE,
                                      .front = replace,
                                      .back = replace}});
    };
    const Pipeline pipelines[] = {write(0x2, "0.125", 9), write(0xc, "0.75", 2)};
    run(device, [&](Commands& commands) {
        commands.beginRendering({.depthStencil = {&source, clearDepth(0.5F, 5)}});
        for (const Pipeline& pipeline : pipelines) {
            commands.bind(pipeline);
            commands.draw(3);
        }
        commands.endRendering();
    });

    const auto expect = [&](VkResolveModeFlagBits depthMode, float depth, VkResolveModeFlagBits stencilMode,
                            uint8_t stencil) {
        run(device,
            [&](Commands& commands) { resolveImage(commands, source, destination, 0, depthMode, stencilMode); });
        CHECK(destination.download<float>() == std::vector(width * height, depth));
        CHECK(destination.download<uint8_t>(1, {0, VK_IMAGE_ASPECT_STENCIL_BIT}) ==
              std::vector(width * height, stencil));
    };
    expect(VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, 0.5F, VK_RESOLVE_MODE_MAX_BIT, 9);
    expect(VK_RESOLVE_MODE_MIN_BIT, 0.125F, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, 5);
    expect(VK_RESOLVE_MODE_MAX_BIT, 0.75F, VK_RESOLVE_MODE_MIN_BIT, 2);
    expect(VK_RESOLVE_MODE_AVERAGE_BIT, (0.5F + 0.125F + 2 * 0.75F) / 4, VK_RESOLVE_MODE_MIN_BIT, 2);
}
