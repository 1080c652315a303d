// Which samples a primitive covers, and where they are.
#include <span>

#include "tests/rasterization/helpers.hpp"

namespace drawing {
namespace {

using Corner = std::array<double, 2>;

/// Clockwise on the screen, across several tiles, and through no sample.
constexpr Corner corners[] = {{3.3, 2.7}, {141.9, 63.6}, {64.4, 71.2}};

std::vector<Vertex> slantedTriangle() {
    std::vector<Vertex> vertices;
    for (const auto& [x, y] : corners)
        vertices.push_back(at(x, y, {float(x), float(y), 1, 1}));
    return vertices;
}

/// How far a point is inside the triangle once its edges have moved out by `offset` in x and y, in those units.
double depthInside(double x, double y, double offset = 0) {
    double least = 1e9;
    for (int i = 0; i < 3; ++i) {
        const Corner& a = corners[i];
        const Corner& b = corners[(i + 1) % 3];
        least = std::min(least, edgeFunction(a, b, x, y) / (std::abs(b[0] - a[0]) + std::abs(b[1] - a[1])) + offset);
    }
    return std::min({least, x - 3.3 + offset, 141.9 - x + offset, y - 2.7 + offset, 71.2 - y + offset});
}

constexpr double snapping = 0.01;

TEST_CASE("Coverage, sample positions and interpolation follow the application's sample locations",
          "[VK_EXT_sample_locations][extendedDynamicState3SampleLocationsEnable]") {
    const uint32_t samples = GENERATE(1U, 4U);
    const bool isDynamic = GENERATE(false, true);
    const VkSampleLocationEXT locations[] = {{0, 0.9375F}, {0.5F, 0.5F}, {0.9375F, 0.125F}, {0.25F, 0}};
    const VkPipelineSampleLocationsStateCreateInfoEXT custom{
        VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT,
        nullptr,
        VK_TRUE,
        {VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT,
         nullptr,
         VkSampleCountFlagBits(samples),
         {1, 1},
         samples,
         locations}};
    GraphicsInfo info{.fragment = coloring("value.xy - floor(gl_FragCoord.xy), gl_SamplePosition.x, 1",
                                           "layout(location = 0) sample in vec4 value;"),
                      .multisample = withSamples(samples)};
    info.multisample.pNext = isDynamic ? nullptr : &custom;
    if (isDynamic)
        info.dynamicStates = {VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT};
    const Image target = makeTarget(floatFormat, samples);
    const Image resolved = makeTarget(floatFormat);
    const auto setLocations = [&](Commands& commands) {
        CALL(vkCmdSetSampleLocationsEnableEXT, commands, VK_TRUE);
        CALL(vkCmdSetSampleLocationsEXT, commands, &custom.sampleLocationsInfo);
    };
    drawAfter(isDynamic ? setLocations : Record(),
              {{{.image = &target, .resolve = samples > 1 ? resolved.view() : VK_NULL_HANDLE}}}, makePipeline(info),
              slantedTriangle());
    CHECK_PIXELS((samples > 1 ? resolved : target).download<Vec4>(), [&](int x, int y, const Vec4& pixel) {
        Vec4 expected{};
        for (const auto& [sampleX, sampleY] : std::span(locations, samples)) {
            const double inside = depthInside(x + double{sampleX}, y + double{sampleY});
            if (std::abs(inside) < snapping)
                return true;
            const Vec4 color{sampleX, sampleY, sampleX, 1};
            for (size_t i = 0; i < 4 && inside > 0; ++i)
                expected[i] += color[i] / float(samples);
        }
        return isNear(pixel, expected, 0.01);
    });
}

TEST_CASE("Conservative rasterization covers the whole of each pixel that a triangle touches, or that lies within it",
          "[VK_EXT_conservative_rasterization][extendedDynamicState3ConservativeRasterizationMode]"
          "[extendedDynamicState3ExtraPrimitiveOverestimationSize]") {
    const double offset = GENERATE(-0.5, 0.5, 1.25);
    const uint32_t samples = GENERATE(1U, 4U);
    const VkPipelineRasterizationConservativeStateCreateInfoEXT conservative{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_CONSERVATIVE_STATE_CREATE_INFO_EXT, nullptr, 0,
        offset > 0 ? VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT
                   : VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT,
        float(std::max(offset - 0.5, 0.0))};
    std::vector<Vec4> pixels;
    if (samples > 1) {
        pixels =
            render({.rasterization = {.pNext = &conservative}, .multisample = withSamples(samples)}, slantedTriangle());
    } else {
        const Image target = makeTarget(floatFormat);
        const auto setMode = [&](Commands& commands) {
            CALL(vkCmdSetConservativeRasterizationModeEXT, commands, conservative.conservativeRasterizationMode);
            CALL(vkCmdSetExtraPrimitiveOverestimationSizeEXT, commands, conservative.extraPrimitiveOverestimationSize);
        };
        drawAfter(setMode, {{{&target}}},
                  makePipeline({.dynamicStates = {VK_DYNAMIC_STATE_CONSERVATIVE_RASTERIZATION_MODE_EXT,
                                                  VK_DYNAMIC_STATE_EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT}}),
                  slantedTriangle());
        pixels = target.download<Vec4>();
    }
    CHECK_PIXELS(pixels, [&](int x, int y, const Vec4& pixel) {
        const double inside = depthInside(x + 0.5, y + 0.5, offset);
        return std::abs(inside) < snapping || pixel[3] == (inside > 0 ? 1 : 0);
    });
}

TEST_CASE("Underestimation leaves out a pixel that an edge only touches", "[VK_EXT_conservative_rasterization]") {
    const VkPipelineRasterizationConservativeStateCreateInfoEXT conservative{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_CONSERVATIVE_STATE_CREATE_INFO_EXT,
        .conservativeRasterizationMode = VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT};
    const GraphicsInfo info{.rasterization = {.pNext = &conservative}, .multisample = withSamples(GENERATE(1U, 4U))};
    const auto pixels = render(info, {at(30, 2), at(100, 2), at(30, 72), at(140, 70), at(110, 70), at(140, 40)});
    CHECK_PIXELS(pixels, [](int x, int y, const Vec4& pixel) {
        const bool inFirst = x > 30 && y > 2 && (x + 1) + (y + 1) < 102;
        const bool inSecond = x + 1 < 140 && y + 1 < 70 && x + y > 180;
        return pixel[3] == (inFirst || inSecond ? 1 : 0);
    });
}

TEST_CASE("With post-depth coverage the sample mask has only the samples that passed", "[VK_EXT_post_depth_coverage]") {
    const Image target = makeTarget(floatFormat, 4);
    const Image resolved = makeTarget(floatFormat);
    const Image depth = makeTarget(VK_FORMAT_D32_SFLOAT, 4);
    const std::string fragment = coloring(
        "gl_SampleMaskIn[0]", "#extension GL_ARB_post_depth_coverage : require\nlayout(post_depth_coverage) in;");
    // The depth passes 0.5 in the middle of column 75, where samples 0 and 2 lie to the left.
    const std::vector<Vertex> vertices{at(-24.5, -200, {}, 0.25), at(375.5, 40, {}, 1.25), at(-24.5, 300, {}, 0.25)};
    drawInto({{{.image = &target, .resolve = resolved.view()}}, {&depth, clearDepth(0.5F)}},
             makePipeline({.fragment = fragment,
                           .depthStencilFormat = VK_FORMAT_D32_SFLOAT,
                           .multisample = withSamples(4),
                           .depthStencil = depthLess}),
             vertices);
    CHECK_PIXELS(resolved.download<Vec4>(), [](int x, int, const Vec4& pixel) {
        return pixel[0] == (x < 75 ? 15 : x == 75 ? 0b0101 / 2.0 : 0);
    });
}

Image makeImplicitTarget(VkFormat format) {
    return {test::device(),
            {.format = format,
             .width = width,
             .height = height,
             .flags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT}};
}

constexpr VkMultisampledRenderToSingleSampledInfoEXT fourSamples{
    VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_TRUE, VK_SAMPLE_COUNT_4_BIT};

/// At depth 0.25, up to the middle of column 100. That covers two of its four samples.
std::vector<Vertex> upToMidColumn() {
    return {at(100.5, -100, {1, 1, 1, 1}, 0.25), at(100.5, 200, {1, 1, 1, 1}, 0.25), at(-200, 40, {1, 1, 1, 1}, 0.25)};
}

TEST_CASE("Attachments with one sample are drawn with several, and resolved when they are stored",
          "[VK_EXT_multisampled_render_to_single_sampled][multisampledRenderToSingleSampled]") {
    const VkAttachmentLoadOp load = GENERATE(VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_LOAD_OP_CLEAR);
    const Image target = makeImplicitTarget(floatFormat);
    const Image depth = makeImplicitTarget(VK_FORMAT_D32_SFLOAT);
    std::vector<Vec4> before;
    before.reserve(size_t{width} * height);
    for (int i = 0; i < width * height; ++i)
        before.push_back({float(i)});
    target.upload(before);
    depth.upload(std::vector(before.size(), 0.75F));
    VkRenderingAttachmentInfo color = attachmentOf(target, load, clearColor(3, 0, 0, 0));
    VkRenderingAttachmentInfo depthInfo = attachmentOf(depth, load, clearDepth(0.75F));
    color.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    depthInfo.resolveMode = VK_RESOLVE_MODE_MAX_BIT;
    drawChained(
        &fourSamples, color,
        makePipeline(
            {.depthStencilFormat = VK_FORMAT_D32_SFLOAT, .multisample = withSamples(4), .depthStencil = depthLess}),
        upToMidColumn(), &depthInfo);
    CHECK_PIXELS(target.download<Vec4>(), [&](int x, int y, const Vec4& pixel) {
        const float old = load == VK_ATTACHMENT_LOAD_OP_LOAD ? float(y * width + x) : 3;
        return pixel[0] == (x < 100 ? 1 : x == 100 ? (old + 1) / 2 : old);
    });
    CHECK_PIXELS(depth.download<float>(), [](int x, int, float value) { return value == (x < 100 ? 0.25F : 0.75F); });
}

TEST_CASE("After a barrier, a shader reads what was drawn with several samples to an attachment with one") {
    const Image target = makeImplicitTarget(floatFormat);
    const DescriptorSet set(test::device(), {inputAttachment(target.view())});
    const Pipeline first = makePipeline({.multisample = withSamples(4)});
    const Pipeline second =
        makePipeline({.fragment = coloring("10.0 * subpassLoad(old)",
                                           "layout(input_attachment_index = 0, binding = 0) uniform subpassInput old;"),
                      .layouts = {set.layout()},
                      .multisample = withSamples(4)});
    const Buffer left(test::device(), upToMidColumn());
    const Buffer whole(test::device(), fullScreen());
    VkRenderingAttachmentInfo color = attachmentOf(target, VK_ATTACHMENT_LOAD_OP_CLEAR, clearColor(3, 0, 0, 0));
    color.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    run(test::device(), [&](Commands& commands) {
        const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO, &fourSamples, 0, everything, 1, 0, 1, &color};
        vkCmdBeginRendering(commands, &info);
        setWholeViewport(commands);
        commands.bind(first);
        commands.bindVertices(left);
        commands.draw(3);
        const VkMemoryBarrier written{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                      VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                             VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_DEPENDENCY_BY_REGION_BIT, 1, &written, 0,
                             nullptr, 0, nullptr);
        commands.bind(second, {set});
        commands.bindVertices(whole);
        commands.draw(6);
        commands.endRendering();
    });
    CHECK_PIXELS(target.download<Vec4>(), [](int x, int, const Vec4& pixel) {
        return pixel[0] == (x < 100 ? 10 : x == 100 ? 20 : 30);
    });
}

TEST_CASE("A subpass draws with several samples to a swapchain's image",
          "[VK_EXT_multisampled_render_to_swapchain][multisampledRenderToSwapchain]") {
    const Device& device = test::device();
    constexpr VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
    const VkHeadlessSurfaceCreateInfoEXT headless{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkPhysicalDeviceSurfaceInfo2KHR surface{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR};
    check(CALL(vkCreateHeadlessSurfaceEXT, device.instance(), &headless, nullptr, &surface.surface));
    VkSwapchainFlagsSurfaceCapabilitiesEXT flags{VK_STRUCTURE_TYPE_SWAPCHAIN_FLAGS_SURFACE_CAPABILITIES_EXT};
    VkSurfaceCapabilities2KHR capabilities{VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, &flags};
    check(CALL(vkGetPhysicalDeviceSurfaceCapabilities2KHR, device.physical(), &surface, &capabilities));
    REQUIRE((flags.swapchainSupportedFlags & VK_SWAPCHAIN_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT) != 0);
    const VkSwapchainCreateInfoKHR swapchainInfo{
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .flags = VK_SWAPCHAIN_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT,
        .surface = surface.surface,
        .minImageCount = capabilities.surfaceCapabilities.minImageCount,
        .imageFormat = format,
        .imageExtent = everything.extent,
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .presentMode = VK_PRESENT_MODE_FIFO_KHR};
    const Buffer result(device, VkDeviceSize{4} * width * height);
    {
        const auto swapchain = create(device, swapchainInfo, vkCreateSwapchainKHR, vkDestroySwapchainKHR);
        const auto fence =
            create(device, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence, vkDestroyFence);
        VkImage images[16];
        uint32_t count = 16;
        uint32_t index = 0;
        check(vkGetSwapchainImagesKHR(device, swapchain, &count, images));
        check(vkAcquireNextImageKHR(device, swapchain, UINT64_MAX, VK_NULL_HANDLE, fence, &index));
        check(vkWaitForFences(device, 1, fence.address(), VK_TRUE, UINT64_MAX));
        const VkImageViewCreateInfo viewInfo{
            VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, nullptr, 0, images[index], VK_IMAGE_VIEW_TYPE_2D, format, {},
            {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
        const auto view = create(device, viewInfo, vkCreateImageView, vkDestroyImageView);

        const VkAttachmentDescription2 attachment{.sType = VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
                                                  .format = format,
                                                  .samples = VK_SAMPLE_COUNT_1_BIT,
                                                  .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                                  .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
        const VkAttachmentReference2 color{VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, nullptr, 0,
                                           VK_IMAGE_LAYOUT_GENERAL};
        const VkSubpassDescription2 subpass{.sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2,
                                            .pNext = &fourSamples,
                                            .colorAttachmentCount = 1,
                                            .pColorAttachments = &color};
        const VkRenderPassCreateInfo2 passInfo{
            VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2, nullptr, 0, 1, &attachment, 1, &subpass};
        const auto pass = create(device, passInfo, vkCreateRenderPass2, vkDestroyRenderPass);
        const VkFramebufferCreateInfo framebufferInfo{
            VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, view.address(), width, height, 1};
        const auto framebuffer = create(device, framebufferInfo, vkCreateFramebuffer, vkDestroyFramebuffer);
        const Pipeline pipeline = makePipeline({.multisample = withSamples(4), .renderPass = pass}, {format});
        const Buffer vertices(device, upToMidColumn());
        run(device, [&](Commands& commands) {
            const VkClearValue black{};
            const VkRenderPassBeginInfo begin{
                VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, everything, 1, &black};
            vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
            setWholeViewport(commands);
            commands.bind(pipeline);
            commands.bindVertices(vertices);
            commands.draw(3);
            vkCmdEndRenderPass(commands);
            commands.barrier();
            const VkBufferImageCopy region{0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {width, height, 1}};
            vkCmdCopyImageToBuffer(commands, images[index], VK_IMAGE_LAYOUT_GENERAL, result, 1, &region);
        });
    }
    vkDestroySurfaceKHR(device.instance(), surface.surface, nullptr);
    CHECK_PIXELS(result.read<uint32_t>(), [](int x, int, uint32_t pixel) {
        return std::abs((pixel & 255) - (x < 100 ? 255 : x == 100 ? 127.5 : 0)) <= 0.5;
    });
}

} // namespace
} // namespace drawing
