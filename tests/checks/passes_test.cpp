// Missing dependencies and wrong layouts round draws and images.
#include "tests/checks/lab.hpp"

namespace test {

using namespace client;

namespace {

constexpr const char* paintWhite = "color = vec4(1);";
constexpr const char* showTexture = R"(layout(binding = 0) uniform sampler2D source;
    void main() { color = texture(source, gl_FragCoord.xy / 16); })";
constexpr const char* showInput = R"(layout(binding = 0, input_attachment_index = 0) uniform subpassInput source;
    void main() { color = subpassLoad(source); })";
constexpr VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;

void show(Lab& lab, const Binding& source) {
    lab.draw({.colors = {{&lab.image("screen")}}}, {.fragment = showTexture}, {source});
}

void clearByTransfer(Lab& lab, const Image& image, VkImageLayout layout) {
    const VkClearColorValue zero{};
    const VkImageSubresourceRange range = image.range();
    vkCmdClearColorImage(*lab.commands, image, layout, &zero, 1, &range);
}

VkSubpassDependency dependencyBetween(uint32_t first, uint32_t second, Scope source, Scope destination) {
    return {first,
            second,
            static_cast<VkPipelineStageFlags>(source.stages),
            static_cast<VkPipelineStageFlags>(destination.stages),
            static_cast<VkAccessFlags>(source.access),
            static_cast<VkAccessFlags>(destination.access)};
}

/// Subpass i clears and paints image i, and from the second on shows the image before as an input attachment.
void runSubpasses(Lab& lab, const std::vector<const Image*>& images, VkImageLayout finalLayout,
                  const std::vector<VkSubpassDependency>& dependencies) {
    const auto count = static_cast<uint32_t>(images.size());
    const std::vector attachments(count, VkAttachmentDescription{.format = VK_FORMAT_R8G8B8A8_UNORM,
                                                                 .samples = VK_SAMPLE_COUNT_1_BIT,
                                                                 .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                                                 .initialLayout = general,
                                                                 .finalLayout = finalLayout});
    const VkAttachmentReference references[] = {{0, general}, {1, general}};
    const VkSubpassDescription subpasses[] = {{.colorAttachmentCount = 1, .pColorAttachments = references},
                                              {.inputAttachmentCount = 1,
                                               .pInputAttachments = references,
                                               .colorAttachmentCount = 1,
                                               .pColorAttachments = references + 1}};
    const VkRenderPassCreateInfo info{VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                      nullptr,
                                      0,
                                      count,
                                      attachments.data(),
                                      count,
                                      subpasses,
                                      static_cast<uint32_t>(dependencies.size()),
                                      dependencies.data()};
    VkRenderPass pass = lab.keep(create(lab.device, info, vkCreateRenderPass, vkDestroyRenderPass));
    VkImageView views[] = {images.front()->view(), images.back()->view()};
    const VkFramebufferCreateInfo framebuffer{
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, count, views, labSide, labSide, 1};
    const VkClearValue clears[2]{};
    const VkRenderPassBeginInfo begin{
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        nullptr,
        pass,
        lab.keep(create(lab.device, framebuffer, vkCreateFramebuffer, vkDestroyFramebuffer)),
        {{}, {labSide, labSide}},
        count,
        clears};
    vkCmdBeginRenderPass(*lab.commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    const VkViewport viewport{0, 0, labSide, labSide, 0, 1};
    vkCmdSetViewport(*lab.commands, 0, 1, &viewport);
    vkCmdSetScissor(*lab.commands, 0, 1, &begin.renderArea);
    lab.bindGraphics({.fragment = paintWhite, .renderPass = pass});
    lab.commands->draw(3);
    if (count > 1) {
        vkCmdNextSubpass(*lab.commands, VK_SUBPASS_CONTENTS_INLINE);
        lab.bindGraphics({.fragment = showInput, .renderPass = pass, .subpass = 1}, {inputAttachment(views[0])});
        lab.commands->draw(3);
    }
    vkCmdEndRenderPass(*lab.commands);
}

} // namespace

TEST_CASE("An attachment is sampled with no barrier", "[planted]") {
    plant("barriers",
          {"read after write at texel (0, 0) of image \"scene", "fragment (0, 0)",
           "srcAccessMask VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT, dstStageMask VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT"},
          [](Lab& lab) {
              const Image& scene = lab.image("scene");
              lab.draw({.colors = {{&scene}}}, {.fragment = paintWhite});
              if (lab.isFixed)
                  lab.barrier(colorWrite, fragmentRead);
              show(lab, lab.sampled(scene));
          });
}

TEST_CASE("A shadow map has a barrier for colour", "[planted]") {
    plant("barriers", {"image \"shadows", "VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT"}, [](Lab& lab) {
        const Image& shadows = lab.image("shadows", {.format = VK_FORMAT_D32_SFLOAT});
        lab.draw({.depthStencil = {&shadows, clearDepth(1)}},
                 {.colorFormats = {}, .depthStencilFormat = VK_FORMAT_D32_SFLOAT, .depthStencil = depthLess});
        lab.barrier(lab.pick(colorWrite, {VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
                                          VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT}),
                    fragmentRead);
        show(lab, lab.sampled(shadows));
    });
}

TEST_CASE("Two passes clear one attachment", "[planted]") {
    plant("barriers", {"write after write", "store operation", "load operation"}, [](Lab& lab) {
        const Image& target = lab.image("target");
        lab.draw({.colors = {{&target}}}, {.fragment = paintWhite});
        if (lab.isFixed)
            lab.barrier(colorWrite, colorWrite);
        lab.draw({.colors = {{&target}}}, {.fragment = paintWhite});
    });
}

TEST_CASE("A texture is drawn to while it is still sampled", "[planted]") {
    plant("barriers", {"write after read", "image \"history"}, [](Lab& lab) {
        const Image& history = lab.clearedImage("history");
        show(lab, lab.sampled(history));
        if (lab.isFixed)
            lab.barrier({fragmentRead.stages}, {colorWrite.stages});
        lab.draw({.colors = {{&history}}}, {.fragment = paintWhite});
    });
}

TEST_CASE("Vertices are made visible to the shader and not to their fetch", "[planted]") {
    plant("barriers", {"read of vertex attributes", "VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT"}, [](Lab& lab) {
        lab.dispatch("data[G] = 0;");
        lab.barrier(computeWrite,
                    lab.pick<Scope>({VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, VK_ACCESS_2_SHADER_READ_BIT},
                                    {VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT}));
        lab.commands->bindVertices(lab.data);
        lab.draw({.colors = {{&lab.image("target")}}},
                 {.vertex = "layout(location = 0) in vec4 position; void main() { gl_Position = position; }",
                  .fragment = paintWhite,
                  .vertexBindings = {{0, 16}},
                  .vertexAttributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT}}});
    });
}

TEST_CASE("Indices are written with no barrier", "[planted]") {
    plant("barriers", {"read of indices", "vkCmdDrawIndexed"}, [](Lab& lab) {
        lab.dispatch("data[G] = G;");
        if (lab.isFixed)
            lab.barrier(computeWrite, {VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, VK_ACCESS_2_INDEX_READ_BIT});
        lab.commands->beginRendering({.colors = {{&lab.image("target")}}});
        lab.bindGraphics({.fragment = paintWhite});
        lab.commands->bindIndices(lab.data);
        lab.commands->drawIndexed(3);
        lab.commands->endRendering();
    });
}

TEST_CASE("A vertex shader reads what is made visible to fragments", "[planted]") {
    plant("barriers", {"dstStageMask VK_PIPELINE_STAGE_VERTEX_SHADER_BIT"}, [](Lab& lab) {
        lab.dispatch("data[G] = G;");
        lab.barrier(computeWrite, {lab.pick(fragmentRead.stages, VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT),
                                   VK_ACCESS_2_SHADER_READ_BIT});
        lab.draw({.colors = {{&lab.image("target")}}},
                 {.vertex = "gl_Position = vec4(data[gl_VertexIndex]);", .fragment = paintWhite});
    });
}

TEST_CASE("Mip levels are blitted with no barrier between", "[planted]") {
    plant("barriers", {"level 1", "vkCmdBlitImage"}, [](Lab& lab) {
        const Image& image = lab.clearedImage("mips", {.levels = 3});
        for (const uint32_t level : {1, 2}) {
            const int32_t side = 16 >> level;
            const VkImageBlit region{
                image.layers({level - 1}), {{}, {2 * side, 2 * side, 1}}, image.layers({level}), {{}, {side, side, 1}}};
            vkCmdBlitImage(*lab.commands, image, general, image, general, 1, &region, VK_FILTER_LINEAR);
            if (lab.isFixed)
                lab.barrier(transferWrite, transferRead);
        }
    });
}

TEST_CASE("Two passes overlap, and not only meet, in an atlas", "[planted]") {
    plant("barriers", {"texel (7, 0) of image \"atlas"}, [](Lab& lab) {
        const Image& atlas = lab.image("atlas");
        lab.draw({.colors = {{&atlas}}, .area = {{}, {8, 16}}}, {.fragment = paintWhite});
        lab.draw({.colors = {{&atlas}}, .area = {{lab.pick(7, 8), 0}, {8, 16}}}, {.fragment = paintWhite});
    });
}

TEST_CASE("A subpass dependency is missing", "[planted]") {
    plant("barriers", {"a subpass dependency", "VK_ACCESS_INPUT_ATTACHMENT_READ_BIT"}, [](Lab& lab) {
        const std::vector dependencies(
            lab.isFixed ? 1 : 0,
            dependencyBetween(0, 1, colorWrite, {fragmentRead.stages, VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT}));
        runSubpasses(lab, {&lab.image("albedo"), &lab.image("lit")}, general, dependencies);
    });
}

TEST_CASE("A render pass has no dependency out of it", "[planted]") {
    plant("barriers", {"read after write", "image \"scene"}, [](Lab& lab) {
        const Image& scene = lab.image("scene");
        const std::vector dependencies(lab.isFixed ? 1 : 0,
                                       dependencyBetween(0, VK_SUBPASS_EXTERNAL, colorWrite, fragmentRead));
        runSubpasses(lab, {&scene}, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, dependencies);
        show(lab, lab.sampled(scene, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL));
    });
}

TEST_CASE("A render pass has no dependency into it", "[planted]") {
    plant("barriers", {"write after write", "vkCmdClearColorImage", "vkCmdBeginRenderPass"}, [](Lab& lab) {
        const Image& scene = lab.image("scene");
        clearByTransfer(lab, scene, general);
        const std::vector dependencies(lab.isFixed ? 1 : 0,
                                       dependencyBetween(VK_SUBPASS_EXTERNAL, 0, transferWrite, colorWrite));
        runSubpasses(lab, {&scene}, general, dependencies);
    });
}

TEST_CASE("A transition does not wait for the write before it", "[planted]") {
    plant("barriers", {"layout transition", "makes the transition needs srcStageMask VK_PIPELINE_STAGE_TRANSFER_BIT"},
          [](Lab& lab) {
              const Image& texture = lab.image("texture");
              clearByTransfer(lab, texture, general);
              lab.transition(texture, general, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                             lab.pick({VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT}, transferWrite), fragmentRead);
              show(lab, lab.sampled(texture, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL));
          });
}

TEST_CASE("A write does not wait for the transition before it", "[planted]") {
    plant("barriers", {"makes the transition needs dstStageMask VK_PIPELINE_STAGE_TRANSFER_BIT"}, [](Lab& lab) {
        const Image& texture = lab.image("texture");
        lab.transition(texture, general, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, {VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT},
                       lab.pick(fragmentRead, transferWrite));
        clearByTransfer(lab, texture, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    });
}

TEST_CASE("A clear names a layout that the image is not in", "[planted]") {
    plant("barriers", {"is in the layout VK_IMAGE_LAYOUT_GENERAL, but is used as VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL"},
          [](Lab& lab) {
              clearByTransfer(lab, lab.image("texture"), lab.pick(VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, general));
          });
}

TEST_CASE("A descriptor names a layout that the image is not in", "[planted]") {
    plant("barriers", {"used as VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL", "\"source\" (set 0, binding 0)"},
          [](Lab& lab) {
              show(lab, lab.sampled(lab.clearedImage("texture"),
                                    lab.pick(VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, general)));
          });
}

TEST_CASE("A transition names the wrong old layout", "[planted]") {
    plant("barriers", {"give VK_IMAGE_LAYOUT_GENERAL as the old layout"}, [](Lab& lab) {
        lab.transition(lab.image("texture"), lab.pick(VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, general),
                       VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, transferWrite, fragmentRead);
    });
}

TEST_CASE("An attachment is left in the layout of a texture", "[planted]") {
    plant("barriers", {"is in the layout VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL", "vkCmdBeginRendering"},
          [](Lab& lab) {
              const Image& target = lab.image("target");
              lab.transition(target, general, lab.pick(VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, general), colorWrite,
                             colorWrite);
              lab.draw({.colors = {{&target}}}, {.fragment = paintWhite});
          });
}

} // namespace test
