// An instruction that meets many kinds of view and sampler uses general routines. They must give the exact ones' bits.
#include <optional>

#include "tests/sampler/probe.hpp"

using namespace client;
using namespace sampling;

namespace {

constexpr uint32_t kinds = 40;
constexpr uint32_t side = 16;

struct Case {
    VkImageViewType type;
    const char* expression;
    bool compares = false;
};

const TestFormat formats[] = {{VK_FORMAT_R8G8B8A8_UNORM, Encoding::Unorm, 8, 4},
                              {VK_FORMAT_R8G8B8A8_SRGB, Encoding::Srgb, 8, 4},
                              {VK_FORMAT_B8G8R8A8_UNORM, Encoding::Unorm, 8, 4},
                              {VK_FORMAT_B8G8R8A8_SRGB, Encoding::Srgb, 8, 4},
                              {VK_FORMAT_R16G16_SFLOAT, Encoding::Half, 16, 2}};

VkSamplerCreateInfo randomSampler(Random& random, bool compares) {
    const auto mode = [&] { return VkSamplerAddressMode(random.below(5)); };
    static const VkSamplerCustomBorderColorCreateInfoEXT custom{
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
        .customBorderColor = {.float32 = {0.1F, 0.4F, 0.7F, 0.9F}}};
    const uint32_t border = std::min(random.below(5), 3U);
    return {.pNext = border == 3 ? &custom : nullptr,
            .magFilter = VkFilter(random.below(3) != 0),
            .minFilter = VkFilter(random.below(3) != 0),
            .mipmapMode = VkSamplerMipmapMode(random.below(2)),
            .addressModeU = mode(),
            .addressModeV = mode(),
            .addressModeW = mode(),
            .anisotropyEnable = random.below(8) == 0,
            .maxAnisotropy = 4,
            .compareEnable = compares,
            .compareOp = VK_COMPARE_OP_LESS,
            .maxLod = 3,
            .borderColor = border == 3 ? VK_BORDER_COLOR_FLOAT_CUSTOM_EXT : VkBorderColor(2 * border)};
}

/// The upper half lies within the image, and the lower half reaches far out of it.
std::string shaderFor(const Case& tested) {
    return "layout(binding = 0) uniform " + samplerTypeOf(tested.type) + (tested.compares ? "Shadow" : "") + R"( t;
        layout(location = 0) out vec4 color;
        void main() {
            vec2 at = gl_FragCoord.xy;
            vec3 p = at.y < 8.0 ? vec3(0.3 + 0.013 * at, 0.5) : vec3(0.011 * at * at - 1.1, 0.19 * at.x - 1.0);
            color = vec4()" +
           tested.expression + "); }";
}

} // namespace

TEST_CASE("An instruction gives the same bits whether it meets one kind of view and sampler or many") {
    const Case tested = GENERATE(Case{VK_IMAGE_VIEW_TYPE_2D, "texture(t, p.xy)"},
                                 Case{VK_IMAGE_VIEW_TYPE_2D, "textureLodOffset(t, p.xy, p.z, ivec2(3, -2))"},
                                 Case{VK_IMAGE_VIEW_TYPE_3D, "textureLod(t, p, p.x)"},
                                 Case{VK_IMAGE_VIEW_TYPE_2D, "textureLod(t, p, 0.5)", true});
    CAPTURE(tested.expression);
    const Device& device = test::device();
    Random random(7);
    const bool isVolume = tested.type == VK_IMAGE_VIEW_TYPE_3D;
    const ImageInfo shape{.width = 19, .height = 12, .depth = isVolume ? 5U : 1U, .levels = 4, .type = tested.type};
    std::vector<RandomImage> images;
    for (const TestFormat& format : formats)
        images.emplace_back(random, tested.compares ? TestFormat{VK_FORMAT_D16_UNORM, Encoding::Unorm, 16} : format,
                            shape);

    const Image target(device, {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .width = side, .height = side});
    const Spirv shader = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, shaderFor(tested));
    std::optional<Pipeline> meetsAll;
    for (uint32_t kind = 0; kind < kinds; ++kind) {
        CAPTURE(kind);
        const auto swizzle = [&] { return VkComponentSwizzle(kind % 2 == 0 || tested.compares ? 0 : random.below(7)); };
        const Owned<VkImageView> view = images[kind % images.size()].image.makeView(
            {.levels = kind % 7 == 0 ? 1 : shape.levels, .components = {swizzle(), swizzle(), swizzle(), swizzle()}});
        const Owned<VkSampler> sampler = makeSamplerFrom(device, randomSampler(random, tested.compares));
        const DescriptorSet set(device, {combinedSampler(view, sampler)});
        const auto makePipeline = [&] {
            return makeGraphicsPipeline(
                device, {.fragment = shader, .layouts = {set.layout()}, .colorFormats = {target.info().format}});
        };
        const auto bitsWith = [&](const Pipeline& pipeline) {
            run(device, [&](Commands& commands) {
                commands.beginRendering({.colors = {{&target}}});
                commands.bind(pipeline, {set});
                commands.draw(3);
                commands.endRendering();
            });
            return target.download<uint32_t>(4);
        };
        if (!meetsAll)
            meetsAll = makePipeline();
        // A site learns of its keys by sampling them, so each is drawn with more than once.
        bitsWith(*meetsAll);
        const std::vector<uint32_t> general = bitsWith(*meetsAll);
        if (kind >= 9) {
            const bool isSame = general == bitsWith(makePipeline());
            REQUIRE(isSame);
        }
    }
}
