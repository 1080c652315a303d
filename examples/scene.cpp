// Draws a lit, textured, multisampled sRGB scene, builds a MIN pyramid from its depth, and writes both as PNG files.
// It is an ordinary Vulkan program: the loader chooses the driver.

#include <cstdio>

#include "examples/scenery/depth_pyramid.hpp"
#include "examples/scenery/mesh.hpp"
#include "examples/scenery/texture.hpp"

namespace {

using namespace client;
using namespace scenery;

constexpr uint32_t width = 1024;
constexpr uint32_t height = 512;
constexpr VkFormat colorFormat = VK_FORMAT_R8G8B8A8_SRGB;
constexpr VkFormat depthFormat = VK_FORMAT_D32_SFLOAT;

struct Transforms {
    Mat4 model;
    Mat4 viewProjection;
};

const char* const vertexShader = R"(
layout(push_constant) uniform Transforms { mat4 model; mat4 viewProjection; };
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 coordinates;
layout(location = 0) out vec3 worldPosition;
layout(location = 1) out vec3 worldNormal;
layout(location = 2) out vec2 uv;
void main() {
    worldPosition = (model * vec4(position, 1.0)).xyz;
    worldNormal = mat3(model) * normal;
    uv = coordinates;
    gl_Position = viewProjection * vec4(worldPosition, 1.0);
})";

const char* const fragmentShader = R"(
layout(binding = 0) uniform sampler2D tiles;
layout(location = 0) in vec3 worldPosition;
layout(location = 1) in vec3 worldNormal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 color;
const vec3 eye = vec3(0.0, 2.2, 6.0);
const vec3 sky = vec3(0.35, 0.5, 0.75);
const vec3 sun = normalize(vec3(-0.5, 0.8, 0.5));
void main() {
    vec4 surface = texture(tiles, uv);
    vec3 normal = normalize(worldNormal);
    vec3 halfway = normalize(sun + normalize(eye - worldPosition));
    vec3 light = sky * (0.2 + 0.15 * normal.y) + vec3(1.0, 0.93, 0.8) * max(dot(normal, sun), 0.0);
    vec3 lit = surface.rgb * light + surface.a * 0.7 * pow(max(dot(normal, halfway), 0.0), 60.0);
    color = vec4(mix(lit, sky, smoothstep(7.0, 24.0, distance(eye, worldPosition))), 1.0);
})";

void drawObjects(const Commands& commands, const Mesh& floor, const Mesh& ball, const Mesh& ring) {
    const Mat4 camera = perspective(0.7F, float{width} / height, 2, 30) * lookAt({0, 2.2F, 6}, {0, 0.9F, 0});
    const auto draw = [&](const Mesh& mesh, const Mat4& model) {
        mesh.bind(commands);
        commands.push(Transforms{model, camera});
        commands.drawIndexed(mesh.indexCount);
    };
    draw(floor, placement({}, 30));
    draw(ring, placement({0, 1.3F, 0}, 1.4F, 0.5F, 1.1F));
    draw(ball, placement({-2.6F, 0.9F, 0.3F}, 0.9F, 0, 0.4F));
    draw(ball, placement({2.1F, 0.55F, 1.6F}, 0.55F, 1, 0.2F));
    draw(ring, placement({3.4F, 0.4F, -1.5F}, 1.3F));
    draw(ball, placement({-3.2F, 1.2F, -6}, 1.2F, 2));
}

void drawScene(const Device& device, const Image& color, const Image& depth) {
    const Image colorSamples(device, {.format = colorFormat, .width = width, .height = height, .samples = 4});
    const Image depthSamples(device, {.format = depthFormat, .width = width, .height = height, .samples = 4});
    const Mesh floor(device, plane(1, 1, 12));
    const Mesh ball(device, sphere(64, 32));
    const Mesh ring(device, torus(96, 48));
    const Image tiles = makeTexture(device, tilePattern(512, 1), colorFormat);
    const Owned<VkSampler> sampler = makeSampler(device, {.anisotropy = 8});
    const DescriptorSet set(device, {combinedSampler(tiles.view(), sampler)});
    const Pipeline pipeline =
        makeGraphicsPipeline(device, forMeshes({.vertex = vertexShader,
                                                .fragment = fragmentShader,
                                                .layouts = {set.layout()},
                                                .colorFormats = {colorFormat},
                                                .multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT}}));
    run(device, [&](Commands& commands) {
        commands.beginRendering(
            {.colors = {{.image = &colorSamples, .clear = clearColor(0.35F, 0.5F, 0.75F, 1), .resolve = color.view()}},
             .depthStencil = {.image = &depthSamples, .clear = clearDepth(1), .resolve = depth.view()}});
        commands.bind(pipeline, {set});
        drawObjects(commands, floor, ball, ring);
        commands.endRendering();
    });
}

void save(const std::string& path, const Picture& picture) {
    writePng(path, picture);
    std::printf("wrote %s\n", path.c_str());
}

void renderInto(const std::string& folder) {
    const Device device({.extensions = false});
    std::printf("device: %s\n", device.properties().deviceName);
    if ((device.optimalFeatures(depthFormat) & VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT) == 0)
        throw std::runtime_error("this device cannot take the minimum of depth texels");
    const Image color(device, {.format = colorFormat, .width = width, .height = height});
    const Image depth(device, {.format = depthFormat, .width = width, .height = height});
    drawScene(device, color, depth);
    save(folder + "/scene.png", pictureOf(color));

    const DepthPyramid pyramid(device, depth);
    const Pipeline reduce = makeComputePipeline(device, pyramid.pipelineInfo());
    run(device, [&](Commands& commands) { pyramid.record(commands, reduce); });
    save(folder + "/pyramid.png", pyramid.picture());
}

} // namespace

int main(int count, char** arguments) {
    if (count > 2 || (count == 2 && arguments[1][0] == '-')) {
        std::fprintf(stderr, "usage: %s [folder for scene.png and pyramid.png]\n", arguments[0]);
        return 2;
    }
    try {
        renderInto(count == 2 ? arguments[1] : ".");
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s: %s\n", arguments[0], error.what());
        return 1;
    }
}
