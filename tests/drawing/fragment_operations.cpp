#include <cmath>

#include "tests/drawing/canvas.hpp"

namespace drawing {
namespace {

constexpr size_t pixelCount = size_t{width} * height;

/// The comparison operators are a bit each for less, equal and greater.
bool compare(uint32_t operation, double incoming, double stored) {
    return (operation & (incoming < stored ? 1 : incoming == stored ? 2 : 4)) != 0;
}

uint8_t stencilAfter(VkStencilOp operation, int stored, int reference) {
    const int results[] = {stored,  0,          reference, std::min(stored + 1, 255), std::max(stored - 1, 0),
                           ~stored, stored + 1, stored - 1};
    return uint8_t(results[operation]);
}

struct Model {
    float color = 0;
    double depth = 0.5;
    uint8_t stencil = 1;
};

/// A rectangle with its own depth and stencil state.
struct Stamp {
    explicit Stamp(Random& random)
        : area(random.rectangle()), depth(random.below(9) / 8.0), depthOperation(random.below(8)),
          writesDepth(random.below(4) != 0), stencil{VkStencilOp(random.below(8)),
                                                     VkStencilOp(random.below(8)),
                                                     VkStencilOp(random.below(8)),
                                                     VkCompareOp(random.below(8)),
                                                     random.below(256),
                                                     random.below(256),
                                                     random.below(256)} {}

    void apply(Model& pixel, float color) const {
        const bool stencilPasses =
            compare(stencil.compareOp, stencil.reference & stencil.compareMask, pixel.stencil & stencil.compareMask);
        const bool passes = stencilPasses && compare(depthOperation, depth, pixel.depth);
        const VkStencilOp operation = passes ? stencil.passOp : stencilPasses ? stencil.depthFailOp : stencil.failOp;
        const uint8_t next = stencilAfter(operation, pixel.stencil, int(stencil.reference));
        pixel.stencil = uint8_t((next & stencil.writeMask) | (pixel.stencil & ~stencil.writeMask));
        pixel.color = passes ? color : pixel.color;
        pixel.depth = passes && writesDepth ? depth : pixel.depth;
    }

    void setState(VkCommandBuffer commands) const {
        constexpr VkStencilFaceFlags faces = VK_STENCIL_FACE_FRONT_AND_BACK;
        vkCmdSetDepthCompareOp(commands, VkCompareOp(depthOperation));
        vkCmdSetDepthWriteEnable(commands, writesDepth);
        vkCmdSetStencilOp(commands, faces, stencil.failOp, stencil.passOp, stencil.depthFailOp, stencil.compareOp);
        vkCmdSetStencilCompareMask(commands, faces, stencil.compareMask);
        vkCmdSetStencilWriteMask(commands, faces, stencil.writeMask);
        vkCmdSetStencilReference(commands, faces, stencil.reference);
    }

    VkRect2D area;
    double depth;
    uint32_t depthOperation;
    bool writesDepth;
    VkStencilOpState stencil;
};

template <class Visit>
void forEachPixel(VkRect2D area, Visit visit) {
    for (size_t y = 0; y < area.extent.height; ++y)
        for (size_t x = 0; x < area.extent.width; ++x)
            visit((size_t(area.offset.y) + y) * width + size_t(area.offset.x) + x);
}

constexpr Vec4 source{0.8F, 0.3F, 0.55F, 0.6F};
constexpr Vec4 secondSource{0.15F, 0.9F, 0.4F, 0.35F};
constexpr Vec4 destination{0.2F, 0.8F, 0.4F, 0.6F};
constexpr Vec4 constant{0.1F, 0.7F, 0.95F, 0.25F};

/// After zero and one, the factors come in pairs of a value and one minus it.
double blendFactor(VkBlendFactor factor, size_t component) {
    if (factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return component == 3 ? 1 : std::min(source[3], 1 - destination[3]);
    const double values[] = {0,           source[component],       destination[component],
                             source[3],   destination[3],          constant[component],
                             constant[3], secondSource[component], secondSource[3]};
    const int index = factor - (factor > VK_BLEND_FACTOR_SRC_ALPHA_SATURATE);
    return index % 2 == 0 ? values[index / 2] : 1 - values[index / 2];
}

double blend(const VkPipelineColorBlendAttachmentState& state, size_t component) {
    if ((state.colorWriteMask >> component & 1) == 0)
        return destination[component];
    const bool alpha = component == 3;
    const double incoming =
        source[component] * blendFactor(alpha ? state.srcAlphaBlendFactor : state.srcColorBlendFactor, component);
    const double stored =
        destination[component] * blendFactor(alpha ? state.dstAlphaBlendFactor : state.dstColorBlendFactor, component);
    const double results[] = {incoming + stored, incoming - stored, stored - incoming,
                              std::min(source[component], destination[component]),
                              std::max(source[component], destination[component])};
    return std::clamp(results[alpha ? state.alphaBlendOp : state.colorBlendOp], 0.0, 1.0);
}

using Bytes = std::array<uint8_t, 4>;

} // namespace

TEST_CASE("Depth and stencil tests follow each draw's state") {
    constexpr VkFormat format = VK_FORMAT_D32_SFLOAT_S8_UINT;
    Random random(11);
    std::vector<Stamp> stamps;
    std::vector<Vertex> vertices;
    std::vector<Model> model(pixelCount);
    for (int index = 1; index <= 24; ++index) {
        const Stamp& stamp = stamps.emplace_back(random);
        addRectangle(vertices, stamp.area, {float(index)}, stamp.depth);
        forEachPixel(stamp.area, [&](size_t pixel) { stamp.apply(model[pixel], float(index)); });
    }
    const Pipeline pipeline =
        makePipeline({.depthStencilFormat = format,
                      .depthStencil = {.depthTestEnable = VK_TRUE, .stencilTestEnable = VK_TRUE},
                      .dynamicStates = {VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE,
                                        VK_DYNAMIC_STATE_STENCIL_OP, VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK,
                                        VK_DYNAMIC_STATE_STENCIL_WRITE_MASK, VK_DYNAMIC_STATE_STENCIL_REFERENCE}});
    const Image color = makeTarget(floatFormat);
    const Image depthStencil = makeTarget(format);
    const Buffer buffer(test::device(), vertices);
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{&color}}, {&depthStencil, clearDepth(0.5F, 1)}});
        commands.bind(pipeline);
        commands.bindVertices(buffer);
        for (uint32_t index = 0; index < stamps.size(); ++index) {
            stamps[index].setState(commands);
            vkCmdDraw(commands, 6, 1, 6 * index, 0);
        }
        commands.endRendering();
    });
    const auto expected = [&](int x, int y) { return model[size_t(y) * width + size_t(x)]; };
    CHECK_PIXELS(color.download<Vec4>(),
                 [&](int x, int y, Vec4 p) { return std::round(p[0]) == expected(x, y).color; });
    CHECK_PIXELS(depthStencil.download<float>(), [&](int x, int y, float p) { return p == expected(x, y).depth; });
    CHECK_PIXELS(depthStencil.download<uint8_t>(1, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT}),
                 [&](int x, int y, uint8_t stencil) { return stencil == expected(x, y).stencil; });
}

TEST_CASE("The nearest surface wins, and the first of equals, whatever the shader does") {
    const auto format = GENERATE(VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT);
    const int kind = GENERATE(0, 1, 2);
    CAPTURE(format, kind);
    const char* const statements[] = {"", "if ((int(gl_FragCoord.x) + int(value.x)) % 3 == 0) discard;",
                                      "gl_FragDepth = 1.0 - gl_FragCoord.z;"};
    Random random(13);
    std::vector<Vertex> vertices;
    std::vector<Model> model(pixelCount, {.depth = 1});
    for (size_t index = 1; index <= 600; ++index) {
        const VkRect2D area = random.rectangle();
        const double depth = (1 + random.below(63)) / 64.0;
        addRectangle(vertices, area, {float(index)}, kind == 2 ? 1 - depth : depth);
        forEachPixel(area, [&](size_t pixel) {
            if (depth < model[pixel].depth && (kind != 1 || (pixel % width + index) % 3 != 0))
                model[pixel] = {float(index), depth};
        });
    }
    const Image color = makeTarget(floatFormat);
    const Image depth = makeTarget(format);
    const std::string shader = std::string("layout(location = 0) flat in vec4 value;"
                                           "layout(location = 0) out vec4 color; void main() { color = value;") +
                               statements[kind] + "}";
    drawInto({{{&color}}, {&depth, clearDepth(1)}},
             makePipeline({.fragment = shader, .depthStencilFormat = format, .depthStencil = depthLess}), vertices);
    CHECK_PIXELS(color.download<Vec4>(),
                 [&](int x, int y, Vec4 pixel) { return pixel[0] == model[size_t(y) * width + size_t(x)].color; });
}

TEST_CASE("Primitives reach each pixel in order") {
    // A plain write would show only the last primitive; halving and adding shows the order of those before it.
    VkPipelineColorBlendAttachmentState halveAndAdd = additiveBlending;
    halveAndAdd.dstColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
    Random random(17);
    std::vector<Vertex> vertices;
    std::vector<double> model(pixelCount);
    for (int index = 0; index < 12000; ++index) {
        VkRect2D area = random.rectangle();
        if (index % 500 != 0)
            area.extent = {std::min(area.extent.width, 5U), std::min(area.extent.height, 4U)};
        const auto value = float(random.below(16));
        addRectangle(vertices, area, {value, 0, 0, 0.5F});
        forEachPixel(area, [&](size_t pixel) { model[pixel] = model[pixel] / 2 + value; });
    }
    const auto isAsModelled = [&](int x, int y, Vec4 pixel) {
        return std::abs(pixel[0] - model[size_t(y) * width + size_t(x)]) < 1e-4;
    };
    CHECK_PIXELS(render({.blend = {halveAndAdd}}, vertices), isAsModelled);
    CHECK_PIXELS(render({.multisample = withSamples(4), .blend = {halveAndAdd}}, vertices), isAsModelled);

    // The compiler runs several packets of a shader like this in step. The sequence ends in 1, and the slope is 1.
    const char* const looping = R"(
        layout(location = 0) flat in vec4 value;
        layout(location = 0) out vec4 color;
        void main() {
            uint n = 1u + uint(gl_FragCoord.x + value.x) % 12u;
            while (n != 1u)
                n = (n >> 1) + (n & 1u) * (n + 1u) + (n >> 8) * n;
            color = value * float(n) * dFdy(gl_FragCoord.y);
        })";
    CHECK_PIXELS(render({.fragment = looping, .blend = {halveAndAdd}}, vertices), isAsModelled);
}

TEST_CASE("Blending follows its factors, operations and write mask") {
    const char* const shader = R"(
        layout(location = 0) in vec4 value;
        layout(location = 0, index = 0) out vec4 first;
        layout(location = 0, index = 1) out vec4 second;
        void main() { first = value; second = vec4(0.15, 0.9, 0.4, 0.35); })";
    const Image target = makeTarget(VK_FORMAT_R8G8B8A8_UNORM);
    Random random(19);
    for (uint32_t factor = 0; factor < 19; ++factor) {
        const VkPipelineColorBlendAttachmentState state{VK_TRUE,
                                                        VkBlendFactor(factor),
                                                        VkBlendFactor((factor * 7 + 3) % 19),
                                                        VkBlendOp(factor % 3),
                                                        VkBlendFactor(random.below(19)),
                                                        VkBlendFactor(random.below(19)),
                                                        VkBlendOp(factor % 5),
                                                        factor % 4 == 0 ? random.below(16) : allComponents};
        const GraphicsInfo info{.fragment = shader,
                                .blend = {state},
                                .colorBlend = {.blendConstants = {constant[0], constant[1], constant[2], constant[3]}}};
        drawInto({{{&target, clearColor(destination[0], destination[1], destination[2], destination[3])}}},
                 makePipeline(info, {target.info().format}), fullScreen(source));
        const Bytes pixel = target.download<Bytes>().back();
        for (size_t component = 0; component < 4; ++component) {
            CAPTURE(factor, component);
            CHECK(pixel[component] == Approx(255 * blend(state, component)).margin(1.5));
        }
    }
}

TEST_CASE("Each attachment gets its own output, conversion and blend state", "[independentBlend]") {
    const char* const shader = R"(
        layout(location = 0) out vec4 unorm;
        layout(location = 1) out vec4 srgb;
        layout(location = 3) out ivec2 integers;
        layout(location = 4) out vec4 masked;
        void main() {
            unorm = vec4(0.25, 2.0, -1.0, 0.75);
            srgb = vec4(1.0, 1.0, 0.0, 0.5);
            integers = ivec2(-7, 300);
            masked = vec4(1.0);
        })";
    const Image unorm = makeTarget(VK_FORMAT_B8G8R8A8_UNORM);
    const Image srgb = makeTarget(VK_FORMAT_R8G8B8A8_SRGB);
    const Image integers = makeTarget(VK_FORMAT_R16G16_SINT);
    const Image masked = makeTarget(VK_FORMAT_R16G16B16A16_SFLOAT);
    const GraphicsInfo info{.fragment = shader,
                            .blend = {noBlending, alphaBlending, noBlending, noBlending, {.colorWriteMask = 0b0101}}};
    drawInto({{{&unorm}, {&srgb, clearColor(0, 1, 1, 1)}, {}, {&integers}, {&masked, clearColor(2, 2, 2, 2)}}},
             makePipeline(info, {unorm.info().format, srgb.info().format, VK_FORMAT_UNDEFINED, integers.info().format,
                                 masked.info().format}),
             fullScreen());
    CHECK(unorm.download<Bytes>().back() == Bytes{0, 255, 64, 191});
    CHECK(srgb.download<Bytes>().back() == Bytes{188, 255, 188, 255}); // blended in linear light
    CHECK(integers.download<std::array<int16_t, 2>>().back() == std::array<int16_t, 2>{-7, 300});
    CHECK(masked.download<uint64_t>().back() == 0x4000'3C00'4000'3C00U);
}

TEST_CASE("A shader can accumulate in its output over a loop") {
    const char* const shader = R"(
        layout(location = 0) out vec4 color;
        void main() {
            color = vec4(1.0);
            for (int turn = 0; turn < int(gl_FragCoord.x); ++turn)
                color += 2.0;
        })";
    CHECK_PIXELS(render({.fragment = shader}, fullScreen()),
                 [](int x, int, Vec4 pixel) { return pixel[0] == float(1 + 2 * x); });
}

TEST_CASE("Logic operations follow their truth tables", "[logicOp]") {
    const char* const shader = "layout(location = 0) out uvec4 color; void main() { color = uvec4(0x33); }";
    const Image target = makeTarget(VK_FORMAT_R8_UINT);
    for (const VkLogicOp operation :
         {VK_LOGIC_OP_AND_REVERSE, VK_LOGIC_OP_XOR, VK_LOGIC_OP_NOR, VK_LOGIC_OP_OR_INVERTED}) {
        drawInto({{{&target, {.color = {.uint32 = {0x55}}}}}},
                 makePipeline({.fragment = shader, .colorBlend = {.logicOpEnable = VK_TRUE, .logicOp = operation}},
                              {VK_FORMAT_R8_UINT}),
                 fullScreen());
        // With these operands the result is the truth table, which is also how the operations are numbered.
        CHECK(target.download<uint8_t>().back() == operation * 0x11);
    }
}

TEST_CASE("Samples lie at the standard locations") {
    const auto [samples, columns] = GENERATE(table<uint32_t, std::vector<int>>(
        {{2, {12, 4}}, {4, {6, 14, 2, 10}}, {8, {9, 7, 13, 5, 3, 1, 11, 15}}})); // x, in sixteenths of a pixel
    std::vector<Vertex> vertices;
    for (int row = 0; row < 16; ++row) {
        const double right = 70 + (row + 0.5) / 16;
        for (const Vertex& corner :
             {at(60, row), at(60, row + 1), at(right, row), at(right, row), at(60, row + 1), at(right, row + 1)})
            vertices.push_back(corner);
    }
    const char* const shader = "layout(location = 0) out vec4 color; void main() { color = vec4(1 << gl_SampleID); }";
    const auto pixels = render({.fragment = shader, .multisample = withSamples(samples)}, vertices);
    for (size_t row = 0; row < 16; ++row) {
        int mask = 0;
        for (size_t sample = 0; sample < samples; ++sample)
            mask |= (columns[sample] <= int(row)) << sample;
        CAPTURE(samples, row);
        CHECK(pixels[row * width + 70][0] * float(samples) == float(mask));
    }
}

TEST_CASE("The pipeline's sample mask, the shader's, and alpha all reduce coverage") {
    const VkSampleMask mask = 0b0111;
    VkPipelineMultisampleStateCreateInfo multisample = withSamples(4);
    multisample.pSampleMask = &mask;
    multisample.alphaToCoverageEnable = VK_TRUE;
    const char* const shader = R"(
        layout(location = 0) out vec4 color;
        void main() { gl_SampleMask[0] = int(gl_FragCoord.x); color = vec4(1, 1, 1, gl_FragCoord.y < 30.0); })";
    CHECK_PIXELS(render({.fragment = shader, .multisample = multisample}, fullScreen()), [](int x, int y, Vec4 pixel) {
        return 4 * pixel[0] == float(y < 30 ? (x & 1) + (x >> 1 & 1) + (x >> 2 & 1) : 0);
    });
}

TEST_CASE("Depth is tested at each sample") {
    // The two surfaces cross in the middle of column 70, where two of the four samples lie on each side.
    std::vector<Vertex> vertices = fullScreen({1, 0, 0, 1});
    for (const auto& [x, y] : {std::pair{0, 0}, {0, 2 * height}, {2 * width, 0}})
        vertices.push_back(at(x, y, {0, 1, 0, 1}, 0.5 + (x - 70.5) / 1000));
    const Image color = makeTarget(floatFormat, 4);
    const Image depth = makeTarget(VK_FORMAT_D32_SFLOAT, 4);
    const Image resolved = makeTarget(floatFormat);
    drawInto(
        {{{.image = &color, .resolve = resolved.view()}}, {&depth, clearDepth(1)}},
        makePipeline(
            {.depthStencilFormat = VK_FORMAT_D32_SFLOAT, .multisample = withSamples(4), .depthStencil = depthLess}),
        vertices);
    CHECK_PIXELS(resolved.download<Vec4>(),
                 [](int x, int, Vec4 pixel) { return std::abs(pixel[1] - std::clamp(70.5 - x, 0.0, 1.0)) < 1e-5; });
}

TEST_CASE("Drawing leaves what lies outside the render area") {
    const Image target = makeTarget(floatFormat);
    target.upload(std::vector<Vec4>(pixelCount, {7, 7, 7, 7}));
    const VkRect2D area{{13, 9}, {101, 58}};
    drawInto({.colors = {{&target, clearColor(1, 1, 1, 1)}}, .area = area}, makePipeline({.blend = {additiveBlending}}),
             fullScreen());
    CHECK_PIXELS(target.download<Vec4>(),
                 [&](int x, int y, Vec4 pixel) { return std::lround(pixel[0]) == (contains(area, x, y) ? 2 : 7); });
}

} // namespace drawing
