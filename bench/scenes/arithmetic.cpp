// Scenes whose cost lies in the shaders.

#include <algorithm>
#include <bit>

#include "bench/scenes/scenes.hpp"
#include "examples/scenery/depth_pyramid.hpp"

namespace bench {
namespace {

using namespace client;
using namespace scenery;

const char* const rayMarchingShader = R"(
layout(push_constant) uniform Frame { float time; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

float field(vec3 p) {
    float ground = p.y + 1.0 + 0.1 * sin(1.5 * p.x + time) * cos(1.5 * p.z);
    vec3 cell = vec3(mod(p.x, 4.0) - 2.0, p.y, mod(p.z, 4.0) - 2.0);
    float ball = length(cell) - 0.8 + 0.04 * sin(9.0 * p.y + time);
    float blend = clamp(0.5 + (ground - ball), 0.0, 1.0);
    return mix(ground, ball, blend) - 0.5 * blend * (1.0 - blend);
}

void main() {
    vec3 origin = vec3(0.3, 1.4, time);
    vec3 ray = normalize(vec3((uv.x - 0.5) * 1.78, 0.22 - uv.y, 1.0));
    vec3 sky = mix(vec3(0.8, 0.85, 0.9), vec3(0.3, 0.5, 0.9), clamp(4.0 * ray.y, 0.0, 1.0));
    float travelled = 0.0;
    for (int turn = 0; turn < 64 && travelled < 30.0; ++turn) {
        float gap = field(origin + travelled * ray);
        if (gap < 0.002 * travelled)
            break;
        travelled += gap;
    }
    vec3 result = sky;
    if (travelled < 30.0) {
        vec3 p = origin + travelled * ray;
        vec2 e = vec2(0.01, 0.0);
        vec3 normal = normalize(vec3(field(p + e.xyy), field(p + e.yxy), field(p + e.yyx)) - field(p));
        vec3 sun = normalize(vec3(0.6, 0.7, -0.4));
        vec3 albedo = 0.5 + 0.4 * cos(0.4 * p.z + vec3(0.0, 2.0, 4.0));
        vec3 lit = albedo * (0.1 + max(dot(normal, sun), 0.0)) + pow(max(dot(reflect(ray, normal), sun), 0.0), 24.0);
        result = mix(sky, lit, exp(-0.004 * travelled * travelled));
    }
    color = vec4(pow(result, vec3(1.0 / 2.2)), 1.0);
})";

const char* const matrixShader = R"(
layout(local_size_x = 16, local_size_y = 16) in;
layout(binding = 0) readonly buffer Left { float left[]; };
layout(binding = 1) readonly buffer Right { float right[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };
layout(push_constant) uniform Size { uint side; };
shared float leftTile[16][16];
shared float rightTile[16][16];
void main() {
    uvec2 local = gl_LocalInvocationID.xy;
    uvec2 global = gl_GlobalInvocationID.xy;
    float sum = 0.0;
    for (uint start = 0; start < side; start += 16) {
        leftTile[local.y][local.x] = left[global.y * side + start + local.x];
        rightTile[local.y][local.x] = right[(start + local.y) * side + global.x];
        barrier();
        for (uint term = 0; term < 16; ++term)
            sum += leftTile[local.y][term] * rightTile[term][local.x];
        barrier();
    }
    product[global.y * side + global.x] = sum;
})";

const Buffer& randomMatrix(Stage& stage, uint32_t side, uint32_t seed) {
    Random random(seed);
    std::vector<float> elements(size_t{side} * side);
    for (float& element : elements)
        element = random.between(-1, 1);
    return stage.keep(Buffer(stage.device, elements));
}

std::vector<float> rollingDepths(uint32_t width, uint32_t height) {
    std::vector<float> depths;
    depths.reserve(size_t{width} * height);
    for (uint32_t y = 0; y < height; ++y) {
        for (uint32_t x = 0; x < width; ++x) {
            const float hills = noise(static_cast<float>(x) / static_cast<float>(width),
                                      static_cast<float>(y) / static_cast<float>(height), 16, 7);
            depths.push_back(0.1F + 0.7F * hills + 0.2F * 0x1p-16F * static_cast<float>(hash(y * width + x) >> 16));
        }
    }
    return depths;
}

} // namespace

Workload rayMarching(Stage& stage) {
    stage.frame = {stage.size.pixels(960), stage.size.pixels(540)};
    const Image& color = stage.target(VK_FORMAT_R8G8B8A8_UNORM);
    const Pipeline& pipeline = stage.graphics({.fragment = rayMarchingShader});
    const auto record = [&](Commands& commands) {
        commands.beginRendering({{{&color}}});
        commands.bind(pipeline);
        commands.push(0.7F);
        commands.draw(3);
        commands.endRendering();
    };
    return {record, readBack(color)};
}

Workload minPyramid(Stage& stage) {
    stage.require(VK_FORMAT_D32_SFLOAT, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT, "MIN reduction");
    stage.frame = {std::bit_floor(stage.size.pixels(4096)), std::bit_floor(stage.size.pixels(2048))};
    const Image& depth = stage.target(VK_FORMAT_D32_SFLOAT, 1, VK_IMAGE_USAGE_SAMPLED_BIT);
    depth.upload(rollingDepths(stage.frame.width, stage.frame.height));
    const DepthPyramid& pyramid = stage.keep(DepthPyramid(stage.device, depth));
    stage.account(pyramid.image());
    const Pipeline& pipeline = stage.compute(pyramid.pipelineInfo());
    return {[&](Commands& commands) { pyramid.record(commands, pipeline); }, [&] { return pyramid.picture(); }};
}

Workload matrixProduct(Stage& stage) {
    const uint32_t side = stage.size.pixels(512) / 16 * 16;
    const Buffer& product = stage.keep(Buffer(stage.device, sizeof(float) * side * side));
    const DescriptorSet& set = stage.set({storageBuffer(randomMatrix(stage, side, 4)),
                                          storageBuffer(randomMatrix(stage, side, 5)), storageBuffer(product)});
    const Pipeline& pipeline = stage.compute({.shader = matrixShader, .layouts = {set.layout()}});
    const auto record = [&, side](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.push(side);
        commands.dispatch(side / 16, side / 16);
    };
    const auto picture = [&, side] {
        Picture result{side, side};
        for (const float element : product.read<float>()) {
            result.rgba.insert(result.rgba.end(), 3, static_cast<uint8_t>(std::clamp(128 + 6 * element, 0.F, 255.F)));
            result.rgba.push_back(255);
        }
        return result;
    };
    return {record, picture};
}

} // namespace bench
