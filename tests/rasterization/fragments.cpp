// What happens to a fragment from its inputs to the attachments.
#include "tests/rasterization/helpers.hpp"

namespace drawing {
namespace {

const std::string barycentricHeader = R"(
    #extension GL_EXT_fragment_shader_barycentric : require
    layout(location = 0) pervertexEXT in vec4 values[];)";

TEST_CASE("Barycentric coordinates weigh the primitive's own vertices, also when it is clipped",
          "[VK_KHR_fragment_shader_barycentric][fragmentShaderBarycentric]") {
    const double firstDepth = GENERATE(0.5, -0.01);
    const std::array<double, 2> corners[] = {{-100, -100}, {500, -50}, {0, 400}};
    const double ws[] = {1, 2, 4};
    const std::vector<Vertex> vertices{at(-100, -100, {10}, firstDepth, 1), at(500, -50, {20}, 0.5, 2),
                                       at(0, 400, {30}, 0.5, 4)};
    const auto pixels =
        render({.fragment = coloring("gl_BaryCoordEXT.xz, gl_BaryCoordNoPerspEXT.y, values[int(gl_FragCoord.x) % 3].x",
                                     barycentricHeader)},
               vertices);
    CHECK_PIXELS(pixels, [&](int x, int y, const Vec4& pixel) {
        double linear[3];
        double sum = 0;
        for (int i = 0; i < 3; ++i) {
            linear[i] = edgeFunction(corners[(i + 1) % 3], corners[(i + 2) % 3], x + 0.5, y + 0.5) /
                        edgeFunction(corners[0], corners[1], 0, 400);
            sum += linear[i] / ws[i];
        }
        return isNear(pixel,
                      {float(linear[0] / sum), float(linear[2] / 4 / sum), float(linear[1]), float(10 + x % 3 * 10)});
    });
}

TEST_CASE("A line has two barycentric coordinates, and repeats its last vertex") {
    const auto pixels = render({.fragment = coloring("gl_BaryCoordEXT.yz, values[0].x, values[2].x", barycentricHeader),
                                .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP},
                               {at(0, 9.5, {1}), at(100, 9.5, {2}), at(200, 9.5, {3})});
    CHECK_PIXELS(pixels, [](int x, int y, const Vec4& pixel) {
        const float first = x < 100 ? 1 : 2;
        return isNear(pixel, y == 9 ? Vec4{(float(x % 100) + 0.5F) / 100, 0, first, first + 1} : Vec4{});
    });
}

/// What folding the squares of a pile in order leaves in a pixel. Any other order leaves something else.
uint32_t foldedInOrder(const std::vector<VkRect2D>& squares, int x, int y, uint32_t times = 1) {
    uint32_t folded = 0;
    for (uint32_t step = 0; step < squares.size() * times; ++step)
        folded = contains(squares[step / times], x, y) ? (folded * 31 + step / times + 1) % 65521 : folded;
    return folded;
}

TEST_CASE("Interlocked invocations of a pixel run in primitive order",
          "[VK_EXT_fragment_shader_interlock][fragmentShaderPixelInterlock][fragmentShaderSampleInterlock]") {
    const std::string mode = GENERATE("pixel", "sample");
    const uint32_t samples = GENERATE(1U, 2U);
    const bool perSample = mode == "sample";
    const Buffer words(test::device(), std::vector<uint32_t>(size_t{2} * width * height));
    const DescriptorSet set(test::device(), {storageBuffer(words)});
    const std::string fragment = "#extension GL_ARB_fragment_shader_interlock : require\nlayout(" + mode +
                                 R"(_interlock_ordered) in;
        layout(location = 0) flat in vec4 value;
        layout(binding = 0) coherent buffer Words { uint words[]; };
        void main() {
            uint at = uint(gl_FragCoord.y) * 150 + uint(gl_FragCoord.x) + gl_SampleID * )" +
                                 (perSample ? "11250" : "0") + R"(;
            beginInvocationInterlockARB();
            words[at] = (words[at] * 31 + uint(value.x)) % 65521;
            endInvocationInterlockARB();
        })";
    std::vector<VkRect2D> squares;
    const std::vector<Vertex> vertices = pileOfSquares(squares);
    const Image target = makeTarget(floatFormat, samples);
    drawAfter({}, {{{&target}}},
              makePipeline({.fragment = fragment, .layouts = {set.layout()}, .multisample = withSamples(samples)}),
              vertices, {set});
    CHECK_PIXELS(
        std::vector(words.data<uint32_t>(), words.data<uint32_t>() + ptrdiff_t{width} * height),
        [&](int x, int y, uint32_t word) { return word == foldedInOrder(squares, x, y, perSample ? 1 : samples); });
}

TEST_CASE("With rasterization order access, an input attachment has what every earlier primitive wrote",
          "[VK_EXT_rasterization_order_attachment_access][rasterizationOrderColorAttachmentAccess]"
          "[rasterizationOrderDepthAttachmentAccess][rasterizationOrderStencilAttachmentAccess]") {
    const VkImageAspectFlagBits aspect =
        GENERATE(VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT);
    const auto makeInput = [](VkFormat format, VkImageUsageFlags usage) {
        return Image(
            test::device(),
            {.format = format, .width = width, .height = height, .usage = usage | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
    };
    const Image color = makeInput(floatFormat, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    const Image tests = makeInput(VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
    const auto view = (aspect == VK_IMAGE_ASPECT_COLOR_BIT ? color : tests).makeView({.aspects = aspect});
    const DescriptorSet set(test::device(), {inputAttachment(view)});
    const bool isStencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
    // Colour and depth carry the fold. The stencil counts the squares.
    const std::string fragment = std::string("layout(input_attachment_index = 0, binding = 0) uniform ") +
                                 (isStencil ? "u" : "") + R"(subpassInput old;
        layout(location = 0) flat in vec4 value;
        layout(location = 0) out vec4 color;
        void main() {)" +
                                 (isStencil ? "color = vec4(subpassLoad(old).x + 1) / 65536.0; }"
                                            : "color = vec4((uint(subpassLoad(old).x * 65536.0) * 31 + uint(value.x)) "
                                              "% 65521) / 65536.0; gl_FragDepth = color.x; }");
    const VkStencilOpState count{
        .passOp = VK_STENCIL_OP_INCREMENT_AND_WRAP, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xff};
    GraphicsInfo info{.fragment = fragment,
                      .layouts = {set.layout()},
                      .depthStencilFormat = VK_FORMAT_D32_SFLOAT_S8_UINT,
                      .depthStencil = {.depthTestEnable = VK_TRUE,
                                       .depthWriteEnable = VK_TRUE,
                                       .depthCompareOp = VK_COMPARE_OP_ALWAYS,
                                       .stencilTestEnable = VK_TRUE,
                                       .front = count,
                                       .back = count}};
    if (aspect == VK_IMAGE_ASPECT_COLOR_BIT)
        info.colorBlend.flags = VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT;
    else
        info.depthStencil.flags =
            isStencil ? VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT
                      : VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT;
    std::vector<VkRect2D> squares;
    drawAfter({}, {{{&color}}, {&tests}}, makePipeline(info), pileOfSquares(squares), {set});
    CHECK_PIXELS(color.download<Vec4>(), [&](int x, int y, const Vec4& pixel) {
        const auto layers =
            uint32_t(std::ranges::count_if(squares, [&](VkRect2D square) { return contains(square, x, y); }));
        return pixel[0] * 65536 == float(isStencil ? layers : foldedInOrder(squares, x, y));
    });
}

float depthAfter(const GraphicsInfo& info, const Record& prepare, double z = 0.25, float clear = 1) {
    const Image depth = makeTarget(info.depthStencilFormat);
    drawAfter(prepare, {.depthStencil = {&depth, clearDepth(clear)}}, makePipeline(info, {}), fullScreen({}, z));
    return info.depthStencilFormat == VK_FORMAT_D16_UNORM ? float(depth.download<uint16_t>()[0]) / 65535
                                                          : depth.download<float>()[0];
}

constexpr VkPipelineDepthStencilStateCreateInfo writesDepth{
    .depthTestEnable = VK_TRUE, .depthWriteEnable = VK_TRUE, .depthCompareOp = VK_COMPARE_OP_ALWAYS};

TEST_CASE("The constant factor of the depth bias has the unit that the application chooses",
          "[VK_EXT_depth_bias_control][depthBiasControl][leastRepresentableValueForceUnormRepresentation]"
          "[floatRepresentation][depthBiasExact]") {
    const auto [format, representation, exact, unit] =
        GENERATE(table<VkFormat, int, VkBool32, double>({{VK_FORMAT_D32_SFLOAT, 0, VK_FALSE, 0x1p-25},
                                                         {VK_FORMAT_D32_SFLOAT, 1, VK_TRUE, 0x1p-24},
                                                         {VK_FORMAT_D32_SFLOAT, 2, VK_FALSE, 1},
                                                         {VK_FORMAT_D16_UNORM, 0, VK_TRUE, 0x1p-16},
                                                         {VK_FORMAT_D16_UNORM, 2, VK_TRUE, 1}}));
    VkDepthBiasRepresentationInfoEXT chosen{VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT, nullptr,
                                            VkDepthBiasRepresentationEXT(representation), exact};
    const VkDepthBiasInfoEXT bias{VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, &chosen, float(0.5 / unit)};
    GraphicsInfo info{.depthStencilFormat = format,
                      .rasterization = {.depthBiasEnable = VK_TRUE},
                      .depthStencil = writesDepth,
                      .dynamicStates = {VK_DYNAMIC_STATE_DEPTH_BIAS}};
    const auto expected = Approx(0.75).epsilon(0).margin(0.5 / 65535);
    CHECK(depthAfter(info, [&](Commands& commands) { CALL(vkCmdSetDepthBias2EXT, commands, &bias); }) == expected);
    info.dynamicStates = {};
    info.rasterization.pNext = &chosen;
    info.rasterization.depthBiasConstantFactor = bias.depthBiasConstantFactor;
    CHECK(depthAfter(info, {}) == expected);
}

TEST_CASE("A floating-point attachment takes depths outside 0 to 1", "[VK_EXT_depth_range_unrestricted]") {
    const auto setRange = [](Commands& commands) {
        const VkViewport viewport{0, 0, width, height, -4, 4};
        vkCmdSetViewport(commands, 0, 1, &viewport);
    };
    GraphicsInfo info{.depthStencilFormat = VK_FORMAT_D32_SFLOAT, .depthStencil = depthLess};
    CHECK(depthAfter(info, setRange, 0.25, 3) == -2);
    CHECK(depthAfter(info, setRange, 0.75, 3) == 2);
    CHECK(depthAfter(info, setRange, 1, 3) == 3);
    info.rasterization.depthClampEnable = VK_TRUE;
    CHECK(depthAfter(info, setRange, 1.5, 9) == 4);
    info.depthStencilFormat = VK_FORMAT_D16_UNORM;
    CHECK(depthAfter(info, setRange, 0.25) == 0);
    info.depthStencil.depthBoundsTestEnable = VK_TRUE;
    info.depthStencil.minDepthBounds = 1.5F;
    info.depthStencil.maxDepthBounds = 2;
    CHECK(depthAfter(info, setRange, 0.25) == 1);
}

Vec4 blendOnce(const VkColorBlendAdvancedEXT& blend, Vec4 source, Vec4 destination, bool isDynamic = true,
               VkColorComponentFlags mask = allComponents) {
    const VkPipelineColorBlendAdvancedStateCreateInfoEXT state{
        VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_ADVANCED_STATE_CREATE_INFO_EXT, nullptr, blend.srcPremultiplied,
        blend.dstPremultiplied, blend.blendOverlap};
    const VkBlendOp op = isDynamic ? VK_BLEND_OP_ADD : blend.advancedBlendOp;
    GraphicsInfo info{
        .blend = {{.blendEnable = VK_TRUE, .colorBlendOp = op, .alphaBlendOp = op, .colorWriteMask = mask}},
        .colorBlend = {.pNext = isDynamic ? nullptr : &state}};
    if (isDynamic)
        info.dynamicStates = {VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT};
    const Image target = makeTarget(floatFormat);
    std::vector<Vertex> vertices;
    addRectangle(vertices, {{0, 0}, {1, 1}}, source);
    const auto set = [&](Commands& commands) { CALL(vkCmdSetColorBlendAdvancedEXT, commands, 0, 1, &blend); };
    drawAfter(isDynamic ? set : Record(),
              {{{&target, clearColor(destination[0], destination[1], destination[2], destination[3])}}},
              makePipeline(info), vertices);
    return target.download<Vec4>()[0];
}

TEST_CASE(
    "Advanced blend operations give the specification's colours",
    "[VK_EXT_blend_operation_advanced][advancedBlendCoherentOperations][extendedDynamicState3ColorBlendAdvanced]") {
    // Both colours are opaque, so the result is the function f.
    const auto [op, expected] =
        GENERATE(table<VkBlendOp, Vec4>({{VK_BLEND_OP_MULTIPLY_EXT, {0.16F, 0.24F, 0.18F, 1}},
                                         {VK_BLEND_OP_OVERLAY_EXT, {0.68F, 0.48F, 0.36F, 1}},
                                         {VK_BLEND_OP_COLORDODGE_EXT, {1, 1, 1, 1}},
                                         {VK_BLEND_OP_COLORBURN_EXT, {0, 0, 1.0F / 9, 1}},
                                         {VK_BLEND_OP_SOFTLIGHT_EXT, {0.704F, 0.446491F, 0.3984F, 1}},
                                         {VK_BLEND_OP_VIVIDLIGHT_EXT, {0.5F, 0.5F, 1, 1}},
                                         {VK_BLEND_OP_PINLIGHT_EXT, {0.4F, 0.4F, 0.8F, 1}},
                                         {VK_BLEND_OP_HSL_LUMINOSITY_EXT, {0.815F, 0.415F, 0.215F, 1}},
                                         {VK_BLEND_OP_HSL_HUE_EXT, {0.229714F, 0.572571F, 0.829714F, 1}},
                                         {VK_BLEND_OP_MINUS_EXT, {0.6F, -0.2F, -0.7F, 0}},
                                         {VK_BLEND_OP_CONTRAST_EXT, {0.32F, 0.48F, 0.26F, 1}},
                                         {VK_BLEND_OP_GREEN_EXT, {0.8F, 0.6F, 0.2F, 1}}}));
    const Vec4 result = blendOnce({op, VK_TRUE, VK_TRUE}, {0.2F, 0.6F, 0.9F, 1}, {0.8F, 0.4F, 0.2F, 1});
    CAPTURE(op, result);
    CHECK(isNear(result, expected));
}

TEST_CASE("A hard mix is decided at the precision of its attachment") {
    const client::Image target(test::device(), {});
    const Pipeline pipeline = makeGraphicsPipeline(
        test::device(),
        {.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(0.25, 0.24, 0.5, 1); }",
         .blend = {{.blendEnable = VK_TRUE,
                    .colorBlendOp = VK_BLEND_OP_HARDMIX_EXT,
                    .alphaBlendOp = VK_BLEND_OP_HARDMIX_EXT,
                    .colorWriteMask = allComponents}}});
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{&target, clearColor(0.75F, 0.75F, 0.5F, 1)}}});
        commands.bind(pipeline);
        commands.draw(3);
        commands.endRendering();
    });
    CHECK(target.download<uint8_t>(4) == std::vector<uint8_t>{255, 0, 255, 255});
}

TEST_CASE("Advanced blending weighs by the overlap of the two alphas, and heeds what is premultiplied") {
    const Vec4 red{0.75F, 0, 0, 0.75F};
    const Vec4 green{0, 0.5F, 0, 0.5F};
    constexpr VkBlendOp over = VK_BLEND_OP_SRC_OVER_EXT;
    const bool isDynamic = GENERATE(false, true);
    CHECK(isNear(blendOnce({over, VK_TRUE, VK_TRUE, VK_BLEND_OVERLAP_UNCORRELATED_EXT}, red, green, isDynamic),
                 {0.75F, 0.125F, 0, 0.875F}));
    CHECK(isNear(blendOnce({over, VK_TRUE, VK_TRUE, VK_BLEND_OVERLAP_CONJOINT_EXT}, red, green, isDynamic), red));
    CHECK(isNear(blendOnce({over, VK_TRUE, VK_TRUE, VK_BLEND_OVERLAP_DISJOINT_EXT}, red, green, isDynamic),
                 {0.75F, 0.25F, 0, 1}));
    CHECK(isNear(blendOnce({over, VK_FALSE, VK_FALSE}, red, green, isDynamic),
                 {0.5625F / 0.875F, 0.0625F / 0.875F, 0, 0.875F}));
    CHECK(isNear(blendOnce({VK_BLEND_OP_PLUS_EXT, VK_TRUE, VK_TRUE, {}, VK_TRUE}, red, red), {1, 0, 0, 1}));
    // A component that is not written still has its part in the luminosity.
    CHECK(isNear(blendOnce({VK_BLEND_OP_HSL_LUMINOSITY_EXT, VK_TRUE, VK_TRUE}, {0, 1, 0, 1}, {0, 0, 0, 1}, isDynamic,
                           VK_COLOR_COMPONENT_R_BIT),
                 {0.59F, 0, 0, 1}));
}

} // namespace
} // namespace drawing
