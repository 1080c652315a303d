#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace client {

/// Rows of 8-bit RGBA pixels, top first.
struct Picture {
    uint32_t width = 0;
    uint32_t height = 0;
    std::vector<uint8_t> rgba;
};

/// Throws std::runtime_error on failure.
void writePng(const std::string& path, const Picture& picture);
Picture readPng(const std::string& path);

} // namespace client
