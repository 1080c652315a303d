// What the driver keeps, and what it does when it can have no more.
#include <fstream>
#include <malloc.h>

#include "tests/api/helpers.hpp"

using namespace client;

namespace {

/// The heap, and the anonymous executable mappings, which hold the programs' code.
size_t bytesInUse() {
    size_t bytes = mallinfo2().uordblks + mallinfo2().hblkhd;
    std::ifstream maps("/proc/self/maps");
    for (std::string line; std::getline(maps, line);) {
        const size_t dash = line.find('-');
        if (line.find(" r-xp 00000000 00:00 0") != std::string::npos)
            bytes += std::stoull(line.substr(dash + 1), nullptr, 16) - std::stoull(line, nullptr, 16);
    }
    return bytes;
}

/// A shader that is new for each value of its constant, with `length` statements.
Spirv colorShader(uint32_t length) {
    std::string body;
    for (uint32_t i = 0; i < length; i++)
        body += "x = x * 3u + uint(gl_FragCoord.z);";
    return compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, "layout(constant_id = 0) const uint seed = 0;"
                                                     "layout(location = 0) out vec4 c; void main() { uint x = seed;" +
                                                         body + "c = unpackUnorm4x8(x); }");
}

Pipeline drawWithNewPipeline(const Device& device, const Image& target, const Spirv& fragment, uint32_t seed) {
    static const Spirv vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, fullScreenVertexShader);
    Pipeline pipeline = makeGraphicsPipeline(device, {.vertex = vertex, .fragment = fragment, .constants = {seed}});
    run(device, [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(pipeline);
        commands.draw(3);
        commands.endRendering();
    });
    return pipeline;
}

} // namespace

TEST_CASE("Destroyed pipelines give their memory back") {
    if (test::isEmulated()) {
        SUCCEED("an emulator's own memory grows with the code that it runs");
        return;
    }
    if (!test::inChild()) {
        for (const char* tier : {"EXTREMA_TIER=interpret", "EXTREMA_TIER=quick", "EXTREMA_TIER=compile"})
            test::rerunInChild({tier});
        return;
    }
    const Device& device = test::device();
    const Image target(device, {.width = 8, .height = 8});
    const Spirv fragment = colorShader(40);
    std::vector<Pipeline> pipelines;
    const auto fill = [&](uint32_t first) {
        for (uint32_t seed = first; seed < first + 40; seed++)
            pipelines.push_back(drawWithNewPipeline(device, target, fragment, seed));
    };
    fill(0);
    pipelines.clear();
    const size_t before = bytesInUse();
    fill(100);
    const size_t held = bytesInUse() - before;
    pipelines.clear();
    CHECK(bytesInUse() <= before + held / 8);
}

TEST_CASE("When the process runs out of memory, the application gets a VkResult and can carry on") {
    if (test::sanitizerReservesMemory || test::isEmulated()) {
        SUCCEED("a sanitizer's allocator cannot run under a cap, and an emulator ignores one");
        return;
    }
    if (!test::inChild()) {
        test::rerunInChild({"EXTREMA_TIER=auto"});
        return;
    }
    const Spirv small = colorShader(1);
    const Spirv large = colorShader(1000);
    const auto drawsThree = [&](const Device& device) {
        const Image target(device, {.width = 8, .height = 8});
        drawWithNewPipeline(device, target, small, 1);
        return target.download<uint32_t>()[0] == 3;
    };
    uint32_t failures = 0;
    // The cap falls at another allocation each time.
    for (uint32_t megabytes = 1; megabytes <= 6; megabytes++) {
        const Device device;
        const Image target(device, {.width = 8, .height = 8});
        REQUIRE(drawsThree(device));
        std::vector<Pipeline> pipelines;
        pipelines.reserve(10000);
        try {
            const test::MemoryCap cap(size_t{megabytes} << 20);
            for (uint32_t seed = 0; seed < pipelines.capacity(); seed++)
                pipelines.push_back(drawWithNewPipeline(device, target, large, seed));
        } catch (const VulkanError& error) {
            CHECK((error.result == VK_ERROR_OUT_OF_HOST_MEMORY || error.result == VK_ERROR_DEVICE_LOST));
            failures++;
        } catch (const std::bad_alloc&) {
            // This test ran out before the driver did.
        }
    }
    CHECK(failures >= 2);
    CHECK(drawsThree(Device()));
}
