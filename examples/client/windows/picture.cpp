// Debian has no libpng for MinGW.
#include "examples/client/picture.hpp"

#include <filesystem>
#include <fstream>
#include <memory>
#include <stdexcept>

#define STB_IMAGE_IMPLEMENTATION
#define STBI_ONLY_PNG
#include <stb/stb_image.h>
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb/stb_image_write.h>

namespace client {

void writePng(const std::string& path, const Picture& picture) {
    std::ofstream file(std::filesystem::path(path), std::ios::binary);
    const auto append = [](void* stream, void* bytes, int size) {
        static_cast<std::ofstream*>(stream)->write(static_cast<const char*>(bytes), size);
    };
    const int encoded = stbi_write_png_to_func(append, &file, static_cast<int>(picture.width),
                                               static_cast<int>(picture.height), 4, picture.rgba.data(), 0);
    if (encoded == 0 || !file.flush())
        throw std::runtime_error("cannot write " + path);
}

Picture readPng(const std::string& path) {
    std::ifstream file(std::filesystem::path(path), std::ios::binary);
    const std::vector<uint8_t> bytes(std::istreambuf_iterator<char>(file), {});
    int width = 0;
    int height = 0;
    const std::unique_ptr<uint8_t, void (*)(void*)> rgba(
        stbi_load_from_memory(bytes.data(), static_cast<int>(bytes.size()), &width, &height, nullptr, 4),
        stbi_image_free);
    if (!rgba)
        throw std::runtime_error("cannot read " + path + ": " + stbi_failure_reason());
    return {static_cast<uint32_t>(width),
            static_cast<uint32_t>(height),
            {rgba.get(), rgba.get() + size_t{4} * width * height}};
}

} // namespace client
