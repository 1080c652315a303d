// A bug that most devices hide, and that EXTREMA_PROFILE=weakest exposes.
//
// The program resolves a multisampled sRGB edge and checks that half-covered pixels have half the light. Vulkan
// promises that only where resolveSrgbFormatAppliesTransferFunction is true, and the program does not ask.
// With --fixed it asks, and resolves in a shader where it must.

#include <cstdio>
#include <cstdlib>

#include "examples/client/client.hpp"

namespace {

using namespace client;

constexpr VkFormat format = VK_FORMAT_R8G8B8A8_SRGB;
constexpr int halfLight = 188; // 0.5, encoded as sRGB

const char* const halfCoverShader = R"(
layout(location = 0) out vec4 color;
void main() {
    gl_SampleMask[0] = 3;
    color = vec4(1.0);
})";

const char* const resolveShader = R"(
layout(binding = 0) uniform sampler2DMS samples;
layout(location = 0) out vec4 color;
void main() {
    color = vec4(0.0);
    for (int index = 0; index < 4; ++index)
        color += 0.25 * texelFetch(samples, ivec2(gl_FragCoord.xy), index);
})";

bool resolvesInLinearLight(const Device& device) {
    return device.hasExtension("VK_KHR_maintenance10") &&
           device
               .queryProperties<VkPhysicalDeviceMaintenance10PropertiesKHR>(
                   VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_10_PROPERTIES_KHR)
               .resolveSrgbFormatAppliesTransferFunction;
}

void drawOnce(const Device& device, const GraphicsInfo& info, const Attachment& target,
              const std::vector<VkDescriptorSet>& sets = {}) {
    const Pipeline pipeline = makeGraphicsPipeline(device, info);
    run(device, [&](Commands& commands) {
        commands.beginRendering({.colors = {target}});
        commands.bind(pipeline, sets);
        commands.draw(3);
        commands.endRendering();
    });
}

int renderEdge(bool fixed) {
    const Device device;
    const bool useShader = fixed && !resolvesInLinearLight(device);
    const Image samples(device, {.format = format, .samples = 4});
    const Image resolved(device, {.format = format});
    drawOnce(device,
             {.fragment = halfCoverShader,
              .colorFormats = {format},
              .multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT}},
             {.image = &samples, .resolve = useShader ? VK_NULL_HANDLE : resolved.view()});
    if (useShader) {
        const Owned<VkSampler> sampler = makeSampler(device, {.filter = VK_FILTER_NEAREST});
        const DescriptorSet set(device, {combinedSampler(samples.view(), sampler)});
        drawOnce(device, {.fragment = resolveShader, .layouts = {set.layout()}, .colorFormats = {format}}, {&resolved},
                 {set});
    }
    return resolved.download<uint8_t>(4).front();
}

} // namespace

int main(int count, char** arguments) {
    const bool fixed = count == 2 && std::string_view(arguments[1]) == "--fixed";
    if (count > 1 && !fixed) {
        std::fprintf(stderr, "usage: %s [--fixed]\n", arguments[0]);
        return 2;
    }
    try {
        const int edge = renderEdge(fixed);
        const bool right = std::abs(edge - halfLight) <= 1;
        std::printf("%s: the edge is %d, and should be %d\n", right ? "pass" : "FAIL", edge, halfLight);
        return right ? 0 : 1;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s: %s\n", arguments[0], error.what());
        return 2;
    }
}
