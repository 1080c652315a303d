// The forms in which state and attachments reach a draw: pipelines, libraries, shader objects and render passes.
#include "tests/api/helpers.hpp"

using namespace client;

namespace {

constexpr uint32_t red = 0xff0000ff;
constexpr uint32_t green = 0xff00ff00;
constexpr VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;

void scissorToColumn(VkCommandBuffer commands, int32_t column) {
    const VkRect2D scissor{{column, 0}, {1, 1}};
    vkCmdSetScissor(commands, 0, 1, &scissor);
}

VkAttachmentDescription clearedAttachment() {
    return {.format = format,
            .samples = VK_SAMPLE_COUNT_1_BIT,
            .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
            .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
            .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
}

/// A render pass of 1x1 attachments, each cleared to red, and its framebuffer.
struct Pass {
    Pass(VkDevice device, const std::vector<VkImageView>& views, const std::vector<VkSubpassDescription>& subpasses,
         const void* next = nullptr)
        : clears(views.size(), clearColor(1, 0, 0, 1)) {
        const auto count = static_cast<uint32_t>(views.size());
        const std::vector<VkAttachmentDescription> attachments(count, clearedAttachment());
        pass =
            create(device,
                   VkRenderPassCreateInfo{VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, next, 0, count, attachments.data(),
                                          static_cast<uint32_t>(subpasses.size()), subpasses.data()},
                   vkCreateRenderPass, vkDestroyRenderPass);
        framebuffer = create(device,
                             VkFramebufferCreateInfo{VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, count,
                                                     views.data(), 1, 1, 1},
                             vkCreateFramebuffer, vkDestroyFramebuffer);
    }

    void begin(VkCommandBuffer commands) const {
        const VkRenderPassBeginInfo info{
            VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr,      pass, framebuffer, {{}, {1, 1}},
            static_cast<uint32_t>(clears.size()),     clears.data()};
        vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
        const VkViewport viewport{0, 0, 1, 1, 0, 1};
        vkCmdSetViewport(commands, 0, 1, &viewport);
        scissorToColumn(commands, 0);
    }

    std::vector<VkClearValue> clears;
    Owned<VkRenderPass> pass;
    Owned<VkFramebuffer> framebuffer;
};

} // namespace

TEST_CASE("Each draw keeps the push constants and scissor that it was recorded with") {
    const Device& device = test::device();
    constexpr uint32_t width = 1000;
    const Image target(device, {.width = width});
    const Pipeline pipeline = makeGraphicsPipeline(device, {.fragment = test::pushedColorShader});
    std::vector<uint32_t> expected;
    run(device, [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(pipeline);
        for (uint32_t column = 0; column < width; column++) {
            commands.push(expected.emplace_back(column * 2654435761U));
            scissorToColumn(commands, static_cast<int32_t>(column));
            commands.draw(3);
        }
        commands.endRendering();
    });
    CHECK(target.download<uint32_t>() == expected);
}

TEST_CASE("Binding a pipeline sets its static state and leaves its dynamic state") {
    const Device& device = test::device();
    const Image target(device, {.width = 3});
    const Pipeline fixed = makeGraphicsPipeline(device, {.fragment = test::pushedColorShader});
    const Pipeline dynamic = makeGraphicsPipeline(
        device, {.fragment = test::pushedColorShader, .dynamicStates = {VK_DYNAMIC_STATE_CULL_MODE}});
    run(device, [&](Commands& commands) {
        const auto drawColumn = [&](const Pipeline& pipeline, int32_t column) {
            commands.bind(pipeline);
            commands.push(green);
            scissorToColumn(commands, column);
            commands.draw(3);
        };
        commands.beginRendering({.colors = {{&target}}});
        vkCmdSetCullMode(commands, VK_CULL_MODE_FRONT_AND_BACK);
        drawColumn(dynamic, 0);
        drawColumn(fixed, 1);
        vkCmdSetCullMode(commands, VK_CULL_MODE_NONE);
        drawColumn(dynamic, 2);
        commands.endRendering();
    });
    CHECK(target.download<uint32_t>() == std::vector<uint32_t>{0, green, green});
}

TEST_CASE("A linked pipeline takes each part from its own library, and outlives them") {
    const Device& device = test::device();
    const Image target(device, {});
    Pipeline linked;
    {
        std::vector<Pipeline> libraries;
        std::vector<VkPipeline> handles;
        for (VkGraphicsPipelineLibraryFlagsEXT part = 1; part <= 8; part <<= 1) {
            // Outside its own part, each library has state that would spoil the picture.
            const bool rasterizes = part == VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
            const bool blends = part == VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;
            const bool shades = part == VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
            const VkGraphicsPipelineLibraryCreateInfoEXT parts{
                VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, nullptr, part};
            libraries.push_back(makeGraphicsPipeline(
                device, {.vertex = rasterizes ? Shader(fullScreenVertexShader) : Shader(),
                         .fragment = shades ? Shader(test::pushedColorShader) : Shader(),
                         .rasterization = {.cullMode = rasterizes ? VK_CULL_MODE_NONE : VK_CULL_MODE_FRONT_AND_BACK},
                         .blend = {{.colorWriteMask = blends ? 0b1010U : 0b0101U}},
                         .flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR,
                         .next = &parts}));
            handles.push_back(libraries.back());
        }
        const VkPipelineLibraryCreateInfoKHR list{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr, 4,
                                                  handles.data()};
        linked = makeGraphicsPipeline(device, {.vertex = {}, .next = &list});
    }
    run(device, [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(linked);
        commands.push(~0U);
        commands.draw(3);
        commands.endRendering();
    });
    CHECK(target.download<uint32_t>()[0] == green);
}

TEST_CASE("A shader object's binary makes the same shader again, unless it is damaged") {
    const Device& device = test::device();
    const test::Counter counter(device);
    const Spirv code = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT,
                                   "layout(binding = 0) buffer B { uint value; }; void main() { value += 3; }");
    const VkDescriptorSetLayout layout = counter.set.layout();
    VkShaderCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                               .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                               .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                               .codeSize = 4 * code.size(),
                               .pCode = code.data(),
                               .pName = "main",
                               .setLayoutCount = 1,
                               .pSetLayouts = &layout};
    VkShaderEXT handle = VK_NULL_HANDLE;
    const auto make = [&] { return CLIENT_FUNCTION(device, vkCreateShadersEXT)(device, 1, &info, nullptr, &handle); };
    REQUIRE(make() == VK_SUCCESS);
    const Owned<VkShaderEXT> original(device, handle, CLIENT_FUNCTION(device, vkDestroyShaderEXT));

    std::vector<uint8_t> binary(1 << 16);
    info.codeSize = binary.size();
    REQUIRE(CLIENT_FUNCTION(device, vkGetShaderBinaryDataEXT)(device, original, &info.codeSize, binary.data()) == 0);
    info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
    info.pCode = binary.data();
    REQUIRE(make() == VK_SUCCESS);
    const Owned<VkShaderEXT> loaded(device, handle, CLIENT_FUNCTION(device, vkDestroyShaderEXT));
    run(device, [&](Commands& commands) {
        commands.bind(counter.pipeline, {counter.set});
        CLIENT_FUNCTION(device, vkCmdBindShadersEXT)(commands, 1, &info.stage, loaded.address());
        commands.dispatch(1);
    });
    CHECK(counter.value() == 3);

    binary[info.codeSize / 2] ^= 1;
    CHECK(make() == VK_INCOMPATIBLE_SHADER_BINARY_EXT);
    CHECK(handle == VK_NULL_HANDLE);
}

TEST_CASE("An attachment that a render pass first uses as an input is cleared before it is read") {
    const Device& device = test::device();
    const Image source(device, {.usage = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
    const Image target(device, {});
    const VkAttachmentReference input{0, VK_IMAGE_LAYOUT_GENERAL};
    const VkAttachmentReference color{1, VK_IMAGE_LAYOUT_GENERAL};
    const Pass pass(device, {source.view(), target.view()}, {{0, {}, 1, &input, 1, &color}});
    const DescriptorSet set(device, {inputAttachment(source.view())});
    const Pipeline pipeline = makeGraphicsPipeline(
        device, {.fragment = "layout(input_attachment_index = 0, binding = 0) uniform subpassInput source;"
                             "layout(location = 0) out vec4 c; void main() { c = subpassLoad(source).grba; }",
                 .layouts = {set.layout()},
                 .renderPass = pass.pass});
    run(device, [&](Commands& commands) {
        pass.begin(commands);
        commands.bind(pipeline, {set});
        commands.draw(3);
        vkCmdEndRenderPass(commands);
    });
    CHECK(target.download<uint32_t>()[0] == green);
}

TEST_CASE("Under multiview, each view is cleared by the first subpass that has it") {
    const Device& device = test::device();
    const Image target(device, {.layers = 3, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    target.upload(std::vector<uint32_t>{1, 2, 3});
    const uint32_t masks[] = {0b001, 0b011};
    const VkRenderPassMultiviewCreateInfo views{VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, nullptr, 2, masks};
    const VkAttachmentReference color{0, VK_IMAGE_LAYOUT_GENERAL};
    const VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &color};
    const Pass pass(device, {target.view()}, {subpass, subpass}, &views);
    const Pipeline pipeline =
        makeGraphicsPipeline(device, {.fragment = test::pushedColorShader, .renderPass = pass.pass});
    run(device, [&](Commands& commands) {
        pass.begin(commands);
        commands.bind(pipeline);
        commands.push(green);
        commands.draw(3);
        vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
        vkCmdEndRenderPass(commands);
    });
    CHECK(target.download<uint32_t>() == std::vector<uint32_t>{green, red, 3});
}

TEST_CASE("A pipeline can have the device's index in place of the view's") {
    const Device& device = test::device();
    const Image target(device, {.layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    GraphicsInfo info{.fragment =
                          "#extension GL_EXT_multiview : require\n"
                          "layout(location = 0) out vec4 c; void main() { c = unpackUnorm4x8(5 + gl_ViewIndex); }",
                      .viewMask = 0b11};
    const Pipeline byView = makeGraphicsPipeline(device, info);
    info.flags = VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT;
    const Pipeline byDevice = makeGraphicsPipeline(device, info);
    const auto draw = [&](const Pipeline& pipeline) {
        run(device, [&](Commands& commands) {
            commands.beginRendering({.colors = {{&target}}, .viewMask = info.viewMask});
            commands.bind(pipeline);
            commands.draw(3);
            commands.endRendering();
        });
        return target.download<uint32_t>();
    };
    CHECK(draw(byView) == std::vector<uint32_t>{5, 6});
    CHECK(draw(byDevice) == std::vector<uint32_t>{5, 5});
}
