#include "tests/sparse/linux/helpers.hpp"

namespace sparse {
namespace {

constexpr VkImageUsageFlags colorUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;

const char* const slantedTriangle = R"(
    void main() { gl_Position = vec4(vec2[](vec2(-1.2, -0.9), vec2(1.3, -0.6), vec2(0.1, 1.4))[gl_VertexIndex], 0.5, 1); })";
const char* const gradient = R"(
    layout(location = 0) out vec4 color;
    void main() { color = vec4(fract(gl_FragCoord.xy / 50), 0.3, 0.5); })";

/// An attachment whose shape is that of `like`.
Attachment through(VkImageView view, const Image& like, VkAttachmentLoadOp load) {
    return {.image = &like, .clear = clearColor(0.2F, 0.4F, 0.6F, 0.8F), .load = load, .view = view};
}

void drawOnce(const RenderingInfo& info, const Pipeline& pipeline) {
    run(device(), [&](Commands& commands) {
        commands.beginRendering(info);
        commands.bind(pipeline);
        commands.draw(3);
        commands.endRendering();
    });
}

void checkTwinsMatch(const Twins& twins) {
    const Bytes expected = twins.sparse.withHoles(twins.plain.download<uint8_t>(4), 0);
    CHECK(firstDifference(expected, twins.levels[0]) != -1);
    CHECK(firstDifference(twins.sparse.download(expected.size()), expected) == -1);
}

} // namespace

TEST_CASE("A sparse attachment is cleared and blended in its bound blocks, within the render area and the views") {
    const VkAttachmentLoadOp load = GENERATE(VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_LOAD_OP_CLEAR);
    const Twins twins(
        {.width = 270, .height = 150, .layers = 3, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY, .usage = colorUsage}, 4);
    const Pipeline pipeline = makeGraphicsPipeline(
        device(), {.vertex = slantedTriangle, .fragment = gradient, .blend = {alphaBlending}, .viewMask = 5});
    for (const VkImageView view : {twins.sparse.view(), twins.plain.view()})
        drawOnce({.colors = {through(view, twins.plain, load)}, .area = {{37, 21}, {225, 120}}, .viewMask = 5},
                 pipeline);
    checkTwinsMatch(twins);
}

TEST_CASE("A slice of a sparse volume can be rendered to") {
    const Twins twins({.width = 70,
                       .height = 40,
                       .depth = 20,
                       .type = VK_IMAGE_VIEW_TYPE_3D,
                       .usage = colorUsage,
                       .flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT},
                      4);
    const Pipeline pipeline = makeGraphicsPipeline(device(), {.vertex = slantedTriangle, .fragment = gradient});
    const ViewInfo slice{.type = VK_IMAGE_VIEW_TYPE_2D, .baseLayer = 18, .layers = 1};
    drawOnce({.colors = {through(twins.sparse.makeView(slice), twins.plain, VK_ATTACHMENT_LOAD_OP_LOAD)}}, pipeline);
    drawOnce({.colors = {through(twins.plain.makeView(slice), twins.plain, VK_ATTACHMENT_LOAD_OP_LOAD)}}, pipeline);
    checkTwinsMatch(twins);
}

TEST_CASE("A sparse depth attachment is tested and written, and its unbound blocks ignore a clear") {
    const Twins depths({.format = VK_FORMAT_D32_SFLOAT,
                        .width = 200,
                        .height = 150,
                        .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT},
                       4);
    const Image colors(device(), {.width = 200, .height = 150});
    const Pipeline pipeline = makeGraphicsPipeline(device(), {.vertex = slantedTriangle,
                                                              .fragment = gradient,
                                                              .depthStencilFormat = VK_FORMAT_D32_SFLOAT,
                                                              .depthStencil = depthLess});
    drawOnce({.colors = {{&colors}}, .depthStencil = {.image = &depths.plain, .clear = clearDepth(1)}}, pipeline);
    const Bytes expected = depths.sparse.withHoles(colors.download<uint8_t>(4), 0);
    drawOnce({.colors = {{&colors}},
              .depthStencil = {.image = &depths.plain, .clear = clearDepth(1), .view = depths.sparse.view()}},
             pipeline);
    checkTwinsMatch(depths);
    CHECK(firstDifference(colors.download<uint8_t>(4), expected) == -1);
}

TEST_CASE("Resolves read unbound samples as zeros, and write bound blocks", "[sparseResidency4Samples]") {
    const ImageInfo info{.width = 200, .height = 150, .samples = 4, .usage = colorUsage};
    const Image plainSamples(device(), info);
    SparseImage samples(partiallyResident(info));
    samples.bindChequers();
    const Pipeline pipeline =
        makeGraphicsPipeline(device(), {.vertex = slantedTriangle,
                                        .fragment = gradient,
                                        .multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT}});
    const auto render = [&](VkImageView view, VkImageView resolved) {
        Attachment attachment = through(view, plainSamples, VK_ATTACHMENT_LOAD_OP_CLEAR);
        attachment.resolve = resolved;
        drawOnce({.colors = {attachment}}, pipeline);
    };
    const Twins resolved({.width = 200, .height = 150, .usage = colorUsage}, 4);
    render(plainSamples.view(), resolved.plain.view());
    render(plainSamples.view(), resolved.sparse.view());
    checkTwinsMatch(resolved);

    const Bytes expected = samples.withHoles(resolved.plain.download<uint8_t>(4), 0);
    render(samples.view(), resolved.plain.view());
    CHECK(firstDifference(resolved.plain.download<uint8_t>(4), expected) == -1);

    const VkImageResolve region{samples.layers(), {}, samples.layers(), {}, samples.extent(0)};
    run(device(), [&](Commands& commands) {
        vkCmdResolveImage(commands, samples, VK_IMAGE_LAYOUT_GENERAL, resolved.sparse, VK_IMAGE_LAYOUT_GENERAL, 1,
                          &region);
    });
    CHECK(firstDifference(resolved.sparse.download(expected.size()), resolved.sparse.withHoles(expected, 0)) == -1);
}

TEST_CASE("After a barrier, an input attachment shows what was drawn to a sparse image") {
    const Twins twins({.width = 200, .height = 150, .usage = colorUsage}, 4);
    for (const VkImageView view : {twins.sparse.view(), twins.plain.view()}) {
        const DescriptorSet set(device(), {inputAttachment(view)});
        const Pipeline pipeline = makeGraphicsPipeline(device(), {.fragment = R"(
            layout(input_attachment_index = 0, binding = 0) uniform subpassInput before;
            layout(location = 0) out vec4 color;
            void main() { color = subpassLoad(before).yzwx * 0.9; })",
                                                                  .layouts = {set.layout()}});
        const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                      VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
        run(device(), [&](Commands& commands) {
            commands.beginRendering({.colors = {through(view, twins.plain, VK_ATTACHMENT_LOAD_OP_CLEAR)}});
            commands.bind(pipeline, {set});
            for (int turn = 0; turn < 3; ++turn) {
                vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                     VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0,
                                     nullptr, 0, nullptr);
                commands.draw(3);
            }
            commands.endRendering();
        });
    }
    checkTwinsMatch(twins);
}

TEST_CASE("A draw to one alias of a block shows in the other", "[sparseResidencyAliased]") {
    const ImageInfo info{.width = 256, .height = 128, .usage = colorUsage};
    const Image like(device(), info);
    ImageInfo aliased = partiallyResident(info);
    aliased.flags |= VK_IMAGE_CREATE_SPARSE_ALIASED_BIT;
    const SparseImage image(aliased);
    const auto memory = allocateBlocks(1);
    for (const int x : {0, 128})
        check(image.bindRegion({{VK_IMAGE_ASPECT_COLOR_BIT}, {x, 0, 0}, {128, 128, 1}, memory}));
    const Pipeline pipeline = makeGraphicsPipeline(
        device(), {.fragment = "layout(location = 0) out vec4 color;"
                               "void main() { if (gl_FragCoord.x > 128) discard; color = vec4(1); }"});
    drawOnce({.colors = {through(image.view(), like, VK_ATTACHMENT_LOAD_OP_LOAD)}}, pipeline);
    CHECK(firstDifference(image.download(2 * blockBytes), Bytes(2 * blockBytes, 255)) == -1);
}

} // namespace sparse
