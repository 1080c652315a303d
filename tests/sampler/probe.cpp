#include "tests/sampler/probe.hpp"

#include <bit>
#include <cmath>
#include <map>

namespace sampling {
namespace {

using namespace client;

struct Code {
    uint32_t bits;
    double value;
};

Code randomCode(Random& random, const TestFormat& format) {
    if (format.encoding == Encoding::Float) {
        const float value = random.between(0, 1);
        return {std::bit_cast<uint32_t>(value), value};
    }
    if (format.encoding == Encoding::Half) {
        const uint32_t mantissa = random.below(1024);
        const uint32_t exponent = 10 + random.below(5);
        const uint32_t sign = random.below(2);
        const double magnitude = std::ldexp(1024 + mantissa, int(exponent) - 25);
        return {sign << 15U | exponent << 10U | mantissa, sign ? -magnitude : magnitude};
    }
    const uint32_t codes = 1U << format.bits;
    const uint32_t bits = random.below(codes);
    if (format.encoding != Encoding::Snorm)
        return {bits, bits / (codes - 1.0)};
    const double number = bits < codes / 2 ? bits : double(bits) - codes;
    return {bits, std::max(number / (codes / 2.0 - 1), -1.0)};
}

double srgbToLinear(double encoded) {
    return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

ImageInfo sampledIn(VkFormat format, ImageInfo info) {
    info.format = format;
    info.usage = VK_IMAGE_USAGE_SAMPLED_BIT;
    return info;
}

std::string sourceOf(const ProbeShader& shader) {
    const bool isCompute = shader.stage != Stage::Fragment;
    return std::string(isCompute ? "layout(local_size_x = 32) in;" : "layout(location = 0) out vec4 result;") +
           "layout(binding = 0) uniform " + shader.samplerType + R"( t;
        struct Probe { vec4 p; float lod; float reference; };
        layout(binding = 1) readonly buffer Probes { Probe probes[]; };
        vec4 evaluate(uint index) {
            vec4 p = probes[index].p;
            float lod = probes[index].lod, reference = probes[index].reference;
            return vec4()" +
           shader.expression + "); }" +
           (isCompute ? R"(layout(binding = 2) buffer Results { vec4 results[]; };
                           void main() { results[gl_GlobalInvocationID.x] = evaluate(gl_GlobalInvocationID.x); })"
                      : "void main() { result = evaluate(uint(gl_FragCoord.y) * 16 + uint(gl_FragCoord.x)); }");
}

// Compiling GLSL takes longer than anything else here.
const Spirv& compiled(const ProbeShader& shader) {
    static std::map<std::string, Spirv> cache;
    const std::string source = sourceOf(shader);
    Spirv& spirv = cache[source];
    if (spirv.empty())
        spirv = compileGlsl(
            shader.stage != Stage::Fragment ? VK_SHADER_STAGE_COMPUTE_BIT : VK_SHADER_STAGE_FRAGMENT_BIT, source);
    return spirv;
}

} // namespace

RandomImage::RandomImage(Random& random, const TestFormat& format, ImageInfo info)
    : image(test::device(), sampledIn(format.format, info)),
      view(image.makeView({.aspects = image.aspects() & ~VK_IMAGE_ASPECT_STENCIL_BIT})), texture{info.type,
                                                                                                 format.components} {
    const int componentBytes = format.bits == 24 ? 4 : format.bits / 8;
    for (uint32_t index = 0; index < info.levels; ++index) {
        const VkExtent3D extent = image.extent(index);
        Level level{{int(extent.width), int(extent.height), int(extent.depth * info.layers)}};
        level.texels.resize(size_t(level.size[0]) * level.size[1] * level.size[2], {0, 0, 0, 1});
        std::vector<uint8_t> bytes;
        for (Color& texel : level.texels) {
            for (int c = 0; c < format.components; ++c) {
                const Code code = randomCode(random, format);
                texel[c] = format.encoding == Encoding::Srgb && c < 3 ? srgbToLinear(code.value) : code.value;
                for (int byte = 0; byte < componentBytes; ++byte)
                    bytes.push_back(uint8_t(code.bits >> (8 * byte)));
            }
        }
        image.upload(bytes, {index});
        texture.levels.push_back(std::move(level));
    }
}

std::vector<Result> evaluate(const ProbeShader& shader, VkImageView view, VkSampler sampler,
                             const std::vector<Probe>& probes) {
    const Device& device = test::device();
    const auto workgroups = uint32_t((probes.size() + 31) / 32);
    const uint32_t rows = workgroups * 32 / gridWidth;
    std::vector<Probe> padded = probes;
    padded.resize(size_t{rows} * gridWidth, probes.back());
    const Buffer operands(device, padded);
    const Buffer output(device, padded.size() * sizeof(Result));
    const DescriptorSet set(device, {combinedSampler(view, sampler), storageBuffer(operands), storageBuffer(output)});

    if (shader.stage != Stage::Fragment) {
        const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo wide{
            VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, 32};
        const Pipeline pipeline =
            makeComputePipeline(device, {.shader = compiled(shader),
                                         .layouts = {set.layout()},
                                         .stageNext = shader.stage == Stage::WideCompute ? &wide : nullptr});
        run(device, [&](Commands& commands) {
            commands.bind(pipeline, {set});
            commands.dispatch(workgroups);
        });
    } else {
        const Image target(device, {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .width = gridWidth, .height = rows});
        const Pipeline pipeline = makeGraphicsPipeline(
            device, {.fragment = compiled(shader), .layouts = {set.layout()}, .colorFormats = {target.info().format}});
        run(device, [&](Commands& commands) {
            commands.beginRendering({.colors = {{&target}}});
            commands.bind(pipeline, {set});
            commands.draw(3);
            commands.endRendering();
            commands.barrier();
            commands.copy(target, output);
        });
    }
    std::vector<Result> results = output.read<Result>();
    results.resize(probes.size());
    return results;
}

Result evaluateAt(VkImageView view, VkSampler sampler, const Probe& probe, const ProbeShader& shader) {
    return evaluate(shader, view, sampler, {probe})[0];
}

Image makeFlatLevels(uint32_t size, const std::vector<float>& values) {
    const auto levels = uint32_t(values.size());
    Image image(test::device(), {.format = VK_FORMAT_R32_SFLOAT, .width = size, .height = size, .levels = levels});
    for (uint32_t level = 0; level < levels; ++level)
        image.upload(std::vector<float>(size_t{size >> level} * (size >> level), values[level]), {level});
    return image;
}

std::string samplerTypeOf(VkImageViewType type) {
    const char* const names[] = {"1D", "2D", "3D", "Cube", "1DArray", "2DArray", "CubeArray"};
    return std::string("sampler") + names[type];
}

std::string coordinatesOf(const Texture& texture) {
    return "p." +
           std::string("xyzw").substr(0, (texture.isCube() ? 3 : texture.axes()) + (texture.isArrayed() ? 1 : 0));
}

} // namespace sampling
