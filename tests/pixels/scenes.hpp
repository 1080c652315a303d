#pragma once

#include <algorithm>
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

/// Elsewhere than on x86, a child that asks for AVX2 would only repeat the one that asks for nothing.
inline bool suitsHost([[maybe_unused]] const std::vector<std::string>& environment) {
#if defined(__x86_64__)
    return true;
#else
    return std::ranges::count(environment, "EXTREMA_ISA=avx2") == 0;
#endif
}

} // namespace pixels
