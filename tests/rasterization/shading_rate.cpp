#include "tests/rasterization/helpers.hpp"

namespace drawing {
namespace {

constexpr auto keep = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR;
constexpr auto replace = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR;

const std::string rateHeader = "#extension GL_EXT_fragment_shading_rate : require\n";

/// The fragment's centre from FragCoord and from an input, how far its neighbour is, and the rate.
const std::string describingFragment =
    coloring("gl_FragCoord.x, value.y, dFdx(value.x) + 10.0 * dFdy(value.y), gl_ShadingRateEXT",
             rateHeader + "layout(location = 0) in vec4 value;");

bool describes(const Vec4& pixel, int x, int y, int sizeX, int sizeY) {
    const auto centre = [](int at, int size) { return float(at - at % size) + float(size) / 2; };
    return isNear(pixel,
                  {centre(x, sizeX), centre(y, sizeY), float(sizeX + 10 * sizeY), float((sizeX - 1) * 4 + sizeY - 1)},
                  0.01);
}

/// It covers everything. Its value is the position, and then a rate.
std::vector<Vertex> withPositions(float rate = 0) {
    return {at(0, 0, {0, 0, rate}), at(400, 0, {400, 0, rate}), at(0, 400, {0, 400, rate})};
}

VkPipelineFragmentShadingRateStateCreateInfoKHR rateOf(VkExtent2D size, VkFragmentShadingRateCombinerOpKHR first = keep,
                                                       VkFragmentShadingRateCombinerOpKHR second = keep) {
    return {VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR, nullptr, size, {first, second}};
}

TEST_CASE("A coarse fragment is shaded at its centre, with derivatives between fragments",
          "[VK_KHR_fragment_shading_rate][pipelineFragmentShadingRate]") {
    const int sizeX = GENERATE(1, 2, 4);
    const int sizeY = GENERATE(1, 2);
    const auto rate = rateOf({uint32_t(sizeX), uint32_t(sizeY)});
    CHECK_PIXELS(render({.fragment = describingFragment, .next = &rate}, withPositions()),
                 [&](int x, int y, const Vec4& pixel) { return describes(pixel, x, y, std::min(sizeX, 2), sizeY); });
}

TEST_CASE("A coarse fragment runs once, and its pixels are covered, tested and blended one by one") {
    const Buffer count(test::device(), std::vector<uint32_t>{0});
    const DescriptorSet set(test::device(), {storageBuffer(count)});
    const std::string fragment = R"(
        layout(binding = 0) buffer Count { uint count; };
        layout(location = 0) out vec4 color;
        void main() { atomicAdd(count, 1); if (gl_FragCoord.x == 21.0) discard; color = vec4(1); })";
    // One triangle, which the scissor cuts through the middle of fragments.
    constexpr VkRect2D area{{3, 5}, {100, 61}};
    const Image target = makeTarget(floatFormat);
    const Image depth = makeTarget(VK_FORMAT_D32_SFLOAT);
    std::vector<float> depths(size_t{width} * height, 1);
    depths[10 * width + 10] = 0;
    depth.upload(depths);
    const QueryPool invocations(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                                VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT);
    const Pipeline pipeline = makePipeline({.fragment = fragment,
                                            .layouts = {set.layout()},
                                            .depthStencilFormat = VK_FORMAT_D32_SFLOAT,
                                            .depthStencil = depthLess,
                                            .blend = {additiveBlending},
                                            .dynamicStates = {VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR}});
    const Buffer vertices(test::device(), withPositions());
    run(test::device(), [&](Commands& commands) {
        const auto rate = rateOf({2, 2});
        commands.beginRendering(
            {{{&target, clearColor(2, 0, 0, 0)}}, {.image = &depth, .load = VK_ATTACHMENT_LOAD_OP_LOAD}});
        commands.bind(pipeline, {set});
        commands.bindVertices(vertices);
        vkCmdSetScissor(commands, 0, 1, &area);
        CALL(vkCmdSetFragmentShadingRateKHR, commands, &rate.fragmentSize, rate.combinerOps);
        vkCmdBeginQuery(commands, invocations, 0, 0);
        commands.draw(3);
        vkCmdEndQuery(commands, invocations, 0);
        commands.endRendering();
    });
    CHECK(count.read<uint32_t>()[0] == 51 * 31);
    CHECK(invocations.results()[0] == uint64_t{51} * 31);
    CHECK_PIXELS(target.download<Vec4>(), [&](int x, int y, const Vec4& pixel) {
        return pixel[0] == (contains(area, x, y) && x / 2 != 10 && (x != 10 || y != 10) ? 3 : 2);
    });
}

TEST_CASE("The centroid of a coarse fragment lies in the primitive") {
    const auto rate = rateOf({2, 2});
    const auto pixels =
        render({.fragment = coloring("value.xy, 0, 1", "layout(location = 0) centroid in vec4 value;"), .next = &rate},
               {at(0, 0, {0, 0}), at(61.3, 0, {61.3F, 0}), at(0, 61.3, {0, 61.3F})});
    CHECK_PIXELS(pixels, [](int x, int y, const Vec4& pixel) {
        return x + y > 60 ? pixel[3] == 0
                          : pixel[0] + pixel[1] < 61.3 && int(pixel[0]) / 2 == x / 2 && int(pixel[1]) / 2 == y / 2;
    });
}

TEST_CASE("The rates of the primitive and of the attachment combine",
          "[primitiveFragmentShadingRate][attachmentFragmentShadingRate]") {
    const size_t op = GENERATE(range(0, 5));
    const Image rates(test::device(), {.format = VK_FORMAT_R8_UINT,
                                       .width = 10,
                                       .height = 10,
                                       .usage = VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR});
    std::vector<uint8_t> texels(100);
    for (size_t i = 0; i < texels.size(); ++i)
        texels[i] = uint8_t(i % 10 % 3 * 4 + i / 10 % 2);
    rates.upload(texels);
    const VkRenderingFragmentShadingRateAttachmentInfoKHR attachment{
        VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR,
        nullptr,
        rates.view(),
        VK_IMAGE_LAYOUT_GENERAL,
        {16, 8}};
    const std::string vertex = rateHeader + R"(
        layout(location = 0) in vec4 position;
        layout(location = 1) in vec4 attribute1;
        layout(location = 0) out vec4 value;
        void main() { gl_Position = position; value = attribute1; gl_PrimitiveShadingRateEXT = int(attribute1.z); })";
    const auto rate = rateOf({1, 1}, replace, VkFragmentShadingRateCombinerOpKHR(op));
    const Image target = makeTarget(floatFormat);
    drawChained(&attachment, attachmentOf(target, VK_ATTACHMENT_LOAD_OP_CLEAR),
                makePipeline({.vertex = vertex,
                              .fragment = describingFragment,
                              .flags = VK_PIPELINE_CREATE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                              .next = &rate}),
                withPositions(4));
    const auto combined = [&](int a, int b) {
        const int results[] = {a, b, std::min(a, b), std::max(a, b), a * b};
        return std::min(results[op], 2);
    };
    CHECK_PIXELS(target.download<Vec4>(), [&](int x, int y, const Vec4& pixel) {
        return describes(pixel, x, y, combined(2, 1 << (x / 16 % 3)), combined(1, 1 << (y / 8 % 2)));
    });
}

TEST_CASE("Each primitive of a mesh chooses its rate", "[primitiveFragmentShadingRateMeshShader]") {
    const std::string mesh = rateHeader + R"(
        #extension GL_EXT_mesh_shader : require
        layout(triangles, max_vertices = 4, max_primitives = 2) out;
        layout(location = 0) out vec4 value[];
        perprimitiveEXT out gl_MeshPerPrimitiveEXT { int gl_PrimitiveShadingRateEXT; } gl_MeshPrimitivesEXT[];
        void main() {
            const vec2 corners[] = {{80, -500}, {80, 500}, {-500, 0}, {500, 0}};
            SetMeshOutputsEXT(4, 2);
            for (uint i = 0; i < 4; i++) {
                gl_MeshVerticesEXT[i].gl_Position = vec4(corners[i] / vec2(75.0, 37.5) - 1.0, 0, 1);
                value[i] = corners[i].xyxy;
                gl_PrimitiveTriangleIndicesEXT[i % 2] = uvec3(0, 1, 2 + i % 2);
                gl_MeshPrimitivesEXT[i % 2].gl_PrimitiveShadingRateEXT = i % 2 == 0 ? 5 : 1;
            }
        })";
    const auto rate = rateOf({1, 1}, replace);
    const Pipeline pipeline = makePipeline({.mesh = mesh, .fragment = describingFragment, .next = &rate});
    const Image target = makeTarget(floatFormat);
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline);
        CALL(vkCmdDrawMeshTasksEXT, commands, 1, 1, 1);
        commands.endRendering();
    });
    CHECK_PIXELS(target.download<Vec4>(),
                 [](int x, int y, const Vec4& pixel) { return describes(pixel, x, y, x < 80 ? 2 : 1, 2); });
}

TEST_CASE("A shader that writes its depth shades each pixel") {
    const auto rate = rateOf({2, 2});
    std::string fragment = describingFragment;
    fragment.insert(fragment.size() - 1, "gl_FragDepth = 0.5;");
    CHECK_PIXELS(render({.fragment = fragment, .next = &rate}, withPositions()),
                 [](int x, int y, const Vec4& pixel) { return describes(pixel, x, y, 1, 1); });
}

} // namespace
} // namespace drawing
