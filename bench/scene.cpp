#include "bench/scene.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>

#include <sys/mman.h>
#include <unistd.h>

#include "bench/scenes/scenes.hpp"
#include "examples/scenery/texture.hpp"

namespace bench {
namespace {

using namespace client;

double seconds(clockid_t clock) {
    timespec time{};
    clock_gettime(clock, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

Time now() {
    return {seconds(CLOCK_MONOTONIC), seconds(CLOCK_PROCESS_CPUTIME_ID)};
}

/// Keeps the time of glslang out of the measurements.
void precompile(VkShaderStageFlagBits stage, Shader& shader) {
    if (!shader.glsl.empty())
        shader = compileGlsl(stage, shader.glsl);
}

constexpr Scene scenes[] = {
    {"shading", "physically based shading: 3 trilinear textures, 4 lights, 150,000 triangles", physicallyBased},
    {"textured", "a textured, lit scene", textured},
    {"triangles", "a million small triangles", smallTriangles},
    // Many of its pixels lie on edges, and drivers differ in sub-pixel precision.
    {"draws", "20,000 tiny draws with push constants", tinyDraws, nullptr, 3},
    {"multisample", "4x multisampled sRGB with resolve", multisampled},
    {"layers", "8 full-screen layers, bilinear and blended", blendedLayers, nullptr, 2},
    {"raymarch", "ray marching: divergent loops and transcendentals, 960x540", rayMarching},
    {"pyramid", "MIN pyramid over 4096x2048 depth, in compute", minPyramid, nullptr, 0},
    {"matrix", "512x512 matrix product with shared memory and barriers", matrixProduct},
    {"deferred", "shadow-mapped deferred shading with half-float targets", deferred},
    // The specification leaves anisotropic filtering to the implementation.
    {"anisotropic", "BC1 and BC3 textures with 16x anisotropy", anisotropic, nullptr, 5},
    {"uploads", "four 2048x2048 uploads with mip generation", uploads, nullptr, 3},
    {"volume", "a ray-marched 3D texture, 960x540", volume},
    {"bindless", "one texture instruction that meets 400 kinds of view and sampler", bindless, nullptr, 2},
    {"foliage", "alpha-tested sRGB leaves that reflect a half-float cube map", foliage, nullptr, 2},
    {"meshlets", "5 million triangles in meshlets, culled by a task shader against a MIN depth pyramid", culledMeshlets,
     nullptr, 1, true},
    {"rays", "primary and shadow rays by ray query, through 4.7 million triangles", primaryAndShadowRays, nullptr, 1,
     true},
    // A path that grazes an edge goes another way in another driver.
    {"paths", "four incoherent bounces through a ray tracing pipeline, 960x540", incoherentBounces, nullptr, 3, true},
    {"suite", "100 new pipelines, each drawn once at 64x64 and read back", nullptr, pipelineSuite},
    {"suite-flow", "the same, with shaders that sample in loops and branches", nullptr, branchingSuite},
    {"start", "from vkCreateInstance to the first pixels read back", nullptr, firstPixels},
};

} // namespace

uint32_t Size::count(uint32_t standard) const {
    return static_cast<uint32_t>(std::max(1L, std::lround(standard * scale)));
}

uint32_t Size::pixels(uint32_t standard) const {
    return static_cast<uint32_t>(std::max(16L, std::lround(standard * resolution)));
}

Stopwatch::Stopwatch() : start_(now()) {}

Time Stopwatch::elapsed() const {
    const Time end = now();
    return {end.wall - start_.wall, end.cpu - start_.cpu};
}

Stage::~Stage() {
    while (!objects_.empty())
        objects_.pop_back();
}

const Image& Stage::target(VkFormat format, uint32_t samples, VkImageUsageFlags extraUsage) {
    const VkImageUsageFlags usage = aspectsOf(format) == VK_IMAGE_ASPECT_COLOR_BIT
                                        ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                        : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    return keep(Image(device, {.format = format,
                               .width = frame.width,
                               .height = frame.height,
                               .samples = samples,
                               .usage = usage | extraUsage}));
}

const DescriptorSet& Stage::set(const std::vector<Binding>& bindings) {
    return keep(DescriptorSet(device, bindings));
}

VkSampler Stage::sampler(const SamplerInfo& info) {
    return keep(makeSampler(device, info));
}

const Pipeline& Stage::graphics(GraphicsInfo info) {
    precompile(VK_SHADER_STAGE_VERTEX_BIT, info.vertex);
    precompile(VK_SHADER_STAGE_FRAGMENT_BIT, info.fragment);
    const Stopwatch stopwatch;
    const Pipeline& pipeline = keep(makeGraphicsPipeline(device, info));
    pipelineSeconds_ += stopwatch.elapsed().wall;
    return pipeline;
}

const Pipeline& Stage::compute(ComputeInfo info) {
    precompile(VK_SHADER_STAGE_COMPUTE_BIT, info.shader);
    const Stopwatch stopwatch;
    const Pipeline& pipeline = keep(makeComputePipeline(device, info));
    pipelineSeconds_ += stopwatch.elapsed().wall;
    return pipeline;
}

void Stage::require(VkFormat format, VkFormatFeatureFlags features, const char* what) const {
    if ((device.optimalFeatures(format) & features) != features)
        throw Unsupported(std::string("no ") + what);
}

void Stage::account(const Image& image) {
    VkMemoryRequirements requirements{};
    vkGetImageMemoryRequirements(device, image, &requirements);
    imageMemory_.emplace_back(image.memory(), requirements.size);
}

uint64_t Stage::residentResourceBytes() const {
    const auto pageBytes = static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
    uint64_t total = bufferBytes_;
    for (const auto& [memory, size] : imageMemory_) {
        void* mapped = nullptr;
        check(vkMapMemory(device, memory, 0, size, 0, &mapped));
        std::vector<unsigned char> pages(size / pageBytes);
        const uintptr_t firstPage = reinterpret_cast<uintptr_t>(mapped) / pageBytes * pageBytes;
        if (mincore(reinterpret_cast<void*>(firstPage), pages.size() * pageBytes, pages.data()) == 0)
            total += pageBytes * std::ranges::count_if(pages, [](unsigned char page) { return (page & 1) != 0; });
        vkUnmapMemory(device, memory);
    }
    return total;
}

std::function<Picture()> readBack(const Image& image) {
    return [&image] { return scenery::pictureOf(image); };
}

std::span<const Scene> allScenes() {
    return scenes;
}

} // namespace bench
