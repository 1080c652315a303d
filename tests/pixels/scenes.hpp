#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace pixels {

/// Triangles of all sizes in perspective, some of them through the near plane. Location 0 is a vec4.
extern const char* const confettiShader;

uint64_t hashOf(const std::vector<uint8_t>& bytes);

/// Renders each scene `frames` times, and returns a line with the name and hash of each.
/// A scene whose frames differ has several hashes on its line.
std::string hashScenes(int frames);

} // namespace pixels
