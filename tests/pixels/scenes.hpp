#pragma once

#include <string>

namespace pixels {

/// Renders each scene `frames` times, and returns a line with the name and hash of each.
/// A scene whose frames differ has several hashes on its line.
std::string hashScenes(int frames);

} // namespace pixels
