// Render pass objects and dynamic rendering: which attachments a shader reads and writes.
#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr VkClearValue clearWord(uint32_t word) {
    return {.color = {.uint32 = {word}}};
}

constexpr VkAttachmentReference2 reference(uint32_t index, VkImageAspectFlags aspect = VK_IMAGE_ASPECT_COLOR_BIT) {
    return {VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, nullptr, index, general, aspect};
}

/// A render pass that clears and stores each of its images, in a framebuffer that has none of its own.
class Pass {
public:
    Pass(const std::vector<const Image*>& images, std::vector<VkSubpassDescription2> subpasses) {
        std::vector<VkAttachmentDescription2> attachments;
        std::vector<VkFramebufferAttachmentImageInfo> descriptions;
        for (const Image* image : images) {
            const ImageInfo& info = image->info();
            attachments.push_back({VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2, nullptr, 0, info.format,
                                   VkSampleCountFlagBits(info.samples), VK_ATTACHMENT_LOAD_OP_CLEAR,
                                   VK_ATTACHMENT_STORE_OP_STORE, VK_ATTACHMENT_LOAD_OP_CLEAR,
                                   VK_ATTACHMENT_STORE_OP_STORE, general, general});
            descriptions.push_back({VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO, nullptr, info.flags,
                                    info.usage, info.width, 1, 1, 1, &info.format});
            views_.push_back(image->view());
        }
        for (VkSubpassDescription2& subpass : subpasses)
            subpass.sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2;
        const VkSubpassDependency2 dependency{VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2,
                                              nullptr,
                                              0,
                                              1,
                                              VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                              VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                              VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                              VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                                              VK_DEPENDENCY_BY_REGION_BIT};
        const auto count = uint32_t(images.size());
        const VkRenderPassCreateInfo2 info{VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
                                           nullptr,
                                           0,
                                           count,
                                           attachments.data(),
                                           uint32_t(subpasses.size()),
                                           subpasses.data(),
                                           subpasses.size() > 1,
                                           &dependency};
        handle = create(device(), info, CLIENT_FUNCTION(device(), vkCreateRenderPass2KHR), vkDestroyRenderPass);
        width_ = images[0]->info().width;
        const VkFramebufferAttachmentsCreateInfo imageless{VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO,
                                                           nullptr, count, descriptions.data()};
        framebuffer_ =
            create(device(),
                   VkFramebufferCreateInfo{VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, &imageless,
                                           VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT, handle, count, nullptr, width_, 1, 1},
                   vkCreateFramebuffer, vkDestroyFramebuffer);
    }

    void run(const std::vector<VkClearValue>& clears, const std::vector<Record>& subpasses) const {
        const auto count = uint32_t(views_.size());
        const VkRenderPassAttachmentBeginInfo views{VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, nullptr, count,
                                                    views_.data()};
        const VkRenderPassBeginInfo info{VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                         &views,
                                         handle,
                                         framebuffer_,
                                         {{}, {width_, 1}},
                                         count,
                                         clears.data()};
        const VkSubpassBeginInfo begin{VK_STRUCTURE_TYPE_SUBPASS_BEGIN_INFO};
        const VkSubpassEndInfo end{VK_STRUCTURE_TYPE_SUBPASS_END_INFO};
        const VkViewport viewport{0, 0, float(width_), 1, 0, 1};
        client::run(device(), [&](Commands& commands) {
            CALL(vkCmdBeginRenderPass2KHR, commands, &info, &begin);
            vkCmdSetViewport(commands, 0, 1, &viewport);
            vkCmdSetScissor(commands, 0, 1, &info.renderArea);
            for (const Record& subpass : subpasses) {
                if (&subpass != subpasses.data())
                    CALL(vkCmdNextSubpass2KHR, commands, &begin, &end);
                subpass(commands);
            }
            CALL(vkCmdEndRenderPass2KHR, commands, &end);
        });
    }

    Owned<VkRenderPass> handle;

private:
    std::vector<VkImageView> views_;
    uint32_t width_ = 0;
    Owned<VkFramebuffer> framebuffer_;
};

Record drawingWith(const Pipeline& pipeline, const std::vector<VkDescriptorSet>& sets = {}) {
    return [&pipeline, sets](Commands& commands) {
        commands.bind(pipeline, sets);
        commands.draw(3);
    };
}

} // namespace

TEST_CASE("A subpass indexes the attachments that the one before it wrote",
          "[VK_KHR_create_renderpass2][VK_KHR_imageless_framebuffer][imagelessFramebuffer]"
          "[shaderInputAttachmentArrayDynamicIndexing][shaderInputAttachmentArrayNonUniformIndexing]") {
    const Image images[] = {makeTarget(4), makeTarget(4), makeTarget(4)};
    const VkAttachmentReference2 references[] = {reference(0), reference(1), reference(2)};
    const Pass pass({&images[0], &images[1], &images[2]}, {{.colorAttachmentCount = 2, .pColorAttachments = references},
                                                           {.inputAttachmentCount = 2,
                                                            .pInputAttachments = references,
                                                            .colorAttachmentCount = 1,
                                                            .pColorAttachments = &references[2]}});
    const DescriptorSet set(device(),
                            {arrayOf({inputAttachment(images[0].view()), inputAttachment(images[1].view())})});
    const Pipeline first = makeGraphicsPipeline(device(), {.fragment = writing("gl_FragCoord.x + 1"),
                                                           .colorFormats = {wordFormat, wordFormat},
                                                           .blend = {noBlending, {}},
                                                           .renderPass = pass.handle});
    const Pipeline second = makeGraphicsPipeline(
        device(), {.fragment = compileGlsl(
                       VK_SHADER_STAGE_FRAGMENT_BIT,
                       writing("subpassLoad(inputs[nonuniformEXT(int(gl_FragCoord.x) % 2)]).x +"
                               "10 * subpassLoad(inputs[gl_PrimitiveID]).x",
                               "layout(input_attachment_index = 0, binding = 0) uniform usubpassInput inputs[2];"),
                       {.minorVersion = 3}),
                   .layouts = {set.layout()},
                   .renderPass = pass.handle,
                   .subpass = 1});
    pass.run({clearWord(0), clearWord(7), clearWord(0)}, {drawingWith(first), drawingWith(second, {set})});
    CHECK(images[2].download<uint32_t>() == Words{11, 27, 33, 47});
}

TEST_CASE("A subpass resolves depth and stencil that were shaded by sample",
          "[VK_KHR_depth_stencil_resolve][sampleRateShading]") {
    constexpr VkFormat format = VK_FORMAT_D32_SFLOAT_S8_UINT;
    const Image samples(device(), {.format = format, .samples = 4});
    const Image resolved(device(), {.format = format});
    const VkAttachmentReference2 references[] = {reference(0, 0), reference(1, 0)};
    const VkSubpassDescriptionDepthStencilResolve resolve{VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE,
                                                          nullptr, VK_RESOLVE_MODE_AVERAGE_BIT, VK_RESOLVE_MODE_MAX_BIT,
                                                          &references[1]};
    const Pass pass({&samples, &resolved}, {{.pNext = &resolve, .pDepthStencilAttachment = references}});
    const VkStencilOpState replace{
        .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xff};
    const Pipeline pipeline = makeGraphicsPipeline(
        device(),
        {.fragment =
             extended("void main() { gl_FragDepth = gl_SampleID / 4.0; gl_FragStencilRefARB = 9 ^ gl_SampleID; }"),
         .colorFormats = {},
         .multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT},
         .depthStencil = {{}, nullptr, 0, VK_TRUE, VK_TRUE, VK_COMPARE_OP_ALWAYS, VK_FALSE, VK_TRUE, replace, replace},
         .renderPass = pass.handle});
    pass.run({clearDepth(1), clearDepth(1)}, {drawingWith(pipeline)});
    CHECK(resolved.download<float>() == Floats{0.375F});
    CHECK(resolved.download<uint8_t>(1, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT})[0] == 11);
}

TEST_CASE("Dynamic rendering maps locations to attachments, and reads back what it has drawn",
          "[VK_KHR_dynamic_rendering_local_read][dynamicRenderingLocalRead][VK_KHR_maintenance10][maintenance10]") {
    const Image images[] = {makeTarget(2), makeTarget(2)};
    const Words locations{VK_ATTACHMENT_UNUSED, 0};
    const VkRenderingAttachmentLocationInfo mapping{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO, nullptr, 2,
                                                    locations.data()};
    const DescriptorSet set(device(), {inputAttachment(images[1].view())});
    const Pipeline pipeline = makeGraphicsPipeline(
        device(), {.fragment = writing("subpassLoad(before).x * 10 + uint(gl_FragCoord.x)",
                                       "layout(input_attachment_index = 1, binding = 0) uniform usubpassInput before;"),
                   .layouts = {set.layout()},
                   .colorFormats = {wordFormat, wordFormat},
                   .next = &mapping});
    run(device(), [&](Commands& commands) {
        const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                     VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
        commands.beginRendering({{{&images[0], clearWord(5)}, {&images[1], clearWord(7)}}});
        CALL(vkCmdSetRenderingAttachmentLocationsKHR, commands, &mapping);
        for (int turn = 0; turn < 2; ++turn) {
            vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                 VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_DEPENDENCY_BY_REGION_BIT, 1, &memory, 0,
                                 nullptr, 0, nullptr);
            drawingWith(pipeline, {set})(commands);
        }
        CALL(vkCmdEndRendering2KHR, commands, nullptr);
    });
    CHECK(images[0].download<uint32_t>() == Words{5, 5});
    CHECK(images[1].download<uint32_t>() == Words{700, 711});
}

TEST_CASE("An attachment that is neither loaded, stored nor in the pipeline keeps its contents",
          "[VK_EXT_load_store_op_none][VK_KHR_load_store_op_none][VK_EXT_dynamic_rendering_unused_attachments]"
          "[dynamicRenderingUnusedAttachments]") {
    const Image images[] = {makeTarget(1), Image(device(), {})};
    images[1].upload(Words{untouched});
    const Pipeline pipeline = makeGraphicsPipeline(
        device(), {.fragment = writing("4"), .colorFormats = {wordFormat}, .depthStencilFormat = VK_FORMAT_D32_SFLOAT});
    run(device(), [&](Commands& commands) {
        commands.beginRendering(
            {{{&images[0]}, {&images[1], {}, VK_ATTACHMENT_LOAD_OP_NONE, VK_ATTACHMENT_STORE_OP_NONE}}});
        drawingWith(pipeline)(commands);
        commands.endRendering();
    });
    CHECK(images[0].download<uint32_t>() == Words{4});
    CHECK(images[1].download<uint32_t>() == Words{untouched});
}

TEST_CASE("Each view in the mask runs every stage with its own index",
          "[VK_KHR_multiview][multiview][multiviewTessellationShader][multiviewGeometryShader][tessellationShader]"
          "[geometryShader][shaderTessellationAndGeometryPointSize]") {
    // Each stage appends its view's index as a digit. The point is wide enough for both pixels in view 2 only.
    CHECK(paint({2, 1},
                {.vertex = extended("layout(location = 0) out int digits; void main() { digits = 10 + gl_ViewIndex; }"),
                 .tessellationControl = extended(R"(
        layout(vertices = 1) out; layout(location = 0) in int before[]; layout(location = 0) patch out int digits;
        void main() { digits = before[0] * 10 + gl_ViewIndex; gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1; })"),
                 .tessellationEvaluation = extended(R"(
        layout(isolines, point_mode) in; layout(location = 0) patch in int before; layout(location = 0) out int digits;
        void main() { digits = before * 10 + gl_ViewIndex; gl_PointSize = 1 + gl_ViewIndex; })"),
                 .geometry = extended(R"(
        layout(points) in; layout(points, max_vertices = 1) out;
        layout(location = 0) in int before[]; layout(location = 0) out int digits;
        void main() {
            digits = before[0] * 10 + gl_ViewIndex;
            gl_Position = vec4(-0.5, 0, 0, 1); gl_PointSize = gl_in[0].gl_PointSize; EmitVertex();
        })"),
                 .fragment = writing("before * 10 + gl_ViewIndex", "layout(location = 0) flat in int before;"),
                 .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                 .patchControlPoints = 3,
                 .viewMask = 0b101}) == Words{100000, 0, /**/ 0, 0, /**/ 122222, 122222});
}

TEST_CASE("A vertex shader chooses the layer and the viewport",
          "[VK_EXT_shader_viewport_index_layer][shaderOutputLayer][shaderOutputViewportIndex][multiViewport]") {
    const Image target = makeTarget(3, 1, 2);
    const Pipeline pipeline = makeGraphicsPipeline(
        device(), {.vertex = covering("gl_Layer = gl_InstanceIndex % 2; gl_ViewportIndex = 2 - gl_InstanceIndex;"),
                   .fragment = writing("100 + 10 * gl_Layer + gl_ViewportIndex"),
                   .colorFormats = {wordFormat},
                   .viewports = 3});
    run(device(), [&](Commands& commands) {
        const VkViewport viewports[] = {{0, 0, 1, 1, 0, 1}, {1, 0, 2, 1, 0, 1}, {2, 0, 1, 1, 0, 1}};
        const VkRect2D scissors[] = {{{}, {3, 1}}, {{}, {2, 1}}, {{}, {3, 1}}};
        commands.beginRendering({.colors = {{&target}}, .layers = 2});
        vkCmdSetViewport(commands, 0, 3, viewports);
        vkCmdSetScissor(commands, 0, 3, scissors);
        commands.bind(pipeline);
        commands.draw(3, 3);
        commands.endRendering();
    });
    CHECK(target.download<uint32_t>() == Words{100, 0, 102, /**/ 0, 111, 0});
}

TEST_CASE("A fragment shader reads the layer and the viewport that were written, even out of range") {
    const Image target = makeTarget(1, 1, 1);
    const Pipeline pipeline =
        makeGraphicsPipeline(device(), {.vertex = covering("gl_Layer = 7; gl_ViewportIndex = 2048;"),
                                        .fragment = writing("10000 * gl_Layer + gl_ViewportIndex"),
                                        .colorFormats = {wordFormat}});
    run(device(), [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(pipeline);
        commands.draw(3);
        commands.endRendering();
    });
    CHECK(target.download<uint32_t>() == Words{72048});
}

} // namespace features
