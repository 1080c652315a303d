// Traces paths through a landscape with a ray tracing pipeline, and writes the picture.
#include <cstdio>
#include <cstdlib>

#include "examples/scenery/ray_scene.hpp"

namespace {

void render(const std::string& path, uint32_t samples, uint32_t width) {
    using namespace client;
    const uint32_t height = (width * 9 + 15) / 16;
    const Device device;
    if (!device.hasExtension(VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME))
        throw std::runtime_error("the device has no ray tracing pipelines");
    const scenery::RayScene scene(device, scenery::Landscape(width / 3840.0));
    const Image image(device, {.width = width, .height = height});
    const DescriptorSet set(device, scene.bindings(image));
    const RayPipelineInfo info = scenery::pathTracer(set.layout());
    const Pipeline pipeline = makeRayPipeline(device, info);
    const BindingTables tables(device, pipeline, BindingTables::recordsOf(info));
    run(device, [&](Commands& commands) {
        const uint32_t bounces = 5;
        commands.bind(pipeline, {set});
        commands.push(std::array{samples, bounces});
        tables.trace(commands, width, height);
    });
    writePng(path, {width, height, image.download<uint8_t>(4)});
    std::printf("%s: %ux%u, with %u paths for each pixel, on %s\n", path.c_str(), width, height, samples,
                device.properties().deviceName);
}

/// Zero if the text is not a number from 1 to `most`.
uint32_t numberIn(const char* text, unsigned long most) {
    char* end = nullptr;
    const unsigned long number = std::strtoul(text, &end, 10);
    return *end == '\0' && number <= most ? static_cast<uint32_t>(number) : 0;
}

} // namespace

int main(int count, char** arguments) {
    const uint32_t samples = count > 2 ? numberIn(arguments[2], 65536) : 32;
    const uint32_t width = count > 3 ? numberIn(arguments[3], 8192) : 960;
    if (count > 4 || (count > 1 && arguments[1][0] == '-') || samples == 0 || width == 0) {
        std::fprintf(stderr, "usage: %s [picture.png [paths for each pixel [width]]]\n", arguments[0]);
        return 2;
    }
    try {
        render(count > 1 ? arguments[1] : "paths.png", samples, width);
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s: %s\n", arguments[0], error.what());
        return 1;
    }
}
