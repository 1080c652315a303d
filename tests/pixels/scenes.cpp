// Scenes that reach much of the driver's arithmetic. Their inputs come from integers and shaders, never from the
// host's mathematics, and their targets are mostly floats, so that a difference in the last bit shows.

#include "tests/pixels/scenes.hpp"

#include <algorithm>
#include <cfenv>
#include <cinttypes>
#include <cstdio>

#include "examples/client/client.hpp"

namespace pixels {
namespace {

using namespace client;

constexpr uint32_t width = 200;
constexpr uint32_t height = 136;
constexpr VkFormat floats = VK_FORMAT_R32G32B32A32_SFLOAT;
constexpr VkFormat halves = VK_FORMAT_R16G16B16A16_SFLOAT;
constexpr VkFormat srgb = VK_FORMAT_R8G8B8A8_SRGB;

const char* const valueShader = R"(
layout(location = 0) in vec4 value;
layout(location = 0) out vec4 color;
void main() { color = value; })";

const char* const samplingShader = R"(
layout(binding = 0) uniform sampler2D trilinear;
layout(binding = 1) uniform sampler2D anisotropic;
layout(binding = 2) uniform samplerCube cube;
layout(binding = 3) uniform sampler2D minimum;
layout(location = 0) in vec4 value;
layout(location = 0) out vec4 color;
void main() {
    color = vec4(texture(trilinear, value.xy * 1.7).r, texture(anisotropic, value.zw).g,
                 texture(cube, value.xyz - 0.5).b, texture(minimum, value.yz).a + fwidth(value.x));
})";

const char* const mathematicsShader = R"(
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() {
    vec2 z = uv * 3.0 - vec2(2.0, 1.5);
    vec2 c = z;
    float turns = 0.0;
    for (; turns < 24.0 && dot(z, z) < 16.0; turns += 1.0)
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
    vec3 direction = normalize(vec3(z, 0.3));
    color = vec4(sin(9.0 * z.x) * cos(z.y) + tan(uv.x), exp(-turns / 7.0) + log(length(z) + 0.01),
                 atan(z.y, z.x) + asin(direction.z) + pow(uv.y, 2.2), inversesqrt(uv.x) * mod(z.x, 0.37) + tanh(z.y));
})";

const char* const reductionShader = R"(
#extension GL_KHR_shader_subgroup_arithmetic : require
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, rgba32f) uniform writeonly image2D result;
shared float values[64];
void main() {
    uint index = gl_LocalInvocationIndex;
    vec2 place = vec2(gl_GlobalInvocationID.xy);
    float value = (place.x + 0.1) / (place.y + 0.7);
    values[index] = value;
    for (uint stride = 32; stride > 0; stride /= 2) {
        barrier();
        if (index < stride)
            values[index] = fma(values[index], 0.9, values[index + stride]);
    }
    barrier();
    float tiny = value * 1e-30 * (place.x * 1e-11);
    float rounded = unpackHalf2x16(packHalf2x16(vec2(value))).x + float(uint(value * 1e6) * 4097u);
    imageStore(result, ivec2(place), vec4(values[0], subgroupInclusiveAdd(value), tiny, rounded));
})";

/// glslang folds constants in the caller's floating-point mode, which the driver is not to blame for.
Spirv compile(VkShaderStageFlagBits stage, const char* source) {
    std::fenv_t mode;
    std::fegetenv(&mode);
    std::fesetenv(FE_DFL_ENV);
    Spirv words = compileGlsl(stage, source);
    std::fesetenv(&mode);
    return words;
}

class Gallery {
public:
    explicit Gallery(int frames) : frames_(frames) {}

    void textures() {
        const Image flat = noise({.format = srgb, .width = 64, .height = 48, .levels = 7});
        const Image plain = noise({.width = 32, .height = 32, .levels = 6});
        const Image cube = noise({.width = 8, .height = 8, .levels = 4, .layers = 6, .type = VK_IMAGE_VIEW_TYPE_CUBE});
        const auto trilinear = makeSampler(device_);
        const auto anisotropic = makeSampler(device_, {.anisotropy = 16});
        const auto minimum = makeSampler(device_, {.reduction = VK_SAMPLER_REDUCTION_MODE_MIN});
        const DescriptorSet set(device_,
                                {combinedSampler(plain.view(), trilinear), combinedSampler(flat.view(), anisotropic),
                                 combinedSampler(cube.view(), trilinear), combinedSampler(plain.view(), minimum)});
        draw("textures", confettiShader, samplingShader,
             {.layouts = {set.layout()}, .colorFormats = {floats}, .depthStencil = depthLess}, 3000, {set});
    }

    void blending() {
        draw("blending", confettiShader, valueShader, {.colorFormats = {halves}, .blend = {alphaBlending}}, 3000);
        draw("multisampling", confettiShader, valueShader,
             {.colorFormats = {srgb},
              .multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT},
              .depthStencil = depthLess,
              .blend = {alphaBlending}},
             3000);
    }

    void pointsAndLines() {
        draw("lines", confettiShader, valueShader,
             {.colorFormats = {floats}, .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .depthStencil = depthLess}, 600);
        draw("points", confettiShader, valueShader,
             {.colorFormats = {floats}, .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .depthStencil = depthLess}, 600);
    }

    void mathematics() {
        draw("mathematics", fullScreenVertexShader, mathematicsShader, {.colorFormats = {floats}}, 3);
    }

    void compute() {
        const Image result(device_, {.format = floats, .width = width, .height = height});
        const DescriptorSet set(device_, {storageImage(result.view())});
        const Pipeline pipeline = makeComputePipeline(
            device_, {.shader = compile(VK_SHADER_STAGE_COMPUTE_BIT, reductionShader), .layouts = {set.layout()}});
        Commands commands(device_);
        commands.bind(pipeline, {set});
        commands.dispatch(width / 8, height / 8);
        record("compute", commands, result);
    }

    std::string hashes;

private:
    Image noise(const ImageInfo& info) const {
        Image image(device_, info);
        std::vector<uint32_t> texels(size_t{info.width} * info.height * info.layers);
        uint32_t state = 1;
        for (uint32_t& texel : texels) {
            state = state * 1664525U + 1013904223U;
            texel = state ^ state >> 16;
        }
        image.upload(texels);
        run(device_, [&](Commands& commands) { commands.generateMips(image); });
        return image;
    }

    void draw(const char* name, const char* vertex, const char* fragment, GraphicsInfo info, uint32_t vertices,
              const std::vector<VkDescriptorSet>& sets = {}) {
        const uint32_t samples = std::max<uint32_t>(info.multisample.rasterizationSamples, 1);
        const ImageInfo single{.format = info.colorFormats[0], .width = width, .height = height};
        const Image resolved(device_, single);
        const Image color(device_, {.format = single.format, .width = width, .height = height, .samples = samples});
        const Image depth(device_,
                          {.format = VK_FORMAT_D16_UNORM, .width = width, .height = height, .samples = samples});
        info.vertex = compile(VK_SHADER_STAGE_VERTEX_BIT, vertex);
        info.fragment = compile(VK_SHADER_STAGE_FRAGMENT_BIT, fragment);
        info.depthStencilFormat = depth.info().format;
        const Pipeline pipeline = makeGraphicsPipeline(device_, info);
        Commands commands(device_);
        commands.beginRendering({{{.image = &color,
                                   .clear = clearColor(0.1F, 0.3F, 0.7F, 0.9F),
                                   .resolve = samples > 1 ? resolved.view() : VK_NULL_HANDLE}},
                                 {&depth, clearDepth(0.99F)}});
        commands.bind(pipeline, sets);
        commands.draw(vertices);
        commands.endRendering();
        record(name, commands, samples > 1 ? resolved : color);
    }

    void record(const char* name, Commands& commands, const Image& result) {
        const VkFormat format = result.info().format;
        const size_t texelBytes = format == floats ? 16 : format == halves ? 8 : 4;
        hashes += name;
        uint64_t previous = 0;
        for (int frame = 0; frame < frames_; ++frame) {
            commands.submit();
            const uint64_t hash = hashOf(result.download<uint8_t>(texelBytes));
            char text[20];
            std::snprintf(text, sizeof text, " %016" PRIx64, hash);
            if (std::exchange(previous, hash) != hash)
                hashes += text;
        }
        hashes += '\n';
    }

    const Device device_{{.extensions = false}};
    int frames_;
};

} // namespace

const char* const confettiShader = R"(
layout(location = 0) out vec4 value;
vec4 random(uint seed) {
    uvec4 bits = (seed * 4u + uvec4(1, 2, 3, 4)) * 747796405u;
    bits = (bits ^ bits >> 15) * 2246822519u;
    return vec4((bits ^ bits >> 13) >> 8) / 16777216.0;
}
void main() {
    vec4 centre = random(uint(gl_VertexIndex / 3) + 100000u);
    value = random(uint(gl_VertexIndex));
    vec3 position = (centre.xyz - vec3(0.5, 0.5, 0.0)) * 5.0 + (value.xyz - 0.5) * (0.2 + 4.0 * pow(centre.w, 6.0));
    gl_Position = vec4(position.xy, 1.03 * position.z - 0.3, position.z);
    gl_PointSize = 1.0 + 6.0 * value.w;
})";

uint64_t hashOf(const std::vector<uint8_t>& bytes) {
    uint64_t hash = 0xCBF29CE484222325U; // FNV-1a
    for (const uint8_t byte : bytes)
        hash = (hash ^ byte) * 0x100000001B3U;
    return hash;
}

std::string hashScenes(int frames) {
    Gallery gallery(frames);
    gallery.textures();
    gallery.blending();
    gallery.pointsAndLines();
    gallery.mathematics();
    gallery.compute();
    return gallery.hashes;
}

} // namespace pixels
