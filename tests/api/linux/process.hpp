// What the tests of the driver as a guest see of their own process.
#pragma once

#include <dlfcn.h>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "tests/api/helpers.hpp"

namespace test {

/// The library beside the manifest that the loader has been given.
inline std::string libraryPath() {
    return std::filesystem::path(std::getenv("VK_DRIVER_FILES")).replace_filename("libvulkan_extrema.so");
}

inline bool isMapped(const std::string& library) {
    std::ostringstream maps;
    maps << std::ifstream("/proc/self/maps").rdbuf();
    return maps.str().find(library) != std::string::npos;
}

inline std::vector<pid_t> threadsNamed(const std::string& prefix) {
    std::vector<pid_t> threads;
    for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
        std::string name;
        std::ifstream(task.path() / "comm") >> name;
        if (name.starts_with(prefix))
            threads.push_back(std::stoi(task.path().filename()));
    }
    return threads;
}

/// Enough work to wake the pool and, in time, the compiler. True if the picture is right. It works during exit too.
inline bool drawsCorrectly(const client::Device& device, uint32_t color, uint32_t size = 512) {
    using namespace client;
    static const Spirv& vertex = *new Spirv(compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, fullScreenVertexShader));
    static const Spirv& fragment = *new Spirv(compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, pushedColorShader));
    const Image target(device, {.width = size, .height = size});
    const Pipeline pipeline = makeGraphicsPipeline(device, {.vertex = vertex, .fragment = fragment});
    run(device, [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(pipeline);
        commands.push(color);
        commands.draw(3);
        commands.endRendering();
    });
    return target.download<uint32_t>() == std::vector<uint32_t>(size_t{size} * size, color);
}

} // namespace test
