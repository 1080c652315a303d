// Scenes that read textures of other kinds than plain 2D ones, or of many kinds.

#include <algorithm>
#include <cmath>

#include "bench/scenes/scenes.hpp"
#include "examples/scenery/texture.hpp"

namespace bench {
namespace {

using namespace client;
using namespace scenery;

constexpr VkFormat unorm = VK_FORMAT_R8G8B8A8_UNORM;

const char* const volumeShader = R"(
layout(binding = 0) uniform sampler3D densities;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() {
    vec3 origin = vec3(1.25, 0.95, -0.55);
    vec3 forward = normalize(vec3(0.5) - origin);
    vec3 right = normalize(cross(vec3(0.0, 1.0, 0.0), forward));
    vec3 ray = normalize(forward + (uv.x - 0.5) * 1.3 * right + (uv.y - 0.5) * 0.73 * cross(right, forward));
    vec3 toLow = -origin / ray;
    vec3 toHigh = (1.0 - origin) / ray;
    vec3 near = min(toLow, toHigh);
    vec3 far = max(toLow, toHigh);
    float leaves = min(far.x, min(far.y, far.z));
    vec4 sum = vec4(0.0);
    for (float t = max(near.x, max(near.y, near.z)); t < leaves && sum.a < 0.98; t += 1.0 / 64.0) {
        float density = textureLod(densities, origin + t * ray, 0.0).r;
        float alpha = 0.3 * smoothstep(0.35, 0.8, density);
        sum += (1.0 - sum.a) * alpha * vec4(mix(vec3(0.2, 0.4, 1.0), vec3(1.0, 0.7, 0.2), density), 1.0);
    }
    color = vec4(sum.rgb + 0.1 * (1.0 - sum.a), 1.0);
})";

const char* const cardVertexShader = R"(
layout(push_constant) uniform Grid { ivec2 cards; int textureCount; };
layout(location = 0) out vec2 uv;
layout(location = 1) flat out int chosen;
void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    vec2 card = vec2(gl_InstanceIndex % cards.x, gl_InstanceIndex / cards.x);
    uv = 0.3 + 0.35 * corner;
    chosen = gl_InstanceIndex * 7 % textureCount;
    gl_Position = vec4((card + corner) / vec2(cards) * 2.0 - 1.0, 0.0, 1.0);
})";

const char* const cardShader = R"(
#extension GL_EXT_nonuniform_qualifier : require
layout(binding = 0) uniform sampler2D textures[400];
layout(location = 0) in vec2 uv;
layout(location = 1) flat in int chosen;
layout(location = 0) out vec4 color;
void main() { color = vec4(texture(textures[nonuniformEXT(chosen)], uv).rgb, 1.0); })";

const char* const leafVertexShader = R"(
layout(push_constant) uniform Object { mat4 model; mat4 viewProjection; };
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 coordinates;
layout(location = 0) out vec3 view;
layout(location = 1) out vec3 worldNormal;
layout(location = 2) out vec2 uv;
void main() {
    vec4 world = model * vec4(position, 1.0);
    view = world.xyz - vec3(0.0, 0.0, 9.0);
    worldNormal = mat3(model) * normal;
    uv = coordinates;
    gl_Position = viewProjection * world;
})";

const char* const leafShader = R"(
layout(binding = 0) uniform sampler2D leaves;
layout(binding = 1) uniform samplerCube surroundings;
layout(location = 0) in vec3 view;
layout(location = 1) in vec3 worldNormal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 color;
void main() {
    vec4 leaf = texture(leaves, uv);
    if (leaf.a < 0.48)
        discard;
    vec3 reflected = textureLod(surroundings, reflect(normalize(view), normalize(worldNormal)), 1.5).rgb;
    color = vec4(leaf.rgb * 0.5 + 0.4 * reflected, 1.0);
})";

std::vector<uint8_t> cloudyBall(uint32_t side) {
    std::vector<uint8_t> densities;
    const auto at = [&](uint32_t index) { return static_cast<float>(index) / static_cast<float>(side); };
    for (uint32_t index = 0; index < side * side * side; ++index) {
        const Vec3 p{at(index % side), at(index / side % side), at(index / side / side)};
        const float cloud = (noise(p.x, p.y, 6, 1) + noise(p.y, p.z, 9, 2) + noise(p.z, p.x, 13, 3)) / 3;
        const float ball = 1.5F - 1.6F * std::hypot(p.x - 0.5F, p.y - 0.5F, p.z - 0.5F);
        densities.push_back(static_cast<uint8_t>(255 * std::clamp(cloud * ball, 0.0F, 1.0F)));
    }
    return densities;
}

/// A number from 1/256 to 1, as a half float.
uint16_t halfOf(uint8_t byte) {
    const auto bits = std::bit_cast<uint32_t>((static_cast<float>(byte) + 1) / 256);
    return static_cast<uint16_t>((bits - (112U << 23U)) >> 13U);
}

const Image& halfFloatCube(Stage& stage, Picture face) {
    const Image& cube = stage.keep(Image(stage.device, {.format = VK_FORMAT_R16G16B16A16_SFLOAT,
                                                        .width = face.width,
                                                        .height = face.height,
                                                        .levels = fullLevelCount(face.width, face.height),
                                                        .layers = 6,
                                                        .type = VK_IMAGE_VIEW_TYPE_CUBE,
                                                        .usage = VK_IMAGE_USAGE_SAMPLED_BIT}));
    for (uint32_t level = 0; level < cube.info().levels; ++level, face = halved(face)) {
        std::vector<uint16_t> halves;
        for (uint32_t layer = 0; layer < 6; ++layer)
            std::ranges::transform(face.rgba, std::back_inserter(halves), halfOf);
        cube.upload(halves, {level});
    }
    return cube;
}

/// Ten views by forty samplers, no two pairs alike.
Binding texturesOfManyKinds(Stage& stage) {
    constexpr VkComponentSwizzle red = VK_COMPONENT_SWIZZLE_R;
    constexpr VkComponentMapping grey{red, red, red, VK_COMPONENT_SWIZZLE_ONE};
    std::vector<VkImageView> views;
    for (const VkFormat format : {unorm, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB,
                                  VK_FORMAT_A8B8G8R8_UNORM_PACK32}) {
        const auto seed = static_cast<uint32_t>(views.size());
        const Image& image = stage.keep(makeTexture(stage.device, cloudPattern(128, seed), format));
        views.insert(views.end(), {image.view(), stage.keep(image.makeView({.components = grey}))});
    }
    std::vector<Binding> textures;
    for (uint32_t kind = 0; kind < 40; ++kind) {
        VkSampler sampler =
            stage.keep(makeSamplerFrom(stage.device, {.magFilter = VK_FILTER_LINEAR,
                                                      .minFilter = VkFilter(kind % 5 != 0),
                                                      .mipmapMode = VkSamplerMipmapMode(kind / 32),
                                                      .addressModeU = VkSamplerAddressMode(kind % 4),
                                                      .addressModeV = VkSamplerAddressMode(kind / 4 % 4),
                                                      .addressModeW = VkSamplerAddressMode(kind / 16),
                                                      .maxLod = VK_LOD_CLAMP_NONE}));
        for (VkImageView view : views)
            textures.push_back(combinedSampler(view, sampler));
    }
    return arrayOf(textures);
}

} // namespace

Workload volume(Stage& stage) {
    constexpr uint32_t side = 128;
    stage.frame = {stage.size.pixels(960), stage.size.pixels(540)};
    const Image& densities = stage.keep(Image(stage.device, {.format = VK_FORMAT_R8_UNORM,
                                                             .width = side,
                                                             .height = side,
                                                             .depth = side,
                                                             .type = VK_IMAGE_VIEW_TYPE_3D,
                                                             .usage = VK_IMAGE_USAGE_SAMPLED_BIT}));
    densities.upload(cloudyBall(side));
    const DescriptorSet& set = stage.set(
        {combinedSampler(densities.view(), stage.sampler({.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE}))});
    const Image& color = stage.target(unorm);
    const Pipeline& pipeline = stage.graphics({.fragment = volumeShader, .layouts = {set.layout()}});
    const auto record = [&](Commands& commands) {
        commands.beginRendering({{{&color}}});
        commands.bind(pipeline, {set});
        commands.draw(3);
        commands.endRendering();
    };
    return {record, readBack(color)};
}

Workload bindless(Stage& stage) {
    const auto features = stage.device.queryFeatures<VkPhysicalDeviceVulkan12Features>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    if (features.shaderSampledImageArrayNonUniformIndexing == VK_FALSE)
        throw Unsupported("no non-uniform indexing");
    const DescriptorSet& set = stage.set({texturesOfManyKinds(stage)});
    const Image& color = stage.target(unorm);
    const Pipeline& pipeline = stage.graphics({.vertex = cardVertexShader,
                                               .fragment = cardShader,
                                               .layouts = {set.layout()},
                                               .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP});
    const auto record = [&](Commands& commands) {
        constexpr std::array<uint32_t, 3> grid{50, 28, 400};
        commands.beginRendering({{{&color}}});
        commands.bind(pipeline, {set});
        commands.push(grid);
        commands.draw(4, grid[0] * grid[1]);
        commands.endRendering();
    };
    return {record, readBack(color)};
}

Workload foliage(Stage& stage) {
    VkSampler sampler = stage.sampler();
    const Image& leaves = stage.keep(makeTexture(stage.device, cloudPattern(512, 9), VK_FORMAT_R8G8B8A8_SRGB));
    const Image& surroundings = halfFloatCube(stage, tilePattern(256, 2));
    const DescriptorSet& set =
        stage.set({combinedSampler(leaves.view(), sampler), combinedSampler(surroundings.view(), sampler)});
    const Mesh& ball = stage.keep(Mesh(stage.device, sphere(24, 16)));
    const Image& color = stage.target(VK_FORMAT_R8G8B8A8_SRGB);
    const Image& depth = stage.target(VK_FORMAT_D32_SFLOAT);
    const Pipeline& pipeline = stage.graphics(forMeshes({.vertex = leafVertexShader,
                                                         .fragment = leafShader,
                                                         .layouts = {set.layout()},
                                                         .colorFormats = {color.info().format}}));
    const Mat4 camera = perspective(0.8F, 16.F / 9, 0.5F, 40) * lookAt({0, 0, 9}, {0, 0, 0});
    Random random(6);
    std::vector<std::array<Mat4, 2>> objects(stage.size.count(40));
    for (std::array<Mat4, 2>& object : objects)
        object = {placement({random.between(-6, 6), random.between(-3, 3), random.between(-4, 2)},
                            random.between(0.8F, 1.5F), random.between(0, 2 * pi)),
                  camera};
    const auto record = [&, objects](Commands& commands) {
        commands.beginRendering({{{&color, clearColor(0.2F, 0.3F, 0.5F, 1)}}, {&depth, clearDepth(1)}});
        commands.bind(pipeline, {set});
        ball.bind(commands);
        for (const std::array<Mat4, 2>& object : objects) {
            commands.push(object);
            commands.drawIndexed(ball.indexCount);
        }
        commands.endRendering();
    };
    return {record, readBack(color)};
}

} // namespace bench
