// Scenes whose cost lies in reading and writing texels.

#include <cmath>

#include "bench/block_encoder.hpp"
#include "bench/scenes/scenes.hpp"
#include "examples/scenery/texture.hpp"

namespace bench {
namespace {

using namespace client;
using namespace scenery;

constexpr VkFormat unorm = VK_FORMAT_R8G8B8A8_UNORM;

const char* const layerVertexShader = R"(
layout(push_constant) uniform Layer { vec2 across; vec2 down; vec2 origin; };
layout(location = 0) out vec2 uv;
void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    uv = origin + corner.x * across + corner.y * down;
    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);
})";

const char* const layerShader = R"(
layout(binding = 0) uniform sampler2D layer;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() { color = texture(layer, uv) * vec4(1.0, 1.0, 1.0, 0.6); })";

const char* const tunnelVertexShader = R"(
layout(push_constant) uniform Wall { mat4 transform; };
layout(location = 0) in vec3 position;
layout(location = 2) in vec2 coordinates;
layout(location = 0) out vec2 uv;
void main() {
    uv = coordinates;
    gl_Position = transform * vec4(position, 1.0);
})";

const char* const tunnelShader = R"(
layout(binding = 0) uniform sampler2D base;
layout(binding = 1) uniform sampler2D stains;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() {
    vec4 stain = texture(stains, 0.37 * uv);
    color = vec4(mix(texture(base, uv).rgb, stain.rgb, 0.4 * stain.a), 1.0);
})";

const char* const levelsShader = R"(
layout(binding = 0) uniform sampler2D image;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() { color = vec4(textureLod(image, uv, floor(uv.x * 10.0) + 2.0).rgb, 1.0); })";

struct Layer {
    VkDescriptorSet set;
    std::array<float, 6> mapping;
};

Binding compressedTexture(Stage& stage, Picture picture, VkFormat format, VkSampler sampler) {
    const Image& image = stage.keep(Image(stage.device, {.format = format,
                                                         .width = picture.width,
                                                         .height = picture.height,
                                                         .levels = fullLevelCount(picture.width, picture.height),
                                                         .usage = VK_IMAGE_USAGE_SAMPLED_BIT}));
    for (uint32_t level = 0; level < image.info().levels; ++level) {
        image.upload(encodeBlocks(picture, format == VK_FORMAT_BC3_UNORM_BLOCK), {level});
        picture = halved(picture);
    }
    return combinedSampler(image.view(), sampler);
}

} // namespace

Workload blendedLayers(Stage& stage) {
    constexpr uint32_t side = 1024;
    VkSampler bilinear = stage.sampler({.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST});
    std::vector<const DescriptorSet*> sets;
    for (const Picture& picture : {tilePattern(side, 3), cloudPattern(side, 5)}) {
        const Image& image =
            stage.keep(Image(stage.device, {.width = side, .height = side, .usage = VK_IMAGE_USAGE_SAMPLED_BIT}));
        image.upload(picture.rgba);
        sets.push_back(&stage.set({combinedSampler(image.view(), bilinear)}));
    }
    Random random(3);
    std::vector<Layer> layers;
    for (uint32_t index = 0; index < stage.size.count(8); ++index) {
        const float texelsPerPixel = random.between(0.5F, 1.2F);
        const float width = texelsPerPixel * static_cast<float>(stage.frame.width) / side;
        const float height = texelsPerPixel * static_cast<float>(stage.frame.height) / side;
        const float angle = index % 4 == 2 ? random.between(0.05F, 0.3F) : 0; // one layer in four is turned
        layers.push_back({*sets[index % 2],
                          {width * std::cos(angle), width * std::sin(angle), -height * std::sin(angle),
                           height * std::cos(angle), random.between(0, 1), random.between(0, 1)}});
    }
    const Image& color = stage.target(unorm);
    const Pipeline& pipeline = stage.graphics({.vertex = layerVertexShader,
                                               .fragment = layerShader,
                                               .layouts = {sets[0]->layout()},
                                               .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                                               .blend = {alphaBlending}});
    const auto record = [layers, &color, &pipeline](Commands& commands) {
        commands.beginRendering({{{&color, clearColor(0, 0, 0, 1)}}});
        for (const Layer& layer : layers) {
            commands.bind(pipeline, {layer.set});
            commands.push(layer.mapping);
            commands.draw(4);
        }
        commands.endRendering();
    };
    return {record, readBack(color)};
}

Workload anisotropic(Stage& stage) {
    stage.require(VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT, "BC textures");
    VkSampler sampler = stage.sampler({.anisotropy = 16});
    const DescriptorSet& set =
        stage.set({compressedTexture(stage, tilePattern(1024, 4), VK_FORMAT_BC1_RGB_UNORM_BLOCK, sampler),
                   compressedTexture(stage, cloudPattern(1024, 6), VK_FORMAT_BC3_UNORM_BLOCK, sampler)});
    const Mesh& wall = stage.keep(Mesh(stage.device, plane(8, 8, 16)));
    const Image& color = stage.target(unorm);
    const Image& depth = stage.target(VK_FORMAT_D32_SFLOAT);
    const Pipeline& pipeline =
        stage.graphics(forMeshes({.vertex = tunnelVertexShader, .fragment = tunnelShader, .layouts = {set.layout()}}));
    const Mat4 camera = perspective(1, 16.F / 9, 0.1F, 100) * lookAt({0, 0, 0}, {0.3F, -0.1F, -1});
    const auto record = [&, camera](Commands& commands) {
        commands.beginRendering({{{&color, clearColor(0.5F, 0.5F, 0.5F, 1)}}, {&depth, clearDepth(1)}});
        commands.bind(pipeline, {set});
        wall.bind(commands);
        for (const Mat4& model : {placement({0, -1, 0}, 40), placement({0, 2, 0}, 40, 0, pi)}) {
            commands.push(camera * model);
            commands.drawIndexed(wall.indexCount);
        }
        commands.endRendering();
    };
    return {record, readBack(color)};
}

Workload uploads(Stage& stage) {
    const uint32_t side = stage.size.pixels(2048);
    const Buffer& staging = stage.keep(Buffer(stage.device, tilePattern(side, 5).rgba));
    VkSampler sampler = stage.sampler();
    std::vector<std::pair<const Image*, const DescriptorSet*>> textures;
    for (uint32_t index = 0; index < stage.size.count(4); ++index) {
        const Image& image = stage.keep(Image(stage.device, {.format = index % 2 == 0 ? unorm : VK_FORMAT_R8G8B8A8_SRGB,
                                                             .width = side,
                                                             .height = side,
                                                             .levels = fullLevelCount(side, side),
                                                             .usage = VK_IMAGE_USAGE_SAMPLED_BIT}));
        textures.emplace_back(&image, &stage.set({combinedSampler(image.view(), sampler)}));
    }
    // A small strip of each texture's levels shows that they arrived.
    constexpr uint32_t stripHeight = 64;
    stage.frame = {320, stripHeight * static_cast<uint32_t>(textures.size())};
    const Image& color = stage.target(unorm);
    const Pipeline& pipeline = stage.graphics({.fragment = levelsShader, .layouts = {textures[0].second->layout()}});
    const auto record = [textures, &staging, &color, &pipeline](Commands& commands) {
        for (const auto& [image, set] : textures) {
            commands.copy(staging, *image);
            commands.generateMips(*image);
        }
        commands.barrier();
        commands.beginRendering({{{&color}}});
        VkViewport strip{0, 0, 320, stripHeight, 0, 1};
        for (const auto& [image, set] : textures) {
            vkCmdSetViewport(commands, 0, 1, &strip);
            commands.bind(pipeline, {*set});
            commands.draw(3);
            strip.y += stripHeight;
        }
        commands.endRendering();
    };
    return {record, readBack(color)};
}

} // namespace bench
