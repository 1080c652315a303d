// Seeded random fragment shaders, samplers and pipeline states, whose pixels must agree under every setting.
// For a longer run: EXTREMA_TEST_FIRST_SEED=1000 EXTREMA_TEST_SEEDS=500 build/test_pixels 'Random*'
#include <cstdio>
#include <cstdlib>
#include <random>
#include <sstream>

#include "tests/pixels/scenes.hpp"
#include "tests/support/support.hpp"

using namespace client;

namespace {

class Dice {
public:
    explicit Dice(uint32_t seed) : engine_(seed) {}

    uint32_t word() { return uint32_t(engine_()); }
    uint32_t below(uint32_t bound) { return word() % bound; }
    bool oneIn(uint32_t odds) { return below(odds) == 0; }

    template <class T>
    T among(std::initializer_list<T> choices) {
        return choices.begin()[below(uint32_t(choices.size()))];
    }

private:
    std::mt19937 engine_;
};

/// Fills in templates at random. Every value stays finite, since the bits of a NaN may differ.
class ShaderWriter {
public:
    explicit ShaderWriter(Dice& dice) : dice_(dice), usesSubgroups_(dice.oneIn(4)) {}

    std::string write() {
        return R"(#extension GL_EXT_demote_to_helper_invocation : require
            #extension GL_KHR_shader_subgroup_arithmetic : require
            #extension GL_KHR_shader_subgroup_quad : require
            layout(binding = 0) uniform sampler2D flat0;
            layout(binding = 1) uniform sampler2DArray layered;
            layout(binding = 2) uniform samplerCube cube;
            layout(binding = 3) uniform sampler3D volume;
            layout(binding = 4) readonly buffer B { vec4 table[]; };
            layout(location = 0) in vec4 value;
            layout(location = 0) out vec4 color;
            void main() {
                vec4 a = value, b = value.yzwx * 1.3, c = gl_FragCoord * .01, local[6] = vec4[](a, b, c, b, a, c);
            )" +
               expand("S S S S S", 3) + "color = fract(a + b * .7 + c * .3); }";
    }

private:
    std::string expand(const std::string& pattern, uint32_t depth) {
        std::string text;
        for (size_t at = 0; at < pattern.size(); ++at) {
            const auto isLetter = [&](size_t other) { return other < pattern.size() && std::isalpha(pattern[other]); };
            const char symbol = isLetter(at - 1) || isLetter(at + 1) ? '\0' : pattern[at];
            text += symbol == 'S'   ? expand(statement(depth), depth - 1)
                    : symbol == 'E' ? "(" + expand(expression(depth), depth == 0 ? 0 : depth - 1) + ")"
                    : symbol == 'V' ? dice_.among({"a", "b", "c"})
                                    : std::string(1, pattern[at]);
        }
        return text;
    }

    const char* statement(uint32_t depth) {
        if (depth <= 1 || dice_.oneIn(3))
            return dice_.among({"V = fract(E);\n", "V = fract(E * 1.7 + E);\n", "V.yw = fract(E.xz);\n",
                                "local[uint(fract(V.x) * 5.9)] = fract(E);\n"});
        return dice_.among({"if (fract(E.x) < .6) { S S }\n", "if (fract(V.y) < .5) { S } else { S }\n",
                            "if (fract(E.w) < .15) discard;\n", "if (fract(V.z) < .1) demote;\n",
                            "if (table[0].x < .5) { S }\n", "for (int i = 0; i < int(fract(V.w) * 4.); i++) { S }\n",
                            "for (int i = 0; i < 3; i++) { S if (fract(V.x) < .3) break; }\n",
                            "for (int i = 0; i < 5; i++) V = fract(V.yzwx * 1.1 + V * V - V.wxyz * .3);\n"});
    }

    const char* expression(uint32_t depth) {
        if (depth == 0)
            return dice_.among(
                {"V", "V", "V.zxwy", "value", "table[int(fract(V.y) * 20.)]", "local[uint(fract(V.z) * 5.9)]"});
        if (usesSubgroups_ && dice_.oneIn(4))
            return dice_.among({"subgroupMax(E)", "subgroupInclusiveAdd(E)", "subgroupQuadSwapDiagonal(E)",
                                "dFdx(V * float(gl_HelperInvocation))"});
        return dice_.among({"E + E * .4", "min(E, E)", "sin(E)", "dFdx(E)", "dFdyFine(E)", "fwidth(E)",
                            "texture(flat0, E.xy)", "texture(flat0, value.xy + E.zw * .1)", "texture(layered, E.xyz)",
                            "texture(cube, E.xyz - .4999)", "texture(volume, E.xyz, .5)",
                            "textureGather(flat0, E.yz, 1)", "textureLod(layered, E.xyz * 2., V.x)",
                            "textureGrad(flat0, E.xy, V.xy * .1, V.zw * .02)", "textureQueryLod(flat0, E.xy).xxxx",
                            "texelFetch(flat0, ivec2(E.xy * 9.), 1)"});
    }

    Dice& dice_;
    bool usesSubgroups_;
};

/// The mask keeps the floats of a format finite and small.
struct TexelKind {
    VkFormat format;
    uint32_t bytes;
    uint32_t mask = ~0U;
};

Image randomImage(Dice& dice, VkImageViewType type) {
    const auto kind = dice.among<TexelKind>({{VK_FORMAT_R8G8B8A8_UNORM, 4},
                                             {VK_FORMAT_B8G8R8A8_SRGB, 4},
                                             {VK_FORMAT_R8G8_SNORM, 2},
                                             {VK_FORMAT_R8_UNORM, 1},
                                             {VK_FORMAT_R5G6B5_UNORM_PACK16, 2},
                                             {VK_FORMAT_A2B10G10R10_UNORM_PACK32, 4},
                                             {VK_FORMAT_R16G16B16A16_SFLOAT, 8, 0xbbffbbff},
                                             {VK_FORMAT_R32G32_SFLOAT, 8, 0xbfffffff}});
    ImageInfo info{.format = kind.format, .width = 4 + dice.below(40), .height = 4 + dice.below(40), .type = type};
    info.levels = dice.among({1U, 3U, 3U});
    if (type == VK_IMAGE_VIEW_TYPE_CUBE)
        info.height = info.width;
    info.layers = type == VK_IMAGE_VIEW_TYPE_CUBE ? 6 : type == VK_IMAGE_VIEW_TYPE_2D_ARRAY ? 3 : 1;
    info.depth = type == VK_IMAGE_VIEW_TYPE_3D ? 5 : 1;
    info.usage = VK_IMAGE_USAGE_SAMPLED_BIT;
    Image image(test::device(), info);
    for (uint32_t level = 0; level < info.levels; ++level) {
        const VkExtent3D size = image.extent(level);
        std::vector<uint32_t> words(size_t{size.width} * size.height * size.depth * info.layers * kind.bytes / 4 + 1);
        for (uint32_t& word : words)
            word = dice.word() & kind.mask;
        image.upload(words, {level});
    }
    return image;
}

Owned<VkSampler> randomSampler(Dice& dice) {
    return makeSampler(test::device(), {.filter = dice.oneIn(4) ? VK_FILTER_NEAREST : VK_FILTER_LINEAR,
                                        .mipmapMode = VkSamplerMipmapMode(dice.below(2)),
                                        .addressMode = VkSamplerAddressMode(dice.below(5)),
                                        .reduction = VkSamplerReductionMode(dice.among({0, 0, 0, 1, 2})),
                                        .anisotropy = dice.among({0.0F, 0.0F, 4.0F}),
                                        .border = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE});
}

GraphicsInfo randomState(Dice& dice) {
    GraphicsInfo info{.vertex = pixels::confettiShader, .fragment = ShaderWriter(dice).write()};
    info.colorFormats = {VK_FORMAT_R32G32B32A32_SFLOAT};
    info.depthStencilFormat = dice.among({VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT});
    info.topology = dice.oneIn(6) ? VkPrimitiveTopology(dice.below(2)) : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    info.multisample.rasterizationSamples = dice.oneIn(4) ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT;
    info.multisample.alphaToCoverageEnable = dice.oneIn(8);
    info.depthStencil = dice.oneIn(3) ? VkPipelineDepthStencilStateCreateInfo{} : depthLess;
    info.blend = {dice.among({noBlending, noBlending, alphaBlending, additiveBlending})};
    return info;
}

uint64_t hashRandomScene(uint32_t seed) {
    const Device& device = test::device();
    Dice dice(seed);
    std::vector<Image> images;
    std::vector<Owned<VkSampler>> samplers;
    std::vector<Binding> bindings;
    for (const VkImageViewType type :
         {VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_CUBE, VK_IMAGE_VIEW_TYPE_3D}) {
        images.push_back(randomImage(dice, type));
        samplers.push_back(randomSampler(dice));
        bindings.push_back(combinedSampler(images.back().view(), samplers.back()));
    }
    std::vector<float> numbers(66);
    for (float& number : numbers)
        number = float(dice.below(256)) / 256;
    const Buffer table(device, numbers);
    bindings.push_back(storageBuffer(table));
    const DescriptorSet set(device, bindings);

    GraphicsInfo info = randomState(dice);
    info.layouts = {set.layout()};
    const uint32_t samples = info.multisample.rasterizationSamples;
    const Image resolved(device, {.format = info.colorFormats[0], .width = 90, .height = 70});
    const Image color(device, {.format = info.colorFormats[0], .width = 90, .height = 70, .samples = samples});
    const Image depth(device, {.format = info.depthStencilFormat, .width = 90, .height = 70, .samples = samples});
    const Pipeline pipeline = makeGraphicsPipeline(device, info);
    run(device, [&](Commands& commands) {
        commands.beginRendering(
            {{{.image = &color, .resolve = samples > 1 ? resolved.view() : VK_NULL_HANDLE}}, {&depth, clearDepth(1)}});
        commands.bind(pipeline, {set});
        vkCmdDraw(commands, 600, 1, 3 * dice.below(1000), 0);
        commands.endRendering();
    });
    return pixels::hashOf((samples > 1 ? resolved : color).download<uint8_t>(16));
}

/// Alpha-tested foliage and the like: a full screen in which a read depends on one that only part of a quad made.
uint64_t hashDependentReads(uint32_t seed) {
    const char* const bodies[] = {
        "if (texture(t, uv).a < .5) discard; o = texture(t, uv + texture(t, uv * .77).xy * .1);",
        "o = vec4(0); if (texture(t, uv).a < .5) o = texture(t, uv + texture(t, uv * .77).xy * .1);",
        "o = texture(t, uv); for (int i = 0; i < int(o.a * 4.); i++) o.rgb = fwidth(texture(t, uv + o.rg * .1).rgb);"};
    const Device& device = test::device();
    Image texture(device, {.width = 64, .height = 64, .levels = 7});
    std::vector<uint32_t> texels(size_t{64} * 64);
    std::ranges::generate(texels, std::mt19937(seed));
    texture.upload(texels);
    const auto sampler = makeSampler(device);
    const DescriptorSet set(device, {combinedSampler(texture.view(), sampler)});
    const Image color(device, {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .width = 128, .height = 96});
    const Pipeline pipeline = makeGraphicsPipeline(
        device, {.fragment = "layout(binding = 0) uniform sampler2D t; layout(location = 0) in vec2 uv;"
                             "layout(location = 0) out vec4 o; void main() {" +
                             std::string(bodies[seed]) + "}",
                 .layouts = {set.layout()},
                 .colorFormats = {color.info().format}});
    run(device, [&](Commands& commands) {
        commands.generateMips(texture);
        commands.beginRendering({{{&color}}});
        commands.bind(pipeline, {set});
        commands.draw(3);
        commands.endRendering();
    });
    return pixels::hashOf(color.download<uint8_t>(16));
}

uint32_t numberFrom(const char* variable, uint32_t otherwise) {
    const char* text = std::getenv(variable);
    return text != nullptr ? uint32_t(std::stoul(text)) : otherwise;
}

std::vector<std::string> hashesUnder(const test::Environment& environment) {
    std::istringstream output(test::rerunInChild(environment).standardOutput);
    std::vector<std::string> lines;
    for (std::string line; std::getline(output, line);)
        if (line.starts_with("seed "))
            lines.push_back(line);
    return lines;
}

void checkEverySetting(uint64_t (*hashScene)(uint32_t seed), uint32_t first, uint32_t count) {
    if (test::inChild()) {
        for (uint32_t seed = first; seed < first + count; ++seed)
            std::puts(("seed " + std::to_string(seed) + ": " + std::to_string(hashScene(seed))).c_str());
        return;
    }
    const std::vector<std::string> expected = hashesUnder({"EXTREMA_TIER=interpret", "EXTREMA_THREADS=1"});
    REQUIRE(expected.size() == count);
    for (const test::Environment& environment :
         std::vector<test::Environment>{{"EXTREMA_TIER=quick", "EXTREMA_THREADS=7"},
                                        {"EXTREMA_TIER=quick", "EXTREMA_ISA=avx2"},
                                        {"EXTREMA_TIER=auto", "EXTREMA_ISA=baseline"},
                                        {"EXTREMA_TIER=compile"},
                                        {"EXTREMA_TIER=compile", "EXTREMA_ISA=avx2"}}) {
        if (!pixels::suitsHost(environment))
            continue;
        CAPTURE(environment);
        const std::vector<std::string> hashes = hashesUnder(environment);
        for (size_t index = 0; index < count; ++index)
            CHECK(hashes.at(index) == expected[index]);
    }
}

} // namespace

TEST_CASE("Random shaders, samplers and states give the same pixels under every setting", "[slow]") {
    checkEverySetting(hashRandomScene, numberFrom("EXTREMA_TEST_FIRST_SEED", 0), numberFrom("EXTREMA_TEST_SEEDS", 16));
}

TEST_CASE("A derivative after a discard, in a branch or in a loop gives the same pixels under every setting") {
    checkEverySetting(hashDependentReads, 0, 3);
}
